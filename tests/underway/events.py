"""What may happen. Each event changes the `Game` and returns its news for `replan`, or None if it cannot happen now."""

from tests.rich_days import DAY, STEP, rich_day


def time_passes(game, rng):
    later = game.now + STEP * rng.choice([1, 1, 1, 2, 2, 3, 5])
    is_evening = game.now % DAY > 620 and any(standing.shift.opens > later for standing in game.standings())
    is_in_hand = any("start" in job.get("actual", {}) and "end" not in job["actual"] for job in game.day["jobs"])
    game.now = DAY + 470 if is_evening and not is_in_hand else later
    return {}


def _reportable(game):
    """Each stop of today that follows all that its people reported, with the time from which it may have begun."""
    found, barred = {}, set()
    for standing in game.standings():
        free, calls = standing.shift.opens, standing.forecast.calls
        jobs = [standing.shift.jobs.get(call.job, {}) for call in calls]
        settled = [
            n for n, call in enumerate(calls) if call.reported or call.kind == "not_done" or "cancelled" in jobs[n]
        ]
        for number, call in enumerate(calls):
            is_open = call.reported and jobs[number].get("actual", {}).keys() & {"start", "end"} == {"start"}
            if call.kind == "stop":
                if (
                    number + is_open <= max(settled, default=-1)
                    or "cancelled" in jobs[number]
                    or standing.shift.last + 60 < game.now
                ):
                    barred.add(call.job)
                found[call.job] = call, max(free, found.get(call.job, (None, 0))[1])
            is_presumed = call.kind == "stop" and not call.reported and call.end > call.start
            free = max(free, game.now + 1 if is_open else call.start + STEP if is_presumed else call.end)
    return [(call, free) for name, (call, free) in found.items() if name not in barred and free <= game.now]


def _report(game, rng, actual_of):
    if not (options := _reportable(game)):
        return None
    stop, free = rng.choice(options)
    job = game.job(stop.job)
    start = min(game.now, max(free, stop.start + STEP * rng.randint(-2, 2)))
    start = stop.start if stop.reported else start
    end = min(game.now, max(start, start + stop.end - stop.start + STEP * rng.randint(-2, 3)))
    if (actual := actual_of(job, stop, free, int(start), int(end))) is None:
        return None
    failed = [call for tour in game.tours().values() for call in tour.calls if call.kind == "not_done"]
    if actual.get("outcome") == "not_done" and (stop.job, start) in [(call.job, call.start) for call in failed]:
        return None  # nobody could tell it from the report of the visit before
    taken_over = (own["actual"] for own in game.day["jobs"] if own is not job and "technician" in own.get("actual", {}))
    if any(own.get("start") == start for own in taken_over):
        return None  # nothing tells the order within a minute
    job["actual"] = {
        key: value
        for key, value in job.get("actual", {}).items()
        if key == "technician" and stop.reported or key == "left" and "start" in actual and free <= value <= start
    } | actual
    return {}


def job_is_done(game, rng):
    return _report(game, rng, lambda job, stop, free, start, end: {"start": start, "end": end})


def job_is_begun(game, rng):
    def begun(job, stop, free, start, end):
        return None if stop.reported else {"start": start}

    return _report(game, rng, begun)


def job_is_not_done(game, rng):
    return _report(game, rng, lambda job, stop, free, start, end: {"start": start, "end": end, "outcome": "not_done"})


def job_is_over(game, rng):
    """A status, with no times."""

    def over(job, stop, free, start, end):
        is_as_planned = any(stop in tour.calls for tour in game.tours().values())
        return {"outcome": "done"} if is_as_planned and not stop.reported and stop.start < game.now else None

    return _report(game, rng, over)


def someone_sets_out(game, rng):
    def left(job, stop, free, start, end):
        if any(other.get("actual", {}).keys() == {"left"} for other in game.day["jobs"]):
            return None
        return None if stop.reported or job.get("people", 1) > 1 else {"left": int(max(free, start - STEP))}

    return _report(game, rng, left)


def someone_else_does_it(game, rng):
    """Whoever is idle, and has been since it began, does a job that was not theirs."""
    standings = game.standings()
    begun = {stop.job for standing in standings for stop in standing.past.stops}
    options = [
        (standing, job, since)
        for standing in standings
        if (since := max([standing.shift.opens, *(call.end for call in standing.past.calls)]))
        <= game.now
        <= standing.shift.closes
        if all(call.start < game.now for call in standing.past.calls)  # nothing tells the order within a minute
        for job in game.day["jobs"]
        if job["id"] not in begun and job["id"] not in [stop.job for stop in standing.ahead]
        if not job.keys() & {"cancelled", "actual"} and job.get("people", 1) == 1
        if standing.shift.leg(standing.here, job["place"])[0] is not None
    ]
    if not options:
        return None
    standing, job, since = rng.choice(options)
    start = max(int(since), game.now - STEP * rng.randint(0, 2))
    job["actual"] = {"technician": standing.shift.id, "start": start, **rng.choice([{}, {"end": game.now}])}
    return {}


def new_job(game, rng):
    """A job that could be added to this day."""
    model = rng.choice(rich_day(rng.random(), 2, links=True)["jobs"])
    kept = ("duration", "skills", "penalty", "setup", "load", "cost_per_day", "people")
    opens = game.now + STEP * rng.randint(-2, 6)
    job = {"id": f"J{len(game.day['jobs'])}", "place": {"index": rng.randrange(len(game.day["travel"]["distances"]))}}
    job |= {"windows": rng.choice([[], [[opens, opens + STEP * rng.randint(0, 6)]]])}
    return job | {key: model[key] for key in kept if key in model}


def job_comes_in(game, rng):
    if game.is_full():
        return None
    game.day["jobs"].append(new_job(game, rng))
    return {}


def job_is_cancelled(game, rng):
    begun = {stop.job: stop for standing in game.standings() for stop in standing.past.stops}
    jobs = [job for job in game.day["jobs"] if "cancelled" not in job]
    jobs = [job for job in jobs if job["id"] not in begun or begun[job["id"]].end > game.now]
    if len(jobs) < 2:
        return None
    job = rng.choice(jobs)
    job["cancelled"] = game.now
    return {"cancelled": [job["id"]]}


def someone_is_absent(game, rng):
    shifts = [standing.shift for standing in game.standings() if standing.shift.closes > game.now]
    shifts = [
        shift for shift in shifts if not any(other.id == shift.id and other.opens < shift.opens for other in shifts)
    ]
    if game.absent or not shifts or game.now % DAY >= 620:
        return None
    game.absent.add((shift := rng.choice(shifts)).key)
    return {"absent": [shift.id]}


def someone_is_back(game, rng):
    return {"present": [game.absent.pop()[0]]} if game.absent else None


def job_is_locked(game, rng):
    standings = game.standings()
    if not (names := [stop.job for s in standings for stop in s.ahead if "cancelled" not in game.job(stop.job)]):
        return None
    name = rng.choice(names)
    game.locked_jobs[name] = {s.shift.key for s in standings if name in [stop.job for stop in s.ahead]}
    return {"locked_jobs": [name]}


def route_is_locked(game, rng):
    name = rng.choice(game.day["technicians"])["id"]
    if game.locked_routes or name in [key[0] for key in game.absent]:
        return None
    game.locked_routes |= {key for key in game.tours() if key[0] == name}
    return {"locked_routes": [name]}


def all_is_unlocked(game, rng):
    names = sorted({*game.locked_jobs, *(key[0] for key in game.locked_routes)})
    game.locked_jobs, game.locked_routes = {}, set()
    return {"unlocked": names} if names else None


def belief_changes(game, rng):
    """Between believing the plan, and only the reports."""
    game.by_reports = not game.by_reports
    return {"by_reports": game.by_reports}


def nothing_happens(game, rng):
    return {}


EVENTS = {
    time_passes: 26,
    job_is_done: 8,
    job_is_begun: 7,
    job_is_not_done: 5,
    job_is_over: 8,
    someone_sets_out: 6,
    someone_else_does_it: 2,
    job_comes_in: 8,
    job_is_cancelled: 4,
    someone_is_absent: 2,
    someone_is_back: 5,
    job_is_locked: 2,
    route_is_locked: 1,
    all_is_unlocked: 5,
    belief_changes: 1,
    nothing_happens: 1,
}
