"""Compile every kernel ahead of its first use."""

from collections.abc import Callable
from pathlib import Path

from trptw_cp.basics.errors import InputError
from trptw_cp.paper.schemes.moves import compile_moves
from trptw_cp.problem.kernels.jit import cache_folder
from trptw_cp.proof.ascent.warmup import compile_ascent
from trptw_cp.proof.colgen.warmup import compile_labelling
from trptw_cp.runtime.warmup import compile_evaluation, compile_now
from trptw_cp.search.search import compile_search

EXERCISES = (compile_search, compile_labelling, compile_ascent, compile_evaluation, compile_moves)


def warm_up(announce: Callable[[str], object]) -> Path:
    """Fill the cache with whatever it lacks, and return its folder."""
    if (folder := cache_folder("problem")) is None:
        raise InputError(
            "no folder can keep the compiled solver. Set NUMBA_CACHE_DIR to one that only you can write to."
        )
    compile_now(*EXERCISES, announce=announce)
    return folder.parent
