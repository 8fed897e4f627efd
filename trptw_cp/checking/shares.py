"""What a fair share of a plan's work is, and what exceeding it should cost."""

from trptw_cp.checking.checker import Audit
from trptw_cp.model.balance import time_available
from trptw_cp.model.plan import Plan, day_of
from trptw_cp.model.roster import roster_of

# An hour beyond the share costs this many hours of driving. More evens the days out further, for more travel.
_PRICE_IN_DRIVING = 1 / 3
# The work to be done is much the same in every plan, so paying beyond a mark is in effect paying for each day that
# falls short of it. A mark below the mean spends the extra travel on the shortest days.
_SHARE_OF_MEAN = 0.85


def fair_shares(plan: Plan) -> dict[str, float]:
    """The share of its time that every shift should work, and the price of an hour beyond it."""
    roster, audit = roster_of(day_of(plan)), Audit(day_of(plan), plan.routes)
    timelines = filter(None, map(audit.timeline, range(len(audit.trips))))
    driving, working = sum(trip.driving for trip in audit.trips) / 1000, sum(t.hours.working for t in timelines) / 1000
    share = _SHARE_OF_MEAN * working / max(sum(map(time_available, roster.shifts)), 1)
    driving_hour = plan.travel_cost * roster.hour / driving if driving else 0
    wage = max((own.cost_per_hour + own.cost_per_driving_hour for own in roster.shifts), default=0)
    price = float(f"{_PRICE_IN_DRIVING * (driving_hour + wage):.2g}")
    return {"share": round(share, 3), "cost_per_hour": round(price, 2) or 1}
