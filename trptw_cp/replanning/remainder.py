"""The rest of the day as a smaller problem, whose cost differs from the whole day's by a constant."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from trptw_cp.checking.reasons import explain
from trptw_cp.model.entities import Job, Technician
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Outsourced
from trptw_cp.model.units import NO_ROAD, to_thousandths
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.problem import Problem, Routes
from trptw_cp.replanning.standing import Standing


class Remainder:
    """The technicians in `working` and the open jobs that one of them may do. The other open jobs are `stranded`."""

    def __init__(
        self,
        day: Instance,
        working: Sequence[Standing],
        kept: Collection[str],
        usual: Mapping[str, str],
        move_cost: float,
    ) -> None:
        self._day, self.working = day, working
        crew = [standing.rest_of_day() for standing in working]
        names = {technician.id for technician in crew}
        jobs, self.stranded = [], []
        for job in (job for job in day.jobs if job.id not in kept):
            if any(_may_do(technician, job) for technician in crew):
                jobs.append(replace(job, technicians=[name for name in job.technicians if name in names]))
            else:
                self.stranded.append(job)
        self.instance = Instance(crew, jobs, day.travel, time_unit=day.time_unit)
        problem = compile_problem(self.instance, usual, move_cost)
        # The stand-in penalty grows with the day, so the smaller day's own would not do.
        penalty = np.array([to_thousandths(day.penalty(job)) // problem.cost_unit for job in jobs], dtype=np.int64)
        self.problem = _setting_out_from_home(_with_way_home_paid(replace(problem, penalty=penalty), working), working)

    def outsourced(self, routes: Routes, absent: Collection[str], since: str) -> dict[str, Outsourced]:
        """The reasons, which speak of the day from the clock time `since` on."""
        entries = [*explain(self.instance, self.problem, routes)]
        hopeless = []
        for job in self.stranded:
            able = [technician.id for technician in self._day.technicians if _may_do(technician, job)]
            if not able:
                hopeless.append(job)
            elif set(able) <= set(absent):
                entries.append(Outsourced(job.id, "skills", f"everyone qualified is absent: {', '.join(able[:5])}"))
            else:
                entries.append(Outsourced(job.id, "time", "nobody qualified has any time left in their shift"))
        entries = [replace(entry, detail=f"from {since} on, {entry.detail}") for entry in entries]
        if hopeless:
            problem = compile_problem(nobodys := replace(self._day, jobs=hopeless))
            entries += explain(nobodys, problem, problem.no_routes())
        return {entry.job: entry for entry in entries}


def _may_do(technician: Technician, job: Job) -> bool:
    return set(job.skills) <= set(technician.skills) and (not job.technicians or technician.id in job.technicians)


def _with_way_home_paid(problem: Problem, working: Sequence[Standing]) -> Problem:
    """Someone in the field drives home even with no more jobs. More jobs replace that drive, and so earn it back."""
    in_the_field = np.array([bool(standing.jobs) for standing in working], dtype=bool)
    way_home = problem.distance[problem.start_node, problem.end_node].astype(np.int64)
    return replace(problem, fixed_cost=np.where(in_the_field, -way_home, problem.fixed_cost))


def _setting_out_from_home(problem: Problem, working: Sequence[Standing]) -> Problem:
    """Give each technician who has gone home a start of their own.

    A route has no stop at home, so its next leg is costed from the last job. It takes the time that it really does,
    and no less than the checker expects of that leg.
    """
    gone = [number for number, standing in enumerate(working) if standing.home is not None]
    if not gone:
        return problem
    size, start_node = len(problem.distance), problem.start_node.copy()
    nodes = np.concatenate([np.arange(size), start_node[gone]])
    distance, travel_time = problem.distance[np.ix_(nodes, nodes)], problem.travel_time[np.ix_(nodes, nodes)]
    for node, number in enumerate(gone, start=size):
        head_start = (working[number].free - working[number].last_done) // problem.time_unit
        from_job, from_home = travel_time[node].astype(np.int64), travel_time[problem.end_node[number]]
        no_road = (from_job == NO_ROAD) | (from_home == NO_ROAD)
        travel_time[node] = np.where(no_road, NO_ROAD, np.maximum(from_job - head_start, from_home))
        distance[node, no_road], start_node[number] = NO_ROAD, node
    return replace(problem, distance=distance, travel_time=travel_time, start_node=start_node)
