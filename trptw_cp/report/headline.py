"""The figures that head a report, and its proof in plain words."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from trptw_cp.basics.units import counted
from trptw_cp.model.money import Money, money_of
from trptw_cp.report.agenda import Agenda
from trptw_cp.report.hours import Hours
from trptw_cp.report.summary import lateness_told, proofs

REASON_TITLES = {
    "skills": "Nobody qualified",
    "capacity": "Too large a load",
    "no_road": "No road",
    "time": "Out of reach in time",
    "limits": "Past a limit",
    "partner": "Tied to another job",
    "cheaper": "Cheaper to outsource",
    "no_room": "No room",
    "missed": "Missed by the method",
    "untried": "Not tried in time",
}


class Figure(NamedTuple):
    label: str
    value: str
    note: str


def amount(number: float, decimals: int = 3) -> str:
    """A number with grouped thousands. One below 1 keeps all three decimals."""
    return f"{number:,.{decimals if number >= 1 else 3}f}".rstrip("0").rstrip(".")


def distance(agenda: Agenda, number: float) -> str:
    return f"{amount(number, 1)} {agenda.distance_unit}".rstrip()


def money_in(agenda: Agenda) -> Money:
    return money_of(agenda.instance, agenda.plan)


def verdict(agenda: Agenda) -> str:
    plan = agenda.plan
    if agenda.broken_rules:
        return "Kept work breaks a rule"
    if plan.status == "optimal":
        return "Proven optimal"
    money = money_in(agenda)
    if money.most_saved is None:
        return "Valid plan, no bound"
    if money.gap is None or money.gap >= 1:
        return "Valid plan, weak bound"
    return f"At most {_share(money.gap)}{' of the avoidable cost' * bool(money.work_pay)} could be saved"


def title(agenda: Agenda) -> str:
    days = agenda.days
    return agenda.instance.name or (f"Plan for {len(days.numbers)} days" if days.several else "Plan for the day")


def cost_parts(agenda: Agenda) -> dict[str, float]:
    """The parts of the cost that are not zero."""
    return {name: value for name, value in money_in(agenda).parts.items() if value}


def figures(agenda: Agenda, unserved: str = "outsourced") -> list[Figure]:
    money, instance, workdays, days = money_in(agenda), agenda.instance, agenda.workdays, agenda.days
    left_out = f"{len(agenda.outsourced):,} {unserved}" if agenda.outsourced else f"none {unserved}"
    if agenda.cancelled:
        left_out += f"; {agenda.cancelled:,} cancelled under way"
    if late := lateness_told(workdays, days):
        left_out += f"; late: {late}"
    hours = "nobody leaves home"
    if workdays and days.several:
        hours = f"{counted(len(workdays), 'shift')}, {days.name(workdays[0].day)} to {days.name(workdays[-1].day)}"
    elif workdays:
        hours = "out " + agenda.period((min(day.departure for day in workdays), max(day.finish for day in workdays)))
    crew = Hours("Crew", workdays)
    words = {"hours": "pay"}  # "400 hours" would read as a time
    made_of = " + ".join(f"{amount(value, 2)} {words.get(name, name)}" for name, value in cost_parts(agenda).items())
    return [
        Figure("Jobs served", f"{agenda.served:,} of {agenda.wanted:,}", left_out),
        Figure("Technicians working", f"{len(agenda.people):,} of {len(instance.technicians):,}", hours),
        Figure("Distance", distance(agenda, crew.distance), f"{agenda.length(crew.driving)} on the road"),
        Figure("Cost", amount(money.cost, 2), made_of),
    ]


def proof(agenda: Agenda) -> Iterator[str]:
    """What is proven about the plan, a sentence at a time."""
    plan, money, scope = agenda.plan, money_in(agenda), "these days" if agenda.days.several else "this day"
    rival = f"No plan for {scope}{' that serves as much' * bool(money.stand_ins)}"
    if agenda.broken_rules:
        yield f"The work that was kept in replanning breaks a rule: {agenda.first_broken_rules()}."
    elif plan.status == "optimal":
        yield f"{rival} costs less."
    elif money.most_saved is None:
        yield "This plan keeps every rule. It comes with no lower bound, so a cheaper one may exist."
    elif not money.lower_bound and money.cost:
        yield "This plan keeps every rule. Its lower bound is too weak to say how much could be saved."
    else:
        saving = "" if money.parts["penalties"] else f", so at most {amount(money.most_saved)} could be saved"
        yield f"{rival} costs less than {amount(money.lower_bound or 0)}{saving}."
        if money.work_pay:
            pay, rest = amount(money.work_pay, 2), amount(money.avoidable, 2)
            yield f"Pay for the work itself is {pay}, which leaves an avoidable cost of {rest}."
    yield from proofs(plan, money, agenda.cancelled)


def _share(share: float) -> str:
    """Rounded up, since it is a limit."""
    return f"{max(1, math.ceil(round(share * 1e4, 9))) / 1e4:.2%}"
