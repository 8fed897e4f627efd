"""The rest of the day as a smaller problem, whose costs also steer it away from changing the earlier plan."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from trptw_cp.checking.checker import costs
from trptw_cp.checking.reasons import explain
from trptw_cp.model.entities import Job
from trptw_cp.model.errors import InputError
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Outsourced
from trptw_cp.model.units import LARGEST_TOTAL_COST, NO_ROAD, to_thousandths
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.problem import Problem, Routes, Visits
from trptw_cp.replanning.disruption import Prices
from trptw_cp.replanning.midday import Midday
from trptw_cp.replanning.standing import Standing, may_do


class Remainder:
    """The technicians in `working` and the open jobs that one of them may do. The other open jobs are `stranded`."""

    def __init__(self, midday: Midday, prices: Prices) -> None:
        self._midday, day, working = midday, midday.day, midday.working
        crew = [standing.rest_of_day() for standing in working]
        names, locked = {technician.id for technician in crew}, midday.locks.jobs
        jobs, self.stranded = [], []
        for job in (job for job in day.jobs if job.id not in midday.kept):
            if any(may_do(technician, job) for technician in crew):
                allowed = [locked[job.id]] if job.id in locked else [name for name in job.technicians if name in names]
                jobs.append(replace(job, technicians=allowed))
            else:
                self.stranded.append(job)
        self.instance = Instance(crew, jobs, day.travel, time_unit=day.time_unit)
        problem = compile_problem(self.instance, midday.usual, prices.move)
        # The stand-in penalty grows with the day, so the smaller day's own would not do.
        real = [to_thousandths(day.penalty(job)) for job in jobs]
        steering = _steering_penalties(day, jobs, real, prices, locked)
        self._real_penalty, penalty = (np.array(own, dtype=np.int64) // problem.cost_unit for own in (real, steering))
        self.problem = _setting_out_from_home(_with_way_home_paid(replace(problem, penalty=penalty), working), working)
        idle_cost = to_thousandths(costs(day, midday.routes({})[0])["cost"])
        self._kept_cost = idle_cost - sum(real)

    def further(self, technician: int, visits: Visits) -> tuple[str, list[Job]]:
        return self.instance.technicians[technician].id, [self.instance.jobs[job] for job in visits]

    def offset(self, routes: Routes) -> int:
        """The thousandths from the problem's cost for these routes to the whole day's, in which nothing steers.

        Added to a bound, it gives one for the plans that move no more jobs and keep the locks. Such a plan is steered
        by no more than these routes are, or else pays a further stand-in penalty, which outweighs all other costs.
        """
        problem = self.problem
        moves = sum(int(problem.surcharges(t, list(visits)).sum()) for t, visits in enumerate(routes) if visits)
        steering = moves + int((problem.penalty - self._real_penalty)[problem.outsourced(routes)].sum())
        return self._kept_cost - steering * problem.cost_unit

    def outsourced(self, routes: Routes, absent: Collection[str], since: str) -> dict[str, Outsourced]:
        """The reasons, which speak of the day from the clock time `since` on."""
        entries = [*explain(self.instance, self.problem, routes)]
        day, locked_routes, hopeless = self._midday.day, self._midday.locks.routes, []
        for job in self.stranded:
            able = [technician.id for technician in day.technicians if may_do(technician, job)]
            if not able:
                hopeless.append(job)
            elif set(able) <= set(absent):
                entries.append(Outsourced(job.id, "skills", f"everyone qualified is absent: {', '.join(able[:5])}"))
            elif locked := [name for name in able if name in locked_routes]:
                detail = f"everyone qualified and at work has a locked route: {', '.join(locked[:5])}"
                entries.append(Outsourced(job.id, "no_room", detail))
            else:
                entries.append(Outsourced(job.id, "time", "nobody qualified has any time left in their shift"))
        entries = [replace(entry, detail=f"from {since} on, {entry.detail}") for entry in entries]
        if hopeless:
            problem = compile_problem(nobodys := replace(day, jobs=hopeless))
            entries += explain(nobodys, problem, problem.no_routes())
        return {entry.job: entry for entry in entries}


def _steering_penalties(
    day: Instance, jobs: Sequence[Job], real: list[int], prices: Prices, locked: Collection[str]
) -> list[int]:
    """A stand-in must outweigh the prices of change too, and a locked job must outweigh everything."""
    stand_in, disruption = to_thousandths(day.default_penalty), len(jobs) * to_thousandths(prices.move + prices.retime)
    scale = 1 + -(-disruption // stand_in)
    penalties = [own * scale if job.penalty is None else own for job, own in zip(jobs, real, strict=True)]
    everything = scale * stand_in + sum(penalties)
    penalties = [own + everything * (job.id in locked) for job, own in zip(jobs, penalties, strict=True)]
    if sum(penalties) > to_thousandths(LARGEST_TOTAL_COST):
        raise InputError("with these locks and prices the costs would overflow. Use smaller penalties or move costs.")
    return penalties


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
