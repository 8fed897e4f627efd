"""Small random days that mix every rule."""

import random

from hypothesis import strategies as st

from trptw_cp import Break, Instance, Job, Place, Technician, Travel


def random_day(seed, jobs=6, technicians=3, all_rules=True, exact_size=False):
    """Non-metric matrices, missing roads, zero durations, shared addresses, decimals, and penalties from 0 to 1e9.

    Without `all_rules` there are no breaks, second windows or limits.
    """
    rng = random.Random(seed)
    if not exact_size:
        jobs, technicians = rng.choice([rng.randint(0, jobs), jobs, jobs]), rng.randint(1, technicians)
    decimals = rng.choice([0, 0, 0, 1, 3])
    dawn = rng.choice([0, 480, 1320])

    def number(low, high):
        return round(rng.uniform(low, high), decimals)

    def sometimes(share):
        return all_rules and rng.random() < share

    size = rng.randint(2, jobs + technicians + 1)
    if rng.random() < 0.6:
        holes = rng.choice([0, 0, 0.1, 0.3])

        def matrix():
            def leg():
                return (
                    None if rng.random() < holes / 2 else rng.choice([0, number(0, 15), number(0, 15), number(0, 70)])
                )

            return [[0 if row == column else leg() for column in range(size)] for row in range(size)]

        travel, places = Travel(distances=matrix(), durations=matrix()), [Place(index=i) for i in range(size)]
    else:
        travel = Travel(speed=rng.choice([45, 60, 120]), rounding=rng.choice(["thousandths", "whole"]))
        places = [Place(number(0, 30), number(0, 30)) for _ in range(size)]

    def technician(name):
        opens = dawn + rng.choice([0, 0, number(0, 60)])
        closes = opens + number(90, 260)
        pause = opens + number(0, 55)
        return Technician(
            name,
            rng.choice(places),
            (opens, closes),
            end=rng.choice([None, None, "last_job", rng.choice(places)]),
            skills=[skill for skill in "ab" if rng.random() < 0.75],
            break_=Break((pause, pause + rng.choice([0, number(0, 90)])), number(0, 30)) if sometimes(0.4) else None,
            max_jobs=rng.randint(0, 4) if sometimes(0.25) else None,
            capacity=number(0, 9) if sometimes(0.3) else None,
            fixed_cost=rng.choice([0, 0, number(0, 40)]),
        )

    crew = [technician(f"T{i}") for i in range(technicians)]
    if technicians > 1 and rng.random() < 0.25:
        crew[1] = Technician(**{**vars(crew[0]), "id": "T1"})
    prices = rng.choice([[None], [1000], [0, 5, 30, 80], [None, 0, 25, 1000, 10**9], [10**9]])

    def window():
        opens = dawn + number(0, 200)
        return opens, opens + rng.choice([0, number(0, 40), number(0, 150)])

    def job(name):
        price = rng.choice(prices)
        return Job(
            name,
            rng.choice(places),
            rng.choice([0, number(0, 20), number(10, 60)]),
            windows=[window() for _ in range(rng.randint(2, 3) if sometimes(0.25) else rng.randint(0, 1))],
            skills=[skill for skill in "ab" if rng.random() < 0.2],
            technicians=[rng.choice(crew).id] if rng.random() < 0.1 else [],
            load=number(0, 4),
            penalty=price and max(0, price - rng.choice([0, number(0, 5)])),
        )

    return Instance(crew, [job(f"J{i}") for i in range(jobs)], travel, name=f"random_{seed}")


seeds = st.integers(0, 2**32)
small_days = seeds.map(random_day)
