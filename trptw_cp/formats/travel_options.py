"""What a user says about travel beside the day's own file."""

import warnings
from dataclasses import dataclass, replace

from trptw_cp.basics.errors import InputError
from trptw_cp.formats.source import FilePath
from trptw_cp.model.instance import Instance
from trptw_cp.model.roster import roster_of
from trptw_cp.model.travel import Travel
from trptw_cp.roads.matrices import Roads, with_roads
from trptw_cp.rules.profile import profiles_in_use


@dataclass(frozen=True)
class TravelOptions:
    """`trptw_cp.read` describes each."""

    speed: float | None = None
    detour: float | None = None
    roads: Roads | None = None
    distances: FilePath | None = None
    durations: FilePath | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.roads is not None and not hasattr(self.roads, "table"):
            raise InputError('roads must be a source of road travel, such as Osrm("http://localhost:5000").')
        if self.roads is not None and self.has_files:
            raise InputError("travel comes either from a road server or from matrix files. Give only one of the two.")
        if (self.distances is None) != (self.durations is None):
            raise InputError("matrices need both --distances and --durations. To minimise time, give one file as both.")

    @property
    def has_files(self) -> bool:
        return self.distances is not None or self.durations is not None

    def adjusted(self, travel: Travel) -> Travel:
        """A profile has its own speed, and shares the detour unless it states another."""
        changes = {name: value for name in ("speed", "detour") if (value := getattr(self, name)) is not None}
        if self.detour is not None and travel.profiles:
            changes["profiles"] = {
                name: replace(own, detour=self.detour) if own.detour == travel.detour and not own.has_matrices else own
                for name, own in travel.profiles.items()
            }
        return replace(travel, **changes) if changes else travel

    def apply(self, instance: Instance) -> Instance:
        self._warn_of_unused(instance)
        if (travel := self.adjusted(instance.travel)) is not instance.travel:
            instance = replace(instance, travel=travel)
        if self.roads is not None:
            return with_roads(instance, self.roads)
        if self.distances is not None and self.durations is not None:
            from trptw_cp.formats.matrix_csv import with_matrix_files

            return with_matrix_files(instance, self.distances, self.durations, self.encoding)
        return instance

    def _warn_of_unused(self, instance: Instance) -> None:
        is_given = self.roads is not None or self.has_files or instance.travel.has_matrices
        profiles = instance.travel.profiles
        at_own_speed = [
            name for name in profiles_in_use(roster_of(instance)) if name and not profiles[name].has_matrices
        ]
        if self.speed is not None and at_own_speed and not is_given:
            warnings.warn(f"the speed does not apply to the profiles {', '.join(at_own_speed)}.", stacklevel=4)
        for name in ("speed",) if at_own_speed else ("speed", "detour"):
            if is_given and getattr(self, name) is not None:
                warnings.warn(f"the {name} has no effect, since travel comes from roads or matrices.", stacklevel=4)
        if not is_given and self.detour is not None and any(job.place.lat is None for job in instance.jobs):
            warnings.warn("the detour has no effect, since it applies only to latitude and longitude.", stacklevel=4)
