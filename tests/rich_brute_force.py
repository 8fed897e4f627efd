"""The optimum of a day from `rich_days`, by trying every order, break and start. It imports nothing of the product."""

import math
from itertools import permutations, product

from tests.rich_days import DAY, STEP

# Whether the first job of a link is served, and whether the other is.
BARRED = {"in_order": [(False, True)], "together": [(False, True), (True, False)], "independently": []}


def shifts(day):
    """Each shift as a technician of its own."""
    for person in day["technicians"]:
        for own in person.get("shifts", [{}]):
            moved = own.get("shift", [0])[0] // DAY * DAY
            breaks = [
                {**pause, "windows": [[a + moved, b + moved] for a, b in pause.get("windows") or [pause["window"]]]}
                for pause in person.get("breaks", [])
            ]
            yield {**person, "breaks": breaks, **own}


def legs(breaks, now, drive):
    """Each number of these breaks that can be taken on a leg, their length, and when the leg is then over."""
    yield 0, 0, now + drive
    resting = 0
    for count, pause in enumerate(breaks, 1):
        opens = min((a for a, b in pause["windows"] if now <= b), default=None)
        if opens is None:
            return
        drive = max(0, drive - max(0, opens - now))
        now, resting = max(now, opens) + pause["duration"], resting + pause["duration"]
        yield count, resting, now + drive


def timetables(day, own):
    """For each order of jobs, by position: the least cost for each choice of (start, end) of its tied jobs."""
    jobs, travel = day["jobs"], day["travel"]["profiles"][own["profile"]] if "profile" in own else day["travel"]
    tied = {name for link in day["links"] for name in (link["first"], link["then"])}
    opens, closes = own["shift"]
    overtime, workload = own.get("overtime", {"minutes": 0, "cost_per_hour": 0}), own.get("workload")
    last, found = closes + overtime["minutes"], {}

    def leg(origin, destination):
        if destination == "last_job":
            return 0, 0
        return tuple(travel[name][origin["index"]][destination["index"]] for name in ("distances", "durations"))

    def finish(order, here, states, distance, driving, work):
        length, drive = leg(here, own.get("end", own["start"]))
        if length is None or driving + drive > own.get("max_driving_time", math.inf):
            return
        if distance + length > own.get("max_distance", math.inf):
            return
        cost = own.get("fixed_cost", 0) + (distance + length) * own.get("cost_per_distance", 1)
        cost += ((driving + drive) * own.get("cost_per_driving_hour", 0) + work * own.get("cost_per_task_hour", 0)) / 60
        for (now, taken, paid, times), so_far in states.items():
            for count, _, ends in legs(own["breaks"][taken:], now, drive):
                if (
                    taken + count == len(own["breaks"])
                    and ends <= last
                    and paid + drive <= own.get("max_working_time", math.inf)
                ):
                    pay = (paid + drive) * own.get("cost_per_hour", 0) + max(0, ends - closes) * overtime[
                        "cost_per_hour"
                    ]
                    pay += max(0, paid + drive - workload["minutes"]) * workload["cost_per_hour"] if workload else 0
                    options = found.setdefault(order, {})
                    options[times] = min(options.get(times, math.inf), cost + so_far + pay / 60)

    def may_add(order, job):
        loads = [jobs[number].get("load", {}) for number in order] + [job.get("load", {})]
        return (
            set(job["skills"]) <= set(own["skills"])
            and own["id"] not in job.get("excluded", [])
            and any(set(place) <= set(own["skills"]) for place in job.get("team", [[]]))
            and len(order) < own.get("max_jobs", math.inf)
            and all(sum(load.get(kind, 0) for load in loads) <= room for kind, room in own.get("capacity", {}).items())
        )

    def price(job, start):
        """None if it may not start then."""
        cost = job.get("cost_per_day", 0) * (opens // DAY)
        if "preferred" in job and own["id"] not in job["preferred"]["technicians"]:
            cost += job["preferred"]["cost"]
        if not job["windows"] or any(a <= start <= b for a, b in job["windows"]):
            return cost
        late = start - max(b for _, b in job["windows"])
        if "late" in job and 0 < late <= job["late"].get("minutes", math.inf):
            return cost + late * job["late"]["cost_per_hour"] / 60 / job.get("people", 1)
        return None

    def grow(order, here, states, distance, driving, work):
        if order:
            finish(order, here, states, distance, driving, work)
        for number, job in enumerate(jobs):
            length, drive = leg(here, job["place"])
            if number in order or length is None or not may_add(order, job):
                continue
            time = job.get("durations", {}).get(own["id"], job["duration"] * own.get("duration_factor", 1))
            time += job.get("setups", {}).get(own["id"], job.get("setup", 0)) if here != job["place"] else 0
            over = min(last, job.get("finish_by", last))
            prices = {start: price(job, start) for start in range(opens, over - time + 1, STEP)}
            after = {}
            for (now, taken, paid, times), so_far in states.items():
                for (count, resting, ready), (start, cost) in product(
                    legs(own["breaks"][taken:], now, drive), prices.items()
                ):
                    if start >= ready and cost is not None:
                        noted = (
                            ((job["id"], start, start + time),) if job["id"] in tied or job.get("people", 1) > 1 else ()
                        )
                        state = (
                            start + time,
                            taken + count,
                            paid + time + (start - now - resting if order else drive),
                            times + noted,
                        )
                        after[state] = min(after.get(state, math.inf), so_far + cost)
            if after:
                grow((*order, number), job["place"], after, distance + length, driving + drive, work + time)

    grow((), own["start"], {(opens, 0, 0, ()): 0}, 0, 0, 0)
    return found


def keeps_times(day, visits):
    """`visits` are (job, start, end, person). A lag is judged once both jobs have all their people."""
    needed, made = {job["id"]: job.get("people", 1) for job in day["jobs"]}, {}
    for name, *visit in visits:
        made.setdefault(name, []).append(visit)
    if any(len({v[0] for v in own}) > 1 or len({v[2] for v in own}) < len(own) for own in made.values()):
        return False
    skills = {person["id"]: set(person["skills"]) for person in day["technicians"]}
    for job in day["jobs"]:
        crew = [skills[visit[2]] for visit in made.get(job["id"], [])]
        ways = permutations(job.get("team", [[]] * needed[job["id"]]))
        if not any(all(set(place) <= own for place, own in zip(way, crew, strict=False)) for way in ways):
            return False
    for link in day["links"]:
        first, then = made.get(link["first"], []), made.get(link["then"], [])
        if len(first) == needed[link["first"]] and len(then) == needed[link["then"]]:
            lag = then[0][0] - max(visit[link["from"] == "end"] for visit in first)
            least, most = link["lag"] or (None, None)
            shared = bool({visit[2] for visit in first} & {visit[2] for visit in then})
            if (least is not None and lag < least) or (most is not None and lag > most):
                return False
            if link["technician"] == ("different" if shared else "same"):
                return False
    return True


def optimum(day):
    return min(cost + penalties for _, cost, penalties in outcomes(day))


def outcomes(day):
    """Of each plan that may be the best for its jobs: their number, its cost without penalties, and the penalties."""
    jobs = day["jobs"]
    needed = [job.get("people", 1) for job in jobs]
    best = {((0,) * len(jobs), ()): 0}
    for own in shifts(day):
        options = {}
        for order, choices in timetables(day, own).items():
            for times, cost in choices.items():
                key = frozenset(order), tuple(sorted((*time, own["id"]) for time in times))
                options.setdefault(key[0], {})[key[1]] = min(cost, options.get(key[0], {}).get(key[1], math.inf))
        for (counts, visits), cost in list(best.items()):
            for served, choices in options.items():
                more = tuple(count + (number in served) for number, count in enumerate(counts))
                if all(count <= most for count, most in zip(more, needed, strict=True)):
                    for times, added in choices.items():
                        key = more, tuple(sorted(visits + times))
                        if cost + added < best.get(key, math.inf) and keeps_times(day, key[1]):
                            best[key] = cost + added

    for (counts, _), cost in best.items():
        served = {job["id"] for job, count in zip(jobs, counts, strict=True) if count}
        if all(count in (0, most) for count, most in zip(counts, needed, strict=True)) and not any(
            (link["first"] in served, link["then"] in served) in BARRED[link["served"]] for link in day["links"]
        ):
            yield len(served), cost, sum(j["penalty"] * j.get("priority", 1) for j in jobs if j["id"] not in served)
