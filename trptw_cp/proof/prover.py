"""The prover of any day: each open question gets an ascent, and then a tree if the day is small enough."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass

from trptw_cp.problem.problem import Visits
from trptw_cp.proof.ascent.ladder import Ascent
from trptw_cp.proof.colgen.columns import Columns
from trptw_cp.proof.colgen.labeller import Labeller, Mapper
from trptw_cp.proof.exact.node import Lead, Limits
from trptw_cp.proof.exact.tree import Tree
from trptw_cp.proof.questions import Agenda, Question
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent

MOST_JOBS_TO_PROVE = 200
_ROOT_SECONDS, _ROOT_SECONDS_PER_JOB = 0.1, 0.004  # in which a tree must solve its root to need no ascent
_HOPEFUL, _MORE_PATIENCE = 0.8, 5  # a root that nears this share of the cost gets that many times as long
_COUNT_WEIGHT = 2  # how much more time its tree gets
_ASCENT_SHARE = 0.5  # of the time that is left, on a day that gets a tree
_LONGEST_ASCENT = 120  # seconds


@dataclass(eq=False)
class _Inquiry:
    question: Question
    budget: Budget  # stopped once the question is answered or outdated
    ascent: Ascent
    has_begun: bool = False
    tree: Tree | None = None
    seconds: float = 0.0  # in its tree


class Prover:
    """Raises the incumbent's bound, and offers it the plans that it meets. Any number of threads may call `step`.

    The incumbent should already hold a good plan. `routes` are others that a search has met, with their technicians.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        budget: Budget,
        routes: list[tuple[int, Visits]] | None = None,
        limits: Limits | None = None,
    ) -> None:
        self._budget, self._routes, self._limits = budget, routes or [], limits or Limits()
        self._agenda, self._lock = Agenda(incumbent), threading.RLock()
        self._has_trees = incumbent.problem.n_jobs <= MOST_JOBS_TO_PROVE
        self._inquiries: list[_Inquiry] = []
        self._latest_ascent: Ascent | None = None  # of a question with a limit
        self._trees: list[Tree] = []
        self.labeller = Labeller(incumbent.problem.n_jobs, self._limits.labels)

    @property
    def explored(self) -> int:
        return sum(tree.explored for tree in self._trees)

    @property
    def may_serve_more(self) -> bool:
        return self._agenda.count is not None and not self._agenda.count.proven

    @property
    def is_stuck(self) -> bool:
        """Whether every open question has a tree that can do no more for it."""
        return bool(self._inquiries) and all(own.tree and own.tree.is_exhausted for own in self._inquiries)

    @property
    def lead(self) -> Lead | None:
        """The latest from the first open question that has one."""
        return next((own.tree.lead for own in self._inquiries if own.tree and own.tree.lead), None)

    def run(self, mapper: Mapper = map) -> None:
        """Go on, with no help from a search, until nothing more can be done."""
        while not self._budget.spent() and self.step(mapper=mapper):
            pass

    def step(self, pause: Callable[[], None] = lambda: None, mapper: Mapper = map, seconds: float = math.inf) -> bool:
        """Do one piece of work, with a `pause` for other work after each round. False if there is none for now.

        An ascent gets at most `seconds`.
        """

        def between_rounds() -> None:
            pause()
            self.refresh()

        with self._lock:
            inquiries = self.refresh()
            if waiting := [own for own in inquiries if not own.has_begun]:
                waiting[0].has_begun = True
        if waiting:
            self._begin(waiting[0], between_rounds, mapper, min(seconds, self._budget.remaining) / len(waiting))
            return True
        for own in sorted(inquiries, key=lambda own: own.seconds * (_COUNT_WEIGHT if own.question.limit else 1)):
            watch = self._budget.part()
            if own.tree and own.tree.explore_next(between_rounds):
                own.seconds += watch.elapsed
                return True
        return False

    def refresh(self) -> list[_Inquiry]:
        """Take account of the incumbent's latest plan."""
        with self._lock:
            questions, known = self._agenda.open_questions(), {own.question: own for own in self._inquiries}
            for own in self._inquiries:
                if own.question not in questions:
                    own.budget.stop()
            self._inquiries = [known.get(question) or self._inquiry(question) for question in questions]
            return self._inquiries

    def _inquiry(self, question: Question) -> _Inquiry:
        ascent = Ascent(question.formulation, question, self._latest_ascent if question.limit else None)
        return _Inquiry(question, self._budget.part(), ascent)

    def _begin(self, own: _Inquiry, pause: Callable[[], None], mapper: Mapper, seconds: float) -> None:
        question = own.question
        if self._has_trees and not len(own.ascent.columns) and self._try_tree(own, pause):
            return
        if question.limit:
            self._latest_ascent = own.ascent
        seconds = min(seconds * (_ASCENT_SHARE if self._has_trees else 1), _LONGEST_ASCENT)
        own.ascent.run(own.budget.part(seconds), self.labeller, pause, mapper)
        if self._has_trees and not question.proven and not own.budget.spent():
            own.tree = self._plant(own, own.budget, guided=True)

    def _try_tree(self, own: _Inquiry, pause: Callable[[], None]) -> bool:
        """Many days are proven sooner than an ascent would end. False if the root is too slow for that."""
        patience = _ROOT_SECONDS + _ROOT_SECONDS_PER_JOB * own.question.problem.n_jobs
        trial = own.budget.part(patience)
        own.tree = tree = self._plant(own, trial, guided=False)

        def between_rounds() -> None:
            if tree.lead:
                trial.seconds = math.inf
            elif tree.root.hope > _HOPEFUL * own.question.cost:
                trial.seconds = _MORE_PATIENCE * patience
            with trial.paused():
                pause()

        tree.explore_next(between_rounds)
        if trial.seconds < math.inf:
            own.tree = None
        return own.tree is not None or own.question.proven or own.budget.spent()

    def _plant(self, own: _Inquiry, budget: Budget, guided: bool) -> Tree:
        question, ascent, formulation = own.question, own.ascent, own.question.formulation
        known = ascent.network.recosted(formulation.fleet.columns([*enumerate(question.routes), *self._routes]))
        columns = Columns.joined([known, ascent.columns[: 4 * question.problem.n_jobs]])
        centre = ascent.centre.without_zones if guided else None
        self._trees.append(Tree(ascent.network, columns, question, budget, self._limits, formulation.counts, centre))
        return self._trees[-1]
