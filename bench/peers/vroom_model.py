"""A day as VROOM sees it. It ranks plans by priority, then jobs served, then cost, so it never outsources to save."""

import time
from datetime import timedelta

import numpy as np
import vroom

from trptw_cp.problem.problem import NO_BREAK, Problem, Routes

_TOP_PRIORITY = 100
_LEVELS = (0, 2, 5)


def solve(problem: Problem, deadline: float, seed: int, core: int, cores: int) -> Routes:
    """Explore deeper while there is time. It has no seed, and uses all the cores by itself.

    Its time-out does not cover building first plans, of which the top level makes 32: minutes on a large day.
    """
    plans = []
    for level in _LEVELS:
        began, model = time.perf_counter(), _model(problem)
        timeout = timedelta(seconds=max(0.001, deadline - time.perf_counter()))
        plans.append(_routes(problem, model.solve(level, nb_threads=cores, timeout=timeout)))
        if deadline - time.perf_counter() < time.perf_counter() - began:
            break
    return min(plans, key=problem.cost)


def _model(problem: Problem) -> vroom.Input:
    model = vroom.Input()
    roads = problem.has_road(slice(None), slice(None))
    model.set_durations_matrix("car", np.where(roads, problem.travel_time, problem.shift_close.max() + 1))
    model.set_costs_matrix("car", np.where(roads, problem.distance, 0))
    # One skill for each distinct set of technicians that a job allows.
    teams, skill = np.unique(problem.allowed.T, axis=0, return_inverse=True)
    for technician in range(problem.n_technicians):
        model.add_vehicle(_vehicle(problem, technician, set(np.flatnonzero(teams[:, technician]).tolist())))
    uneven = np.ptp(problem.penalty) > 0
    priority = np.ceil(problem.penalty * uneven * (_TOP_PRIORITY / max(1, problem.penalty.max())))
    for job in np.flatnonzero(problem.latest >= 0).tolist():
        windows = sorted(set(zip(problem.window_open[job].tolist(), problem.window_close[job].tolist(), strict=True)))
        model.add_job(
            vroom.Job(
                job,
                location=job,
                default_service=int(problem.duration[job]),
                delivery=vroom.Amount(_carried(problem, problem.load[job])),
                pickup=vroom.Amount(_carried(problem, 0)),
                skills={int(skill.ravel()[job])},
                priority=min(_TOP_PRIORITY, int(priority[job])),
                time_windows=[vroom.TimeWindow(*window) for window in windows],
            )
        )
    return model


def _vehicle(problem: Problem, technician: int, skills: set[int]) -> vroom.Vehicle:
    pause = int(problem.break_duration[technician])
    pause_window = vroom.TimeWindow(int(problem.break_open[technician]), int(problem.break_close[technician]))
    return vroom.Vehicle(
        technician,
        start=int(problem.start_node[technician]),
        end=int(problem.end_node[technician]),
        capacity=_carried(problem, problem.capacity[technician]),
        skills=skills,
        time_window=vroom.TimeWindow(int(problem.shift_open[technician]), int(problem.shift_close[technician])),
        breaks=[] if pause == NO_BREAK else [vroom.Break(technician, [pause_window], pause)],
        costs=vroom.VehicleCosts(fixed=problem.fixed_cost[technician]),
        max_tasks=int(problem.max_jobs[technician]),
    )


def _carried(problem: Problem, amount: int) -> list[int]:
    return [int(amount)] if "capacity" in problem.rules else []


def _routes(problem: Problem, solution: vroom.solution.solution.Solution) -> Routes:
    routes = problem.no_routes()
    for route in solution.to_dict()["routes"]:
        routes[route["vehicle"]] = tuple(step["id"] for step in route["steps"] if step["type"] == "job")
    return routes
