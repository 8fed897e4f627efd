"""What is asked of a made-up day, and the parts that every kind of day draws alike."""

import math
import random
from dataclasses import dataclass
from typing import Any, NamedTuple

from trptw_cp.basics import fields
from trptw_cp.basics.errors import raise_faults
from trptw_cp.basics.place import Place
from trptw_cp.model.instance import size_faults
from trptw_cp.model.travel import Travel

TRADES = ("repair", "care", "meters", "maintenance")
FEATURES = (
    "overbooked", "towns", "mixed_shifts", "short_jobs", "long_routes", "depot", "breaks", "second_windows",
    "capacities", "lat_lon", "hourly_pay", "overtime", "lateness", "limits", "profiles", "setup", "priorities", "week",
    "links", "two_person_jobs",
)  # fmt: skip
PENALTIES = ("equal", "uneven", "cheap", "none")

_MAP_CORNER = (47.2, 1.6)  # latitude and longitude, well inland
_KM_PER_DEGREE = 111.2


class ShortJobs(NamedTuple):
    durations: tuple[int, ...]
    per_route: int
    area: float  # for each job, in tens of square kilometres


@dataclass(frozen=True)
class Recipe:
    jobs: int
    technicians: int | None
    seed: int
    skills: int
    penalties: str
    features: Any
    trade: str | None

    def __post_init__(self) -> None:
        cleaners: dict[str, fields.Cleaner] = {
            "jobs": fields.count,
            "technicians": fields.optional(fields.count),
            "seed": fields.count,
            "skills": _skill_count,
            "penalties": fields.one_of(*PENALTIES),
            "features": lambda given: set(map(fields.one_of(*FEATURES), fields.items(given, '["breaks", "towns"]'))),
            "trade": fields.optional(fields.one_of(*TRADES)),
        }
        raise_faults(fields.clean_fields(self, "", cleaners))
        raise_faults(size_faults(self.technicians or 0, self.jobs))

    @property
    def days(self) -> int:
        return 5 if "week" in self.features else 1

    @property
    def short_jobs(self) -> ShortJobs | None:
        if "long_routes" in self.features:
            return ShortJobs((5, 5, 10), 40, 0.3)
        return ShortJobs((10, 15, 20), 22, 1) if "short_jobs" in self.features else None

    def penalty(self, rng: random.Random, side: float, units_per_km: int) -> int | None:
        """For one job, in a square with this side in kilometres."""
        if self.penalties in ("equal", "none"):
            return 100_000 if self.penalties == "equal" and not self.trade else None
        if self.penalties == "uneven":
            return rng.randint(100, 500) * units_per_km
        spacing = side / math.sqrt(self.jobs)  # between neighbouring jobs
        return round(rng.uniform(2, 11) * spacing * units_per_km)


def on_map(x: float, y: float, speed: float) -> Place:
    """The map is scaled so that driving, with the defaults of `Travel`, takes as long as on the plane at this speed."""
    degrees = Travel.speed / speed / Travel.detour / _KM_PER_DEGREE
    lat, lon = _MAP_CORNER
    return Place(lat=round(lat + y * degrees, 5), lon=round(lon + x * degrees / math.cos(math.radians(lat)), 5))


def _skill_count(value: Any) -> int:
    if not 1 <= fields.count(value) <= 100:
        raise fields.FieldError(f"{value} is out of range. Use 1 to 100.")
    return int(value)
