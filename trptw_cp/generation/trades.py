"""Days as four trades book them: wide windows, shared addresses, lunch, and one skill that everybody has."""

import math
import random
from dataclasses import dataclass, replace
from statistics import fmean

from trptw_cp.basics.place import Place
from trptw_cp.generation.recipe import Recipe, on_map
from trptw_cp.model.entities import Break, Job, Technician
from trptw_cp.model.travel import Travel

_Span = tuple[int, int]

_SPEED = 30  # km/h
_OFFICE_HOURS, _EARLY, _LATE = (480, 1020), (420, 870), (810, 1260)
_LUNCH = {_OFFICE_HOURS: (690, 810), _EARLY: (600, 690), _LATE: (930, 1020)}
_HALF_DAYS = ((480, 720), (720, 990))
_SLOTS = ((480, 600), (600, 720), (780, 900), (840, 960))
_ROUNDS = (420, 450, 480, 510, 540, 600, 690, 720, 750, 840, 900, 990, 1020, 1080, 1110, 1140)  # busiest at meals
_CALLS = tuple((opens, opens + width) for opens in _ROUNDS for width in (60, 90, 120))
_SPLIT = ((480, 660), (870, 990))
_OVERBOOKING = 1.42
_IN_TOWN, _SPECIAL_JOB, _SPECIAL_SKILL = 0.8, 0.33, 0.45


@dataclass(frozen=True)
class _Trade:
    durations: tuple[int, ...]
    per_route: float
    spacing: float  # the side of the square, in kilometres, over the root of the number of jobs
    repeats: float  # the share of jobs at an address that is already booked
    windows: tuple[tuple[tuple[_Span, ...], float], ...]  # kinds of window, each with its share; the rest have none
    shifts: tuple[_Span, ...] = (_OFFICE_HOURS,)


_TRADES = {
    "repair": _Trade((30, 45, 45, 60, 60, 90, 120), 5, 3.6, 0.04, ((_HALF_DAYS, 0.65), (_SLOTS, 0.15))),
    "care": _Trade((15, 20, 30, 30, 30, 45, 60), 8, 1.2, 0.5, ((_CALLS, 1),), (_EARLY, _LATE)),
    "meters": _Trade((10, 10, 15, 15, 20, 30), 20, 1.65, 0.33, ((_HALF_DAYS, 0.15),)),
    "maintenance": _Trade((60, 90, 90, 120, 120, 180), 3, 6.5, 0.18, ((_HALF_DAYS, 0.12), (_SLOTS, 0.1))),
}


class TradeMaker:
    """Draws places in and around towns, in a square that grows with the jobs."""

    units_per_km = 1

    def __init__(self, recipe: Recipe) -> None:
        self._recipe, self._features = recipe, recipe.features
        self._rng = random.Random(f"{recipe.trade} {recipe.seed}")
        trade = _TRADES[str(recipe.trade)]
        if short := recipe.short_jobs:
            shrinking = fmean(short.durations) / fmean(trade.durations)  # of the drives too, so that as many fit
            spacing = min(trade.spacing, trade.spacing * shrinking)
            trade = replace(trade, durations=short.durations, per_route=trade.per_route / shrinking, spacing=spacing)
        if "mixed_shifts" in self._features:
            trade = replace(trade, shifts=(_OFFICE_HOURS, _EARLY, _LATE))
        self._trade, self._side = trade, trade.spacing * math.sqrt(recipe.jobs)
        self._towns = [self._anywhere() for _ in range(3 + recipe.jobs // 70)]
        self._addresses: list[Place] = []
        routes = recipe.jobs / recipe.days / trade.per_route
        needed = math.floor(routes / _OVERBOOKING) if "overbooked" in self._features else math.ceil(routes)
        needed = max(needed, min(len(trade.shifts), recipe.jobs))
        self.crew_size = needed if recipe.technicians is None else recipe.technicians
        self.travel = Travel() if "lat_lon" in self._features else Travel(speed=_SPEED)

    def technician(self, number: int) -> Technician:
        rng, count, shifts = self._rng, self._recipe.skills, self._trade.shifts
        shift = shifts[number % len(shifts)]
        # Dealing one round of the skills to each shift makes sure that someone on it has each.
        dealt = range(1 + number // len(shifts), count, max(self.crew_size // len(shifts), 1))
        skills = {0, *dealt} | {skill for skill in range(1, count) if rng.random() < min(_SPECIAL_SKILL, 3 / count)}
        capacity = math.ceil(3.6 * self._trade.per_route) + rng.randint(-2, 4)  # a fifth above the mean route's load
        return Technician(
            f"T{number + 1}",
            self._place(),
            shift,
            skills=[str(skill + 1) for skill in sorted(skills)],
            break_=Break(_LUNCH[shift], 30),
            capacity=capacity if "capacities" in self._features else None,
        )

    def job(self, number: int) -> Job:
        rng, count = self._rng, self._recipe.skills
        repeated = self._addresses and rng.random() < self._trade.repeats
        self._addresses.append(rng.choice(self._addresses) if repeated else self._place())
        return Job(
            f"J{number + 1}",
            self._addresses[-1],
            rng.choice(self._trade.durations),
            windows=self._windows(),
            skills=[str(rng.randint(2, count) if count > 1 and rng.random() < _SPECIAL_JOB else 1)],
            load=rng.randint(1, 5) if "capacities" in self._features else 0,
            penalty=self._recipe.penalty(rng, self._side, self.units_per_km),
        )

    def _windows(self) -> list[_Span]:
        if "second_windows" in self._features and self._rng.random() < 0.3:
            return list(_SPLIT)
        drawn = self._rng.random()
        for kind, share in self._trade.windows:
            if (drawn := drawn - share) < 0:
                return [self._rng.choice(kind)]
        return []

    def _anywhere(self) -> tuple[float, float]:
        return self._rng.uniform(0, self._side), self._rng.uniform(0, self._side)

    def _place(self) -> Place:
        x, y = self._anywhere()
        if self._rng.random() < _IN_TOWN:
            radius = 0.18 * self._side / math.sqrt(len(self._towns))
            x, y = (self._rng.gauss(centre, radius) for centre in self._rng.choice(self._towns))
        return on_map(x, y, _SPEED) if "lat_lon" in self._features else Place(round(x, 2), round(y, 2))
