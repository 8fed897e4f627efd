"""Plans made without a solver, so that their times are known."""

import json
import random
from dataclasses import replace
from functools import cache
from typing import get_args

from tests.rich_days import rich_day
from trptw_cp import Break, Instance, Job, Place, Plan, Technician, Travel
from trptw_cp.basics.terms import Link, Rate
from trptw_cp.checking.checker import Audit, costs, trip_of
from trptw_cp.checking.planning import build_plan
from trptw_cp.model.notes import Notes
from trptw_cp.model.plan import Outsourced, Reason, Route, Stop
from trptw_cp.model.roster import roster_of
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.insertion import fill

AWKWARD_NAMES = [
    "=1+1",
    "<b>x</b>",
    "</script>",
    "$x$",
    "%{x}",
    "&amp;",
    "#N/A",
    "{{ 7*7 }}",
    "bell\x07\x00",
    "é" * 300,
]
SHOWN_NAMES = [name.replace("\x07\x00", r"\x07\x00") for name in AWKWARD_NAMES]


def plan_for(instance, *routes):
    """The plan with these job numbers for each technician, or else the one that cheapest insertion finds."""
    problem = compile_problem(instance)
    return build_plan(instance, problem, list(routes) or fill(problem, problem.no_routes()))


def rich_plan(seed, links=False, share=None, breaks=True):
    """A tiny day or week that mixes the rules, with each job added at random wherever the checker lets it."""
    drawn = rich_day(seed, links=links, share=share)
    for technician in [] if breaks else drawn["technicians"]:
        technician.pop("breaks", None)
    day, rng = Instance.from_json(json.dumps(drawn)), random.Random(seed)
    roster, left, audit = roster_of(day), list(day.jobs), Audit(day, [])
    routes = [Route(own.id, (), shift=position) for own, position in zip(roster.shifts, roster.position, strict=True)]
    for job in [*day.jobs] * 3:
        chosen = rng.sample(routes, min(job.people, len(routes)))
        longer = [replace(own, stops=(*own.stops, Stop(job.id))) if own in chosen else own for own in routes]
        if job in left and not (tried := Audit(day, longer)).violations():
            routes, audit = longer, tried
            left.remove(job)
    outsourced = tuple(Outsourced(job.id, rng.choice(get_args(Reason))) for job in left)
    return replace(timed_plan(day, *audit.routes), outsourced=outsourced)


def timed_plan(instance, *routes):
    """The plan that serves every job on these routes, at the times that they state."""
    return Plan(
        "feasible", **costs(instance, routes), lower_bound=None, routes=routes, outsourced=(), instance=instance
    )


def with_warnings(plan, *warnings):
    return replace(plan, instance=replace(plan.instance, notes=Notes(warnings)))


def tuesday():
    """At a unit a minute, T1 leaves at 08:30, does A 09:00-10:00, drives 40, breaks, does B 13:00-13:30 and drives 50.

    T2 does C 09:00-09:45, T3 stays home, and nobody has the skill for D.
    """
    crew = [
        Technician("T1", Place(0, 0), ("08:00", "17:00"), break_=Break(("12:00", "12:15"), 30), extra={"van": "V1"}),
        Technician("T2", Place(60, 0), ("08:00", "17:00"), end="last_job"),
        Technician("T3", Place(9, 9), ("08:00", "17:00")),
    ]
    jobs = [
        Job("A", Place(30, 0), 60, [("08:00", "09:00")], extra={"address": "1 Mill Lane", "phone": "007"}),
        Job("B", Place(30, 40), 30, [("06:00", "07:00"), ("13:00", "15:00")], extra={"address": "2 Kiln Road"}),
        Job("C", Place(60, 20), 45, [("09:00", "09:00")]),
        Job("D", Place(5, 30), 30, skills=["gas"], penalty=500, extra={"address": "4 Quay Side"}),
    ]
    plan = plan_for(Instance(crew, jobs, Travel(speed=60), "tuesday"), (0, 1), (2,), ())
    at_nine = trip_of(plan.instance, plan.routes[0]).timetable({"A": 540_000})
    plan = replace(plan, routes=(at_nine, plan.routes[1]))
    history = [[0, 4e9, None], [0.1, 700, 0], [0.2, 640, 600], [0.3, 640, 630]]
    return replace(plan, lower_bound=630, most_travel_saved=10, stats={"seconds": 0.5, "history": history})


def awkward():
    """Each awkward name is a technician, the job that they do, a column, its value, and part of an outsourced job."""
    crew = [Technician(name, Place(0, n), (480, 1020)) for n, name in enumerate(AWKWARD_NAMES)]
    served = [Job(name, Place(9, n), 240, extra={name: name}) for n, name in enumerate(AWKWARD_NAMES)]
    left_out = [Job(f"{name}!", Place(5, n), 5, skills=[name]) for n, name in enumerate(AWKWARD_NAMES)]
    day = Instance(crew, served + left_out, name="</title><b>$x$ %{x}\x1b")
    return plan_for(day, *((n,) for n in range(len(crew))))


def on_the_globe(lon=7.42):
    crew = [Technician("T1", Place(lat=43.73, lon=lon), (480, 1020))]
    return plan_for(Instance(crew, [Job("A", Place(lat=43.75, lon=(lon + 180.02) % 360 - 180), 30)]))


@cache
def odd_plans():
    """By name, plans that lack something which an ordinary one has."""
    crew, job = [Technician("T1", Place(0, 0), (480, 1020))], Job("A", Place(3, 4), 30)
    roads = [[0, 3, 4, None], [3, 0, 5, None], [4, 5, 0, None], [None, None, None, 0]]
    indexed = [Job(f"J{n}", Place(index=n), 10) for n in (1, 2, 3)]
    by_index = Instance([Technician("T1", Place(index=0), (0, 99))], indexed, Travel(distances=roads, durations=roads))
    epoch = 1_700_000_000
    in_seconds = [Technician("T1", Place(0, 0), (epoch, epoch + 30_000))], [Job("A", Place(900, 0), 1800)]
    days = {
        "nothing": Instance([], []),
        "no_jobs": Instance(crew, []),
        "no_technicians": Instance([], [job]),
        "no_routes": Instance(crew, [replace(job, penalty=0)]),
        "one_point": Instance(crew, [Job("A", Place(0, 0), 0)]),
        "index_only": by_index,
        "partly_located": replace(by_index, jobs=[replace(indexed[0], place=Place(1, 2, index=1)), *indexed[1:]]),
        "night": Instance([Technician("T1", Place(0, 0), ("22:00", "30:00"))], [replace(job, windows=[(1430, 1435)])]),
        "seconds": Instance(*in_seconds, Travel(speed=60), time_unit="second"),
    }
    return {name: plan_for(day) for name, day in days.items()}


def two_days(date="2027-03-01"):
    """At a unit a minute. On Monday Ann and Bob lift a boiler at 09:00, and Ann then digs from 10:30, 15 minutes late.

    On Tuesday Bob does the cable from 16:30, with its setup, and is home 40 minutes past his shift. Cy has no jobs.
    """
    shifts = [{"shift": [480, 1020]}, {"shift": [1920, 2460]}]
    pauses = [Break((720, 720), 30), Break((900, 900), 10)]
    crew = [
        Technician("Ann", Place(0, 0), shifts=shifts, breaks=pauses, cost_per_hour=60),
        Technician("Bob", Place(60, 0), shifts=shifts, overtime=Rate(60, 30)),
        Technician("Cy", Place(9, 9), shifts=shifts),
    ]
    jobs = [
        Job("boiler", Place(30, 0), 60, [(540, 600), (1980, 2040)], people=2, load={"pipes": 2}),
        Job("dig", Place(30, 30), 60, [(600, 615)], late=Rate(30, 40)),
        Job("cable", Place(60, 30), 30, setup=10),
    ]
    links, extra = [Link("dig", "cable", (30, None))], {"date": date} if date else {}
    day = Instance(crew, jobs, Travel(speed=60), links=links, extra=extra)
    orders = [("Bob", 1, ["cable"]), ("Ann", 0, ["boiler", "dig"]), ("Bob", 0, ["boiler"])]
    routes = (Route(name, tuple(map(Stop, order)), shift=shift) for name, shift, order in orders)
    starts = {"boiler": 540_000, "dig": 630_000, "cable": 2_430_000}
    return timed_plan(day, *(trip_of(day, route).timetable(starts) for route in routes))
