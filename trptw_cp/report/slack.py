"""How late each stop may start before a promise is broken."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import count, pairwise, permutations, product

from trptw_cp.basics.units import from_thousandths, to_thousandths
from trptw_cp.report.partners import Partners
from trptw_cp.report.workdays import Span, Visit, Workday
from trptw_cp.rules.links import lag_of

Push = tuple[Visit, Visit, int]  # the first may slip by so many thousandths before the second must slip too


def slack_of(workdays: Sequence[Workday], partners: Partners) -> dict[Visit, float]:
    """How far each visit's start can slip before it breaks a window, `finish_by`, a shift, a limit or a link.

    A slip delays the later jobs of the route, and through partners and links those of other routes. Waiting absorbs it,
    and what has already begun cannot move. Breaks keep their lengths and their places between the jobs, and slip with
    them. Lateness and overtime have a price, so slack ends where they would begin or grow.
    A visit that was reported or cancelled has happened, and is left out.
    """
    room = {visit: own for workday in workdays for visit, own in _room(workday)}
    pushes: dict[Visit, list[tuple[Visit, int]]] = defaultdict(list)
    for one, other, spare in (*(push for workday in workdays for push in _along(workday)), *_across(partners)):
        pushes[one].append((other, max(spare, 0)))
    return {
        visit: from_thousandths(_slack(visit, room, pushes))
        for visit in room
        if not (visit.reported or visit.cancelled)
    }


def _slack(slipping: Visit, room: dict[Visit, int], pushes: dict[Visit, list[tuple[Visit, int]]]) -> int:
    """Dijkstra's algorithm finds the slip at which each other visit begins to move."""
    order, moved, slack = count(1), set(), room[slipping]
    queue = [(0, 0, slipping)]
    while queue and queue[0][0] < slack:
        slip, _, visit = heapq.heappop(queue)
        if visit not in moved:
            moved.add(visit)
            slack = min(slack, slip + (room[visit] if visit.start >= slipping.start else 0))
            for other, spare in pushes.get(visit, ()):
                heapq.heappush(queue, (slip + spare, next(order), other))
    return slack


def _room(workday: Workday) -> Iterator[tuple[Visit, int]]:
    """How far each visit could slip if no other mattered."""
    closes = to_thousandths(workday.technician.shift[1] + workday.overtime)
    for visit in workday.visits:
        room = closes - to_thousandths(visit.end)
        if visit is workday.visits[-1]:
            room -= sum(_length(span) for span in _after(workday, visit) if span.activity != "wait")
        if visit.job.windows:
            room = min(room, to_thousandths(_promised_until(visit) - visit.start))
        if visit.job.finish_by is not None:
            room = min(room, to_thousandths(visit.job.finish_by - visit.end))
        yield visit, max(room, 0)


def _after(workday: Workday, visit: Visit) -> Sequence[Span]:
    return workday.spans[workday.spans.index(Span("work", visit.start, visit.end, visit)) + 1 :]


def _length(span: Span) -> int:
    return to_thousandths(span.end) - to_thousandths(span.start)


def _along(workday: Workday) -> Iterator[Push]:
    visits, waiting = workday.visits, Counter[Visit | None]()
    for span in workday.spans:
        waiting[span.visit] += _length(span) if span.activity == "wait" else 0
    yield from ((one, other, waiting[other]) for one, other in pairwise(visits))
    if visits and (most := workday.technician.max_working_time) is not None:
        yield visits[-1], visits[0], to_thousandths(most - workday.working)


def _across(partners: Partners) -> Iterator[Push]:
    for crew in partners.at_job.values():
        yield from ((one.visit, other.visit, 0) for one, other in permutations(crew, 2))
    for link in partners.links:
        least, most = lag_of(link)
        for (_, first), (_, then) in product(partners.at_job[link.first], partners.at_job[link.then]):
            lag = to_thousandths(then.start - partners.lag_begins(link))
            yield first, then, lag - least
            yield then, first, most - lag


def _promised_until(visit: Visit) -> float:
    """The close of the window in which the work starts. Windows that touch are one, and a separate one is no help."""
    until = visit.start
    for opens, closes in sorted(visit.job.windows):
        if opens <= until:
            until = max(until, closes)
    return until
