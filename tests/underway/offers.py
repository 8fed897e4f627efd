"""Slots, remedies and drags: each can be booked at its price, they agree, and none is missed. One is then taken."""

import math

import trptw_cp as trptw
from tests.rich_days import STEP
from tests.underway.brute_force import cheapest, tied_jobs
from tests.underway.events import new_job
from tests.underway.ledger import TOLERANCE, cost_of, faults_of, penalties
from tests.underway.whereabouts import standings
from trptw_cp.advice.edits import Editor, Move
from trptw_cp.underway.situation import Situation

_CHANGED_BY_REMEDIES = (
    "overtime",
    "skills",
    "capacity",
    "max_jobs",
    "max_distance",
    "max_driving_time",
    "max_working_time",
)


class Desk:
    """The game as it stands, before any offer is taken."""

    def __init__(self, game):
        self.game, self.stood, (self.day, self.plan) = game, game.standings(), game.read()
        self.tours = {standing.shift.key: standing.forecast for standing in self.stood}
        self.holders = {stop.job: number for number, own in enumerate(self.stood) for stop in own.forecast.stops}
        self.left_out = [job for job in game.day["jobs"] if job["id"] not in self.holders and "cancelled" not in job]
        self.cost, self.faults = cost_of(game.day, self.tours), faults_of(game.in_force(), self.tours)
        known = {
            *self.holders,
            *(entry.job for entry in self.plan.outsourced),
            *(s.job for t in game.tours().values() for s in t.stops),
        }
        self.is_open = self.cost < math.inf and all(job["id"] in known for job in self.left_out)
        self.is_open &= all(
            "technician" not in job.get("actual", {}) or job["id"] in str(game.plan) for job in game.day["jobs"]
        )

    def confirm(self, plan, price, day, what):
        tours = self.game.confirm_plan(plan, self.stood, day)
        assert abs(plan.cost - self.cost - price) < TOLERANCE, f"{what} at {price} takes {self.cost} to {plan.cost}"
        faults = set(faults_of(day, tours)) - set(self.faults)
        assert not faults or {key for key, _ in faults} <= {key for key, _ in self.faults}, f"{what} breaks {faults}"
        for key in self.game.locked_routes:
            was, now = ([stop.job for stop in own[key].stops] for own in (self.tours, tours))
            assert was == now or key in self.game.absent or self.faults, f"{what} changes the locked route {key}"
        self.game.saw(f"{what} booked at its price")
        return tours

    def can_change(self, standing):
        return standing.shift.key not in self.game.absent | self.game.locked_routes

    def cheapest_insertion(self, day, name):
        """What the route gains in cost, if the job is tied to no other and every promise is kept."""
        prices = [math.inf]
        for own in standings(day, self.game.plan, self.game.now, self.game.by_reports):
            order = [stop.job for stop in own.ahead]
            for at in range(len(order) + 1) if self.can_change(own) else ():
                cost = cheapest(day, own, [*order[:at], name, *order[at:]], keeps_windows=True)
                prices.append(cost - own.shift.cost(own.forecast))
        return min(prices)

    def is_free(self, day, name):
        return name not in tied_jobs(day) and (None, "ties") not in self.faults


def _with_job(day, job):
    jobs = [job if own["id"] == job["id"] else own for own in day["jobs"]]
    return day | {"jobs": jobs if job in jobs else [*jobs, job]}


def slot_is_booked(game, rng):
    if not (desk := Desk(game)).is_open or not (jobs := desk.left_out + [new_job(game, rng)] * (not game.is_full())):
        return None
    job = {key: value for key, value in rng.choice(jobs).items() if key != "late"}
    windows = [(opens := game.now + STEP * rng.randint(-2, 8), opens + STEP * rng.randint(0, 8)) for _ in range(2)]
    slots = trptw.slots(desk.day, desk.plan, job, list(dict.fromkeys(windows)), now=game.now)
    saved = penalties(game.day, desk.holders) - penalties(game.day, {*desk.holders, job["id"]})
    for window in windows:
        day = _with_job(game.in_force(), job | {"windows": [list(window)]})
        slot = next((slot for slot in slots if tuple(slot.window) == window), None)
        if slot:
            tours = desk.confirm(slot.plan, slot.added_cost, day, "slot")
            assert (job["id"], slot.start) in [(s.job, s.start) for s in tours[slot.technician, slot.shift].stops]
        if desk.is_free(day, job["id"]):
            price = desk.cheapest_insertion(day, job["id"]) - saved
            assert (slot.added_cost if slot else math.inf) <= price + TOLERANCE, (
                f"{job} in {window}: {slot}, not {price}"
            )
            game.saw("no cheaper slot")
    if slots:
        slot = rng.choice(slots)
        game.day, game.plan = _with_job(game.day, job | {"windows": [list(slot.window)]}), slot.plan.to_dict()
    return {}


def _remedied(day, remedy, name):
    """The game's day, with what the remedy has changed."""

    def changed(ours, theirs):
        shifts = {"shifts": list(map(changed, ours["shifts"], theirs["shifts"]))} if "shifts" in ours else {}
        keys = {key: theirs[key] for key in _CHANGED_BY_REMEDIES if key in theirs}
        keys |= {"overtime": {"minutes": 0, "cost_per_hour": 0} | keys["overtime"]} if "overtime" in keys else {}
        return ours | keys | shifts

    theirs = remedy.day.to_dict()
    job, windows = (
        next(job for job in day["jobs"] if job["id"] == name),
        next(j.windows for j in remedy.day.jobs if j.id == name),
    )
    day = _with_job(day, job | {"windows": [[int(a), int(b)] for a, b in windows]})
    return day | {"technicians": list(map(changed, day["technicians"], theirs["technicians"]))}


def remedy_is_taken(game, rng):
    if not (desk := Desk(game)).is_open or not desk.left_out:
        return None
    name = (job := rng.choice(desk.left_out))["id"]
    remedies = trptw.remedies(desk.day, desk.plan, name, now=game.now)
    for remedy in remedies:
        tours = desk.confirm(remedy.plan, remedy.added_cost, _remedied(game.in_force(), remedy, name), "remedy")
        assert name in [stop.job for tour in tours.values() for stop in tour.stops]
    price = min((remedy.added_cost for remedy in remedies if remedy.kind == "none"), default=math.inf)
    if desk.is_free(game.in_force(), name):
        least = desk.cheapest_insertion(game.in_force(), name) - job["penalty"] * job.get("priority", 1)
        assert price <= least + TOLERANCE, f"{name} fits at {least}, and its remedy costs {price}"
        editor = Editor(Situation(desk.day, desk.plan, now=game.now))
        verdicts = [editor.judge(Move(name, number)) for number in range(len(desk.stood))]
        dragged = min((verdict.added_cost for verdict in verdicts if not verdict.violations), default=math.inf)
        assert dragged <= price + TOLERANCE, f"{name} has a remedy at {price}, and is dragged at {dragged}"
        game.saw("no cheaper remedy, and a drag that matches it")
    if "late" not in job:
        slots = trptw.slots(desk.day, desk.plan, job, job["windows"] or [(0, 9999)], now=game.now)
        booked = min((slot.added_cost for slot in slots), default=math.inf)
        assert math.isclose(booked, price, abs_tol=TOLERANCE), f"{name} has a remedy at {price}, and a slot at {booked}"
        game.saw("a slot that matches a remedy")
    if remedies := [
        remedy for remedy in remedies if (remedy.minutes or 0) % STEP == 0 and (remedy.minutes or 0) <= 120
    ]:
        remedy = rng.choice(remedies)
        game.day, game.plan = _remedied(game.day, remedy, name), remedy.plan.to_dict()
    return {}


def job_is_dragged(game, rng):
    desk, day = Desk(game), game.in_force()
    names = [stop.job for own in desk.stood for stop in own.ahead] + [job["id"] for job in desk.left_out]
    if not desk.is_open or not names:
        return None
    name, editor, allowed = rng.choice(names), Editor(Situation(desk.day, desk.plan, now=game.now)), []
    source, orders = (
        desk.holders.get(name),
        [[stop.job for stop in own.ahead if stop.job != name] for own in desk.stood],
    )
    places = [(number, at) for number, order in enumerate(orders) for at in range(len(order) + 1)]
    for number, at in places + [(None, 0)] * (source is not None):
        move = Move(name, number, None if number is None else len(desk.stood[number].past.stops) + at)
        if not (verdict := editor.judge(move)).violations:
            allowed.append(plan := editor.moved(move))
            desk.confirm(plan, verdict.added_cost, day, "drag")
        changed = {} if source is None else {source: orders[source]}
        changed |= {} if number is None else {number: [*orders[number][:at], name, *orders[number][at:]]}
        if (
            desk.is_free(day, name)
            and name not in game.locked_jobs
            and all(desk.can_change(desk.stood[n]) for n in changed)
        ):
            served = {*desk.holders, name} - {name if number is None else None}
            price = penalties(day, served) - penalties(day, desk.holders)
            for own, order in ((desk.stood[n], order) for n, order in changed.items()):
                price += cheapest(day, own, order) - own.shift.cost(own.forecast)
            assert (math.inf if verdict.violations else verdict.added_cost) <= price + TOLERANCE, (
                f"{verdict} costs {price}"
            )
            game.saw("no cheaper drag")
    if allowed:
        game.plan = rng.choice(allowed).to_dict()
    return {}
