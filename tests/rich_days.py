"""Tiny random days and weeks, as JSON, that mix every rule. All their times are multiples of `STEP`."""

import random

STEP = 10
DAY = 1440


def rich_day(seed, jobs=4, links=False, share=None):
    """Each rule is on in about `share` of the days that could have it. Travel is not metric, and may have holes."""
    rng = random.Random(seed)
    share = rng.choice([0.15, 0.3, 0.6]) if share is None else share
    chosen = {}

    def uses(rule):
        """The same answer for most of the day, so that rules also appear in small combinations."""
        return chosen.setdefault(rule, rng.random() < share) and rng.random() < 0.75

    def minutes(least, most):
        return STEP * rng.randint(least // STEP, most // STEP)

    size, names = rng.randint(2, jobs + 2), [f"T{number}" for number in range(rng.randint(2 if links else 1, 3))]

    def matrices():
        def matrix(leg):
            return [[0 if row == column else leg() for column in range(size)] for row in range(size)]

        holes = rng.choice([0, 0, 0.15])
        return {
            "distances": matrix(lambda: None if rng.random() < holes else rng.choice([0, 3, 7.5, 12, 30])),
            "durations": matrix(lambda: rng.choice([0, 10, 10, 20, 40])),
        }

    def place():
        return {"index": rng.randrange(size)}

    def window(first, last, widest):
        opens = minutes(first, last)
        return [opens, opens + minutes(0, widest)]

    def price():
        return rng.choice([0, 7, 30, 45.5, 120])

    def amounts(most):
        return {kind: rng.randint(0, most) for kind in rng.sample(["pipes", "pumps"], rng.randint(1, 2))}

    def terms():
        pause = {"window": window(500, 520, 30), "duration": minutes(0, 20)}
        later = {"windows": [window(570, 580, 0), window(590, 600, 10)], "duration": minutes(10, 20)}
        rules = {
            "cost_per_distance": rng.choice([0, 0.35, 2]),
            "cost_per_hour": price(),
            "cost_per_driving_hour": price(),
            "cost_per_task_hour": price(),
            "max_working_time": minutes(30, 130),
            "max_driving_time": minutes(10, 60),
            "max_distance": rng.choice([10, 19.5, 45]),
            "max_jobs": rng.randint(1, 3),
            "overtime": {"minutes": minutes(0, 40), "cost_per_hour": price()},
            "workload": {"minutes": minutes(20, 90), "cost_per_hour": price()},
            "duration_factor": 2,
            "profile": "bike",
            "fixed_cost": price(),
            "end": rng.choice(["last_job", place()]),
            "breaks": rng.choice([[pause], [later], [pause, later]]),
            "capacity": amounts(5),
        }
        return {key: value for key, value in rules.items() if uses(key)}

    def technician(name):
        own = {"id": name, "start": place(), "skills": ["a"] if rng.random() < 0.75 else [], **terms()}
        shift = [minutes(480, 500), minutes(620, 680)]
        if len(names) == 3 or not uses("shifts"):
            return own | {"shift": shift}
        overrides = terms() | {"start": place()} if rng.random() < 0.5 else {}
        overrides.pop("breaks", None)
        return own | {"shifts": [{"shift": shift}, {"shift": [DAY + time for time in shift], **overrides}]}

    crew = [technician(name) for name in names]
    days = [0, 0, DAY] if any("shifts" in own for own in crew) else [0]

    def job(name):
        windows = [
            [day + time for time in window(480, 620, 70)] for day in rng.choices(days, k=rng.choice([0, 1, 1, 1, 2]))
        ]
        rules = {
            "priority": rng.choice([0.5, 3]),
            "late": windows and {"cost_per_hour": price(), **rng.choice([{}, {"minutes": minutes(0, 40)}])},
            "preferred": {"technicians": [rng.choice(names)], "cost": price()},
            "durations": {rng.choice(names): minutes(0, 40)},
            "setup": minutes(10, 20),
            "setups": {rng.choice(names): minutes(0, 20)},
            "load": amounts(3),
            "cost_per_day": price(),
            "people": links and rng.choice([1, 1, 2]),
        }
        own = {"id": name, "place": place(), "duration": minutes(0, 30), "windows": windows}
        own |= {"skills": ["a"] if rng.random() < 0.2 else [], "penalty": rng.choice([40, 300, 1000, 1000])}
        return own | {key: value for key, value in rules.items() if value and uses(key)}

    ids = [f"J{number}" for number in range(jobs)]
    day = {"travel": {**matrices(), "profiles": {"bike": matrices()}}, "technicians": crew, "jobs": [*map(job, ids)]}

    def link(first, then):
        least = minutes(0, 30)
        return {
            "first": first,
            "then": then,
            "lag": rng.choice([None, [0, 0], [least, None], [least, least + minutes(0, 40)], [None, least]]),
            "from": rng.choice(["start", "end"]),
            "served": rng.choice(["in_order", "together", "independently"]),
            "technician": rng.choice(["any", "any", "same", "different"]),
        }

    chain = rng.sample(ids, rng.randint(2, jobs)) if links else []
    day["links"] = [link(*rng.sample(pair, 2)) for pair in zip(chain, chain[1:], strict=False)]

    def who_and_by_when(own):
        opens = rng.choice(own["windows"])[0] if own["windows"] else rng.choice(days) + minutes(480, 600)
        rules = {
            "excluded": [rng.choice(names)],
            "team": [rng.choice([[], ["a"], ["b"], ["b"]]) for _ in range(own.get("people", 1))],
            "finish_by": opens + own["duration"] + minutes(0, 50),
        }
        return {key: value for key, value in rules.items() if uses(key)}

    for own in day["jobs"]:
        own |= who_and_by_when(own)
    for own in crew if chosen["team"] else ():
        own["skills"] = own["skills"] + ["b"] * (rng.random() < 0.6)
    return day


def without(value, *keys):
    """A day, or any part of one, with these keys taken out of its technicians, shifts and jobs."""
    if isinstance(value, dict) and value.keys() & {"technicians", "id", "shift"}:
        return {key: without(part, *keys) for key, part in value.items() if key not in keys}
    return [without(part, *keys) for part in value] if isinstance(value, list) else value
