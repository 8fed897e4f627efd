"""Routes found by small changes to known ones: insertion (5.3), the tabu search's moves, and near misses."""

import heapq
import threading

import numpy as np

from trptw_cp.paper.kernels.moves import Offer, Shortlist, Stem, explore
from trptw_cp.paper.schemes.subproblems import Answer, Round, Subproblem, Tabu
from trptw_cp.problem.kernels.day import day_of
from trptw_cp.problem.problem import INFEASIBLE, Problem, Visits
from trptw_cp.proof.colgen.columns import Columns
from trptw_cp.proof.colgen.prices import Prices
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.warmup import sample_problem

_STARTS = 4
_CHANGES = 2  # in a step of a descent: one job for another
_MOST_STEPS = 20
_ANY_VALUE = 2**62
_SIDE_ROUTES = 3  # that a tabu move passes on beside its best
_MISSES_PER_JOB = 30  # whose neighbours are listed
_NEIGHBOURS_OF_A_MISS = 12
_WORK_PER_CALL = 3e-5
_WORK_PER_TRIAL = 4e-9


class Moves(threading.local):
    """Each thread has its own buffers."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._day, room = day_of(problem), problem.n_jobs + 1
        jobs, tired, rested = (np.zeros(room, dtype=np.int64) for _ in range(3))
        self._stem = Stem(jobs, tired, rested, np.zeros(room, dtype=bool))

    def neighbours(
        self, offer: Offer, visits: Visits, changes: int, below: int, most: int, budget: Budget, steps: int = 1
    ) -> list[tuple[int, Visits]]:
        """The best few routes of a value below the limit, each with its value. The route itself may be one."""
        route = np.array(visits + (0,) * steps, dtype=np.int64)
        rows, lengths = np.empty((most, len(route)), dtype=np.int64), np.zeros(most, dtype=np.int64)
        best = Shortlist(rows, lengths, np.full(most, below))
        made = explore(self._day, offer, route, changes, steps, self._stem, best)
        budget.charge(_WORK_PER_CALL + _WORK_PER_TRIAL * made * len(offer.prize) * len(visits) ** 2)
        found = zip(best.value.tolist(), rows.tolist(), lengths.tolist(), strict=True)
        routes = [(value, tuple(row[:length])) for value, row, length in found if length]
        if self._problem.rich:  # the kernel sees only the relaxation
            revalued = ((self._true_value(offer, route), route) for _, route in routes)
            return sorted(route for route in revalued if route[0] < below)
        return routes

    def _true_value(self, offer: Offer, visits: Visits) -> int:
        cost = self._problem.route_cost(offer.technician, visits)
        return _ANY_VALUE if cost == INFEASIBLE else offer.scale * cost - int(offer.prize[list(visits)].sum())

    def by_insertion(self, subproblem: Subproblem, budget: Budget) -> Answer:
        """From the best routes known, the best insertion, removal or exchange while one pays. Members take turns."""
        round_, group, jobs = subproblem.round, subproblem.group, subproblem.jobs
        if len(group) > 1:
            turns: list[Answer] = []
            for crew in group:
                left = round_.without(*(turn.visits for turn in turns)) & (True if jobs is None else jobs)
                turns.append(self.by_insertion(Subproblem(round_, (crew,), left), budget))
            total = sum(turn.reduced_cost for turn in turns)
            return Answer([[turn.visits for turn in turns]] if total else [], total)
        (crew,) = group
        offer = _offer(round_.prices, crew, jobs)
        starts = [*round_.promising(crew, _STARTS), ()] if jobs is None else round_.promising(crew, 1) or [()]
        ends: set[tuple[int, Visits]] = set()
        for start in starts:
            # The first step may lose, so that an idle technician tries jobs that pay only together.
            left = start if jobs is None else tuple(job for job in start if jobs[job])
            ends.update(self.neighbours(offer, left, _CHANGES, _ANY_VALUE, 1, budget, _MOST_STEPS))
        return _answer(round_, crew, sorted(ends))

    def tabu_move(self, round_: Round, crew: int, tabu: Tabu) -> Visits:
        """The best improving route that the list admits, of those with up to two jobs out and one in."""
        offer, threshold = _offer(round_.prices, crew), int(round_.prices.threshold[crew])
        most = len(tabu.seen[-1]) + len(tabu.seen) + _SIDE_ROUTES + 1  # each removal can be undone
        found = self.neighbours(offer, tabu.seen[-1], tabu.changes, threshold, most, round_.budget)
        answer = _answer(round_, crew, [route for route in found if tabu.admits(route[1])][: _SIDE_ROUTES + 1])
        round_.keep((crew,), answer)
        return answer.visits

    def near_misses(self, known: Columns, prices: Prices, gap: float, budget: Budget) -> Columns:
        """Routes of reduced cost within the gap: the neighbours of the best known, then theirs, and so on."""
        offers, thresholds = [_offer(prices, crew) for crew in range(len(prices.fleet))], prices.threshold.tolist()
        slack = min(int(gap * prices.tariff.scale), _ANY_VALUE // 2)
        waiting = sorted(zip(prices.reduced_costs(known).tolist(), known.routes(), strict=True))
        best = {(crew, frozenset(visits)): (reduced, visits) for reduced, (crew, visits) in reversed(waiting)}
        for _ in range(_MISSES_PER_JOB * prices.fleet.problem.n_jobs):
            if not waiting or budget.spent():
                break
            _, (crew, visits) = heapq.heappop(waiting)
            below, count = thresholds[crew] + slack, len(visits) + _NEIGHBOURS_OF_A_MISS
            for value, route in self.neighbours(offers[crew], visits, _CHANGES + 1, below, count, budget):
                key, reduced = (crew, frozenset(route)), value - thresholds[crew]
                if key not in best or reduced < best[key][0]:
                    best[key] = reduced, route
                    heapq.heappush(waiting, (reduced, (crew, route)))
            budget.charge(_WORK_PER_CALL)
        leaders = prices.fleet.leader.tolist()
        return prices.fleet.columns((leaders[crew], visits) for (crew, _), (_, visits) in best.items())


def _offer(prices: Prices, crew: int, jobs: np.ndarray | None = None) -> Offer:
    technician = int(prices.fleet.leader[crew])
    usable = prices.fleet.problem.allowed[technician] & (True if jobs is None else jobs)
    return Offer(technician, int(prices.tariff.scale), prices.tariff.prize, usable)


def _answer(round_: Round, crew: int, ranked: list[tuple[int, Visits]]) -> Answer:
    """Those of the routes that improve the master by more than the rounding of its prices."""
    threshold = int(round_.prices.threshold[crew])
    kept = [(value - threshold, visits) for value, visits in ranked if threshold - value > len(visits)]
    return Answer([[visits] for _, visits in kept], kept[0][0] if kept else 0)


def compile_moves() -> None:
    problem = sample_problem()
    offer = Offer(0, 1, problem.penalty.copy(), problem.allowed[0].copy())
    Moves(problem).neighbours(offer, (0,), _CHANGES, 0, 1, Budget())
