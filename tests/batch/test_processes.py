import os
import time
from contextlib import closing

import pytest

from trptw_cp.batch.processes import LocalProcesses, WorkerDiedError


def test_a_dying_worker_costs_only_its_own_call():
    with closing(LocalProcesses(1)) as workers:
        calls = [(os.getpid,), (os._exit, 3), (int, "x"), (os.write, 1, b"noise\n"), (os.getpid,)]
        before, dying, raising, printing, after = (workers.submit(*call) for call in calls)
        with pytest.raises(WorkerDiedError, match="status 3"):
            dying.result()
        assert isinstance(raising.exception(), ValueError)
        assert printing.result() == 6
        assert after.result() != before.result()


def test_closing_kills_a_busy_worker():
    with closing(LocalProcesses(1)) as workers:
        pid = workers.submit(os.getpid).result()
        workers.submit(time.sleep, 3600)
    with pytest.raises(ProcessLookupError):
        os.kill(pid, 0)
