"""Which homes are the same place, whether the day names it once or gives each technician a copy."""

from collections.abc import Sequence

import numpy as np


def equal_homes(
    n_jobs: int, matrices: Sequence[np.ndarray], starts: np.ndarray, ends: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The nodes, each replaced by the first of them that has the same legs to the jobs, or from them."""
    return _first_alike(n_jobs, matrices, starts), _first_alike(n_jobs, [matrix.T for matrix in matrices], ends)


def _first_alike(n_jobs: int, matrices: Sequence[np.ndarray], nodes: np.ndarray) -> np.ndarray:
    first: dict[tuple[bytes, ...], int] = {}
    distinct, position = np.unique(nodes, return_inverse=True)
    alike = [first.setdefault(tuple(matrix[node, :n_jobs].tobytes() for matrix in matrices), node) for node in distinct]
    return np.array(alike, dtype=np.int64)[position]
