"""The `Problem` as kernels read it."""

from typing import NamedTuple

import numpy as np

from trptw_cp.problem.problem import Problem


class Day(NamedTuple):
    """The arrays of a `Problem`, which describes them. `earliest` and `latest` span all of a job's windows."""

    distance: np.ndarray
    travel_time: np.ndarray
    allowed: np.ndarray
    duration: np.ndarray
    earliest: np.ndarray
    latest: np.ndarray
    window_open: np.ndarray
    window_close: np.ndarray
    load: np.ndarray
    penalty: np.ndarray
    start_node: np.ndarray
    end_node: np.ndarray
    shift_open: np.ndarray
    shift_close: np.ndarray
    break_open: np.ndarray
    break_close: np.ndarray
    break_duration: np.ndarray
    max_jobs: np.ndarray
    capacity: np.ndarray
    fixed_cost: np.ndarray
    surcharge: np.ndarray  # with no rows where there is none


def day_of(problem: Problem) -> Day:
    """Every array is contiguous, so that each kernel compiles for one signature only."""
    arrays = {name: np.ascontiguousarray(getattr(problem, name)) for name in Day._fields if name != "surcharge"}
    return Day(**arrays, surcharge=surcharge_table(problem))


def surcharge_table(problem: Problem) -> np.ndarray:
    return np.zeros((0, 0), np.int64) if problem.surcharge is None else np.ascontiguousarray(problem.surcharge)
