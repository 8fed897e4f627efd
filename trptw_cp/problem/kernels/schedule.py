"""The rules of time, one leg at a time.

A route so far has two earliest times: "tired", with the break still to take, and "rested", with it taken or with
none to take. Either is NEVER where it is impossible.
"""

import numpy as np

from trptw_cp.problem.kernels.day import Day
from trptw_cp.problem.kernels.jit import inline
from trptw_cp.problem.problem import NEVER, NO_BREAK


@inline
def leave_home(day: Day, technician: int) -> tuple[int, int]:
    opens = day.shift_open[technician]
    return (NEVER, opens) if day.break_duration[technician] == NO_BREAK else (opens, NEVER)


@inline
def earliest_start(day: Day, job: int, arrival: int) -> int:
    if arrival > day.latest[job]:
        return NEVER
    window = 0
    while arrival > day.window_close[job, window]:
        window += 1
    return max(arrival, day.window_open[job, window])


@inline
def rested_arrival(day: Day, technician: int, tired: int, rested: int, drive: int) -> int:
    """The earliest time to be ready at the end of a leg with the break taken, on this leg or before."""
    if tired > day.break_close[technician]:
        return rested + drive
    return min(rested + drive, max(tired + drive, day.break_open[technician]) + day.break_duration[technician])


@inline
def serve(day: Day, technician: int, tired: int, rested: int, drive: int, job: int) -> tuple[int, int]:
    """The earliest times, tired and rested, to have driven to the job and finished it."""
    rested = earliest_start(day, job, rested_arrival(day, technician, tired, rested, drive)) + day.duration[job]
    tired = earliest_start(day, job, tired + drive) + day.duration[job]
    return (
        tired if tired <= day.break_close[technician] else NEVER,
        rested if rested <= day.shift_close[technician] else NEVER,
    )


@inline
def surcharge(table: np.ndarray, technician: int, job: int) -> int:
    return table[technician, job] if len(table) else 0
