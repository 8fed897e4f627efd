"""A technician may travel in another way than the rest: by van, or by bicycle."""

from collections.abc import Iterator
from typing import TypeVar

from trptw_cp.basics.errors import Fault, owner_name, unknown
from trptw_cp.basics.units import MOST_PROFILE_LEGS
from trptw_cp.rules.kinds import NAME
from trptw_cp.rules.rule import Field, Rule, Table
from trptw_cp.rules.subjects import Roster, Technician, Travel

Way = TypeVar("Way", bound=Travel)


def travel_of(technician: Technician, travel: Way) -> Way:
    return travel if technician.profile is None else travel.profiles[technician.profile]


def profiles_in_use(roster: Roster) -> list[str | None]:
    return list(dict.fromkeys(technician.profile for technician in roster.shifts)) or [None]


def _faults(roster: Roster) -> Iterator[Fault]:
    known = roster.instance.travel.profiles
    for name, profile in dict.fromkeys((technician.id, technician.profile) for technician in roster.shifts):
        if profile is not None and profile not in known:
            mend = "" if known else ' Add it under "profiles" in "travel".'
            yield Fault(unknown("profile", profile, known) + mend, owner_name("technician", name), "profile")
    profiles = len(profiles_in_use(roster))
    if profiles > 1 and profiles * len(roster.visits) ** 2 > MOST_PROFILE_LEGS:
        message = f"{profiles} profiles and {len(roster.visits):,} jobs make over {MOST_PROFILE_LEGS:,} legs."
        yield Fault(f"{message} Use fewer profiles, or split the day by region.", "travel", "profiles")


def _numbers(roster: Roster) -> list[int]:
    in_use = profiles_in_use(roster)
    return [in_use.index(technician.profile) for technician in roster.shifts]


RULE = Rule(
    "profile",
    fields=[Field("technician", "profile", NAME, "Names an entry of the travel's profiles.")],
    faults=_faults,
    tables=[Table("profile", "shift", "count", _numbers, 0)],
)
