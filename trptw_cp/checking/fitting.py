"""From a user's plan to a solver's routes, as far as it is feasible on the day."""

from collections.abc import Iterable, Mapping, Sequence

from trptw_cp.basics.units import to_thousandths
from trptw_cp.model.entities import Technician
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Plan, Route
from trptw_cp.model.roster import Roster, roster_of
from trptw_cp.problem.insertion import is_feasible
from trptw_cp.problem.problem import INFEASIBLE, Problem, Routes, TimedRoutes, Visits
from trptw_cp.rules.skills import places_in_team


def fit_routes(instance: Instance, problem: Problem, plan: Plan) -> tuple[Routes, list[str]]:
    """The part of an earlier plan that is feasible on this day, and the ids of the jobs that had to be taken off it."""
    roster, stated = roster_of(instance), dict[int, Route]()
    for route in plan.routes:
        if route.stops and (shift := roster.shift_number(route.technician, route.shift)) is not None:
            stated.setdefault(shift, route)
    visit_of = visits_made(roster, {shift: [stop.job for stop in route.stops] for shift, route in stated.items()})
    routes, starts = problem.no_routes(), dict[int, int]()
    for shift, route in stated.items():
        stops = {visit_of.pop((shift, stop.job)): stop.start for stop in route.stops if (shift, stop.job) in visit_of}
        routes[shift] = _feasible_part(problem, shift, tuple(stops))
        starts |= {visit: to_thousandths(start) for visit, start in stops.items() if start is not None}
    if problem.rich and problem.is_linked:
        tied = [job for job in problem.rich.tied_jobs.tolist() if starts.get(job, -1) >= problem.time_origin]
        routes = _keeping_links(
            problem, routes, {j: (starts[j] - problem.time_origin) // problem.time_unit for j in tied}
        )
    kept = {roster.visits[job].id for visits in routes for job in visits}
    return routes, list(
        dict.fromkeys(stop.job for route in plan.routes for stop in route.stops if stop.job not in kept)
    )


def visits_made(roster: Roster, orders: Mapping[int, Sequence[str]]) -> dict[tuple[int, str], int]:
    """Which visit each shift makes at each of these jobs. In a team, that is a place that it has the skills for."""
    visits, crews = dict[str, list[int]](), dict[str, dict[int, Technician]]()
    for visit, job in enumerate(roster.visits):
        visits.setdefault(job.id, []).append(visit)
    for shift, names in orders.items():
        for name in filter(visits.__contains__, names):
            crews.setdefault(name, {})[shift] = roster.shifts[shift]
    made: dict[tuple[int, str], int] = {}
    for name, crew in crews.items():
        places: Iterable[tuple[int, int]] = zip(range(len(visits[name])), crew, strict=False)
        if (job := roster.visits[visits[name][0]]).team:
            shift_of = {own.id: shift for shift, own in crew.items()}
            places = [(place, shift_of[who]) for place, who in places_in_team(job, [*crew.values()]).items()]
        made |= {(shift, name): visits[name][place] for place, shift in places}
    return made


def _feasible_part(problem: Problem, technician: int, wanted: Visits) -> Visits:
    if is_feasible(problem, technician, wanted):
        return wanted
    kept: Visits = ()
    for job in wanted:
        if is_feasible(problem, technician, (*kept, job)):
            kept = (*kept, job)
    return kept


def _keeping_links(problem: Problem, routes: Routes, starts: dict[int, int]) -> Routes:
    """The routes at their stated times, or retimed, or else without the groups of tied jobs that no longer fit."""
    import networkx

    def cheapest(jobs_off: set[int]) -> tuple[int, Routes]:
        kept = [tuple(job for job in visits if job not in jobs_off) for visits in routes]
        return min(((problem.driving(way), way) for way in (TimedRoutes(kept, starts), kept)), key=lambda pair: pair[0])

    assert problem.rich is not None
    cost, best = cheapest(set())
    if cost < INFEASIBLE:
        return best
    tied = problem.rich.tied_jobs.tolist()
    graph = networkx.Graph(
        [*problem.rich.ties[:, :2].tolist(), *zip(tied, problem.rich.jobs["lead"][tied].tolist(), strict=True)]
    )
    jobs_off = set(tied)
    cost, best = cheapest(jobs_off)
    for group in sorted(networkx.connected_components(graph), key=min):
        if (trial := cheapest(jobs_off - group))[0] < INFEASIBLE:
            (cost, best), jobs_off = trial, jobs_off - group
    return best if cost < INFEASIBLE else problem.no_routes()
