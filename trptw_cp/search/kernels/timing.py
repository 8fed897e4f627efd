"""The rules of time of `problem.kernels.schedule`, forwards and backwards, on the search's records."""

import numpy as np

from trptw_cp.problem.kernels.jit import inline
from trptw_cp.problem.problem import NEVER, NO_BREAK


@inline
def _earliest_finish(details: np.record, windows: np.ndarray, job: int, arrival: int) -> int:
    start = max(arrival, details.earliest)
    if details.several_windows and arrival <= details.latest:
        window = 0
        while arrival > windows[job, window, 1]:
            window += 1
        start = max(arrival, windows[job, window, 0])
    return start + details.duration if arrival <= details.latest else NEVER


@inline
def _latest_start(details: np.record, windows: np.ndarray, job: int, finish: int) -> int:
    wanted = finish - details.duration
    start = min(wanted, details.latest)
    if details.several_windows and wanted >= details.earliest:
        window = windows.shape[1] - 1
        while wanted < windows[job, window, 0]:
            window -= 1
        start = min(wanted, windows[job, window, 1])
    return start if wanted >= details.earliest else -NEVER


@inline
def _rested_arrival(worker: np.record, tired: int, rested: int, drive: int) -> int:
    if tired > worker.break_close:
        return rested + drive
    return min(rested + drive, max(tired + drive, worker.break_open) + worker.break_duration)


@inline
def free_after(
    worker: np.record, details: np.record, windows: np.ndarray, job: int, tired: int, rested: int, drive: int
) -> tuple[int, int]:
    """The earliest times, tired and rested, to have driven to the job and finished it."""
    if tired > worker.break_close:
        return NEVER, _earliest_finish(details, windows, job, rested + drive)
    rested = _earliest_finish(details, windows, job, _rested_arrival(worker, tired, rested, drive))
    tired = _earliest_finish(details, windows, job, tired + drive)
    return tired if tired <= worker.break_close else NEVER, rested


@inline
def due_before(worker: np.record, details: np.record, windows: np.ndarray, job: int, gap: np.record) -> tuple[int, int]:
    """The latest arrivals at the job, tired and rested, that still get through the gap after it."""
    rested = _latest_start(details, windows, job, gap.due_rested - gap.drive)
    if worker.break_duration == NO_BREAK:
        return -NEVER, rested
    leave = gap.due_tired - gap.drive
    if worker.break_open + worker.break_duration <= gap.due_rested:
        leave = max(leave, min(gap.due_rested - worker.break_duration - gap.drive, worker.break_close))
    return _latest_start(details, windows, job, leave), rested


@inline
def arrives_in_time(worker: np.record, tired: int, rested: int, drive: int, gap: np.record) -> bool:
    """Whether the rest of the route, from the gap's slot on, can be kept after this drive to it."""
    return _rested_arrival(worker, tired, rested, drive) <= gap.due_rested or tired + drive <= gap.due_tired
