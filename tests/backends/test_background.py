"""A solver is kept within its budget, even one that does not listen."""

import threading
from concurrent import futures

import pytest

from trptw_cp.backends.compact.circuits import Circuits
from trptw_cp.backends.compact.draft import OutOfTimeError
from trptw_cp.backends.compact.fixing import Fixing
from trptw_cp.backends.compact.network import network
from trptw_cp.generation.days import generate
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.runtime.background import within
from trptw_cp.runtime.budget import Budget


def test_a_solver_that_misses_the_first_call_is_still_stopped():
    calls = threading.Semaphore(0)
    assert within(Budget(0), lambda: [calls.acquire() for _ in range(2)], calls.release) == [True, True]


def test_a_solver_that_does_not_listen_is_left_behind():
    ended = threading.Event()
    with pytest.raises(futures.TimeoutError):
        within(Budget(0), ended.wait, lambda: None, patience=0.01)
    ended.set()


def test_a_solvers_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        within(Budget(), lambda: 1 / 0, lambda: None)


def test_a_model_is_given_up_within_one_technician():
    problem = compile_problem(generate(jobs=8, technicians=1, skills=1))
    circuits = Circuits(problem, [network(problem, 0, Fixing.free(problem))], Budget(0))
    with pytest.raises(OutOfTimeError):
        circuits.add_technician(0, cuts=False)
