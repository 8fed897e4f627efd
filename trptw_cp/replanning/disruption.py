"""What it costs to go back on the earlier plan. These prices steer the search, and are no part of a plan's cost."""

from dataclasses import dataclass, replace

from trptw_cp.basics import fields
from trptw_cp.basics.errors import Fault, InputError
from trptw_cp.checking.checker import trip_of
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Plan

# In mean legs of the earlier plan, so that the defaults suit any unit of cost.
_MOVE_LEGS, _RETIME_LEGS = 0.4, 0.4
_LEAST_PRICE = 0.001
_KEYS, _PRICE = ("move_cost", "retime_cost"), fields.optional(fields.amount)


@dataclass(frozen=True)
class Prices:
    """Of giving a job to another technician or shift, and of starting it at another time than was promised."""

    move: float
    retime: float

    @staticmethod
    def of(day: Instance, earlier: Plan, move: float | None, retime: float | None) -> "Prices":
        """A move cost given by itself leaves times free. A price above all other costs acts like any other such."""
        try:
            given = fields.parts({"move_cost": move, "retime_cost": retime}, dict.fromkeys(_KEYS, _PRICE))
        except fields.FieldError as error:
            raise InputError(map(Fault, error.args)) from None
        move, retime = given.values()
        if move is None:
            leg = _mean_leg(day, earlier)
            move = _rounded(_MOVE_LEGS * leg)
            retime = _rounded(_RETIME_LEGS * leg) if retime is None else retime
        return Prices(min(move, day.default_penalty), min(retime or 0, day.default_penalty))


def _mean_leg(day: Instance, plan: Plan) -> float:
    """What its distance and its time cost."""
    jobs = {job.id for job in day.jobs}
    routes = (replace(r, stops=tuple(stop for stop in r.stops if stop.job in jobs), detours=()) for r in plan.routes)
    cost, legs = 0.0, 0
    for trip in filter(None, (trip_of(day, route) for route in routes)):
        own = trip.technician
        cost += trip.distance * own.cost_per_distance
        cost += trip.driving * (own.cost_per_hour + own.cost_per_driving_hour) / trip.hour
        legs += len(trip.jobs) + 1
    return cost / 1000 / max(1, legs)


def _rounded(price: float) -> float:
    return max(_LEAST_PRICE, round(float(f"{price:.2g}"), 3))
