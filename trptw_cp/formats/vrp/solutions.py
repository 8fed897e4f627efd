"""`.sol` files: "Route #k:" with vehicle k's clients, and then the cost."""

import re
from dataclasses import replace

from vrplib.parse import parse_solution

from trptw_cp.basics.units import plain
from trptw_cp.checking.completion import plan_from_routes
from trptw_cp.formats.source import Source
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Plan, Route, Stop, day_of
from trptw_cp.model.roster import roster_of

_COST_SCALES = (10, 1000)  # solvers that compute in integers publish their cost in tenths or thousandths


def dumps(plan: Plan) -> str:
    """Each shift is a vehicle. An idle one keeps an empty line, unless they are all alike."""
    instance = day_of(plan)
    numbers, roster = _client_numbers(instance), roster_of(instance)
    visits = {roster.shift_number(route.technician, route.shift): route.stops for route in plan.routes}
    routes = [[numbers[stop.job] for stop in visits.get(shift, ())] for shift in range(len(roster.shifts))]
    alike = len({replace(technician, id="any") for technician in roster.shifts}) <= 1
    names = (job.technicians or job.excluded or job.preferred or job.durations or job.setups for job in instance.jobs)
    if alike and not any(names):
        routes = [route for route in routes if route]
    lines = [" ".join(map(str, [f"Route #{number}:", *route])) for number, route in enumerate(routes, start=1)]
    return "\n".join([*lines, f"Cost {plain(plan.cost)}", ""])


def recognises(source: Source) -> bool:
    return re.match(r"\s*(Route\s*#?\s*\d+\s*:|Cost\b)", source.text) is not None


def read(source: Source, instance: Instance) -> Plan:
    """Every client that the solution does not visit is outsourced."""
    try:
        solution: dict = parse_solution(source.text.replace("\t", " "))
    except (ValueError, IndexError):
        raise source.error('a route is not written like "Route #1: 5 3 7".') from None
    ids = {number: job for job, number in _client_numbers(instance).items()}
    roster = roster_of(instance)
    crew = [(technician.id, shift) for technician, shift in zip(roster.shifts, roster.position, strict=True)]
    crew += [(f"Route #{number + 1}", None) for number in range(len(crew), len(solution["routes"]))]
    orders = (tuple(Stop(ids.get(client, f"client {client}")) for client in own) for own in solution["routes"])
    routes = (Route(name, stops, shift=shift) for (name, shift), stops in zip(crew, orders, strict=False))
    plan = plan_from_routes(instance, routes)
    stated = solution.get("cost", plan.cost)
    if isinstance(stated, str):
        raise source.error(f'the cost "{stated}" is not a number. Write it like "Cost 827.3".')
    return plan if any(stated == round(scale * plan.cost, 3) for scale in _COST_SCALES) else replace(plan, cost=stated)


def _client_numbers(instance: Instance) -> dict[str, int]:
    """The jobs' ids where they are all numbers, and otherwise their positions from 1."""
    ids = [job.id for job in instance.jobs]
    if all(name.isascii() and name.isdigit() and len(name) < 20 and name == str(int(name)) for name in ids):
        return {name: int(name) for name in ids}
    return {name: number for number, name in enumerate(ids, start=1)}
