"""What timed routes cost and which rules they break, from the JSON alone. It imports nothing of the product."""

import math
from itertools import pairwise
from typing import NamedTuple

from tests.rich_brute_force import BARRED, keeps_times, shifts
from tests.rich_days import DAY

TOLERANCE = 1e-4
NO_OVERTIME = {"minutes": 0, "cost_per_hour": 0}


class Call(NamedTuple):
    """A "stop", or a detour of some kind."""

    kind: str
    job: str | None
    place: dict
    arrival: float
    start: float
    end: float
    reported: bool = False
    left: float | None = None

    @property
    def is_known(self):
        """Whether its times are what happened."""
        return self.reported or self.kind == "not_done"

    @property
    def turned_to(self):
        """When the technician did, if a report says."""
        return self.start if self.left is None and self.is_known else self.left

    @property
    def is_visit(self):
        return self.kind in ("stop", "not_done")


class Tour(NamedTuple):
    calls: tuple = ()
    breaks: tuple = ()
    finish: float | None = None

    @property
    def stops(self):
        return [call for call in self.calls if call.kind == "stop"]


class Tally(NamedTuple):
    """`paid` is working time, and `fees` are what the jobs cost on this shift, lateness included."""

    distance: float = 0
    driving: float = 0
    work: float = 0
    paid: float = 0
    fees: float = 0


class Shift:
    """One shift's terms. Its `key` is a route's technician and shift."""

    def __init__(self, day, own, number):
        self.own, self.id, self.key = own, own["id"], (own["id"], number)
        self.jobs = {job["id"]: job for job in day["jobs"]}
        self.travel = day["travel"]["profiles"][own["profile"]] if "profile" in own else day["travel"]
        self.home, self.end, self.breaks = own["start"], own.get("end", own["start"]), own["breaks"]
        self.opens, self.closes = own["shift"]
        self.last = self.closes + own.get("overtime", NO_OVERTIME)["minutes"]

    def leg(self, origin, destination):
        """Its distance, None where there is no road, and its time."""
        if destination == "last_job":
            return 0, 0
        return tuple(self.travel[name][origin["index"]][destination["index"]] for name in ("distances", "durations"))

    def time_for(self, job, set_up_at):
        time = job.get("durations", {}).get(self.id, job["duration"] * self.own.get("duration_factor", 1))
        return time + (job.get("setups", {}).get(self.id, job.get("setup", 0)) if set_up_at != job["place"] else 0)

    def set_up_at(self, calls):
        """The place at which the next job needs no setup, if there is one."""
        return self.home if not calls else calls[-1].place if calls[-1].is_visit else None

    def may_serve(self, names):
        jobs, skills = [self.jobs[name] for name in names], set(self.own["skills"])
        return (
            all(set(job["skills"]) <= skills and self.id not in job.get("excluded", []) for job in jobs)
            and all(any(set(place) <= skills for place in job.get("team", [[]])) for job in jobs)
            and len(jobs) <= self.own.get("max_jobs", math.inf)
            and all(
                sum(job.get("load", {}).get(kind, 0) for job in jobs) <= room
                for kind, room in self.own.get("capacity", {}).items()
            )
        )

    def fee(self, job, start):
        fee = job.get("cost_per_day", 0) * (self.opens // DAY)
        if "preferred" in job and self.id not in job["preferred"]["technicians"]:
            fee += job["preferred"]["cost"]
        return fee + lateness(job, start) * job.get("late", NO_OVERTIME)["cost_per_hour"] / 60 / job.get("people", 1)

    def tally(self, tour, to_end=True):
        places = [self.home, *(call.place for call in tour.calls), *[self.end] * to_end]
        legs = [self.leg(*pair) for pair in pairwise(places)]
        visits = [number for number, call in enumerate(tour.calls) if call.is_visit]
        paid = driving = sum(time for _, time in legs)
        if visits:
            first, last = tour.calls[visits[0]].start, tour.calls[visits[-1]].end
            resting = sum(end - start for start, end in tour.breaks if first <= start and end <= last)
            paid += last - first - resting - sum(time for _, time in legs[visits[0] + 1 : visits[-1] + 1])
        return Tally(
            sum(math.inf if length is None else length for length, _ in legs),
            driving,
            sum(call.end - call.start for call in tour.calls if call.is_visit),
            paid,
            sum(self.fee(self.jobs[stop.job], stop.start) for stop in tour.stops),
        )

    def is_within_limits(self, tally, ends):
        limits = {"max_distance": tally.distance, "max_driving_time": tally.driving, "max_working_time": tally.paid}
        return ends <= self.last and all(used <= self.own.get(key, 1e18) for key, used in limits.items())

    def price(self, tally, ends):
        if tally.distance == math.inf:
            return math.inf
        own, workload = self.own, self.own.get("workload", NO_OVERTIME)
        hourly = (
            tally.paid * own.get("cost_per_hour", 0)
            + tally.driving * own.get("cost_per_driving_hour", 0)
            + tally.work * own.get("cost_per_task_hour", 0)
            + max(0, tally.paid - workload["minutes"]) * workload["cost_per_hour"]
            + max(0, ends - self.closes) * (self.last > self.closes) * own.get("overtime", NO_OVERTIME)["cost_per_hour"]
        )
        return own.get("fixed_cost", 0) + tally.distance * own.get("cost_per_distance", 1) + hourly / 60 + tally.fees

    def cost(self, tour):
        return self.price(self.tally(tour), ends(tour)) if tour.calls else 0

    def faults(self, tour):
        if not tour.calls:
            return
        if not self.may_serve([stop.job for stop in tour.stops]):
            yield "who"
        if not self.is_within_limits(self.tally(tour), ends(tour)):
            yield "limits"
        if len(tour.breaks) != len(self.breaks) or any(a[1] > b[0] for a, b in pairwise(tour.breaks)):
            yield "breaks"
        for (start, end), pause in zip(tour.breaks, self.breaks, strict=False):
            if end - start != pause["duration"] or start < self.opens:
                yield "breaks"
            if not any(a <= start <= b for a, b in pause["windows"]):
                yield "break window"
            if any(call.start < end and start < call.end for call in tour.calls if call.is_visit):
                yield "break during a job"
        here, free = self.home, self.opens
        for number, call in enumerate(tour.calls):
            if not call.is_known:
                if not arrival_after(free, self.leg(here, call.place)[1], tour.breaks) <= call.arrival <= call.start:
                    yield "drive"
                if call.kind == "stop":
                    yield from self._faults_of(call, self.set_up_at(tour.calls[:number]))
            here, free = call.place, call.end
        if tour.finish < arrival_after(free, self.leg(here, self.end)[1], tour.breaks):
            yield "drive"

    def _faults_of(self, stop, set_up_at):
        job = self.jobs[stop.job]
        if not job.get("cancelled") and stop.end - stop.start != self.time_for(job, set_up_at):
            yield "duration"
        if not may_start(job, stop.start) or stop.end > job.get("finish_by", math.inf):
            yield "window"


def roster(day):
    numbers = [n for own in day["technicians"] for n in (range(len(own["shifts"])) if "shifts" in own else [None])]
    return [Shift(day, own, number) for own, number in zip(shifts(day), numbers, strict=True)]


def lateness(job, start):
    return max(0, start - max(b for _, b in job["windows"])) if job["windows"] else 0


def may_start(job, start):
    allowed = job["late"].get("minutes", math.inf) if "late" in job else 0
    return not job["windows"] or any(a <= start <= b for a, b in job["windows"]) or 0 < lateness(job, start) <= allowed


def arrival_after(time, drive, breaks):
    """When a drive that may begin then is over, given that nobody drives during a break."""
    for start, end in breaks:
        if drive and end > time and start < time + drive:
            time, drive = end, drive - max(0, start - time)
    return time + drive


def ends(tour):
    return max([tour.finish, *(end for _, end in tour.breaks)])


def tours_of(day, plan):
    """The plan's routes, by technician and shift. A shift without one has an empty tour."""
    places, tours = {job["id"]: job["place"] for job in day["jobs"]}, {shift.key: Tour() for shift in roster(day)}
    for route in plan["routes"]:
        calls = [
            Call("stop", s["job"], places[s["job"]], s["arrival"], s["start"], s["end"], s.get("reported", False))
            for s in route["stops"]
        ]
        for d in reversed(route.get("detours", [])):
            calls.insert(d["before"], Call(d["kind"], d.get("job"), d["place"], d["arrival"], d["start"], d["end"]))
        one = [] if route.get("break_start") is None else [(route["break_start"], route["break_end"])]
        breaks = tuple(map(tuple, route.get("breaks", one)))
        tours[route["technician"], route.get("shift")] = Tour(tuple(calls), breaks, route["finish"])
    return tours


def visits_of(tours):
    return [(stop.job, stop.start, stop.end, key[0]) for key, tour in tours.items() for stop in tour.stops]


def penalties(day, served):
    left_out = (job for job in day["jobs"] if job["id"] not in served and not job.get("cancelled"))
    return sum(job["penalty"] * job.get("priority", 1) for job in left_out)


def keeps_ties(day, visits, names):
    """`names` has a job once for each of the people on it, and `visits` at least those of the tied jobs."""
    return (
        all(names.count(job["id"]) in (0, job.get("people", 1)) for job in day["jobs"])
        and not any((link["first"] in names, link["then"] in names) in BARRED[link["served"]] for link in day["links"])
        and keeps_times(day, visits)
    )


def cost_of(day, tours):
    served = {visit[0] for visit in visits_of(tours)}
    return sum(shift.cost(tours[shift.key]) for shift in roster(day)) + penalties(day, served)


def faults_of(day, tours):
    visits = visits_of(tours)
    faults = [(shift.key, fault) for shift in roster(day) for fault in shift.faults(tours[shift.key])]
    return faults + [(None, "ties")] * (not keeps_ties(day, visits, [visit[0] for visit in visits]))
