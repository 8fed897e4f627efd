"""When the tied jobs of the rest of the day start: as promised where that is worth its cost, and else cheaply."""

from trptw_cp.checking.joint import cost_at, joint_starts
from trptw_cp.checking.links import Ties
from trptw_cp.problem.problem import Routes, TimedRoutes
from trptw_cp.replanning.steering import Steering
from trptw_cp.underway.situation import Situation


def tied_starts(situation: Situation, steering: Steering, routes: Routes, price: int) -> dict[str, int]:
    """By job. Breaking a promise has the `price`."""
    problem, visits, promised = steering.problem, steering.roster.visits, situation.promised
    if problem.rich is None or not problem.is_linked or not any(routes):
        return {}
    import networkx

    from trptw_cp.problem.evaluation import Evaluator

    evaluator = Evaluator(problem.rich, routes)
    cost, starts, kept = evaluator.cost, evaluator.starts(), dict[int, int]()
    times = {job: divmod(promised.get(visits[job].id, -1) - problem.time_origin, problem.time_unit) for job in starts}
    wanted = {job: time for job, (time, finer) in times.items() if time >= 0 and not finer}
    leads = problem.rich.jobs["lead"]
    graph = networkx.Graph([*problem.rich.ties[:, :2].tolist(), *((job, int(leads[job])) for job in starts)])
    teams = [{job for job in wanted if leads[job] == lead} for lead in sorted({leads[job] for job in wanted})]
    for group in [set(wanted), *sorted(networkx.connected_components(graph), key=min), *teams]:
        if not (more := {job: wanted[job] for job in group if job in wanted and job not in kept}):
            continue
        for pins in kept | more, starts | more:
            evaluator.load(TimedRoutes(routes, pins))
            spared = len({leads[job] for job in more if starts[job] != more[job]})
            if (evaluator.cost - cost) * problem.cost_unit <= price * spared:
                cost, starts, kept = evaluator.cost, evaluator.starts(), kept | more
                break
    known = {visits[job].id: problem.time_origin + start * problem.time_unit for job, start in starts.items()}
    pairs = zip(situation.standings, routes, strict=True)
    ties = Ties(steering.rest, [standing.trip([visits[job] for job in own]) for standing, own in pairs if own])
    fixed = {visits[job].id: known[visits[job].id] for job in kept}
    steady = known | joint_starts(ties, fixed, known)[0]
    if price or not fixed:
        return steady
    return min(steady, known | joint_starts(ties, {}, known)[0], key=lambda own: cost_at(ties.trips, own))
