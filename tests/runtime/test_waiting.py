from concurrent.futures import ALL_COMPLETED, FIRST_COMPLETED, FIRST_EXCEPTION, Future, wait

import pytest

from trptw_cp.runtime import background


@pytest.mark.parametrize(("until", "done"), [(FIRST_COMPLETED, 1), (FIRST_EXCEPTION, 2), (ALL_COMPLETED, 3)])
def test_every_wait_is_short_so_that_windows_sees_ctrl_c(until, done, monkeypatch):
    futures = [Future() for _ in range(3)]
    events = [int, lambda: futures[0].set_result(1), lambda: futures[1].set_exception(OSError())]
    events.append(lambda: futures[2].set_result(1))

    def short_wait(futures, seconds, until):
        assert seconds < 1
        events.pop(0)()
        return wait(futures, 0, until)

    monkeypatch.setattr(background, "wait", short_wait)
    assert background.wait_for(futures, until) == set(futures[:done])
