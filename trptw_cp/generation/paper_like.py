"""Days shaped like those of Dupin, Parize and Talbi (2021), unless a feature says otherwise."""

import math
import random

from trptw_cp.basics.place import Place
from trptw_cp.generation.recipe import Recipe, on_map
from trptw_cp.model.entities import Break, Job, Technician
from trptw_cp.model.travel import Travel

_SPEED = 50  # km/h
_SHIFTS = ((480, 1080), (360, 840), (720, 1200))


class PaperLikeMaker:
    """Draws places in a square. It is 100 km wide up to 1,000 jobs, and then grows to keep their density."""

    def __init__(self, recipe: Recipe) -> None:
        self._recipe, self._features = recipe, recipe.features
        self._rng = random.Random(recipe.seed)
        jobs, short = max(recipe.jobs, 1), recipe.short_jobs is not None
        self._side = 100 * math.sqrt(jobs / 1000 * recipe.short_jobs.area if recipe.short_jobs else max(1, jobs / 1000))
        # Distances are whole numbers: kilometres as in the paper, or tenths of one where jobs lie close together.
        self.units_per_km = 10 if (short or jobs > 200) and "lat_lon" not in recipe.features else 1
        self._towns = [self._anywhere() for _ in range(3 + int(math.sqrt(jobs) / 4))]
        per_route = recipe.short_jobs.per_route if recipe.short_jobs else min(6.67, 2.3 * jobs**0.16)
        self._capacity = math.ceil(3.6 * per_route)  # a fifth above the mean route's load
        needed = math.ceil(recipe.jobs / recipe.days / (per_route * (1.9 if "overbooked" in recipe.features else 1)))
        self.crew_size = needed if recipe.technicians is None else recipe.technicians
        mapped = "lat_lon" in recipe.features
        self.travel = Travel() if mapped else Travel(speed=_SPEED * self.units_per_km, rounding="whole")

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
            rng.choice(self._recipe.short_jobs.durations if self._recipe.short_jobs else (30, 60)),
            windows=self._windows(),
            skills=[str(rng.randint(1, self._recipe.skills))],
            load=rng.randint(1, 5) if "capacities" in self._features else 0,
            penalty=self._recipe.penalty(rng, self._side, self.units_per_km),
        )

    def _windows(self) -> list[tuple[int, int]]:
        rng = self._rng
        if self._recipe.short_jobs:
            windows = rng.choice(([], [(480, 780)], [(780, 1080)], [(600, 960)]))
            split = [(480, 660), (900, 1080)]
        else:
            opens, width = rng.randrange(510, 1020, 30), rng.randrange(60, 210, 30)
            windows = [] if rng.random() < 0.15 else [(opens, opens + width)]
            early = rng.randrange(510, 690, 30)
            split = [(early, early + min(width, 120)), (early + 300, early + 300 + min(width, 120))]
        return split if "second_windows" in self._features and rng.random() < 0.3 else windows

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
            return Place(round(x * self.units_per_km), round(y * self.units_per_km))
        return on_map(x, y, _SPEED)
