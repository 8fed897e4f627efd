"""A part of the search space."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from trptw_cp.proof.colgen.columns import Columns
from trptw_cp.proof.colgen.formulation import Formulation
from trptw_cp.proof.colgen.master import Relaxation
from trptw_cp.proof.colgen.network import Network
from trptw_cp.proof.colgen.prices import Prices


@dataclass(eq=False)
class Node:
    """The plans that keep to the network's arcs and the formulation's rows. None of them costs less than `bound`.

    Arcs and routes that only plans of `cutoff` or more can use may be gone, so nothing above that can be proven.
    Otherwise, if there is a `pool`, the cheapest plan uses only its routes.
    """

    network: Network
    formulation: Formulation
    columns: Columns  # to start the master with
    bound: int
    estimate: float  # the bound before it was rounded up, which orders nodes more finely
    cutoff: int = 2**63
    pool: Columns | None = None
    cap: float | None = None
    centre: np.ndarray | None = None  # a good guess at the root's duals
    hope: float = -np.inf  # what the bound looks like before it is certified
    depth: int = 0
    gap_at_elimination: float = float("inf")  # the gap when arcs were last eliminated
    gap_for_enumeration: float = float("inf")  # the gap below which enumeration is worth a try


class Lead(NamedTuple):
    """A node as it stood when its relaxation was solved, for heuristics to follow."""

    node: Node
    relaxation: Relaxation
    prices: Prices


@dataclass(frozen=True)
class Limits:
    """How far each device goes before the next takes over."""

    labels: int = 600_000
    paths: int = 60_000  # of one crew, in enumeration
    pool: int = 150_000
    mip_columns: int = 300
    cut_rounds: int = 50
    probes: int = 8  # candidates that strong branching tries
