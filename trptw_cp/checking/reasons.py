"""Why each outsourced job is left out, in a sentence that a dispatcher can act on."""

import math

import numpy as np

from trptw_cp.model.entities import Job
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Outsourced, Reason
from trptw_cp.model.units import clock, counted, plain, to_thousandths
from trptw_cp.problem.insertion import Openings
from trptw_cp.problem.problem import Problem, Routes


def explain(instance: Instance, problem: Problem, routes: Routes) -> tuple[Outsourced, ...]:
    """Give each job that `routes` leave out the first reason that applies."""
    left_out = problem.outsourced(routes)
    if not len(left_out):
        return ()
    explainer = _Explainer(instance, problem, routes)
    return tuple(Outsourced(instance.jobs[job].id, *explainer.reason(job)) for job in left_out)


class _Explainer:
    def __init__(self, instance: Instance, problem: Problem, routes: Routes) -> None:
        self.instance, self.problem = instance, problem
        self.openings = Openings(problem, routes)
        self.route_lengths = np.array([len(visits) for visits in routes])
        self.route_loads = np.array([problem.load[list(visits)].sum() for visits in routes])
        self.skills = {skill for technician in instance.technicians for skill in technician.skills}

    def reason(self, number: int) -> tuple[Reason, str]:
        problem, job = self.problem, self.instance.jobs[number]
        able = np.flatnonzero(problem.allowed[:, number])
        if not len(able):
            return "skills", self._missing_skills(job)
        largest = self.instance.technicians[able[np.argmax(problem.capacity[able])]]
        able = able[problem.capacity[able] >= problem.load[number]]
        if not len(able):
            room = f"the most that anyone qualified can carry is {largest.capacity} ({largest.id})"
            return "capacity", f"its load is {job.load}, and {room}"
        able = able[
            problem.has_road(problem.start_node[able], number) & problem.has_road(number, problem.end_node[able])
        ]
        if not len(able):
            return "no_road", "no qualified technician has a road there and on to their end; check the address"
        at_job, at_end, for_break = self._lateness(job, number, able)
        lateness = np.maximum(np.maximum(at_job, at_end), for_break)
        if lateness.min() > 0:
            closest = np.argmin(lateness)
            return "time", self._too_late(able[closest], at_job[closest], at_end[closest], for_break[closest])
        where = self.openings.cheapest(number)
        if where is None:
            return "no_room", self._no_room(number, able[lateness <= 0])
        offer = f"{self._name(where.technician)} could do it for {plain(problem.user_cost(where.added_cost))} more"
        if where.added_cost >= problem.penalty[number]:
            return "cheaper", f"{offer}, and outsourcing it costs {plain(self.instance.penalty(job))}"
        return "missed", f"{offer}, which beats outsourcing; allow more time, or use the method auto"

    def _name(self, technician: int) -> str:
        return self.instance.technicians[technician].id

    def _missing_skills(self, job: Job) -> str:
        if not self.instance.technicians:
            return "there is no technician"
        if absent := [skill for skill in job.skills if skill not in self.skills]:
            return f"no technician has the {_skills(absent)}"
        crew = [t for t in self.instance.technicians if not job.technicians or t.id in job.technicians]
        closest = min(crew, key=lambda technician: len(set(job.skills) - set(technician.skills)))
        lacks = f"lacks the {_skills([skill for skill in job.skills if skill not in closest.skills])}"
        if job.technicians:
            return f"it is promised to {_some(list(job.technicians))}, and {closest.id} {lacks}"
        return f"no one technician has the {_skills(list(job.skills))}; {closest.id} comes closest and {lacks}"

    def _lateness(self, job: Job, number: int, crew: np.ndarray) -> np.ndarray:
        """Thousandths by which each technician, on an empty day, misses the window, the shift's end and the break.

        The window and the side of the job for the break are those that make the worst of the three least.
        """
        problem, unit, origin = self.problem, self.problem.time_unit, self.problem.time_origin
        there = problem.travel_time[problem.start_node[crew], number].astype(np.int64) * unit
        back = problem.travel_time[number, problem.end_node[crew]].astype(np.int64) * unit
        opens, closes = problem.shift_open[crew] * unit, problem.shift_close[crew] * unit
        break_open, break_close = problem.break_open[crew] * unit, problem.break_close[crew] * unit
        pause, duration = np.maximum(problem.break_duration[crew], 0) * unit, to_thousandths(job.duration)
        options = []
        for earliest, latest in [[to_thousandths(end) - origin for end in w] for w in job.windows] or [[0, 2**60]]:
            start = np.maximum(np.maximum(opens + there, break_open) + pause, earliest)
            options.append([start - latest, start + duration + back - closes, np.zeros_like(start)])
            start = np.maximum(opens + there, earliest)
            finish = np.maximum(start + duration + back, break_open) + pause
            options.append([start - latest, finish - closes, start + duration - break_close])
        table = np.array(options)
        return table[np.argmin(table.max(axis=1), axis=0), :, np.arange(len(crew))].T

    def _too_late(self, technician: int, at_job: int, at_end: int, for_break: int) -> str:
        unit = self.instance.time_unit
        shift_end = clock(self.instance.technicians[technician].shift[1], unit)
        misses = {
            "start {} late": at_job,
            "start the break {} late": for_break,
            f"finish {{}} after the shift closes at {shift_end}": at_end,
        }
        # Rounded up, so that allowing this much more is enough.
        said = [miss.format(counted(math.ceil(late / 1000), unit)) for miss, late in misses.items() if late > 0]
        return f"{self._name(technician)} comes closest, but even on an empty day would {_some(said)}"

    def _no_room(self, number: int, crew: np.ndarray) -> str:
        problem = self.problem
        crew = crew[np.argsort(problem.distance[problem.start_node[crew], number], kind="stable")]
        if np.all(self.route_lengths[crew] >= problem.max_jobs[crew]):
            obstacle = "no job to spare under max_jobs"
        elif np.all(self.route_loads[crew] + problem.load[number] > problem.capacity[crew]):
            obstacle = "no capacity left for its load"
        else:
            obstacle = "no gap for it between other jobs; widen its window or add a technician"
        names = _some([self._name(technician) for technician in crew[:4]], len(crew))
        return f"{names} could do it, but {'has' if len(crew) == 1 else 'have'} {obstacle}"


def _skills(skills: list[str]) -> str:
    return ("skill " if len(skills) == 1 else "skills ") + _some([f"'{skill}'" for skill in skills])


def _some(names: list[str], total: int = 0) -> str:
    total = total or len(names)
    if total > 4:
        return f"{', '.join(names[:3])} and {total - 3} others"
    return names[0] if total == 1 else f"{', '.join(names[:-1])} and {names[-1]}"
