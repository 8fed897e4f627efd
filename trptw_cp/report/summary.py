"""A plan as text for a terminal."""

from collections.abc import Iterator

from trptw_cp.model.entities import Job
from trptw_cp.model.fields import Window
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Plan, Route
from trptw_cp.model.printable import printable
from trptw_cp.model.units import clock, counted, plain
from trptw_cp.report.changes import bound_scope, change_lines
from trptw_cp.roads.matrices import distance_unit


def summary(instance: Instance, plan: Plan) -> str:
    """The routes, the outsourced jobs and then the figures, which thus stay on the screen after a long plan."""
    jobs = {job.id: job for job in instance.jobs}
    shifts = {technician.id: technician.shift for technician in instance.technicians}
    sections = [
        *(_route(instance, route, jobs, shifts[route.technician]) for route in plan.routes),
        _at_home(instance, plan),
        _outsourced(plan),
        change_lines(plan, instance.time_unit),
        _figures(instance, plan),
        assumptions(instance, plan),
        instance.notes.columns.splitlines(),
    ]
    return "\n\n".join(filter(None, ("\n".join(map(printable, section)) for section in sections)))


def cost_breakdown(cost: float, travel_cost: float, fixed_cost: float, penalty_cost: float) -> str:
    fixed = f" + fixed {plain(fixed_cost)}" if fixed_cost else ""
    return f"{plain(cost)} = travel {plain(travel_cost)}{fixed} + penalties {plain(penalty_cost)}"


def _route(instance: Instance, route: Route, jobs: dict[str, Job], shift: Window) -> Iterator[str]:
    def span(*times: float | None) -> str:
        return "-".join(clock(time, instance.time_unit) for time in times if time is not None)

    width = max((len(stop.job) for stop in route.stops), default=0)
    events = [(route.departure, span(route.departure), "leave")]
    for stop in route.stops:
        any_time = any(opens <= shift[0] and shift[1] <= closes for opens, closes in jobs[stop.job].windows)
        windows = "" if any_time else " or ".join(span(*window) for window in jobs[stop.job].windows)
        events.append((stop.start, span(stop.start, stop.end), f"{stop.job:{width}}  {windows and 'window '}{windows}"))
    events.append((route.finish, span(route.finish), "finish"))
    if (pause := route.break_start) is not None:
        # A break that starts as the technician arrives home follows the finish; any other tie puts it first.
        before = len(events) if pause == route.finish else sum((time or 0) < pause for time, _, _ in events)
        events.insert(before, (pause, span(pause, route.break_end), "break"))
    distance = f"{plain(route.distance or 0)} {distance_unit(instance)}".rstrip()
    yield f"{route.technician}: {counted(len(route.stops), 'job')}, distance {distance}"
    column = max(len(times) for _, times, _ in events)
    yield from (f"  {times:{column}}  {what}".rstrip() for _, times, what in events)


def _at_home(instance: Instance, plan: Plan) -> Iterator[str]:
    working = {route.technician for route in plan.routes}
    if idle := [technician.id for technician in instance.technicians if technician.id not in working]:
        yield f"No jobs for: {', '.join(idle)}"


def _outsourced(plan: Plan) -> Iterator[str]:
    if plan.outsourced:
        yield f"Outsourced: {counted(len(plan.outsourced), 'job')}"
        width = max(len(entry.job) for entry in plan.outsourced)
        yield from (f"  {entry.job:{width}}  {entry.reason}: {entry.detail}" for entry in plan.outsourced)


def _figures(instance: Instance, plan: Plan) -> Iterator[str]:
    served = len(instance.jobs) - len(plan.outsourced)
    crew = f"{len(plan.routes)} of {counted(len(instance.technicians), 'technician')}"
    yield f"Served       {served} of {counted(len(instance.jobs), 'job')}, by {crew}"
    yield f"Cost         {cost_breakdown(plan.cost, plan.travel_cost, plan.fixed_cost, plan.penalty_cost)}"
    if plan.lower_bound is None or plan.gap is None:
        yield "Lower bound  none, so the gap is unknown"
    else:
        yield f"Lower bound  {plain(plan.lower_bound)}"
        yield f"Gap          {'under 0.01%' if 0 < plan.gap < 1e-4 else f'{plan.gap:.2%}'}"
    verdict = "optimal: no plan is cheaper" if plan.status == "optimal" else "feasible: a cheaper plan may exist"
    run = (
        f" ({plan.stats['method']}, {plan.stats['seconds']:.1f} s)" if {"method", "seconds"} <= set(plan.stats) else ""
    )
    yield f"Status       {verdict}{run}"
    yield from (f"             {proof}" for proof in proofs(plan))


def proofs(plan: Plan) -> Iterator[str]:
    """What the gap means where large penalties make it look small."""
    if scope := bound_scope(plan):
        yield scope
    if plan.outsourced and plan.most_jobs_served is not None:
        yield f"No plan serves more than {counted(plan.most_jobs_served, 'job')}."
    if plan.status == "optimal":
        return
    if plan.outsourced and plan.most_jobs_served is None:
        yield "A plan that serves more jobs has not been ruled out."
    driving, saved = round(plan.travel_cost + plan.fixed_cost, 3), plan.most_travel_saved
    if plan.penalty_cost and saved is not None and saved < driving:
        what = "travel and fixed costs" if plan.fixed_cost else "travel"
        yield f"At these penalties, at most {plain(saved)} ({saved / driving:.2%}) of the {what} could be saved."


def assumptions(instance: Instance, plan: Plan) -> Iterator[str]:
    left_out = {entry.job for entry in plan.outsourced}
    if unpriced := sum(job.penalty is None and job.id in left_out for job in instance.jobs):
        yield (
            f"The cost includes a stand-in penalty of {instance.default_penalty} for each outsourced job that states "
            f"none ({counted(unpriced, 'job')}). It outweighs all other costs, and is no real price."
        )
    travel = instance.travel
    if not travel.has_matrices and any(job.place.lat is not None for job in instance.jobs):
        yield (
            f"Travel is estimated as great-circle kilometres x {travel.detour:g} at {travel.speed:g} km/h. "
            "Change that with --detour and --speed, or use roads with --osrm."
        )
