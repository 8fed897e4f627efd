"""Days along one straight road, on which a kilometre takes a minute."""

from trptw_cp import Instance, Job, Technician, Travel
from trptw_cp.checking.completion import plan_from_orders


def technician(name="T1", at=0, shift=(480, 1020), **rules):
    return Technician(name, (at, 0), shift, **rules)


def job(name="A", at=10, duration=30, penalty=1000, **rules):
    return Job(name, (at, 0), duration, penalty=penalty, **rules)


def day(*parts, **labels):
    """A day of these technicians and jobs, with one plain technician if none is given."""
    crew = [part for part in parts if isinstance(part, Technician)] or [technician()]
    return Instance(crew, [part for part in parts if isinstance(part, Job)], Travel(speed=60), **labels)


def on_matrix(legs, *jobs, shift=(0, 600), **rules):
    """One technician at row 0, and at each further row a job with the given fields. A leg takes as long as it is."""
    work = [Job("ABCDEF"[n], {"index": n + 1}, **{"duration": 0, "penalty": 1000, **own}) for n, own in enumerate(jobs)]
    return Instance([Technician("T1", {"index": 0}, shift, **rules)], work, Travel(distances=legs, durations=legs))


def planned(instance, **orders):
    """The plan in which each technician does the jobs whose one-letter ids are given."""
    return plan_from_orders(instance, orders.items())
