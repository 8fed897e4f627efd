"""Time added to the work, unless the previous stop, or the start, is the same place."""

from collections.abc import Hashable, Iterator

import numpy as np

from trptw_cp.basics.errors import Fault
from trptw_cp.basics.place import Place
from trptw_cp.basics.units import to_thousandths
from trptw_cp.rules.durations import MINUTES_BY_TECHNICIAN, by_technician
from trptw_cp.rules.kinds import MINUTES, thousandths
from trptw_cp.rules.rule import Field, Rule, Table
from trptw_cp.rules.subjects import Job, Roster, Technician
from trptw_cp.rules.under_way import resumption_of


def setup_time(technician: Technician, job: Job, previous: Place) -> int:
    """In thousandths."""
    minutes = job.setups.get(technician.id, job.setup)
    return to_thousandths(minutes) if minutes and site_of(previous) != site_of(job.place) else 0


def site_of(place: Place) -> Hashable:
    return place if place.index is None else place.index


def _sites(roster: Roster) -> np.ndarray:
    """A number for the place of each visit and then of each start. It is -1 where no setup depends on it."""
    numbers = {site_of(job.place): visit for visit, job in enumerate(roster.visits) if job.setup or job.setups}
    places = [
        *(job.place for job in roster.visits),
        *(t.start if resumption_of(t).on_site else Place() for t in roster.shifts),
    ]
    return np.array([numbers.get(site_of(place), -1) for place in places] if numbers else [-1] * len(places), np.int64)


def _faults(roster: Roster) -> Iterator[Fault]:
    for job in roster.instance.jobs:
        yield from roster.strangers(job, "setups", job.setups)


RULE = Rule(
    "setup",
    fields=[
        Field(
            "job",
            "setup",
            MINUTES,
            "Added to the work, unless the last stop was the same place.",
            "setup time,parking time,access time",
        ),
        Field("job", "setups", MINUTES_BY_TECHNICIAN, "The setup for named technicians."),
    ],
    faults=_faults,
    tables=[
        Table(
            "setup", "pair", "time", lambda r: by_technician(r, thousandths([[j.setup for j in r.visits]]), "setups"), 0
        ),
        Table("site", "job", "count", lambda roster: _sites(roster)[: len(roster.visits)]),
        Table("start_site", "shift", "count", lambda roster: _sites(roster)[len(roster.visits) :]),
    ],
)
