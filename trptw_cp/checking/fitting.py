"""From a user's plan to a solver's routes, as far as it is feasible on the day."""

from trptw_cp.basics.units import to_thousandths
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Plan
from trptw_cp.model.roster import roster_of
from trptw_cp.problem.insertion import is_feasible
from trptw_cp.problem.problem import INFEASIBLE, Problem, Routes, TimedRoutes, Visits


def fit_routes(instance: Instance, problem: Problem, plan: Plan) -> tuple[Routes, list[str]]:
    """The part of an earlier plan that is feasible on this day, and the ids of the jobs that had to be taken off it."""
    roster, unmade = roster_of(instance), dict[str, list[int]]()
    for visit, job in enumerate(roster.visits):
        unmade.setdefault(job.id, []).append(visit)
    routes, starts = problem.no_routes(), dict[int, int]()
    for route in plan.routes:
        if (shift := roster.shift_number(route.technician, route.shift)) is not None and not routes[shift]:
            stops = {unmade[stop.job].pop(0): stop.start for stop in route.stops if unmade.get(stop.job)}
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
