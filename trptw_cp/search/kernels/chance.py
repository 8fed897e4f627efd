"""Random numbers from a state in the workspace, so that each search has its own stream (SplitMix64)."""

import numpy as np

from trptw_cp.problem.kernels.jit import inline

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIX = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MIX = np.uint64(0x94D049BB133111EB)


@inline
def scramble(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MIX
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MIX
    return bits ^ (bits >> np.uint64(31))


@inline
def uniform(state: np.record) -> float:
    """From 0 up to, but not including, 1."""
    state.random += _GOLDEN
    return float(np.int64(scramble(state.random) >> np.uint64(11))) * 2.0**-53


@inline
def below(state: np.record, count: float) -> int:
    return int(uniform(state) * count)
