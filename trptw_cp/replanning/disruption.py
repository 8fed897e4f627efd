"""What it costs to go back on the earlier plan. These prices steer the search, and are no part of a plan's cost."""

from dataclasses import dataclass, replace

from trptw_cp.checking.checker import costs
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Plan

# In mean legs of the earlier plan, so that the defaults suit any unit of cost.
_MOVE_LEGS, _RETIME_LEGS = 0.4, 0.4
_LEAST_PRICE = 0.001


@dataclass(frozen=True)
class Prices:
    """Of giving a job to another technician, and of starting it at another time than was promised."""

    move: float
    retime: float

    @staticmethod
    def of(day: Instance, earlier: Plan, move: float | None, retime: float | None) -> "Prices":
        """A move cost given by itself leaves times free. A price above all other costs acts like any other such."""
        if move is None:
            leg = _mean_leg(day, earlier)
            move = _rounded(_MOVE_LEGS * leg)
            retime = _rounded(_RETIME_LEGS * leg) if retime is None else retime
        return Prices(min(move, day.default_penalty), min(retime or 0, day.default_penalty))


def _mean_leg(day: Instance, plan: Plan) -> float:
    jobs, crew = {job.id for job in day.jobs}, {technician.id for technician in day.technicians}
    routes = tuple(
        replace(route, stops=stops)
        for route in plan.routes
        if route.technician in crew and (stops := tuple(stop for stop in route.stops if stop.job in jobs))
    )
    return costs(day, routes)["travel_cost"] / max(1, sum(len(route.stops) + 1 for route in routes))


def _rounded(price: float) -> float:
    return max(_LEAST_PRICE, round(float(f"{price:.2g}"), 3))
