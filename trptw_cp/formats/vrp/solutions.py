"""`.sol` files: "Route #k:" with vehicle k's clients, and then the cost."""

from dataclasses import replace

from vrplib.parse import parse_solution

from trptw_cp.model.checker import costs
from trptw_cp.model.errors import Fault, InputError
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Outsourced, Plan, Route, Stop
from trptw_cp.model.units import plain

_COST_SCALES = (10, 1000)  # solvers that compute in integers publish their cost in tenths or thousandths


def sol_text(plan: Plan, instance: Instance) -> str:
    """An idle vehicle keeps an empty line, unless the vehicles are all alike."""
    numbers = _client_numbers(instance)
    visits = {route.technician: [numbers[stop.job] for stop in route.stops] for route in plan.routes}
    routes = [visits.get(technician.id, []) for technician in instance.technicians]
    alike = len({replace(technician, id="any") for technician in instance.technicians}) <= 1
    if alike and not any(job.technicians for job in instance.jobs):
        routes = [route for route in routes if route]
    lines = [" ".join(map(str, [f"Route #{number}:", *route])) for number, route in enumerate(routes, start=1)]
    return "\n".join([*lines, f"Cost {plain(plan.cost)}", ""])


def read_sol(text: str, file: str, instance: Instance) -> Plan:
    """The plan, with the order of its stops but no times. Every client that it does not visit is outsourced."""
    try:
        solution: dict = parse_solution(text.replace("\t", " "))
    except (ValueError, IndexError):
        raise InputError(Fault('a route is not written like "Route #1: 5 3 7".', location=file)) from None
    ids = {number: job for job, number in _client_numbers(instance).items()}
    crew = [technician.id for technician in instance.technicians]
    crew += [f"Route #{number + 1}" for number in range(len(crew), len(solution["routes"]))]
    routes = tuple(
        Route(technician, tuple(Stop(ids.get(client, f"client {client}")) for client in clients))
        for technician, clients in zip(crew, solution["routes"], strict=False)
        if clients
    )
    served = {stop.job for route in routes for stop in route.stops}
    left_out = tuple(Outsourced(job, "missed", "the solution omits it") for job in ids.values() if job not in served)
    totals = costs(instance, routes)
    stated = solution.get("cost", totals["cost"])
    if isinstance(stated, str):
        raise InputError(Fault(f'the cost "{stated}" is not a number. Write it like "Cost 827.3".', location=file))
    cost = next((totals["cost"] for scale in _COST_SCALES if stated == round(scale * totals["cost"], 3)), stated)
    parts = totals["travel_cost"], totals["fixed_cost"], totals["penalty_cost"]
    return Plan("feasible", cost, *parts, None, routes, left_out, instance=instance)


def _client_numbers(instance: Instance) -> dict[str, int]:
    """The jobs' ids where they are all numbers, and otherwise their positions from 1."""
    ids = [job.id for job in instance.jobs]
    if all(name.isascii() and name.isdigit() and len(name) < 20 and name == str(int(name)) for name in ids):
        return {name: int(name) for name in ids}
    return {name: number for number, name in enumerate(ids, start=1)}
