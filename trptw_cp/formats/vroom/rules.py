"""VROOM's rules and objective, restated exactly as ours, or refused by name where they cannot be."""

import math
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

from trptw_cp.formats.vroom.records import Record
from trptw_cp.model.errors import Fault, InputError, raise_faults
from trptw_cp.model.fields import Window
from trptw_cp.model.units import LARGEST_NUMBER, LARGEST_TOTAL_COST, LONGEST_DAY


def shared(vehicles: list[Record], key: str, default: Any, value: Callable[[Record], Any] | None = None) -> Any:
    """The value that all vehicles have. A day has one travel matrix, so they must not differ in it."""
    values = [value(vehicle) if value else vehicle[key] for vehicle in vehicles]
    for vehicle, own in zip(vehicles, values, strict=True):
        if own != values[0]:
            message = f"trptw does not model vehicles that differ in {key}, and {vehicles[0]['owner']} has {values[0]}."
            raise InputError(Fault(f"{message} Give them all the same.", vehicle["owner"], key))
    return values[0] if values else default


def settle_amounts(vehicles: list[Record], jobs: list[Record]) -> int | None:
    """Give every job a "delivery" and a "pickup", and return the one dimension in which a capacity can bind."""
    size = len(vehicles[0]["capacity"]) if vehicles else 0
    for job in jobs:
        if job["delivery"] is None and job["pickup"] is None:
            job["delivery"] = job["amount"]
        job |= {key: [0] * size for key in ("delivery", "pickup") if job[key] is None}
    sized = [(vehicle, "capacity") for vehicle in vehicles] + [(job, k) for job in jobs for k in ("delivery", "pickup")]
    message = f"it needs {size} numbers, as many as the first vehicle's capacity."
    raise_faults(Fault(message, record["owner"], key) for record, key in sized if len(record[key]) != size)
    totals = [[sum(job[key][dimension] for job in jobs) for key in ("delivery", "pickup")] for dimension in range(size)]
    binding = [d for d in range(size) if sum(totals[d]) > min(vehicle["capacity"][d] for vehicle in vehicles)]
    if len(binding) > 1:
        raise InputError(Fault("trptw does not model a capacity in several dimensions. Keep one.", field="capacity"))
    if binding and all(totals[binding[0]]):
        message = "trptw does not model pickups and deliveries that share a capacity. Keep one of the two."
        raise InputError(Fault(message, field="pickup"))
    return binding[0] if binding else None


def settle_task_times(vehicles: list[Record], jobs: list[Record], where: Callable[[Record, str], Any]) -> None:
    """Fold the times for each vehicle type into "setup" and "service", and make sure that every setup is due."""
    raise_faults([*_settle_per_type(vehicles, jobs, "setup"), *_settle_per_type(vehicles, jobs, "service")])
    visits = Counter([where(job, "location") for job in jobs] + [where(vehicle, "start") for vehicle in vehicles])
    message = 'trptw does not model a setup that is saved at a shared location. Add it to "service" instead.'
    saved = [job for job in jobs if job["setup"] and visits[where(job, "location")] > 1]
    raise_faults(Fault(message, job["owner"], "setup") for job in saved)


def _settle_per_type(vehicles: list[Record], jobs: list[Record], key: str) -> Iterator[Fault]:
    types = {vehicle["type"] for vehicle in vehicles}
    for job in jobs:
        job[key], *others = {job[f"{key}_per_type"].get(name, job[key]) for name in types} or {job[key]}
        if others:
            message = f'trptw does not model times that depend on the vehicle. Give one "{key}" for all.'
            yield Fault(message, job["owner"], f"{key}_per_type")


def shifts(vehicles: list[Record], jobs: list[Record], most_driving: float) -> list[Window]:
    """The vehicles' time windows. Where they outlast a day's limit, as VROOM's default does, the useless ends go.

    No route is busy for longer than `reach`. So none needs to begin more than that before the first window closes,
    or to go on more than that after the last one opens.
    """
    stated = [vehicle["time_window"] for vehicle in vehicles]
    first = min((opens for opens, _ in stated), default=0)
    if max((closes for _, closes in stated), default=0) - first <= LONGEST_DAY:
        return stated
    breaks = [vehicle["breaks"] for vehicle in vehicles if vehicle["breaks"]]
    windows = stated + [window for record in (*jobs, *breaks) for window in record["time_windows"]]
    work = sum(job["setup"] + job["service"] for job in jobs) + max((pause["service"] for pause in breaks), default=0)
    reach = math.ceil(most_driving) + work
    last_opening = max(opens for opens, _ in windows)
    first_closing = min(last_opening, *(closes for _, closes in windows))
    if (spare := LONGEST_DAY - (last_opening - first_closing)) < 0:
        message = f"the time windows lie over {LONGEST_DAY:,} seconds apart. Solve each day by itself."
        raise InputError(Fault(message, field="time_windows"))
    if last_opening + reach - first > LONGEST_DAY:
        first = max(first, first_closing - min(reach, spare // 2))
    last = min(last_opening + reach, first + LONGEST_DAY)
    clipped = [(max(opens, first), min(closes, last)) for opens, closes in stated]
    if last < last_opening + reach and any(closes > last for _, closes in stated):
        warnings.warn(f"a vehicle with no time_window works from {first} to {last} at most", stacklevel=2)
    return clipped


def penalties(jobs: list[Record], most_cost: float) -> list[int] | list[None]:
    """Penalties under which the cheapest plan has the most priority, then the most jobs, and then the least cost."""
    priorities = [job["priority"] for job in jobs]
    if len(set(priorities)) <= 1:
        return [None] * len(jobs)
    one_job, step = math.floor(most_cost) + 1, math.gcd(*priorities)
    prices = [one_job * (1 + len(jobs) * (priority // step)) for priority in priorities]
    if max(prices) > LARGEST_NUMBER or sum(prices) + most_cost > LARGEST_TOTAL_COST:
        message = "ranking these priorities above all costs would overflow. Use fewer levels, such as 0, 1 and 2."
        raise InputError(Fault(message, field="priority"))
    return prices
