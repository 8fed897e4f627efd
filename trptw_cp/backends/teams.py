"""The visits that make up each tied job."""

from collections import defaultdict

from trptw_cp.problem.problem import Problem


def teams_of(problem: Problem) -> dict[int, list[int]]:
    """Under the first of them, which is the one that links name."""
    teams = defaultdict(list)
    if rich := problem.rich:
        for visit in rich.tied_jobs.tolist():
            teams[int(rich.jobs["lead"][visit])].append(visit)
    return dict(teams)


def alike_visits(problem: Problem, team: list[int]) -> list[list[int]]:
    """A job's visits, grouped by who may make them. Those of one group can change places in any plan."""
    groups = defaultdict(list)
    for visit in team:
        groups[problem.allowed[:, visit].tobytes()].append(visit)
    return list(groups.values())
