"""VROOM's objective as penalties: the most priority, then the most jobs, and then the least cost."""

import math
import warnings

from trptw_cp.basics.errors import Fault, InputError
from trptw_cp.basics.units import LARGEST_NUMBER

_ENOUGH_JOBS = 32  # for a step of priority to outrank, before a job's own worth is lowered instead


def penalties(priorities: list[int], most_cost: float, dearest_job: float, room: int) -> list[dict[str, int]]:
    """Each job's keywords of `Job`, whose products sum to at most `room`.

    The ranking is exact if a job is worth more than `most_cost`, and a step of priority more than all jobs. Where
    there is no room for that, a job is still worth more than `dearest_job`, the cost of a route for it alone.
    """
    step = math.gcd(*priorities) if len(set(priorities)) > 1 else 0
    steps = [priority // step if step else 0 for priority in priorities]
    exact, outranked = math.floor(most_cost) + 1, len(steps)
    while True:
        weights = [1 + outranked * own for own in steps]
        worth = min(exact, room // sum(weights), LARGEST_NUMBER)
        if worth == exact or (worth > dearest_job and (outranked <= _ENOUGH_JOBS or not step)):
            break
        if outranked == 1:
            message = "ranking the jobs above all costs would overflow. Use smaller costs, or fewer levels of priority."
            raise InputError(Fault(message, field="priority"))
        outranked //= 2
    limits = [f"serving a job outranks a cost of up to {worth:,}"] * (worth < exact)
    limits += [f"{step} of priority outranks up to {outranked:,} jobs"] * (outranked < len(steps))
    if limits:
        warnings.warn(f"the costs are too large to rank without limit, so {' and '.join(limits)}", stacklevel=2)
    if worth * max(weights) <= LARGEST_NUMBER:
        return [{"penalty": worth * weight} for weight in weights]
    return [{"penalty": worth, "priority": weight} for weight in weights]
