"""A random day or week, played event by event, with the product held to the brute force at each."""

import json
import math
import random
import warnings
from collections import Counter
from functools import lru_cache

import trptw_cp as trptw
from tests.rich_days import rich_day
from tests.underway import events, offers
from tests.underway.brute_force import cheapest, optimum
from tests.underway.ledger import TOLERANCE, cost_of, faults_of, roster, tours_of
from tests.underway.whereabouts import standings
from trptw_cp.underway.amending import amended

EVENTS = events.EVENTS | {offers.slot_is_booked: 7, offers.remedy_is_taken: 6, offers.job_is_dragged: 6}
EFFORT = {"work_limit": 0.05, "workers": 1}
MOST_STEPS = 30

_read = lru_cache(1)(trptw.Instance.from_json)


class Game:
    """`day` and `plan` are JSON. A cancelled job stays in the day, with the time of that as its "cancelled"."""

    def __init__(self, seed, counts=None):
        self.rng, self.counts, self.story = random.Random(seed), Counter() if counts is None else counts, []
        self.day = rich_day(
            seed, jobs=self.rng.choice([3, 3, 4]), links=seed % 3 == 0, share=self.rng.choice([0.15, 0.3])
        )
        self.now, self.by_reports = self.rng.choice([470, 490, 510, 530]), False
        self.absent, self.locked_jobs, self.locked_routes, self.spoilt_steps = set(), {}, set(), 0
        self.plan = trptw.solve(self.instance(), bound=False, **EFFORT).to_dict()

    def job(self, name):
        return next(job for job in self.day["jobs"] if job["id"] == name)

    def instance(self):
        jobs = [{key: value for key, value in job.items() if key != "cancelled"} for job in self.day["jobs"]]
        return _read(json.dumps(self.day | {"jobs": jobs}))

    def read(self):
        """The day and the plan, as the product reads them from their files."""
        day = self.instance()
        return day, trptw.Plan.from_json(json.dumps(self.plan), day)

    def in_force(self):
        """The day without the links of cancelled jobs."""
        gone = {job["id"] for job in self.day["jobs"] if "cancelled" in job}
        return self.day | {
            "links": [link for link in self.day["links"] if gone.isdisjoint((link["first"], link["then"]))]
        }

    def tours(self):
        return tours_of(self.day, self.plan)

    def standings(self):
        return standings(self.in_force(), self.plan, self.now, self.by_reports)

    def is_full(self):
        begun = {stop.job for standing in self.standings() for stop in standing.past.stops}
        return sum(job["id"] not in begun and "cancelled" not in job for job in self.day["jobs"]) >= 4

    def is_over(self):
        """Once the past breaks a rule there is no optimum to confirm, so a few more steps will do."""
        is_night = self.now > max(shift.last for shift in roster(self.day))
        return is_night or len(self.story) >= MOST_STEPS or self.spoilt_steps >= 4

    def step(self, rng=None):
        rng, news = rng or self.rng, None
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            while news is None:
                event = rng.choices(list(EVENTS), list(EVENTS.values()))[0]
                self.story.append(event.__name__)
                if (news := event(self, rng)) is None:
                    self.story.pop()
            self.counts.update(["steps", f"event: {event.__name__}"])
            self._confirm(news, rng)

    def saw(self, comparison):
        self.counts[f"compared: {comparison}"] += 1

    def _confirm(self, news, rng):
        (day, plan), stood = self.read(), self.standings()
        if not news:
            self._confirm_forecast(trptw.forecast(day, plan, self.now), stood)
        best = optimum(self.in_force(), stood, self.absent, self.locked_jobs, self.locked_routes)
        is_steady = rng.random() < 0.15
        after = trptw.replan(day, plan, self.now, **news, **EFFORT, move_cost=None if is_steady else 0)
        tours = self.confirm_plan(after, stood)
        faults, is_locked = faults_of(self.in_force(), tours), self.locked_jobs or self.locked_routes
        if best < math.inf:
            assert not faults, f"the replan breaks {faults}"
            self._confirm_cost(after, best, is_steady)
            self._confirm_no_news(tours, stood, best)
        elif not is_locked:
            assert faults and after.lower_bound is None, "every plan breaks a rule, but this one does not say so"
            self._confirm_future(tours, stood)
        if is_locked and (best == math.inf or self._has_lock_given_way(stood)):
            after = amended(day, after, **events.all_is_unlocked(self, rng))
        elif (choice := rng.random()) < 0.25 and not news.keys() & {"cancelled", "absent"}:
            after = amended(day, plan, now=self.now, **news)
            self._confirm_amended(after)
        elif choice < 0.45 and not news:
            return
        self.plan = after.to_dict()

    def _confirm_future(self, tours, stood):
        """Whoever can still keep every rule does, whatever the others have broken."""
        for own in stood:
            if cheapest(self.in_force(), own, []) < math.inf:
                assert not (faults := [*own.shift.faults(tours[own.shift.key])]), f"{own.shift.key} breaks {faults}"
        self.spoilt_steps += 1
        self.saw("a past that breaks a rule")

    def _has_lock_given_way(self, stood):
        held = {(stop.job, standing.shift.key) for standing in stood for stop in standing.forecast.stops}
        return self.absent & self.locked_routes or any(
            (name, key) not in held for name, keys in self.locked_jobs.items() for key in keys
        )

    def _confirm_forecast(self, forecast, stood):
        expected = []
        for standing in stood:
            for stop in standing.forecast.stops:
                if "cancelled" not in self.job(stop.job):
                    job = self.job(stop.job)
                    missed = min((stop.start - b for a, b in job["windows"] if a <= stop.start), default=0)
                    late = max(0, missed, stop.end - job.get("finish_by", math.inf))
                    expected.append(
                        (stop.job, standing.shift.id, stop.start, stop.end, late, stop in standing.past.stops)
                    )
        found = [
            (stop.job, stop.technician, stop.start, stop.end, stop.late, stop.state in ("done", "under_way"))
            for stop in forecast.stops
            if stop.state != "not_done"
        ]
        assert sorted(found) == sorted(expected), f"the forecast is {sorted(found)}, not {sorted(expected)}"
        self.saw("forecast")

    def confirm_plan(self, plan, stood, day=None):
        """It keeps the past, adds nothing to it, costs what it says, and survives JSON. Returns its tours."""
        day, self.last = day or self.in_force(), plan
        tours = tours_of(day, plan.to_dict())
        for standing in stood:
            tour, past, key = tours[standing.shift.key], standing.past, standing.shift.key
            kept, visits = ([(c.kind, c.job, c.start, c.end) for c in t.calls if c.is_visit] for t in (past, tour))
            assert visits[: len(kept)] == kept, f"{key} had begun {kept}, and now has {visits}"
            assert all(start >= standing.free for *_, start, _ in visits[len(kept) :]), f"{key} starts work in the past"
            assert key not in self.absent or visits == kept, f"{key} is absent, and has work"
            places = [call.place for call in tour.calls] + [standing.shift.end]
            assert places[: len(past.calls)] == [c.place for c in past.calls], f"{key} had gone to {past}, not {tour}"
            assert not tour.calls or tour.breaks[: len(past.breaks)] == past.breaks, (
                f"{key} had breaks {past.breaks}, not {tour.breaks}"
            )
        cost = cost_of(day, tours)
        assert cost == math.inf or abs(cost - plan.cost) < TOLERANCE, f"the plan costs {cost}, not {plan.cost}"
        assert trptw.Plan.from_json(plan.to_json(), plan.instance) == plan, "the plan does not survive JSON"
        faults, violations = faults_of(day, tours), trptw.check(plan.instance, plan)
        assert bool(faults) == bool(violations), f"the plan breaks {faults}, and check lists {violations}"
        self.saw("a plan's past, cost, rules and JSON")
        return tours

    def _confirm_cost(self, plan, best, is_steady):
        assert plan.cost > best - TOLERANCE, f"the cost {plan.cost} is below the optimum {best}"
        if is_steady:
            return
        assert (plan.lower_bound or 0) < best + TOLERANCE, f"the bound {plan.lower_bound} is above the optimum {best}"
        is_best = plan.cost < best + TOLERANCE
        assert is_best or plan.status != "optimal", f"the cost {plan.cost} is called optimal, but {best} is"
        self.saw("optimum, " + ("proven" if plan.status == "optimal" else "found" if is_best else "missed"))

    def _confirm_no_news(self, tours, stood, best):
        """A plan that is still on time, and still the best, stays as it is."""
        before = self.tours()
        is_wanted = all(not s.ahead for s in stood if s.shift.key in self.absent) and not any(
            "cancelled" in self.job(stop.job) for standing in stood for stop in standing.ahead
        )
        is_on_time = all(_times(own.forecast) == _times(before[own.shift.key]) for own in stood)
        is_on_time &= all(own.forecast.breaks == before[own.shift.key].breaks for own in stood)
        is_on_time &= not any(stop.left is not None for own in stood for stop in own.ahead)  # which is news
        is_best = not faults_of(self.in_force(), before) and cost_of(self.day, before) < best + TOLERANCE
        if is_wanted and is_on_time and is_best:
            was, now = ({key: _times(tour) for key, tour in own.items()} for own in (before, tours))
            assert was == now, f"with no news, {was} became {now}"
            self.saw("no news changes nothing")

    def _confirm_amended(self, plan):
        assert tours_of(self.day, plan.to_dict()) == self.tours(), "setting the time changed the routes"
        self.saw("setting the time changes nothing")


def _times(tour):
    return [(stop.job, stop.start, stop.end) for stop in tour.stops]


def play(seed, counts=None, most_steps=MOST_STEPS):
    game = Game(seed, counts)
    while not game.is_over() and len(game.story) < most_steps:
        game.step()
