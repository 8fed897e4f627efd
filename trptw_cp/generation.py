"""Seeded made-up days, shaped like those of Dupin, Parize and Talbi (2021) unless a feature says otherwise."""

import math
import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from trptw_cp.model import fields
from trptw_cp.model.entities import Break, Job, Technician
from trptw_cp.model.errors import raise_faults
from trptw_cp.model.instance import Instance, size_faults
from trptw_cp.model.place import Place
from trptw_cp.model.travel import Travel

FEATURES = ("overbooked", "towns", "mixed_shifts", "short_jobs", "breaks", "second_windows", "capacities", "lat_lon")
PENALTIES = ("equal", "uneven", "cheap", "none")

_SPEED = 50  # km/h
_SHIFTS = ((480, 1080), (360, 840), (720, 1200))
_MAP_CORNER = (47.2, 1.6)  # latitude and longitude, well inland
_KM_PER_DEGREE = 111.2


def generate(
    jobs: int = 50,
    technicians: int | None = None,
    seed: int = 0,
    *,
    skills: int = 3,
    penalties: str = "equal",
    features: Iterable[str] = (),
) -> Instance:
    """Make up a day. The same arguments always give the same day.

    Args:
        technicians: By default about as many as the jobs need, or half that on an "overbooked" day.
        skills: How many skills there are. Each job needs one of them.
        penalties: "equal" (and far above any travel), "uneven", "cheap" (about a detour's worth) or "none".
        features: Any of "overbooked", "towns", "mixed_shifts", "short_jobs" (with wide windows, about 25 to a route),
            "breaks", "second_windows", "capacities" and "lat_lon".
    """
    recipe = _Recipe(jobs, technicians, seed, skills, penalties, features)
    maker = _Maker(recipe)
    crew = [maker.technician(number) for number in range(maker.crew_size)]
    work = [maker.job(number) for number in range(recipe.jobs)]
    name = "_".join(["day", *map(str, (len(crew), skills, len(work))), f"seed{seed}"])
    return Instance(crew, work, maker.travel, name)


def graded_family(day: Instance) -> Iterator[Instance]:
    """The paper's four grades of a day (section 6.1.2): as it is, faster, without skills, and both.

    A plan for the day is a plan for each of the others, so none has a dearer optimum.
    """
    unskilled = replace(day, jobs=[replace(job, skills=()) for job in day.jobs])
    faster = replace(day.travel, speed=1.5 * day.travel.speed)
    for skills, graded in (("cmax", day), ("1", unskilled)):
        yield replace(graded, name=f"{day.name}_slow_{skills}")
        yield replace(graded, name=f"{day.name}_fast_{skills}", travel=faster)


@dataclass(frozen=True)
class _Recipe:
    jobs: int
    technicians: int | None
    seed: int
    skills: int
    penalties: str
    features: Any

    def __post_init__(self) -> None:
        cleaners: dict[str, fields.Cleaner] = {
            "jobs": fields.count,
            "technicians": fields.optional(fields.count),
            "seed": fields.count,
            "skills": _skill_count,
            "penalties": fields.one_of(*PENALTIES),
            "features": lambda given: set(map(fields.one_of(*FEATURES), fields.items(given, '["breaks", "towns"]'))),
        }
        raise_faults(fields.clean_fields(self, "", cleaners))
        raise_faults(size_faults(self.technicians or 0, self.jobs))


def _skill_count(value: Any) -> int:
    if not 1 <= fields.count(value) <= 100:
        raise fields.FieldError(f"{value} is out of range. Use 1 to 100.")
    return int(value)


class _Maker:
    """Draws places in a square. It is 100 km wide up to 1,000 jobs, and then grows to keep their density."""

    def __init__(self, recipe: _Recipe) -> None:
        self._recipe, self._features = recipe, recipe.features
        self._rng = random.Random(recipe.seed)
        jobs, short = max(recipe.jobs, 1), "short_jobs" in recipe.features
        self._side = 100 * math.sqrt(jobs / 1000 if short else max(1, jobs / 1000))
        # Distances are whole numbers: kilometres as in the paper, or tenths of one where jobs lie close together.
        self._units_per_km = 10 if (short or jobs > 200) and "lat_lon" not in recipe.features else 1
        self._towns = [self._anywhere() for _ in range(3 + int(math.sqrt(jobs) / 4))]
        per_route = 22 if short else min(6.67, 2.3 * jobs**0.16)
        self._capacity = math.ceil(3.6 * per_route)  # a fifth above the mean route's load
        needed = math.ceil(recipe.jobs / (per_route * (1.9 if "overbooked" in recipe.features else 1)))
        self.crew_size = needed if recipe.technicians is None else recipe.technicians
        on_map = "lat_lon" in recipe.features
        self.travel = Travel() if on_map else Travel(speed=_SPEED * self._units_per_km, rounding="whole")

    def technician(self, number: int) -> Technician:
        rng, count = self._rng, self._recipe.skills
        # Dealing one round of the skills makes sure that someone has each.
        dealt = {number % count, *range(number, count, self.crew_size)}
        skills = dealt | {skill for skill in range(count) if rng.random() < min(0.35, 3 / count)}
        shift = _SHIFTS[number // count % 3 if number >= count and "mixed_shifts" in self._features else 0]
        midday = (shift[0] + shift[1]) // 2
        return Technician(
            f"T{number + 1}",
            self._place(),
            shift,
            skills=[str(skill + 1) for skill in sorted(skills)],
            break_=Break((midday - 60, midday + 30), rng.choice((30, 45))) if "breaks" in self._features else None,
            capacity=self._capacity + rng.randint(-2, 4) if "capacities" in self._features else None,
        )

    def job(self, number: int) -> Job:
        rng = self._rng
        return Job(
            f"J{number + 1}",
            self._place(),
            rng.choice((10, 15, 20) if "short_jobs" in self._features else (30, 60)),
            windows=self._windows(),
            skills=[str(rng.randint(1, self._recipe.skills))],
            load=rng.randint(1, 5) if "capacities" in self._features else 0,
            penalty=self._penalty(),
        )

    def _windows(self) -> list[tuple[int, int]]:
        rng = self._rng
        if "short_jobs" in self._features:
            windows = rng.choice(([], [(480, 780)], [(780, 1080)], [(600, 960)]))
            split = [(480, 660), (900, 1080)]
        else:
            opens, width = rng.randrange(510, 1020, 30), rng.randrange(60, 210, 30)
            windows = [] if rng.random() < 0.15 else [(opens, opens + width)]
            early = rng.randrange(510, 690, 30)
            split = [(early, early + min(width, 120)), (early + 300, early + 300 + min(width, 120))]
        return split if "second_windows" in self._features and rng.random() < 0.3 else windows

    def _penalty(self) -> int | None:
        if self._recipe.penalties in ("equal", "none"):
            return 100_000 if self._recipe.penalties == "equal" else None
        if self._recipe.penalties == "uneven":
            return self._rng.randint(100, 500) * self._units_per_km
        spacing = self._side / math.sqrt(self._recipe.jobs)  # between neighbouring jobs
        return round(self._rng.uniform(2, 11) * spacing * self._units_per_km)

    def _anywhere(self) -> tuple[float, float]:
        return self._rng.uniform(0, self._side), self._rng.uniform(0, self._side)

    def _place(self) -> Place:
        x, y = self._anywhere()
        if "towns" in self._features and self._rng.random() < 0.85:
            radius = 0.12 * self._side / math.sqrt(len(self._towns))
            x, y = (
                min(max(self._rng.gauss(centre, radius), 0), self._side) for centre in self._rng.choice(self._towns)
            )
        if "lat_lon" not in self._features:
            return Place(round(x * self._units_per_km), round(y * self._units_per_km))
        # The map shrinks, so that driving takes as long as on the plane despite the detour and the lower speed.
        degrees = self.travel.speed / _SPEED / self.travel.detour / _KM_PER_DEGREE
        lat, lon = _MAP_CORNER
        return Place(lat=round(lat + y * degrees, 5), lon=round(lon + x * degrees / math.cos(math.radians(lat)), 5))
