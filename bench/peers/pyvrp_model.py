"""A day as PyVRP sees it: a profile for each skill set, and a client group for a job with several windows."""

import time
import warnings

import numpy as np
import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning

from trptw_cp.problem.problem import Problem, Routes

_PRIZE_IN_LEGS = 4  # a prize of this many times the longest leg outweighs any detour
_SMALL_DAY = 200  # jobs
_PATIENCE = 0.3  # the share of the time that the model with required jobs has for finding a first feasible plan


def solve(problem: Problem, deadline: float, seed: int, core: int, cores: int) -> Routes:
    """Even cores require the jobs that always pay, and odd cores give every job a prize.

    Where requiring them leads to no feasible plan, as on an overbooked day, the core changes to prizes too.
    """
    if "break" in problem.rules:
        raise ValueError("PyVRP has no breaks")
    warnings.simplefilter("ignore", PenaltyBoundWarning)
    worth_any_detour = _worth_any_detour(problem)
    always_pays = problem.penalty >= worth_any_detour
    # Identical vehicles at one depot, or a limit on duration, mark PyVRP's own benchmarks. They get its native model,
    # and on even cores its defaults.
    native = len(problem.crews) == 1 or "max_working_time" in problem.rules
    defaults = native and core % 2 == 0
    if always_pays.any() and (native or core % 2 == 0):
        give_up = time.perf_counter() + _PATIENCE * (deadline - time.perf_counter())
        prizes = np.where(always_pays, 0, problem.penalty)
        if (routes := _search(problem, always_pays, prizes, defaults, seed, give_up, deadline)) is not None:
            return routes
    # Huge prizes drown the penalties for lateness, and the search then stays infeasible.
    prizes = problem.penalty // max(1, int(problem.penalty.min()) // worth_any_detour)
    nothing = np.zeros_like(always_pays)
    return _search(problem, nothing, prizes, defaults, seed, deadline, deadline) or problem.no_routes()


def _search(
    problem: Problem,
    required: np.ndarray,
    prizes: np.ndarray,
    defaults: bool,
    seed: int,
    give_up: float,
    deadline: float,
) -> Routes | None:
    data, job_of_client = _data(problem, required, prizes)
    invalid = _above_any_plan(problem, prizes)

    def stop(best_cost: int) -> bool:
        return time.perf_counter() >= (give_up if best_cost >= invalid else deadline)

    params = pyvrp.SolveParams() if defaults else _tuned(problem, prizes, deadline - time.perf_counter())
    result = pyvrp.solve(data, stop, seed, collect_stats=False, params=params)
    if result.cost() >= invalid:
        return None
    routes, idle = problem.no_routes(), [list(crew) for crew in problem.crews]
    for route in result.best.routes():
        visits = tuple(job_of_client[activity.idx] for activity in route if activity.is_client())
        routes[idle[route.vehicle_type()].pop()] = visits
    return routes


def _tuned(problem: Problem, prizes: np.ndarray, seconds: float) -> pyvrp.SolveParams:
    """The defaults suit runs of many minutes. In seconds, neither the penalties nor the late acceptance would settle.

    One unit of lateness may come to outweigh any detour or prize. The history shrinks with the iterations to be had
    for each job, which on large days makes the plan several per cent cheaper. There nearly every iteration finds a new
    best plan, so the full local search that follows one would take all the time.
    """
    ceiling = max(_worth_any_detour(problem), 2 * int(prizes.max()))
    history = int(np.clip(3e5 * seconds / problem.n_jobs**2, 3, 300))
    return pyvrp.SolveParams(
        pyvrp.IteratedLocalSearchParams(history_length=history, exhaustive_on_best=problem.n_jobs <= _SMALL_DAY),
        pyvrp.PenaltyParams(solutions_between_updates=20, max_penalty=ceiling),
    )


def _worth_any_detour(problem: Problem) -> int:
    return _PRIZE_IN_LEGS * int(problem.distance.max(where=_roads(problem), initial=1))


def _data(problem: Problem, required: np.ndarray, prizes: np.ndarray) -> tuple[pyvrp.ProblemData, list[int]]:
    clients, groups, job_of_client = _clients(problem, required, prizes)
    leaders = [crew[0] for crew in problem.crews]
    skill_sets, profiles = np.unique(problem.allowed[leaders], axis=0, return_inverse=True)
    depots = sorted({*problem.start_node.tolist(), *problem.end_node.tolist()})
    vehicle_types = [
        pyvrp.VehicleType(
            len(crew),
            capacity=_limited(problem, problem.capacity[leader], problem.max_jobs[leader]),
            start_depot=depots.index(problem.start_node[leader]),
            end_depot=depots.index(problem.end_node[leader]),
            fixed_cost=problem.fixed_cost[leader],
            tw_early=problem.shift_open[leader],
            tw_late=problem.shift_close[leader],
            profile=profile,
            **({"shift_duration": problem.rich.shifts["max_working_time"][leader]} if problem.rich else {}),
        )
        for crew, leader, profile in zip(problem.crews, leaders, profiles.ravel().tolist(), strict=True)
    ]
    distances = [_profile(problem, allowed, _above_any_plan(problem, prizes)) for allowed in skill_sets]
    durations = [problem.travel_time.astype(np.int64)] * len(distances)
    locations = [pyvrp.Location(0, 0) for _ in problem.distance]  # coordinates serve only its plots
    homes = [pyvrp.Depot(node) for node in depots]
    return pyvrp.ProblemData(locations, clients, homes, vehicle_types, distances, durations, groups), job_of_client


def _clients(
    problem: Problem, required: np.ndarray, prizes: np.ndarray
) -> tuple[list[pyvrp.Client], list[pyvrp.ClientGroup], list[int]]:
    clients: list[pyvrp.Client] = []
    groups: list[pyvrp.ClientGroup] = []
    job_of_client: list[int] = []
    for job in np.flatnonzero(problem.allowed.any(axis=0) & (problem.latest >= 0)).tolist():
        windows = sorted(set(zip(problem.window_open[job], problem.window_close[job], strict=True)))
        if grouped := len(windows) > 1:
            members = list(range(len(clients), len(clients) + len(windows)))
            groups.append(pyvrp.ClientGroup(members, required=required[job]))
        clients += [
            pyvrp.Client(
                job,
                delivery=_limited(problem, problem.load[job], 1),
                service_duration=problem.duration[job],
                tw_early=opens,
                tw_late=closes,
                prize=prizes[job],
                required=required[job] and not grouped,
                group=len(groups) - 1 if grouped else None,
            )
            for opens, closes in windows
        ]
        job_of_client += [job] * len(windows)
    return clients, groups, job_of_client


def _limited(problem: Problem, load: int, jobs: int) -> list[int]:
    """A load dimension for each limit that is in force."""
    return [amount for rule, amount in (("capacity", load), ("max_jobs", jobs)) if rule in problem.rules]


def _profile(problem: Problem, allowed: np.ndarray, forbidden: int) -> np.ndarray:
    """The distances of one skill set. As in PyVRP's own reader, a leg to a job that it may not do is just very long."""
    usable = _roads(problem)
    usable[:, np.flatnonzero(~allowed)] = False
    np.fill_diagonal(usable, True)
    return np.where(usable, problem.distance, np.int64(forbidden))


def _above_any_plan(problem: Problem, prizes: np.ndarray) -> int:
    return problem.most_driving + int(prizes.sum()) + 1


def _roads(problem: Problem) -> np.ndarray:
    return problem.has_road(slice(None), slice(None))
