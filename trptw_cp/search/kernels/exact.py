"""Where the search meets the rich rules.

On a rich day the rings hold a relaxation, which only filters moves, and a ledger follows them with the truth. It is
compiled apart and called by address, so a plain day pays only for a test of `state.answer`.
"""

from typing import Any

from numba import types
from numba.extending import intrinsic

from trptw_cp.problem.kernels.jit import inline
from trptw_cp.problem.kernels.questions import ADDED_COST
from trptw_cp.problem.kernels.references import call

_intrinsic: Any = intrinsic  # its annotations keep the first argument, which callers do not pass
NO_LIMIT = 2**61


@_intrinsic
def ask(_: Any, state: Any, question: Any, first: Any, second: Any, third: Any) -> Any:
    """It is typed for 64-bit integers alone, so that no width or constant compiles it again."""

    def send(state: Any, question: int, first: int, second: int, third: int) -> int:
        return call(state.answer, (state.rich, state.ledger, question, first, second, third, 0, 0, 0, 0))

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.compile_internal(builder, send, signature, arguments)

    return types.int64(state, *[types.int64] * 4), generate


@inline
def true_added(state: Any, job: int, gap: Any, limit: int, relaxed: int, start: int, arrival: int) -> int:
    """What an insertion that has passed the filter really adds. From `limit` up, it may be INFEASIBLE instead."""
    where = job, gap.origin, gap.technician
    return call(
        state.answer, (state.rich, state.ledger, ADDED_COST, *where, min(limit, NO_LIMIT), relaxed, start, arrival)
    )
