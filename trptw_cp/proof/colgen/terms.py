"""What labelling can know of a rich day beyond its plain arrays: each crew's own rates and pace, and its links."""

import numpy as np

from trptw_cp.basics.units import UNLIMITED
from trptw_cp.problem.compilation import least_work
from trptw_cp.problem.matrices import leg_costs
from trptw_cp.problem.problem import NEVER, Problem
from trptw_cp.problem.rich import Rich
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.kernels.data import PAY, Direction
from trptw_cp.rules.links import DIFFERENT, INDEPENDENTLY, TOGETHER

_TIMED_RULES = frozenset(
    {"cost_per_distance", "cost_per_hour", "durations", "late", "overtime", "profile", "links", "people"}
)


def has_timed_terms(problem: Problem) -> bool:
    """Whether they would raise a bound. A day on which nothing has a price gains only from its links."""
    return problem.rich is not None and bool(_TIMED_RULES & set(problem.rules))


def kin_of(problem: Problem) -> np.ndarray:
    """[node]: one number for the jobs of which a route can hold only one.

    A job's visits are kin, and so are two jobs for different technicians, unless one has kin already.
    """
    if (rich := problem.rich) is None:
        return np.arange(problem.n_jobs + 1)
    kin, is_alone = np.append(rich.jobs["lead"], problem.n_jobs), rich.jobs["people"] == 1
    for first, then, _, _, wish in rich.ties.tolist():
        if wish == DIFFERENT and is_alone[first] and is_alone[then]:
            kin[then], is_alone[[first, then]] = first, False
    return kin


def timed_views(fleet: Fleet, forward: Direction) -> list[Direction]:
    """The forward direction as each crew sees it."""
    problem, rich = fleet.problem, fleet.problem.rich
    assert rich is not None
    work = least_work(rich.work, rich.setup, rich.jobs["site"], rich.shifts["start_site"])
    opens = np.maximum(problem.window_open, _releases(problem, rich)[:, None])
    day = forward.day._replace(window_open=opens, earliest=np.ascontiguousarray(opens[:, 0]))
    late = np.column_stack([rich.jobs["late_from"], rich.jobs["late_rate"]])
    costs: dict[tuple[int, ...], np.ndarray] = {}
    views = []
    for technician in fleet.leader:
        shift = rich.shifts[technician]
        terms = shift["profile"], shift["distance_rate"], shift["driving_rate"] + shift["hour_rate"]
        if terms not in costs:
            costs[terms] = leg_costs(rich.distance, rich.travel_time, *(np.array([term]) for term in terms))[0]
        own = day._replace(
            distance=costs[terms], travel_time=rich.travel_time[terms[0]], duration=work[min(technician, len(work) - 1)]
        )
        prices = np.vstack([late, [shift["overtime_from"], shift["overtime_rate"]]])
        views.append(forward._replace(day=own, late=prices, pay=_pay(problem, rich, technician)))
    return views


def _pay(problem: Problem, rich: Rich, technician: int) -> np.ndarray:
    shift, rest = rich.shifts[technician], int(rich.break_durations[technician].sum())
    has_one_break = shift["n_breaks"] == 1
    rested_from = problem.break_open[technician] + rest if has_one_break else 0
    lazy = shift["shift_open"] if shift["on_clock"] else NEVER
    return np.array([(shift["hour_rate"], lazy, rest, rested_from, has_one_break)], dtype=PAY)


def _releases(problem: Problem, rich: Rich) -> np.ndarray:
    """No job starts before this in any plan, going by the lags to the partners without which it is not served."""
    releases = problem.earliest.copy()
    for (first, then, from_end, served, _), (least, most) in zip(rich.ties.tolist(), rich.lags.tolist(), strict=True):
        if served != INDEPENDENTLY and least > -UNLIMITED:
            releases[then] = max(releases[then], releases[first] + from_end * problem.duration[first] + least)
        if served == TOGETHER and most < UNLIMITED and not from_end:
            releases[first] = max(releases[first], releases[then] - most)
    return releases
