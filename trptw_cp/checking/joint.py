"""The cheapest timetable of routes that wait for each other. It gives the starts of the tied jobs."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from trptw_cp.basics.units import to_thousandths
from trptw_cp.checking.links import Gaps, Ties
from trptw_cp.checking.timeline import Timeline
from trptw_cp.checking.timetable import Trip
from trptw_cp.rules.lateness import due, lateness_price
from trptw_cp.rules.overtime import overtime_price
from trptw_cp.rules.workload import workload_minutes, workload_price

Starts = dict[str, int]

# CP-SAT's deterministic seconds. With a timetable in hand it is only looking for a cheaper one.
_EFFORT, _EFFORT_TO_IMPROVE = 20.0, 0.1
# That comes after the time limit, so all the knots of a plan share these.
_ALL_EFFORT_TO_IMPROVE, _MOST_SIZE_TO_IMPROVE = 0.25, 1500
_SIZE_OF_ANY_MODEL = 10
_MOST_STOPS_TO_IMPROVE = 3000  # in a plan; beyond, that would reach too small a share of it to be worth the wait


class _Knot(NamedTuple):
    """Routes that wait for each other, directly or through others."""

    jobs: list[str]  # the tied ones
    trips: list[Trip]
    gaps: Gaps

    @property
    def size(self) -> int:
        """A measure of the work of modelling and timing it."""
        ways = (
            sum(map(len, trip.windows)) + len(trip.rests) * sum(len(trip.jobs) + len(own.windows) for own in trip.rests)
            for trip in self.trips
        )
        return _SIZE_OF_ANY_MODEL + len(self.gaps) + sum(ways)


@dataclass
class _Allowance:
    effort: float
    size: float


def joint_starts(
    ties: Ties, fixed: Mapping[str, int], known: Mapping[str, int] | None = None
) -> tuple[Starts, list[str]]:
    """The starts, and the tied jobs for which none were found. `fixed` starts are kept, and `known` ones are valid."""
    starts: Starts = {}
    stuck: list[str] = []
    is_large = sum(len(trip.jobs) for trip in ties.trips) > _MOST_STOPS_TO_IMPROVE
    allowance = _Allowance(0 if is_large else _ALL_EFFORT_TO_IMPROVE, _MOST_SIZE_TO_IMPROVE)
    for knot in sorted(_knots(ties), key=lambda knot: knot.size):
        found: Mapping[str, int] | None
        if not any(trip.rests or trip.waiting_matters for trip in knot.trips):
            found = _earliest(knot.trips, knot.gaps, fixed)
        elif known:
            found = _improved(knot, fixed, known, allowance)
        else:
            found = _optimised(knot.trips, knot.gaps, fixed, {}, _Allowance(math.inf, math.inf))
        starts |= {job: found[job] for job in knot.jobs} if found else {}
        stuck += [] if found else knot.jobs
    return starts, stuck


def _knots(ties: Ties) -> Iterator[_Knot]:
    import networkx

    lags, graph, after = ties.lags(), networkx.Graph(), dict[str, list[str]]()
    graph.add_edges_from([*lags, *((job, number) for job, visits in ties.visits.items() for number, _ in visits)])
    for one, other in lags:
        after.setdefault(one, []).append(other)
    for knot in networkx.connected_components(graph):
        jobs = sorted(node for node in knot if isinstance(node, str))
        trips = [ties.trips[node] for node in sorted(node for node in knot if isinstance(node, int))]
        yield _Knot(jobs, trips, {(one, other): lags[one, other] for one in jobs for other in after.get(one, ())})


def _improved(knot: _Knot, fixed: Mapping[str, int], known: Mapping[str, int], left: _Allowance) -> Mapping[str, int]:
    if left.effort <= 0 or left.size < knot.size or not any(trip.timing_matters for trip in knot.trips):
        return known
    left.size -= knot.size
    found = _optimised(knot.trips, knot.gaps, fixed, known, left)
    own = {job: found[job] for job in knot.jobs} if found else None
    is_new = own is not None and any(start != known[job] for job, start in own.items())
    return own if own and is_new and cost_at(knot.trips, own) < cost_at(knot.trips, known) else known


def cost_at(trips: Sequence[Trip], pins: Mapping[str, int]) -> Any:
    routes = [(trip.timetable(pins), trip) for trip in trips]
    return sum(trip.timed_cost(Timeline(route, trip).hours) if route else float("inf") for route, trip in routes)


def _earliest(trips: Sequence[Trip], gaps: Gaps, fixed: Mapping[str, int]) -> Starts | None:
    """With no breaks and free waiting, nothing is gained by starting a job later. There must be no deadlock."""
    import networkx

    visits, after = dict[str, list[tuple[Trip, int]]](), dict[str, list[tuple[str, int]]]()
    for trip in trips:
        for stop, job in enumerate(trip.jobs):
            visits.setdefault(job.id, []).append((trip, stop))
            following = [
                (own.id, trip.durations[stop] + trip.drives[stop + 1]) for own in trip.jobs[stop + 1 : stop + 2]
            ]
            after.setdefault(job.id, []).extend(following)
    for (one, other), gap in gaps.items():
        after[one].append((other, gap))
    # In this order one sweep carries a delay down a whole chain, and only the most of a lag takes another.
    forwards = networkx.DiGraph({job: [other for other, gap in own if gap >= 0] for job, own in after.items()})
    order = list(networkx.dfs_postorder_nodes(forwards))[::-1]
    starts: Starts = {job: fixed.get(job, 0) for job in order}
    before = None
    while starts != before:
        before = dict(starts)
        for name in order:
            for trip, stop in visits[name]:
                start = trip.earliest_start(stop, max(starts[name], 0 if stop else trip.opens + trip.drives[0]))
                if start is None or start != fixed.get(name, start):
                    return None
                if start + trip.durations[stop] + trip.drives[stop + 1] > trip.closes:
                    return None
                starts[name] = start
            for other, gap in after[name]:
                starts[other] = max(starts[other], starts[name] + gap)
    return starts


def _optimised(
    trips: Sequence[Trip], gaps: Gaps, fixed: Mapping[str, int], hint: Mapping[str, int], left: _Allowance
) -> Starts | None:
    from ortools.sat.python import cp_model

    model: Any = cp_model.CpModel()
    start, costs, last = dict[str, Any](), [], max(trip.closes for trip in trips)
    for trip in trips:
        for job, windows in zip(trip.jobs, trip.windows, strict=True):
            if job.id not in start:
                start[job.id] = _time_in(model, [(opens, min(closes, last)) for opens, closes in windows], last)
                if lateness_price(job):
                    costs.append(_beyond(model, start[job.id], due(job), last) * to_thousandths(lateness_price(job)))
                if job.id in fixed:
                    model.add(start[job.id] == fixed[job.id])
                if job.id in hint:
                    model.add_hint(start[job.id], hint[job.id])
            elif job.finish_by is not None:  # its people may differ in how long they take
                model.add(start[job.id] <= max((closes for _, closes in windows), default=-1))
        costs += _add_trip(model, trip, [start[job.id] for job in trip.jobs])
    for (one, other), gap in gaps.items():
        model.add(start[other] >= start[one] + gap)
    found = None
    for objective in sum(costs), sum(start.values()):  # among the cheapest, the earliest keeps most slack
        model.minimize(objective)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers, solver.parameters.catch_sigint_signal = 1, False
        solver.parameters.max_deterministic_time = _EFFORT_TO_IMPROVE if hint or found else _EFFORT
        status = solver.solve(model)
        left.effort -= solver.deterministic_time
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            break
        found = {job: solver.value(variable) for job, variable in start.items()}
        model.add(objective <= solver.value(objective))
    return found


def _time_in(model: Any, windows: Sequence[tuple[int, int]], last: int) -> Any:
    from ortools.sat.python.cp_model import Domain

    time = model.new_int_var(0, last, "")
    model.add_linear_expression_in_domain(time, Domain.from_intervals([[a, b] for a, b in windows if a <= b]))
    return time


def _beyond(model: Any, time: Any, allowance: float, last: int) -> Any:
    excess = model.new_int_var(0, last, "")
    model.add(excess >= time - to_thousandths(allowance))
    return excess


def _add_trip(model: Any, trip: Trip, starts: Sequence[Any]) -> list[Any]:
    """Its order and its breaks. Return its costs, in a unit that all trips share."""
    own, day_ends = trip.technician, model.new_int_var(0, trip.closes, "")
    frees = [trip.opens, *(start + duration for start, duration in zip(starts, trip.durations, strict=True))]
    dues, resting, previous_end, previous_leg = [*starts, day_ends], [0] * len(frees), 0, 0
    for windows, duration in trip.rests:
        begins = _time_in(model, windows, trip.closes)
        on_leg = [model.new_bool_var("") for _ in frees]
        model.add_exactly_one(on_leg)
        model.add(begins >= previous_end)
        model.add((leg_number := sum(leg * flag for leg, flag in enumerate(on_leg))) >= previous_leg)
        for leg, flag in enumerate(on_leg):
            model.add(begins >= frees[leg]).only_enforce_if(flag)
            model.add(begins + duration <= dues[leg]).only_enforce_if(flag)
            resting[leg] += duration * flag
        previous_end, previous_leg = begins + duration, leg_number
    for free, drive, rest, ready in zip(frees, trip.drives, resting, dues, strict=True):
        model.add(free + drive + rest <= ready)
    leaves = trip.opens + resting[0] if trip.state.on_clock else starts[0] - trip.drives[0]
    working = frees[-1] + trip.drives[-1] - leaves - sum(resting[1:-1])
    if own.max_working_time is not None:
        model.add(working <= to_thousandths(own.max_working_time))
    return [
        working * to_thousandths(own.cost_per_hour),
        _beyond(model, working, workload_minutes(own), trip.closes) * to_thousandths(workload_price(own)),
        _beyond(model, day_ends, own.shift[1], trip.closes) * to_thousandths(overtime_price(own)),
    ]
