"""Where a plan and the reports leave everyone at some time, as docs/under-way.md tells it, without the product."""

from typing import NamedTuple

from tests.underway.ledger import Call, Shift, Tour, arrival_after, may_start, roster, tours_of


class Standing(NamedTuple):
    """`past` cannot be changed, and has a `finish` if it ends at home. The technician may go on once `free`."""

    shift: Shift
    forecast: Tour
    past: Tour
    free: float

    @property
    def here(self):
        return self.past.calls[-1].place if self.past.calls else self.shift.home

    @property
    def ahead(self):
        return self.forecast.stops[len(self.past.stops) :]


class Moment(NamedTuple):
    now: float
    planned_at: float
    by_reports: bool
    not_before: dict


def standings(day, plan, now, by_reports):
    """A job's "cancelled" is the time at which it was."""
    planned, crew, not_before = tours_of(day, plan), roster(day), {}
    calls, planned_at = _reported_calls(day, crew, planned, now), plan["stats"].get("replan", {}).get("now", 0)
    for _ in range(2 * len(day["jobs"]) + 2):
        at = Moment(now, planned_at, by_reports, not_before)
        tours = {shift.key: _Follower(shift, planned[shift.key], at).along(calls[shift.key]) for shift in crew}
        if (later := _waits_for_partners(day, tours, not_before)) == not_before:
            break
        not_before = later
    return [_cut(shift, tours[shift.key], now) for shift in crew]


def _reported_calls(day, crew, planned, now):
    """The calls of each shift, with the reported times in place of the plan's. An end of None is yet to come."""
    cancelled = [job["id"] for job in day["jobs"] if "cancelled" in job]
    calls = {
        key: [call._replace(reported=call.reported and call.job in cancelled) for call in tour.calls]
        for key, tour in planned.items()
    }
    reported = [job for job in day["jobs"] if "actual" in job]
    for job in sorted(reported, key=lambda job: [job["actual"].get(time, now + 1) for time in ("start", "end")]):
        actual, left = job["actual"], job["actual"].get("left")
        kind = "not_done" if actual.get("outcome") == "not_done" else "stop"
        known = [(key, call) for key, own in calls.items() for call in own if call.job == job["id"]]
        stops = [(key, call) for key, call in known if call.kind == "stop"]
        if actual.keys() == {"left"}:
            found = [(key, call) for key, call in known if call.kind == "called_off" and left <= call.arrival]
            found = sorted(found, key=lambda drive: drive[1].arrival)[:1] or stops
        else:
            found = [(key, c) for key, c in known if c.kind == kind == "not_done" and c.start == actual["start"]]
        for key, call in found:
            calls[key][calls[key].index(call)] = call._replace(left=left)
        if found or actual.keys() == {"left"}:
            continue
        own = sorted((abs(s.opens - actual.get("start", 0)), s.key) for s in crew if s.id == actual.get("technician"))
        if own and (taker := own[0][1]) not in dict(stops):
            for key, call in stops:
                calls[key].remove(call)
            call = Call(kind, job["id"], job["place"], *[actual["start"]] * 3)
            before = [n + 1 for n, c in enumerate(calls[taker]) if c.turned_to is not None or c.start < call.start]
            calls[taker].insert(max(before, default=0), call)
            stops = [(taker, call)]
        for key, call in stops:
            start = actual.get("start", call.start)
            end = actual.get("end") if "start" in actual else min(call.end, now)
            calls[key][calls[key].index(call)] = Call(kind, call.job, call.place, call.arrival, start, end, True, left)
    for own in calls.values():
        known = iter(sorted((call for call in own if call.is_known), key=lambda call: (call.start, call.end is None)))
        own[:] = [next(known) if call.is_known else call for call in own]
        latest = max((call.turned_to or 0 for call in own), default=0)
        own[:] = [c._replace(left=None) if not c.is_known and (c.left or 0) < latest else c for c in own]
    return calls


def _first_start(pause, time, otherwise):
    return min((max(opens, time) for opens, closes in pause["windows"] if time <= closes), default=otherwise)


def _last_start(pause):
    return max(closes for _, closes in pause["windows"])


class _Follower:
    """The same calls and breaks, none sooner than planned, and later where what came before took longer."""

    def __init__(self, shift, planned, at):
        self.shift, self.planned, self.at, self.calls, self.breaks = shift, planned, at, [], []

    def along(self, calls):
        calls = list(calls)
        while calls:
            call = calls.pop(0)
            told = next((other for other in calls if other.turned_to is not None), None)
            if call.turned_to is not None:
                self._interrupt(call.turned_to)
            timed, breaks = self._as_reported(call, told) if call.is_known else self._as_planned(call)
            if call.turned_to is None and told and not self._came_before(timed, told.turned_to):
                skipped = [call, *calls[: (position := calls.index(told))]]
                calls[: position + 1] = [told, *(own for own in skipped if own.is_visit)]
            elif call.is_visit or call.left is not None or self._set_off(timed, breaks) < self.at.planned_at:
                self.calls.append(self._cut_short(timed))
                self.breaks += breaks
        if not self.calls:
            return Tour()
        breaks, is_on_time = self.breaks + self._owed(), self.free in [call.end for call in self.planned.calls[-1:]]
        finish = arrival_after(self.free, self._drive(self.shift.end), breaks)
        return Tour(tuple(self.calls), tuple(breaks), max(finish, self.planned.finish) if is_on_time else finish)

    @property
    def free(self):
        return self.calls[-1].end if self.calls else self.shift.opens

    def _drive(self, place):
        return self.shift.leg(self.calls[-1].place if self.calls else self.shift.home, place)[1]

    def _set_off(self, call, breaks):
        return _setting_off(call.arrival, self._drive(call.place), breaks)

    def _time_for(self, call):
        return self.shift.time_for(self.shift.jobs[call.job], self.shift.set_up_at(self.calls))

    def _interrupt(self, time):
        if self.calls and self.calls[-1].kind == "stop" and not self.calls[-1].reported and self.free > time:
            self.calls[-1] = self.calls[-1]._replace(end=time, reported=True)

    def _came_before(self, call, time):
        if not call.is_visit:
            return call.arrival <= time
        return call.start < self.at.now and (call.start < time or call.end <= time)

    def _cut_short(self, call):
        cancelled = self.shift.jobs[call.job].get("cancelled") if call.kind == "stop" else None
        if cancelled is None or call.start >= self.at.now and not call.reported:
            return call
        return call._replace(end=min(call.end, cancelled), reported=True)

    def _owed(self):
        owed, free = [], max([self.free, *(end for _, end in self.breaks)])
        for number, pause in list(enumerate(self.shift.breaks))[len(self.breaks) :]:
            planned = min(self.planned.breaks[number][0], _last_start(pause)) if self.planned.breaks else 0
            start = _first_start(pause, max(free, planned), free)
            owed.append((start, free := start + pause["duration"]))
        return owed

    def _as_reported(self, call, following):
        end, taken = call.end, []
        if end is None:
            end = following.turned_to if following else max(self.at.now, call.start + self._time_for(call))
        for pause, (start, over) in zip(self.shift.breaks[len(self.breaks) :], self._owed(), strict=True):
            idle = max([self.free, *(own[1] for own in self.breaks + taken)])
            if over > call.start and _last_start(pause) < end:
                start = _first_start(pause, idle, start)
            if start + pause["duration"] > call.start:
                break
            taken.append((start, start + pause["duration"]))
        return call._replace(arrival=min(call.arrival, call.start), end=end), taken

    def _as_planned(self, call):
        at, owed, job = self.at, self._owed(), self.shift.jobs[call.job] if call.kind == "stop" else None
        is_awaited = at.by_reports or call.left is not None
        for count in range(sum(end <= call.start for _, end in self.planned.breaks[len(self.breaks) :]), len(owed) + 1):
            arrival = arrival_after(max(self.free, call.left or 0), self._drive(call.place), owed[:count])
            start = arrival = max(arrival, call.arrival if call.left is None else 0)
            if job:
                rested = [end for _, end in owed[:count]]
                start = max(start, call.start, at.not_before.get(call.job, 0), at.now * is_awaited, *rested)
                if not may_start(job, start):
                    start = min((opens for opens, _ in job["windows"] if opens > start), default=start)
            if count == len(owed) or owed[count][0] >= start:
                break
        end, taken = start + (self._time_for(call) if job else 0), [p for p in owed[:count] if job or p[0] < arrival]
        return call._replace(arrival=arrival, start=start, end=end, reported=False), taken


def _waits_for_partners(day, tours, not_before):
    stops, later = [stop for tour in tours.values() for stop in tour.stops], dict(not_before)
    for stop in stops:
        later[stop.job] = max(later.get(stop.job, 0), stop.start)
        for link in day["links"]:
            if link["first"] == stop.job and link["lag"] and link["lag"][0] is not None:
                least = (stop.end if link["from"] == "end" else stop.start) + link["lag"][0]
                later[link["then"]] = max(later.get(link["then"], 0), least)
    return later


def _setting_off(arrival, drive, breaks):
    return -arrival_after(-arrival, drive, [(-end, -start) for start, end in reversed(breaks)])


def _cut(shift, tour, now):
    reported = [n + 1 for n, call in enumerate(tour.calls) if call.is_known]
    count = max([0, *reported, *(n + 1 for n, call in enumerate(tour.calls) if call.start < now)])
    calls, finish, arrived = list(tour.calls[:count]), None, 0
    home = Call("home", None, shift.end, tour.finish, tour.finish, tour.finish)
    for call in [*tour.calls[count:], home] if tour.calls else ():
        drive = shift.leg(calls[-1].place if calls else shift.home, call.place)[1]
        has_left = call.left is not None
        is_there = call.place == (calls[-1].place if calls else shift.home) and call.arrival <= now
        if (has_left or _setting_off(call.arrival, drive, tour.breaks) < now) and not is_there:
            arrived, kind = call.arrival, "called_off" if call.kind == "stop" else call.kind
            finish = arrived if call is home else None
            calls += [Call(kind, call.job, call.place, arrived, arrived, arrived)] * (call.place != "last_job")
        if call.kind == "stop" or not arrived:
            break
    began = max([arrived, *(call.start for call in calls)])
    is_idle = not calls and all("cancelled" in shift.jobs[stop.job] for stop in tour.stops)
    breaks = [(start, end) for start, end in tour.breaks if start < max(now, began) and not is_idle]
    free = max(now, shift.opens, *(call.end for call in calls))
    for pause in shift.breaks[len(breaks) :]:
        if _last_start(pause) >= max([free, *(end for _, end in breaks)]):
            break
        idle = max([shift.opens, *(call.end for call in calls), *(end for _, end in breaks)])
        start = _first_start(pause, idle, idle)
        breaks.append((start, start + pause["duration"]))
    return Standing(shift, tour, Tour(tuple(calls), tuple(breaks), finish), max([free, *(end for _, end in breaks)]))
