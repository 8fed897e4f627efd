"""Labelling in support of OR-Tools: it bounds a sub-problem and removes its arcs, and supplies no route."""

from dataclasses import replace

from trptw_cp.paper.schemes.labelling import Labelling
from trptw_cp.paper.schemes.subproblems import Answer, Solver, Subproblem
from trptw_cp.runtime.budget import Budget

_SHARE_KEPT = 0.7  # an arc stays if a route through it may gain this share of the most that any can
_SHARE_OF_TIME = 0.3  # that one round of labelling may take


def narrowed(solver: Solver, for_parts: Solver, labelling: Labelling) -> Solver:
    """The solver on the arcs of a crew's best routes, or on all where labelling does not finish.

    Sub-problems on the jobs that a group's other members leave go to `for_parts`.
    """

    def solve(subproblem: Subproblem, budget: Budget) -> Answer:
        if not subproblem.is_whole:
            return (solver if len(subproblem.group) > 1 else for_parts)(subproblem, budget)
        (crew,), prices = subproblem.group, subproblem.round.prices
        share = budget.part(_SHARE_OF_TIME * budget.remaining / len(prices.fleet))
        routes, _, floor = labelling.exactly(subproblem, share)
        if floor is None:
            return solver(subproblem, budget)
        if floor >= -1:
            return Answer([], 0, floor)
        # Without a route, the floor may be that of a cycle. On a rich day it is that of the relaxation.
        cutoff = int(_SHARE_KEPT * floor) if routes and not prices.fleet.problem.rich else 0
        arcs = labelling.arcs_below(prices, crew, int(prices.threshold[crew]) + cutoff, share)
        if arcs is None:
            return solver(subproblem, budget)._replace(floor=floor)
        answer = solver(replace(subproblem, arcs=arcs), budget)
        return answer._replace(floor=floor if answer.floor is None else max(floor, min(answer.floor, cutoff)))

    return solve


def bound_only(labelling: Labelling) -> Solver:
    return lambda subproblem, budget: Answer([], 0, labelling.exactly(subproblem, budget).floor)
