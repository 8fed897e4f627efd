"""The cheapest way to go on from where everyone stands, by trying every order, break and start on the grid."""

import math

from tests.rich_brute_force import keeps_times, legs
from tests.rich_days import STEP
from tests.underway.ledger import Call, Tally, Tour, keeps_ties, may_start, penalties


def tied_jobs(day):
    linked = {name for link in day["links"] for name in (link["first"], link["then"])}
    return linked | {job["id"] for job in day["jobs"] if job.get("people", 1) > 1}


def ways_on(standing, names, tied, allows=lambda order, start: True):
    """The least cost of the whole route, for each order of some of these jobs and each timing of its tied ones."""
    shift, past, found = standing.shift, standing.past, {}
    served = [stop.job for stop in past.stops]
    is_timed = shift.own.keys() & {"cost_per_hour", "workload", "max_working_time"}

    def note(order, times, tally, ends):
        if shift.is_within_limits(tally, ends):
            found[order, times] = min(found.get((order, times), math.inf), shift.price(tally, ends))

    def go_home(order, here, states, used):
        length, drive = shift.leg(here, shift.end)
        for (free, taken, paid, times), fees in states.items() if length is not None else ():
            for count, _, ends in legs(shift.breaks[taken:], free, drive):
                if taken + count == len(shift.breaks):
                    if not order and not drive and not count:
                        ends = max([past.finish or past.calls[-1].end, *(end for _, end in past.breaks)])
                    note(
                        order,
                        times,
                        Tally(used.distance + length, used.driving + drive, used.work, paid + drive, fees),
                        ends,
                    )

    def grow(order, here, set_up_at, states, used):
        is_paid_to_wait = order or any(call.is_visit for call in past.calls)
        for name in names:
            job = shift.jobs[name]
            length, drive = shift.leg(here, job["place"])
            if name in order or length is None or not shift.may_serve([*served, *order, name]):
                continue
            time, longer, after = shift.time_for(job, set_up_at), (*order, name), {}
            starts = range(int(standing.free), min(shift.last, job.get("finish_by", shift.last)) - time + 1, STEP)
            fees = {start: shift.fee(job, start) for start in starts if may_start(job, start) and allows(longer, start)}
            for (free, taken, paid, times), so_far in states.items():
                for count, resting, ready in legs(shift.breaks[taken:], free, drive):
                    for start in (start for start in fees if start >= ready):
                        more = time + (start - free - resting if is_paid_to_wait else drive)
                        noted = ((name, start, start + time, shift.id),) * (name in tied)
                        state = start + time, taken + count, paid + more if is_timed else 0, times + noted
                        after[state] = min(after.get(state, math.inf), so_far + fees[start])
            if after:
                further = Tally(used.distance + length, used.driving + drive, used.work + time)
                go_home(longer, job["place"], after, further)
                grow(longer, job["place"], job["place"], after, further)

    times = tuple((stop.job, stop.start, stop.end, shift.id) for stop in past.stops if stop.job in tied)
    used, taken = shift.tally(past, to_end=False), len(past.breaks)
    if not past.calls:
        found[(), ()] = 0
    if any(fault not in ("limits", "breaks", "drive") for fault in shift.faults(past._replace(finish=math.inf))):
        return found
    if not all(any(a <= t <= b for a, b in p["windows"]) for (t, _), p in zip(past.breaks, shift.breaks, strict=False)):
        return found
    if past.calls:
        go_home((), standing.here, {(standing.free, taken, used.paid, times): used.fees}, used)
    # If a job follows, the wait until now is paid, as if a visit of no length were made now.
    now = Call("not_done", None, standing.here, standing.free, standing.free, standing.free)
    paid = shift.tally(Tour((*past.calls, now), past.breaks), to_end=False).paid
    grow((), standing.here, shift.set_up_at(past.calls), {(standing.free, taken, paid, times): used.fees}, used)
    return found


def optimum(day, standings, absent=(), locked_jobs=None, locked_routes=()):
    """Infinite if every way to go on breaks a rule. `locked_jobs` has the shifts of each."""
    tied, begun = tied_jobs(day), [stop.job for standing in standings for stop in standing.past.stops]
    people = {job["id"]: job.get("people", 1) for job in day["jobs"]}
    names = [job["id"] for job in day["jobs"] if job["id"] not in begun and "cancelled" not in job]
    best = {(tuple(sorted(begun)), ()): 0}
    for standing in standings:
        key, options, after = standing.shift.key, {}, {}
        owed = {name for name, keys in (locked_jobs or {}).items() if key in keys and name in names}
        starts = {stop.job: stop.start for stop in standing.ahead if stop.job in names}
        if key in locked_routes and key not in absent:
            ways = ways_on(standing, starts, tied, lambda order, start, starts=starts: start == starts[order[-1]])
            ways = {way: cost for way, cost in ways.items() if way[0] == tuple(starts)}
        else:
            ways = ways_on(standing, [] if key in absent else names, tied)
        for (order, times), cost in ways.items():
            if owed <= set(order):
                choices = options.setdefault(frozenset(order), {})
                choices[times] = min(cost, choices.get(times, math.inf))
        for (served, visits), cost in best.items():
            for more, choices in options.items():
                if all(served.count(name) < people[name] for name in more):
                    together = tuple(sorted((*served, *more)))
                    for times, added in choices.items():
                        state = together, tuple(sorted(visits + times))
                        if cost + added < after.get(state, math.inf) and (not times or keeps_times(day, state[1])):
                            after[state] = cost + added
        best = after
    costs = sorted((cost + penalties(day, served), visits, served) for (served, visits), cost in best.items())
    return next((cost for cost, visits, served in costs if keeps_ties(day, visits, served)), math.inf)


def cheapest(day, standing, order, keeps_windows=False):
    """The least cost of the route with these jobs ahead. Tied ones keep their starts."""
    tied, starts = tied_jobs(day), {stop.job: stop.start for stop in standing.ahead}

    def allows(so_far, start):
        if list(so_far) != order[: len(so_far)]:
            return False
        if (was := starts.get(name := so_far[-1])) is None or name in tied:
            return was in (None, start)
        opens, closes = max(
            (own for own in standing.shift.jobs[name]["windows"] if own[0] <= was), default=(0, math.inf)
        )
        return not keeps_windows or opens <= start <= max(closes, was)

    ways = ways_on(standing, order, tied, allows)
    return min((cost for (found, _), cost in ways.items() if list(found) == order), default=math.inf)
