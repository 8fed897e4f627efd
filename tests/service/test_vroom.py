"""A request to vroom-express, as a worker answers it."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from trptw_cp.service.config import Limits
from trptw_cp.service.documents import Reader
from trptw_cp.service.vroom import solve

ON_THE_GLOBE = {"vehicles": [{"id": 1, "start": [2, 48]}], "jobs": [{"id": 1, "location": [2, 48.1]}]}


class Line:
    @contextmanager
    def attended(self, keywords):
        self.asked = keywords
        yield keywords | {"workers": 1}


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_estimated_travel_is_warned_of_off_the_main_thread_too():
    with ThreadPoolExecutor(1) as thread:
        _, said = thread.submit(solve, Line(), Reader(Limits()), json.dumps(ON_THE_GLOBE).encode()).result()
    assert ["great-circle" in warning for warning in said] == [True]


@pytest.mark.parametrize(
    ("options", "seconds", "threads", "ignored"),
    [({"l": "2.5", "t": "4", "x": "5"}, 2.5, 4, 0), ({"l": "soon", "t": [4]}, 30, None, 2), ("-g", 30, None, 1)],
)
def test_options_given_as_text_are_read_or_passed_over(options, seconds, threads, ignored):
    answer, said = solve(line := Line(), Reader(Limits()), json.dumps(ON_THE_GLOBE | {"options": options}).encode())
    assert (json.loads(answer)["code"], line.asked) == (0, {"time_limit": seconds, "workers": threads})
    assert sum("ignored" in warning for warning in said) == ignored
