"""Plans of days under way."""

import random
import warnings
from dataclasses import replace
from functools import cache

import trptw_cp as trptw
from tests.report.plans import plan_for, rich_plan
from trptw_cp import Actual, Instance, Job, Place, Technician, Travel
from trptw_cp.model.plan import calls_of

QUICK = {"work_limit": 0.02, "workers": 1}


def reported(day, **actuals):
    return replace(day, jobs=[replace(job, actual=actuals.get(job.id, job.actual)) for job in day.jobs])


def morning():
    """At a unit a minute, everyone sets out at 08:00 from their own home, and is at their first job by 09:00."""
    homes = {"Ann": Place(0, 0), "Bob": Place(0, 100), "Cy": Place(0, 200), "Di": Place(0, 300)}
    crew = [Technician(name, home, ("08:00", "17:00")) for name, home in homes.items()]
    jobs = [
        Job("boiler", Place(20, 0), 20, [("08:20", "08:20")], technicians=["Ann"]),
        Job("meter", Place(20, 15), 20, [("08:55", "08:55")], technicians=["Ann"]),
        Job("pump", Place(20, 40), 30, [("10:00", "12:00")], technicians=["Ann"]),
        Job("roof", Place(80, 100), 60, [("09:20", "09:20")], technicians=["Bob"]),
        Job("drain", Place(30, 200), 120, [("08:30", "08:30")], technicians=["Cy"]),
        Job("alarm", Place(10, 300), 30, [("08:10", "08:10"), ("13:00", "14:00")], technicians=["Di"]),
    ]
    return plan_for(Instance(crew, jobs, Travel(speed=60), "eventful", date="2027-03-02"), (0, 1, 2), (3,), (4,), (5,))


def reports_on(day):
    """Ann's two reports overlap, and the second is ahead of its window. Nobody was in at Di's job."""
    return reported(
        day,
        boiler=Actual("08:10", "08:45"),
        meter=Actual("08:40", "08:55"),
        alarm=Actual("08:10", "08:20", outcome="not_done"),
    )


@cache
def eventful():
    """At 09:00, Bob's only job is cancelled while he drives to it, and Cy's while he is at it."""
    plan = morning()
    return trptw.replan(reports_on(plan.instance), plan, "09:00", cancelled=["roof", "drain"], **QUICK)


def replanned_at_random(seed, with_reports):
    """A day that mixes the rules, replanned twice in mid-route, after cancellations and perhaps reports."""
    plan, rng = rich_plan(seed, links=seed % 3 == 0), random.Random(seed)
    calls = [call for route in plan.routes for call in calls_of(route)]
    times = sorted(max(rng.choice(calls).start + rng.randint(-15, 25), 0) for _ in range(2 if calls else 0))
    for now in times:
        begun = {s.job: s for route in plan.routes for s in route.stops if s.start < now and with_reports}
        actuals = {}
        for job in (job for job in plan.instance.jobs if job.id in begun and not job.actual and rng.random() < 0.7):
            start = min(max(begun[job.id].start + rng.randint(-20, 10), 0), now)
            outcome = rng.choice(["done", "done", "not_done"])
            actuals[job.id] = Actual(start, min(start + rng.randint(0, 60), now), outcome=outcome)
        open_jobs = [job.id for job in plan.instance.jobs if not job.actual and job.id not in actuals]
        cancelled = [job for job in open_jobs if rng.random() < 0.3]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            plan = trptw.replan(reported(plan.instance, **actuals), plan, now, cancelled=cancelled, **QUICK)
    return plan
