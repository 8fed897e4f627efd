"""Two jobs tied together: in time, in being served, and in who does them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from trptw_cp.basics import fields
from trptw_cp.basics.errors import Fault, unknown
from trptw_cp.basics.terms import Link
from trptw_cp.basics.units import MOST_LINKS, UNLIMITED, to_thousandths
from trptw_cp.rules.durations import work_time
from trptw_cp.rules.kinds import NAME, choice, listed, record
from trptw_cp.rules.rule import Field, Kind, Rule, Table
from trptw_cp.rules.subjects import Day, Job, Roster

SERVED = ("independently", "in_order", "together")
TECHNICIAN = ("any", "same", "different")
INDEPENDENTLY, IN_ORDER, TOGETHER = range(3)
ANY, SAME, DIFFERENT = range(3)


def lag_of(link: Link) -> tuple[int, int]:
    """The least and the most, in thousandths."""
    least, most = link.lag or (None, None)
    return -UNLIMITED if least is None else to_thousandths(least), UNLIMITED if most is None else to_thousandths(most)


def link_name(link: Link) -> str:
    return f'the link from "{link.first}" to "{link.then}"'


def _clean_lag(value: Any) -> tuple[float | None, float | None]:
    ends = fields.items(value, "[30, null]")
    if len(ends) != 2:
        raise fields.FieldError(f"{fields.shown(value)} is not a least and a most. Write it like [30, null].")
    least, most = (None if end is None else fields.gap(end) for end in ends)
    if least is not None and most is not None and least > most and not fields.stated_in((least, most)):
        raise fields.FieldError(f"the least, {least}, is above the most, {most}. Swap the two.")
    return least, most


def _faults(roster: Roster) -> Iterator[Fault]:
    faults, wishes = [], dict[frozenset[str], str]()
    for link in roster.instance.links:
        messages = [
            unknown("job", name, roster.job_numbers)
            for name in (link.first, link.then)
            if name not in roster.job_numbers
        ]
        if link.first == link.then:
            messages.append('it ties a job to itself. Name another job, or use "people".')
        if (
            link.technician != "any"
            and wishes.setdefault(frozenset((link.first, link.then)), link.technician) != link.technician
        ):
            messages.append('one link asks for the "same" technician, and another for a "different" one. Drop one.')
        faults += [Fault(message, link_name(link)) for message in messages]
        if len(faults) > 50:  # suggesting the nearest name is slow
            break
    yield from faults or _contradictions(roster)


def _contradictions(roster: Roster) -> Iterator[Fault]:
    """A cycle of lags by which a job would start after itself, whoever did the work."""
    gaps: dict[tuple[str, str], int] = {}
    for link in roster.instance.links:
        least, most = lag_of(link)
        job = roster.instance.jobs[roster.job_numbers[link.first]]
        shortest, longest = _duration_range(roster, job) if link.from_ == "end" and link.lag else (0, 0)
        for pair, gap in ((link.first, link.then), least + shortest), ((link.then, link.first), -most - longest):
            if gap > -UNLIMITED // 2:
                gaps[pair] = max(gap, gaps.get(pair, gap))
    if cycle := positive_cycle(gaps):
        jobs = " -> ".join(f'"{name}"' for name in cycle)
        yield Fault(
            f"the lags contradict each other: by {jobs}, a job would start after itself. Loosen one.", field="links"
        )


def _duration_range(roster: Roster, job: Job) -> tuple[int, int]:
    times = [work_time(technician, job) for technician in roster.shifts] or [to_thousandths(job.duration)]
    return min(times), max(times) + to_thousandths(max([job.setup, *job.setups.values()]))


def positive_cycle(gaps: dict[tuple[str, str], int]) -> list[str]:
    """Jobs, the first repeated at the end, whose least gaps from start to start sum to more than 0."""
    if not gaps:
        return []
    import networkx

    graph = networkx.DiGraph()
    graph.add_weighted_edges_from((*pair, -gap) for pair, gap in gaps.items())
    for knot in networkx.strongly_connected_components(graph):
        if len(knot) > 1 and networkx.negative_edge_cycle(part := graph.subgraph(knot).copy()):
            return list(networkx.find_negative_cycle(part, min(knot)))
    return []


def _linked_jobs(day: Day) -> set[str]:
    return {name for link in day.links for name in (link.first, link.then)}


def _is_linked(roster: Roster) -> list[bool]:
    linked = _linked_jobs(roster.instance)
    return [job.id in linked for job in roster.visits]


def _lags(roster: Roster) -> np.ndarray:
    return np.array([lag_of(link) for link in roster.instance.links], dtype=np.int64).reshape(-1, 2)


def _ties(roster: Roster) -> np.ndarray:
    number = roster.job_numbers
    rows = [
        (
            number[link.first],
            number[link.then],
            link.from_ == "end",
            SERVED.index(link.served),
            TECHNICIAN.index(link.technician),
        )
        for link in roster.instance.links
    ]
    return np.array(rows, dtype=np.int64).reshape(-1, 5)


_LAG = Kind(_clean_lag, {"type": "array", "items": {"type": ["number", "null"]}, "minItems": 2, "maxItems": 2})
_LINK = record(
    Link,
    'a link. Write it like {"first": "dig", "then": "connect", "lag": [30, null]}',
    {
        "first": NAME,
        "then": NAME,
        "lag": _LAG,
        "from": choice("end", "start"),
        "served": choice(*SERVED),
        "technician": choice(*TECHNICIAN),
    },
    required=["first", "then"],
)

RULE = Rule(
    "links",
    fields=[Field("day", "links", listed(_LINK, "link", MOST_LINKS), "Each ties two jobs, on one route or on two.")],
    scope="plan",
    ties=_linked_jobs,
    faults=_faults,
    tables=[
        Table("linked", "job", "count", _is_linked, 0),
        Table("lags", "link", "time", _lags),
        Table("ties", "link", "count", _ties),  # first, then, whether from the end, served, technician
    ],
)
