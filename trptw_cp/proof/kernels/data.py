"""The arrays that labelling works on.

Nodes are the jobs and then "home", which is a technician's start as an origin and their end as a destination.
A set of nodes or of cuts is a row of 64-bit words.
"""

from typing import NamedTuple

import numpy as np

from trptw_cp.problem.kernels.day import Day

BUCKETS = 64
LONGEST_PATH = 1000  # with prices under 2**51, no sum along a path overflows
UNREACHED = 2**62

# How a pass ends.
FINISHED, PAUSED, FULL = 0, 1, 2
# What becomes of an extension past the limit of its pass.
DROP, JOIN, KEEP_IF_COMPLETED = 0, 1, 2


def _record(*names: str) -> np.dtype:
    return np.dtype([(name, np.int64) for name in names], align=True)


# A path from home. `memory` has a bit for each neighbour of `node` that it may not visit again. `load` and `jobs`
# stay 0 where they have no limit. `next` links the labels that wait in one bucket, or share one slot of a hash table.
LABEL = _record("node", "parent", "depth", "value", "tired", "rested", "memory", "load", "jobs", "next", "dominated")
# What a dominance test reads first, kept together for each node and sorted by value.
ENTRY = _record("value", "time", "memory", "label")
# A whole route: a forward and a backward label.
MATCH = _record("value", "forward", "backward")
# The settings and the state of a pass. Only routes of value below `threshold` are of interest.
CONTROL = _record(
    "technician", "start_value", "threshold", "exact", "limit", "past_limit", "uses_load", "uses_jobs", "outlook_fee",
    "leeway", "wage", "labels", "bucket", "work", "matches", "most_matches",
)  # fmt: skip
# How a crew's waiting is paid: see `charges`. No job that starts before `rested_from` has the break behind it.
PAY = _record("wage", "lazy", "credit", "rested_from", "has_one_break")
LEISURE = _record("lazy", "credit")


class Direction(NamedTuple):
    """The day as it is or mirrored in time, so that backward labelling is forward labelling on the mirror."""

    day: Day
    mirrored: bool
    dawn: int  # the time at which bucket 0 begins
    bucket_bits: int  # a bucket spans 2**bucket_bits of time
    still_open: np.ndarray  # [bucket]: the jobs that can start in or after it
    late: np.ndarray  # [node, (from, rate)]: the price of a late start, or at home of overtime; usually empty
    pay: np.ndarray  # one PAY if `late` is not empty


class Memory(NamedTuple):
    """ng-routes (Baldacci, Mingozzi and Roberti): a visit is remembered while it is a neighbour of every later one."""

    neighbours: np.ndarray  # [node, bit]
    bit: np.ndarray  # [node, node]: the bit of the second among the neighbours of the first, or -1
    keepers: np.ndarray  # [node]: itself, and the nodes whose neighbour it is


class Tariff(NamedTuple):
    """Prices in units of 1/scale. Every second visit to a cut's members, while in its memory, pays its toll."""

    scale: int
    prize: np.ndarray  # [job]
    toll: np.ndarray  # [cut]
    member_of: np.ndarray  # [job, then crew]: cuts
    remembered_by: np.ndarray  # [job]: cuts


class Side(NamedTuple):
    """The labels of one direction."""

    control: np.ndarray  # one CONTROL
    arcs: np.ndarray  # [node]: its successors
    heads: np.ndarray  # the successors that are left to the label being extended
    labels: np.ndarray
    odd_cuts: np.ndarray  # [label]: the cuts whose next member pays
    leisure: np.ndarray  # [label], where times have a price
    front: np.ndarray  # [node, slot]: an ENTRY for each label that is not dominated
    front_size: np.ndarray
    cheapest: np.ndarray  # [node, bucket]: the least value in the front up to that time
    first_waiting: np.ndarray  # [bucket]
    last_waiting: np.ndarray
    used_arcs: np.ndarray  # [node]: successors on a route below the threshold
    matches: np.ndarray


class Subsets(NamedTuple):
    """What enumeration adds to each label."""

    visited: np.ndarray  # [label]: jobs
    cost: np.ndarray  # [label]
    table: np.ndarray  # the first label in each slot
    closes: np.ndarray  # [label]: whether going home from it makes a route below the threshold
    keeps_every_order: bool
