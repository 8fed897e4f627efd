"""A plan as text for a terminal."""

from collections.abc import Iterator, Sequence

from trptw_cp.basics.printable import printable
from trptw_cp.basics.units import counted, plain
from trptw_cp.model.instance import Instance
from trptw_cp.model.money import Money, money_of
from trptw_cp.model.plan import Plan
from trptw_cp.report.changes import bound_scope, change_lines
from trptw_cp.report.days import Days
from trptw_cp.report.hours import CrewHours, hours_matter
from trptw_cp.report.partners import Partners
from trptw_cp.report.workdays import Diversion, Visit, Workday, cancelled_in, windows_told, workdays_of
from trptw_cp.roads.matrices import distance_unit


def summary(instance: Instance, plan: Plan) -> str:
    """The routes, the outsourced jobs and then the figures, which thus stay on the screen after a long plan."""
    days = Days(instance)
    workdays = workdays_of(instance, plan, days)
    partners, hours = Partners(workdays, instance.links, days), CrewHours(instance, workdays)
    sections = [
        *(_route(workday, days, partners, distance_unit(instance)) for workday in workdays),
        _at_home(hours),
        _outsourced(plan),
        change_lines(plan, days),
        _hours(hours, days) if workdays and hours_matter(instance) else (),
        _figures(instance, plan, workdays, days),
        assumptions(instance, plan),
        instance.notes.columns.splitlines(),
    ]
    return "\n\n".join(filter(None, ("\n".join(map(printable, section)) for section in sections)))


def cost_breakdown(money: Money) -> str:
    shown = (f"{name} {plain(part)}" for name, part in money.parts.items() if part or name in ("travel", "penalties"))
    return f"{plain(money.cost)} = {' + '.join(shown)}"


def remarks(days: Days, visit: Visit) -> list[str]:
    """What became of it, its lateness, its setup and when it must be over, where it has them."""
    amounts = {"Late by": visit.late, "Setup": visit.setup}
    told = [visit.remark] if visit.remark else []
    told += [f"{name} {days.length(max(amount, days.minute))}" for name, amount in amounts.items() if amount]
    finish_by, own = visit.job.finish_by, days.on(visit.job)
    return told if finish_by is None else [*told, f"Finish by {own.clock(finish_by, own.of(visit.start))}"]


def overtime_told(days: Days, workday: Workday) -> list[str]:
    return [f"Overtime {days.length(max(workday.overtime, days.minute))}"] if workday.overtime else []


def lateness_told(workdays: Sequence[Workday], days: Days) -> str:
    late = {visit.job.id: visit.late for workday in workdays for visit in workday.visits if visit.late}
    total = days.length(max(sum(late.values()), days.minute))
    return f"{counted(len(late), 'job')}, by {total}{' in all' * (len(late) > 1)}" if late else ""


def _route(workday: Workday, days: Days, partners: Partners, unit: str) -> Iterator[str]:
    def span(start: float, end: float | None = None) -> str:
        own = days.on(workday.technician)
        told = own.clock(start, workday.day) if end is None else own.period((start, end), day=workday.day)
        return told.replace("–", "-")

    names = [*(visit.job.id for visit in workday.visits), *(detour.job or "" for detour in workday.detours)]
    width, shift, events = max(map(len, names)), workday.technician.shift, []
    for event in workday.events:
        if isinstance(event, Visit):
            any_time = any(opens <= shift[0] and shift[1] <= closes for opens, closes in event.job.windows)
            windows = "" if any_time else windows_told(days, workday, event).replace("–", "-")
            notes = [windows and f"window {windows}", *remarks(days, event), *partners.told(workday, event)]
            events.append((span(event.start, event.end), f"{event.job.id:{width}}  {'. '.join(filter(None, notes))}"))
        elif isinstance(event, Diversion):
            what = f"{event.job:{width}}  {event.told}" if event.job else event.told.lower()
            events.append((span(event.start, event.end if event.end > event.start else None), what))
        else:
            overtime = overtime_told(days, workday) if event.activity == "finish" else []
            times = span(event.start, event.end if event.activity == "break" else None)
            events.append((times, "  ".join([event.activity, *overtime])))
    distance = f"{plain(workday.distance)} {unit}".rstrip()
    who = f"{days.name(workday.day)}, {workday.technician.id}" if days.several else workday.technician.id
    zone = f", times in {days.on(workday.technician).zone_told}" if days.has_zones else ""
    yield f"{who}: {counted(workday.jobs, 'job')}, distance {distance}{zone}"
    column = max(len(times) for times, _ in events)
    yield from (f"  {times:{column}}  {what}".rstrip() for times, what in events)


def _at_home(hours: CrewHours) -> Iterator[str]:
    if idle := [person.name for person in hours.people if not person.workdays]:
        yield f"No jobs for: {', '.join(idle)}"


def _hours(hours: CrewHours, days: Days) -> Iterator[str]:
    yield f"Working time: {hours.told(days)}"
    people = [person for person in hours.people if person.workdays]
    width = max(len(person.name) for person in people)
    for person in people:
        work = counted(person.jobs, "job") + (f" in {counted(len(person.workdays), 'shift')}" if days.several else "")
        overtime = f", overtime {days.length(person.overtime)}" if person.overtime else ""
        times = f"{days.length(person.working):>8}  {hours.against_mean(person, days):>8}"
        yield f"  {person.name:{width}}  {times}  {work}{overtime}"


def _outsourced(plan: Plan) -> Iterator[str]:
    if plan.outsourced:
        yield f"Outsourced: {counted(len(plan.outsourced), 'job')}"
        width = max(len(entry.job) for entry in plan.outsourced)
        yield from (f"  {entry.job:{width}}  {entry.reason}: {entry.detail}" for entry in plan.outsourced)


def _figures(instance: Instance, plan: Plan, workdays: Sequence[Workday], days: Days) -> Iterator[str]:
    jobs = len(instance.jobs) - (cancelled := cancelled_in(workdays))
    serving = {own.technician.id for own in workdays if own.jobs}
    crew = f"{len(serving)} of {counted(len(instance.technicians), 'technician')}"
    yield f"Served       {jobs - len(plan.outsourced)} of {counted(jobs, 'job')}, by {crew}"
    if cancelled:
        yield f"Cancelled    {counted(cancelled, 'job')} under way"
    if late := lateness_told(workdays, days):
        yield f"Late         {late}"
    yield from _costs(money := money_of(instance, plan))
    verdict = "optimal: no plan is cheaper" if plan.status == "optimal" else "feasible: a cheaper plan may exist"
    run = (
        f" ({plan.stats['method']}, {plan.stats['seconds']:.1f} s)" if {"method", "seconds"} <= set(plan.stats) else ""
    )
    yield f"Status       {verdict}{run}"
    yield from (f"             {proof}" for proof in proofs(plan, money, cancelled))


def _costs(money: Money) -> Iterator[str]:
    yield f"Cost         {cost_breakdown(money)}"
    if money.work_pay:
        yield f"Avoidable    {plain(money.avoidable)}; the other {plain(money.work_pay)} is pay for the work itself"
    if money.lower_bound is None:
        yield "Lower bound  none, so the gap is unknown"
        return
    if money.stand_ins and money.cost and not money.lower_bound:
        yield "Lower bound  too weak to say how much could be saved"
        return
    yield f"Lower bound  {plain(money.lower_bound)}{', for plans that leave out no more' * bool(money.stand_ins)}"
    if money.gap is None:
        yield "Gap          unknown: the bound is too weak"
    else:
        share = "under 0.01%" if 0 < money.gap < 1e-4 else f"{money.gap:.2%}"
        yield f"Gap          {share}{' of the avoidable cost' * bool(money.work_pay)}"


def proofs(plan: Plan, money: Money, cancelled: int) -> Iterator[str]:
    """What the gap means where jobs are left out, or large penalties make it look small.

    The plan's own count of jobs includes those `cancelled` under way.
    """
    if scope := bound_scope(plan):
        yield scope
    if plan.outsourced and plan.most_jobs_served is not None:
        yield f"No plan serves more than {counted(plan.most_jobs_served - cancelled, 'job')}."
    if plan.status == "optimal":
        return
    if plan.outsourced and plan.most_jobs_served is None:
        yield "A plan that serves more jobs has not been ruled out."
    driving, saved = money.avoidable - money.parts["penalties"], plan.most_travel_saved
    if money.parts["penalties"] and saved is not None and saved < driving:
        plain_costs = "travel and fixed costs" if plan.fixed_cost else "travel"
        what = "other avoidable costs" if money.work_pay else "other costs" if plan.other_costs else plain_costs
        yield f"At these penalties, at most {plain(saved)} ({saved / driving:.2%}) of the {what} could be saved."


def stand_ins_told(instance: Instance, plan: Plan) -> Iterator[str]:
    left_out = {entry.job for entry in plan.outsourced}
    if unpriced := sum(job.penalty is None and job.id in left_out for job in instance.jobs):
        yield (
            f"The cost counts nothing for {counted(unpriced, 'outsourced job')} with no stated penalty. "
            "The cost in the plan's JSON includes a stand-in penalty for each, which is no real price."
        )


def assumptions(instance: Instance, plan: Plan) -> Iterator[str]:
    yield from stand_ins_told(instance, plan)
    travel = instance.travel
    if not travel.has_matrices and any(job.place.lat is not None for job in instance.jobs):
        others = "".join(f", {name} at {way.speed:g}" for name, way in travel.profiles.items() if not way.has_matrices)
        yield (
            f"Travel is estimated as great-circle kilometres x {travel.detour:g} at {travel.speed:g} km/h{others}. "
            "Change that with --detour and --speed, or use roads with --osrm."
        )
