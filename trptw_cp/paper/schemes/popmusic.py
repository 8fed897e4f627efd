"""Ways to price a group, so that its members' routes complement each other (Algorithms 5 to 7)."""

import heapq
from itertools import combinations, permutations

from trptw_cp.paper.schemes.subproblems import Answer, Group, Round
from trptw_cp.problem.problem import Visits

_MOST_BRANCHES = 60


def separately(round_: Round, group: Group) -> None:
    """Algorithm 5: each member's own sub-problem [35]."""
    for crew in group:
        round_.solve((crew,))


def jointly(round_: Round, group: Group) -> None:
    """Algorithm 6: the sub-problem [36], for a solver that takes several technicians."""
    round_.solve(group)


def by_branching(round_: Round, group: Group) -> None:
    """Algorithm 6 for a solver of one technician: where two want a job, bar it to one or the other, best first."""

    def node(barred: tuple[Visits, ...]) -> tuple[int, tuple[Visits, ...], list[Visits]]:
        answers = [round_.solve((crew,), round_.without(jobs)) for crew, jobs in zip(group, barred, strict=True)]
        return _total(answers), barred, [answer.visits for answer in answers]

    waiting = [node(((),) * len(group))]
    for _ in range(_MOST_BRANCHES):
        _, barred, routes = heapq.heappop(waiting)
        pairs = combinations(range(len(group)), 2)
        clashes = [(job, pair) for pair in pairs for job in routes[pair[0]] if job in routes[pair[1]]]
        if not clashes:
            return
        job, pair = max(clashes, key=lambda clash: round_.prices.tariff.prize[clash[0]])
        for member in pair:
            heapq.heappush(waiting, node((*barred[:member], (*barred[member], job), *barred[member + 1 :])))


def in_turn(round_: Round, group: Group) -> None:
    """Algorithm 7: the members choose one after another from the jobs left, once for each cyclic order."""
    _turns(round_, group)


def in_turn_then_descend(round_: Round, group: Group) -> None:
    """Algorithm 7, and then a descent on [36] from its best plan, which evens out the members' reduced costs."""
    plan = min(_turns(round_, group), key=_total)
    while better := _hand_over(round_, group, plan):
        plan = better


def _turns(round_: Round, group: Group) -> list[list[Answer]]:
    plans = []
    for first in range(len(group)):
        plan = [Answer([])] * len(group)
        for member in (*range(first, len(group)), *range(first)):
            if round_.solve((group[member],)).plans:  # with no route on all the jobs, there is none on fewer
                plan[member] = _choose(round_, group, plan, member)
        plans.append(plan)
    return plans


def _hand_over(round_: Round, group: Group, plan: list[Answer]) -> list[Answer] | None:
    """The first better plan in which one member gives up a job of another's best route, and both choose again."""
    for giver, taker in permutations(range(len(group)), 2):
        wanted = round_.solve((group[taker],)).visits
        for job in (job for job in plan[giver].visits if job in wanted):
            trial = list(plan)
            trial[taker] = Answer([])
            trial[giver] = _choose(round_, group, trial, giver, (job,))
            trial[taker] = _choose(round_, group, trial, taker)
            if _total(trial) < _total(plan):
                return trial
    return None


def _choose(round_: Round, group: Group, plan: list[Answer], member: int, barred: Visits = ()) -> Answer:
    """The member's best route on the jobs that the others leave."""
    taken = [answer.visits for other, answer in enumerate(plan) if other != member]
    left, first_choice = round_.without(barred, *taken), round_.solve((group[member],))
    return first_choice if left[list(first_choice.visits)].all() else round_.solve((group[member],), left)


def _total(plan: list[Answer]) -> int:
    return sum(answer.reduced_cost for answer in plan)
