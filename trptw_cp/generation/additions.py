"""The features that add a rule to a day that is already drawn, whatever its trade."""

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from trptw_cp.basics.terms import Link, Rate
from trptw_cp.generation.recipe import Recipe
from trptw_cp.model.entities import Job, Technician
from trptw_cp.model.travel import Travel

_DAY = 1440
_A_MONDAY = "2027-03-01"
_LAST_FIRST_OPENING = 720  # a job that opens later may leave no time for one that follows it


@dataclass
class Draft:
    """The parts of a day. Prices grow with `units_per_km`, since a unit of distance costs 1."""

    recipe: Recipe
    crew: list[Technician]
    jobs: list[Job]
    travel: Travel
    units_per_km: int
    links: tuple[Link, ...] = ()
    date: str | None = None


def add_rules(draft: Draft) -> None:
    """Each feature has random numbers of its own, so that adding one does not reshuffle the rest of the day."""
    for feature, add in _ADDITIONS.items():
        if feature in draft.recipe.features:
            add(draft, random.Random(f"{feature} {draft.recipe.seed}"))


def _hourly_pay(draft: Draft, rng: random.Random) -> None:
    draft.crew = [replace(t, cost_per_hour=rng.choice((30, 36, 42)) * draft.units_per_km) for t in draft.crew]


def _overtime(draft: Draft, rng: random.Random) -> None:
    draft.crew = [replace(t, overtime=Rate(rng.choice((30, 60, 90)), 24 * draft.units_per_km)) for t in draft.crew]


def _limits(draft: Draft, rng: random.Random) -> None:
    draft.crew = [
        replace(
            technician,
            max_working_time=rng.choice((420, 450, 480)),
            max_driving_time=rng.choice((180, 240)),
            max_distance=rng.choice((150, 200)) * draft.units_per_km,
        )
        for technician in draft.crew
    ]


def _profiles(draft: Draft, rng: random.Random) -> None:
    draft.travel = replace(draft.travel, profiles={"lorry": replace(draft.travel, speed=0.75 * draft.travel.speed)})
    draft.crew[1::3] = [replace(technician, profile="lorry") for technician in draft.crew[1::3]]


def _setup(draft: Draft, rng: random.Random) -> None:
    draft.jobs = [replace(job, setup=rng.choice((0, 5, 5, 10))) for job in draft.jobs]


def _priorities(draft: Draft, rng: random.Random) -> None:
    """In a week, an urgent job is also better done sooner."""
    daily = 5 * draft.units_per_km * (draft.recipe.days > 1)
    priorities = rng.choices((1, 2, 5), (7, 2, 1), k=len(draft.jobs))
    draft.jobs = [
        replace(job, priority=priority, cost_per_day=daily * (priority - 1))
        for job, priority in zip(draft.jobs, priorities, strict=True)
    ]


def _week(draft: Draft, rng: random.Random) -> None:
    """Four jobs in ten are booked for one day, three are due by a day, and three may be done on any."""
    week = range(draft.recipe.days)

    def spread(job: Job) -> Job:
        day = rng.choice(week)
        days = rng.choices((week[day : day + 1], week[: day + 1], week), (4, 3, 3))[0]
        if job.windows:
            return replace(job, windows=[(a + n * _DAY, b + n * _DAY) for n in days for a, b in job.windows])
        return job if days == week else replace(job, windows=[(days[0] * _DAY, (days[-1] + 1) * _DAY - 1)])

    draft.jobs, draft.date = list(map(spread, draft.jobs)), _A_MONDAY
    draft.crew = [
        replace(t, shift=None, shifts=[{"shift": [time + day * _DAY for time in t.shift]} for day in week])  # type: ignore[arg-type]
        for t in draft.crew
    ]


def _links(draft: Draft, rng: random.Random) -> None:
    """A tenth of the jobs, in pairs. The second of a pair moves to the first's address, and takes its time from it."""
    jobs = draft.jobs
    order = rng.sample(range(len(jobs)), len(jobs))
    order.sort(key=lambda n: bool(jobs[n].windows) and jobs[n].windows[0][0] % _DAY > _LAST_FIRST_OPENING)
    pairs, links = min(max(round(len(jobs) / 20), 1), len(jobs) // 2), []
    for first, then in zip(order[:pairs], rng.sample(order[pairs:], pairs), strict=True):
        link = rng.choice(list(_kinds_of_link(jobs[first].id, jobs[then].id, len(draft.crew))))
        skills = {"any": jobs[then].skills, "same": jobs[first].skills, "different": ()}[link.technician]
        jobs[then] = replace(jobs[then], place=jobs[first].place, windows=(), skills=skills)
        links.append(link)
    draft.links = tuple(links)


def _kinds_of_link(first: str, then: str, crew_size: int) -> Iterator[Link]:
    yield Link(first, then, (30, None))
    yield Link(first, then, (30, 120), technician="same")
    if crew_size > 1:
        yield Link(first, then, (0, 60), technician="different")
        yield Link(first, then, (0, 0), "start", "together", "different")


def _two_person_jobs(draft: Draft, rng: random.Random) -> None:
    """A twentieth of the jobs, among those that are not linked and for which two people have the skills."""
    linked = {name for link in draft.links for name in (link.first, link.then)}
    needs = {tuple(job.skills) for job in draft.jobs}
    staffed = {skills for skills in needs if sum(set(skills) <= set(t.skills) for t in draft.crew) > 1}
    fit = [n for n, job in enumerate(draft.jobs) if job.id not in linked and tuple(job.skills) in staffed]
    for number in rng.sample(fit, min(max(round(len(draft.jobs) / 20), 1), len(fit))):
        draft.jobs[number] = replace(draft.jobs[number], people=2)


def _lateness(draft: Draft, rng: random.Random) -> None:
    draft.jobs = [
        replace(job, late=Rate(rng.choice((15, 30, 60)), rng.choice((30, 60)) * draft.units_per_km))
        if job.windows
        else job
        for job in draft.jobs
    ]


# In the order in which they must be added: a week and links change the windows that lateness needs.
_ADDITIONS: dict[str, Callable[[Draft, random.Random], None]] = {
    "hourly_pay": _hourly_pay,
    "overtime": _overtime,
    "limits": _limits,
    "profiles": _profiles,
    "setup": _setup,
    "priorities": _priorities,
    "week": _week,
    "links": _links,
    "two_person_jobs": _two_person_jobs,
    "lateness": _lateness,
}
