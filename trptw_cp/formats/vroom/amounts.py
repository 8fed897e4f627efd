"""VROOM's capacities, deliveries and pickups as our loads."""

from collections.abc import Callable, Iterator, Sequence

from trptw_cp.basics.errors import Fault, raise_faults
from trptw_cp.formats.vroom.records import Record, not_modelled

Load = int | dict[str, int] | None


def settle_amounts(vehicles: list[Record], jobs: list[Record]) -> Callable[[Sequence[int]], Load]:
    """Give every job a "delivery", a "pickup" and a "load". The result keeps the dimensions that can bind.

    A load that only falls is greatest at the start, and one that only rises at the end. Either way, that is the sum of
    each job's larger amount.
    """
    size = len(vehicles[0]["capacity"]) if vehicles else 0
    for job in jobs:
        if job["delivery"] is None and job["pickup"] is None:
            job["delivery"] = job["amount"]
        job |= {key: [0] * size for key in ("delivery", "pickup") if job[key] is None}
    sized = [(vehicle, "capacity") for vehicle in vehicles] + [(job, k) for job in jobs for k in ("delivery", "pickup")]
    message = f"it needs {size} numbers, as many as the first vehicle's capacity."
    raise_faults(Fault(message, record["owner"], key) for record, key in sized if len(record[key]) != size)
    for job in jobs:
        job["load"] = list(map(max, job["delivery"], job["pickup"]))
    totals = [sum(job["load"][dimension] for job in jobs) for dimension in range(size)]
    binding = [d for d in range(size) if totals[d] > min(vehicle["capacity"][d] for vehicle in vehicles)]
    raise_faults([*_rise_and_fall(vehicles, jobs, binding), *_limits_at_breaks(vehicles, totals)])
    if len(binding) > 1:
        return lambda amounts: {f"amount {dimension + 1}": amounts[dimension] for dimension in binding}
    return lambda amounts: amounts[binding[0]] if binding else None


def _rise_and_fall(vehicles: list[Record], jobs: list[Record], binding: list[int]) -> Iterator[Fault]:
    for skills in {frozenset(vehicle["skills"]) for vehicle in vehicles} if binding else ():
        alike = [vehicle for vehicle in vehicles if skills == set(vehicle["skills"])]
        own = [job for job in jobs if skills.issuperset(job["skills"])]
        for d in binding:
            changes = [job["pickup"][d] - job["delivery"][d] for job in own]
            can_bind = sum(job["load"][d] for job in own) > min(vehicle["capacity"][d] for vehicle in alike)
            if can_bind and min(changes) < 0 < max(changes):
                message = "trptw does not model pickups and deliveries that make one load both rise and fall."
                yield Fault(f"{message} Keep one of the two.", field="pickup")
                return


def _limits_at_breaks(vehicles: list[Record], totals: list[int]) -> Iterator[Fault]:
    for vehicle in vehicles:
        most = list(map(min, vehicle["capacity"], totals))
        for limits in (pause["max_load"] for pause in vehicle["breaks"] if pause["max_load"] is not None):
            if len(limits) != len(most):
                yield Fault(f'"max_load" needs {len(most)} numbers, as the capacity has.', vehicle["owner"], "breaks")
            elif any(limit < load for limit, load in zip(limits, most, strict=True)):
                yield Fault(not_modelled('a break\'s "max_load" below the capacity'), vehicle["owner"], "breaks")
