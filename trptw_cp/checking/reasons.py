"""Why each outsourced job is left out, in a sentence that a dispatcher can act on."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property
from itertools import chain

import numpy as np

from trptw_cp.basics.units import plain, some_of
from trptw_cp.checking.alone import EmptyDay
from trptw_cp.checking.checker import route_violations
from trptw_cp.checking.timetable import Trip
from trptw_cp.model.entities import Job
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Outsourced, Reason, Route, Stop
from trptw_cp.model.roster import roster_of
from trptw_cp.problem.insertion import NO_DEADLINE, Deadline, Openings
from trptw_cp.problem.problem import INFEASIBLE, Problem, Routes
from trptw_cp.rules.skills import may_do, team_in_words, unfilled
from trptw_cp.rules.under_way import resumption_of

_MISSED = "which beats outsourcing; allow more time, or use the method auto"
_NO_TIME: tuple[Reason, str] = "untried", "the time ran out before it was tried against this plan; allow more time"


def explain(
    instance: Instance, problem: Problem, routes: Routes, deadline: Deadline = NO_DEADLINE
) -> tuple[Outsourced, ...]:
    """Give each job that `routes` leave out the first reason that applies, as long as there is time."""
    left_out = problem.outsourced(routes)
    left_out = left_out[left_out < len(instance.jobs)]
    if not len(left_out):
        return ()
    explainer = _Explainer(instance, problem, routes, deadline)

    def reason(job: int) -> tuple[Reason, str]:
        found = _NO_TIME if deadline.spent() else explainer.reason(job)
        return _NO_TIME if deadline.spent() else found  # or else a place may have been overlooked

    return tuple(Outsourced(instance.jobs[job].id, *reason(job)) for job in left_out)


class _Explainer:
    def __init__(self, instance: Instance, problem: Problem, routes: Routes, deadline: Deadline) -> None:
        self.instance, self.problem = instance, problem
        self.openings, self.routes = Openings(problem, routes, deadline), routes
        self.shifts, self._able_alone = roster_of(instance).shifts, cache(self._find_able_alone)
        self.route_lengths = np.array([len(visits) for visits in routes])
        self.route_loads = np.array([problem.load[list(visits)].sum() for visits in routes])
        self.empty_day = EmptyDay(instance, problem)
        self.skills = {skill for technician in self.shifts for skill in technician.skills}

    def reason(self, number: int) -> tuple[Reason, str]:
        able = self._able_alone(number)
        if isinstance(able, tuple):
            return able
        problem, job = self.problem, self.instance.jobs[number]
        if len(people := list(dict.fromkeys(map(self._name, able.tolist())))) < job.people:
            return "time", f"it needs {job.people} people, and only {some_of(people)} could do it even on an empty day"
        if empty := unfilled(job, [self.shifts[shift] for shift in able]):
            return "time", f"its team needs {_another(empty[0])}, and no other could do it even on an empty day"
        if partners := [name for name in self._needed.get(job.id, ()) if name not in self._served]:
            return "partner", self._partner_left_out(partners)
        if job.people > 1 and self.openings.would_pay_together(self._visits[number]):
            return "missed", f"{job.people} people could do it together, {_MISSED}"
        if job.people > 1:
            return (
                "no_room",
                f"it needs {job.people} people at the same moment, and this plan has no such time that pays",
            )
        where = self.openings.cheapest(number)
        if where is None:
            return self._tied_down(number) or ("no_room", self._no_room(number, able))
        added = round(problem.user_cost(where.added_cost), 2)
        price = f"and save {plain(-added)}" if added < 0 else f"at an extra cost of {plain(added)}"
        offer = f"{self._name(where.technician)} could do it {price}"
        if where.added_cost >= problem.penalty[number] and job.penalty is None:
            return "cheaper", f"{offer}, which its low priority does not warrant"
        if where.added_cost >= problem.penalty[number]:
            return "cheaper", f"{offer}, and outsourcing it costs {plain(round(self.instance.penalty(job), 2))}"
        return "missed", f"{offer}, {_MISSED}"

    def _find_able_alone(self, number: int) -> np.ndarray | tuple[Reason, str]:
        """The shifts that could do the job if they did nothing else, or why there are none."""
        job = self.instance.jobs[number]
        visits = self._visits[number] if job.team else [number]
        able = np.flatnonzero(self.problem.allowed[:, visits].any(axis=1))
        if not len(able):
            return "skills", self._missing_skills(job)
        if empty := unfilled(job, [self.shifts[shift] for shift in able]):
            people = some_of(list(dict.fromkeys(map(self._name, able.tolist()))))
            return "skills", f"its team ({team_in_words(job)}) needs {_another(empty[0])}, and only {people} may do it"
        if job.people > 1 and len(names := list(dict.fromkeys(map(self._name, able.tolist())))) < job.people:
            return "skills", f"it needs {job.people} people, and only {some_of(names)} may do it"
        crews = [self._able_to_visit(job, visit) for visit in visits]
        return next((own for own in crews if isinstance(own, tuple)), None) or np.unique(np.hstack(crews))

    def _able_to_visit(self, job: Job, number: int) -> np.ndarray | tuple[Reason, str]:
        problem = self.problem
        able = np.flatnonzero(problem.allowed[:, number])
        largest = able[np.argmax(problem.capacity[able])]
        able = able[problem.capacity[able] >= problem.load[number]]
        if not len(able) and isinstance(job.load, Mapping):
            return self._breaks_a_rule(job, largest)
        if not len(able):
            still = "still " * resumption_of(own := self.shifts[largest]).is_out
            room = f"the most that anyone qualified can {still}carry is {own.capacity} ({own.id})"
            return "capacity", f"its load is {job.load}, and {room}"
        able = able[
            problem.has_road(problem.start_node[able], number) & problem.has_road(number, problem.end_node[able])
        ]
        if not len(able):
            return "no_road", "no qualified technician has a road there and on to their end; check the address"
        misses = self.empty_day.misses(job, number, able)
        lateness = misses.max(axis=0)
        if lateness.min() > 0:
            closest, own = able[lateness.argmin()], misses[:, lateness.argmin()]
            words = self.empty_day.off_hours(job, able, closest) or self.empty_day.too_late(job, closest, own)
            return ("time", words) if words else self._breaks_a_rule(job, closest)
        able = able[lateness <= 0]
        if problem.rich:
            from trptw_cp.problem.evaluation import route_costs

            nearest = able[np.argmin(problem.distance[problem.start_node[able], number])]
            able = able[route_costs(problem.rich, able, np.full((len(able), 1), number)) < INFEASIBLE]
            return able if len(able) else self._breaks_a_rule(job, nearest)
        return able

    def _breaks_a_rule(self, job: Job, shift: int) -> tuple[Reason, str]:
        """The checker's words for what stops this technician from doing the job alone."""
        trip = Trip(self.instance, self.shifts[shift], [job])
        broken = route_violations(Route(trip.technician.id, (Stop(job.id),)), trip)
        nobody = f"nobody could do it even {'with no further job' if trip.state.is_out else 'on an empty day'}"
        if not broken:
            return "time", nobody
        rule, message = broken[0].rule, broken[0].message
        if rule != "limits":
            return "no_road" if rule == "road" else "time", f"{nobody}: {message}"
        code: Reason = "capacity" if ", over the capacity " in message else "limits"
        return code, f"{nobody}: {message}{' that is left' * trip.state.is_out}"

    @cached_property
    def _visits(self) -> dict[int, list[int]]:
        visits: dict[int, list[int]] = {}
        for visit, job in enumerate(roster_of(self.instance).job_of):
            visits.setdefault(job, []).append(visit)
        return visits

    @cached_property
    def _bound_to(self) -> dict[str, set[str]]:
        """For each job, those that tie down when or by whom it is done."""
        bound: dict[str, set[str]] = {}
        for link in self.instance.links:
            if link.lag or link.technician != "any":
                bound.setdefault(link.first, set()).add(link.then)
                bound.setdefault(link.then, set()).add(link.first)
        return bound

    @cached_property
    def _served(self) -> set[str]:
        return {roster_of(self.instance).visits[job].id for visits in self.routes for job in visits}

    @cached_property
    def _needed(self) -> dict[str, list[str]]:
        """For each job, those without which it may not be served."""
        needed: dict[str, list[str]] = {}
        for link in self.instance.links:
            if link.served != "independently":
                needed.setdefault(link.then, []).append(link.first)
            if link.served == "together":
                needed.setdefault(link.first, []).append(link.then)
        return needed

    def _partner_left_out(self, partners: list[str]) -> str:
        for name in partners:
            if isinstance(why := self._able_alone(roster_of(self.instance).job_numbers[name]), tuple):
                return f'it may not be served without job "{name}", which cannot be done: {why[1]}'
        return f"it may not be served without {_jobs(partners)}, and this plan has no room for them together that pays"

    @cached_property
    def _openings_without_links(self) -> Openings:
        return Openings(self.problem.relaxed(), list(self.routes))

    def _tied_down(self, number: int) -> tuple[Reason, str] | None:
        partners = sorted(self._bound_to.get(self.instance.jobs[number].id, set()) & self._served)
        if partners and self._openings_without_links.cheapest(number):
            return "partner", f"no gap in this plan keeps its link to {_jobs(partners)}; loosen the link or its window"
        return None

    def _name(self, technician: int) -> str:
        return self.shifts[technician].id

    def _missing_skills(self, job: Job) -> str:
        if not self.instance.technicians:
            return "there is no technician"
        if absent := [skill for skill in dict.fromkeys(chain(job.skills, *job.team)) if skill not in self.skills]:
            return f"no technician has the {_skills(absent)}"
        if barred := list(dict.fromkeys(t.id for t in self.shifts if may_do(t, replace(job, excluded=())))):
            return f"only {some_of(barred)} could do it, and {'is' if len(barred) == 1 else 'are'} excluded"
        crew = [t for t in self.shifts if not job.technicians or t.id in job.technicians]
        if any(set(job.skills) <= set(technician.skills) for technician in crew):
            return f"nobody who may do it has the skills for a place in its team ({team_in_words(job)})"
        closest = min(crew, key=lambda technician: len(set(job.skills) - set(technician.skills)))
        lacks = f"lacks the {_skills([skill for skill in job.skills if skill not in closest.skills])}"
        if job.technicians:
            return f"it is promised to {some_of(list(job.technicians))}, and {closest.id} {lacks}"
        return f"no one technician has the {_skills(list(job.skills))}; {closest.id} comes closest and {lacks}"

    def _no_room(self, number: int, crew: np.ndarray) -> str:
        problem = self.problem
        crew = crew[np.argsort(problem.distance[problem.start_node[crew], number], kind="stable")]
        if np.all(self.route_lengths[crew] >= problem.max_jobs[crew]):
            obstacle = "reached the limit on jobs in a day"
        elif np.all(self.route_loads[crew] + problem.load[number] > problem.capacity[crew]):
            obstacle = "no capacity left for its load"
        else:
            within = (
                ", within the day's limits"
                if problem.rich and any(rule.startswith("max_") for rule in problem.rules)
                else ""
            )
            obstacle = f"no gap for it between other jobs{within}; widen its window or add a technician"
        names = list(dict.fromkeys(map(self._name, crew.tolist())))
        return f"{some_of(names)} could do it, but {'has' if len(names) == 1 else 'have'} {obstacle}"


def _jobs(names: list[str]) -> str:
    return ("job " if len(names) == 1 else "jobs ") + some_of([f'"{name}"' for name in names])


def _skills(skills: list[str]) -> str:
    return ("skill " if len(skills) == 1 else "skills ") + some_of([f"'{skill}'" for skill in skills])


def _another(skills: Sequence[str]) -> str:
    return f"another person with the {_skills(list(skills))}" if skills else "another person"
