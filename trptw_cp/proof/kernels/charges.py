"""What the times of a route cost at least: lateness, overtime, and waiting that is paid.

Lateness and overtime are charged at the earliest times, which no timetable beats. For waiting, a path has a `lazy`
time, the latest at which it can be free without having waited more than it was charged for. Its breaks are unpaid, so
it also has a `credit` of waiting that they may fill. A true timetable that is free at `t` has paid at least the path's
value and the wage for `t - lazy - credit`, and each step keeps that so.
"""

import numpy as np

from trptw_cp.problem.kernels.jit import inline, kernel
from trptw_cp.problem.kernels.schedule import leave_home, rested_arrival, serve, surcharge
from trptw_cp.problem.problem import INFEASIBLE, NEVER
from trptw_cp.proof.kernels.data import Direction


@inline
def at_job(way: Direction, job: int, tired: int, rested: int, lazy: int, credit: int) -> tuple[int, int, int]:
    """The charge, and then `lazy` and `credit`. `lazy` is given with the drive added, and the times as from `serve`."""
    pay, duration, latest = way.pay[0], way.day.duration[job], way.day.latest[job]
    start, due, rate = min(tired, rested) - duration, way.late[job, 0], way.late[job, 1]
    waiting = max(start - lazy, 0)
    unpaid = min(waiting, credit) if latest >= pay.rested_from else 0
    lazy, credit = lazy + waiting, credit - unpaid
    if pay.has_one_break and tired >= NEVER:  # the break is behind, so what it did not fill has delayed the route
        lazy, credit = lazy + credit, 0
    # Starting late to save a wait later on gains nothing where lateness costs as much as waiting.
    lazy = min(lazy, latest, max(due, start) if rate >= pay.wage else NEVER)
    return rate * max(start - due, 0) + pay.wage * (waiting - unpaid), lazy + duration, credit


@inline
def at_home(way: Direction, technician: int, arrival: int) -> int:
    home = len(way.day.duration)
    return way.late[home, 1] * max(min(arrival, way.day.shift_close[technician]) - way.late[home, 0], 0)


@kernel
def path_costs(way: Direction, technician: int, visits: np.ndarray, costs: np.ndarray) -> None:
    """What labelling would charge for each row of jobs, or `INFEASIBLE`."""
    day = way.day
    for route in range(len(costs)):
        tired, rested = leave_home(day, technician)
        node, cost = day.start_node[technician], day.fixed_cost[technician]
        lazy, credit = way.pay[0].lazy, way.pay[0].credit
        for position in range(visits.shape[1]):
            job = visits[route, position]
            if job < 0 or min(tired, rested) >= NEVER:
                break
            drive = day.travel_time[node, job]
            tired, rested = serve(day, technician, tired, rested, drive, job)
            charge, lazy, credit = at_job(way, job, tired, rested, lazy + drive, credit)
            cost += day.distance[node, job] + surcharge(day.surcharge, technician, job) + charge
            node = job
        end = day.end_node[technician]
        arrival = rested_arrival(day, technician, tired, rested, day.travel_time[node, end])
        cost += day.distance[node, end] + at_home(way, technician, arrival)
        costs[route] = cost if arrival <= day.shift_close[technician] else INFEASIBLE
