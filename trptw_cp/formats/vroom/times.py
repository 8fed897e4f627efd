"""How long VROOM's tasks take, and when its vehicles work."""

import math
import warnings
from collections import Counter

from trptw_cp.basics.errors import Fault, InputError
from trptw_cp.basics.fields import Window
from trptw_cp.basics.units import LONGEST_DAY
from trptw_cp.formats.vroom.matrices import Network
from trptw_cp.formats.vroom.records import Record


def settle_task_times(vehicles: list[Record], jobs: list[Record], network: Network) -> None:
    """Give each job the "setups" and "services" of the vehicles that differ from its "setup" and "service".

    Its "sure_setup" is one that everybody spends and nobody can save. As part of the work, that keeps a day plain.
    """
    visits = Counter([network.row(job, "location") for job in jobs] + [network.row(v, "start") for v in vehicles])
    types = {vehicle["type"] for vehicle in vehicles}
    for job in jobs:
        for key in ("setup", "service"):
            by_type = {name: job[f"{key}_per_type"].get(name, job[key]) for name in types}
            if len(times := set(by_type.values())) == 1:
                job[key] = times.pop()
            others = (vehicle for vehicle in vehicles if by_type[vehicle["type"]] != job[key]) if times else ()
            job[f"{key}s"] = {vehicle["name"]: by_type[vehicle["type"]] for vehicle in others}
        job["sure_setup"] = 0 if job["setups"] or visits[network.row(job, "location")] > 1 else job["setup"]


def longest_task(job: Record) -> int:
    return sum(max([job[key], *job[f"{key}s"].values()]) for key in ("setup", "service"))


def shifts(vehicles: list[Record], jobs: list[Record], most_driving: float, longest_horizon: int) -> list[Window]:
    """The vehicles' time windows. Where they last for weeks, as VROOM's default does, the useless ends go.

    No route is busy for longer than `reach`. So none needs to begin more than that before the first window closes,
    or to go on more than that after the last one opens.
    """
    stated = [vehicle["time_window"] for vehicle in vehicles]
    first = min((opens for opens, _ in stated), default=0)
    if max((closes for _, closes in stated), default=0) - first <= LONGEST_DAY:
        return stated
    breaks = [pause for vehicle in vehicles for pause in vehicle["breaks"]]
    windows = stated + [window for record in (*jobs, *breaks) for window in record["time_windows"]]
    resting = max(sum(pause["service"] for pause in vehicle["breaks"]) for vehicle in vehicles)
    reach = math.ceil(most_driving) + sum(map(longest_task, jobs)) + resting
    last_opening = max(opens for opens, _ in windows)
    first_closing = min(last_opening, *(closes for _, closes in windows))
    span = last_opening - first_closing
    horizon = LONGEST_DAY if span + min(2 * reach, LONGEST_DAY // 2) <= LONGEST_DAY else longest_horizon
    if span > horizon:
        message = f"the time windows lie over {horizon:,} seconds apart. Solve fewer days at once."
        raise InputError(Fault(message, field="time_windows"))
    if last_opening + reach - first > horizon:
        first = max(first, first_closing - min(reach, (horizon - span) // 2))
    last = min(last_opening + reach, first + horizon)
    if last < last_opening + reach and any(closes > last for _, closes in stated):
        warnings.warn(f"a vehicle with no time_window works from {first} to {last} at most", stacklevel=2)
    return [(max(opens, first), min(closes, last)) for opens, closes in stated]
