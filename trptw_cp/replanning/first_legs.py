"""The first further leg of each shift, where it is not the plain leg from the last kept place."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from trptw_cp.basics.units import NO_ROAD, UNLIMITED
from trptw_cp.problem.problem import Problem
from trptw_cp.replanning.standing import Standing


def with_first_legs(problem: Problem, working: Sequence[Standing], anchors: Mapping[int, int]) -> tuple[Problem, bool]:
    """The problem as `Standing.onward_trip` times it, and whether it is exact: it may overstate time on the road.

    A route has no stop at home, so for someone who has gone there the next leg is costed from the last job. It takes
    the time that it really does, and no less than the checker expects of that leg. They get a start of their own.
    The leg from an anchor also holds the time for which the technician has been idle.
    """
    gone = [number for number, standing in enumerate(working) if standing.home is not None and number not in anchors]
    if not gone and not anchors:
        return problem, True
    size, jobs, start_node, rich = len(problem.distance), problem.n_jobs, problem.start_node.copy(), problem.rich
    nodes = np.concatenate([np.arange(size), start_node[gone]])
    start_node[gone] = size + np.arange(len(gone))
    matrices = [problem.distance[None], problem.travel_time[None], *((rich.distance, rich.travel_time) if rich else ())]
    matrices = [np.ascontiguousarray(matrix[:, nodes[:, None], nodes]) for matrix in matrices]
    shifts, exact = rich.shifts.copy() if rich else None, True
    for number, node in {**{number: start_node[number] for number in gone}, **anchors}.items():
        standing, own = working[number], None if shifts is None else shifts[number]
        times = matrices[-1][0 if own is None else own["profile"]]
        idle, legs = (standing.free - standing.last_done) // problem.time_unit, times[node, :jobs].astype(np.int64)
        is_priced = own is not None and own["driving_rate"] > 0
        is_limited = own is not None and own["max_driving_time"] < UNLIMITED
        no_road = legs == NO_ROAD
        if standing.home is not None:
            from_home = times[problem.end_node[number], :jobs]
            no_road |= from_home == NO_ROAD
            legs = np.maximum(legs - (0 if is_priced or is_limited else idle), from_home)
            exact &= not (is_priced or is_limited)
        if own is not None and number in anchors:
            legs += idle
            own["max_driving_time"] += idle * is_limited
            exact &= not (is_priced and idle)
        for matrix in matrices[1::2]:
            matrix[:, node, :jobs] = np.minimum(legs, NO_ROAD - 1)
        for matrix in matrices:
            matrix[:, node, np.flatnonzero(no_road)] = NO_ROAD
    for number, anchor in anchors.items():
        for matrix in matrices:
            matrix[:, :, anchor] = NO_ROAD
            matrix[:, [start_node[number], anchor], anchor] = 0
    if rich and shifts is not None:
        shifts["start_node"] = start_node
        rich = rich._replace(shifts=shifts, distance=matrices[2], travel_time=matrices[3])
    return replace(
        problem, distance=matrices[0][0], travel_time=matrices[1][0], start_node=start_node, rich=rich
    ), exact
