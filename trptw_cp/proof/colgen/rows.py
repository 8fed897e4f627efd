"""The rows that a master can have beyond one for each job and each crew."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from trptw_cp.proof.colgen.bitsets import pack
from trptw_cp.proof.colgen.columns import Columns
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.kernels.inspection import cut_coefficients


@dataclass(frozen=True, eq=False)
class Count:
    """At most (`sign` 1) or at least (`sign` -1) `limit` of some jobs are outsourced, or of all technicians work."""

    jobs: np.ndarray | None  # a flag for each job, or None to count routes
    sign: int
    limit: int


class Cut(NamedTuple):
    """A subset-row cut (Jepsen et al.): at most one route takes two of three members.

    A member is a job, or `n_jobs + crew` for a crew of one. With limited memory (Pecin et al.), two visits count
    only if the route stays within `memory` between them, which keeps labels comparable.
    """

    members: tuple[int, ...]
    memory: frozenset[int] | None  # None remembers everywhere


def cut_masks(fleet: Fleet, cuts: Sequence[Cut]) -> tuple[np.ndarray, np.ndarray]:
    """For each job and crew the cuts that it is a member of, and for each job those that it remembers."""
    n_jobs = fleet.problem.n_jobs
    member_of, remembered_by = np.zeros((2, n_jobs + len(fleet), len(cuts)), dtype=bool)
    for number, cut in enumerate(cuts):
        member_of[cut.members, number] = True
        remembered_by[slice(None) if cut.memory is None else list(cut.memory), number] = True
    return pack(member_of), pack((remembered_by | member_of)[:n_jobs])


def coefficients(columns: Columns, masks: tuple[np.ndarray, np.ndarray], n_cuts: int) -> np.ndarray:
    """[column, cut]"""
    counts = np.zeros((len(columns), n_cuts), dtype=np.int32)
    cut_coefficients(*masks, columns.crew, columns.visits, counts)
    return counts
