"""From a `Problem` to a `Workspace`."""

from itertools import combinations_with_replacement

import numpy as np

from trptw_cp.problem.groups import long_chains
from trptw_cp.problem.kernels.day import surcharge_table
from trptw_cp.problem.problem import Problem
from trptw_cp.search.kernels.workspace import BLOCK, GAP, JOB, NOTE, STATE, TECHNICIAN, Workspace

_NEAR_JOBS = 64
_NEAR_CREW = 8
_SKILL_BITS = 31
_ROWS_AT_ONCE = 256
_TRIANGLES = 200
_CACHE_LINE = 64
_WAIT_WEIGHT = 0.1  # of the time between two windows, in how far apart two jobs are


def workspace_of(problem: Problem, rng: np.random.Generator) -> Workspace:
    """The day must have a job and a technician. `annealing.load` then sets the plan."""
    n_jobs, n_slots = problem.n_jobs, problem.n_jobs + problem.n_technicians
    blocks = -(-n_slots // BLOCK)
    distance = _by_slot(problem, problem.distance, blocks * BLOCK)
    same = np.array_equal(problem.distance, problem.travel_time)
    travel_time = distance if same else _by_slot(problem, problem.travel_time, blocks * BLOCK)
    allowed = np.ascontiguousarray(problem.allowed.T)
    jobs = _records(problem, JOB, n_jobs)
    jobs["several_windows"] = problem.window_open[:, 0] != problem.window_open[:, -1]
    jobs["skill"] = _skill_bits(allowed)
    jobs["chain"], jobs["depth"] = long_chains(problem)
    state = np.zeros(1, STATE)
    state["random"], state["n_jobs"] = rng.integers(2**63), n_jobs
    state["is_linked"] = problem.is_linked
    if rich := problem.rich:
        state["pays_for_waiting"] = rich.shifts["hour_rate"].any() or rich.shifts["workload_rate"].any()
    state["metric"] = _is_nearly_metric(problem, rng)
    round_trips = distance[n_jobs:, :n_jobs].T.astype(np.float32) + distance[:n_jobs, n_jobs:n_slots]
    round_trips[~allowed] = np.inf
    round_trips *= 1 + 1e-3 * rng.random(round_trips.shape, np.float32)  # to break ties at a shared depot
    return Workspace(
        state=state,
        jobs=jobs,
        crew=_crew(problem, jobs["skill"]),
        distance=distance,
        travel_time=travel_time,
        distance_into=_transposed(distance),
        time_into=_transposed(travel_time),
        allowed=allowed,
        surcharge=surcharge_table(problem),
        windows=np.stack([problem.window_open, problem.window_close], axis=2),
        near_jobs=_near_jobs(problem),
        near_crew=np.ascontiguousarray(np.argsort(round_trips, axis=1)[:, :_NEAR_CREW], dtype=np.uint16),
        orders=_orders(problem, round_trips.min(axis=1)),
        gaps=_aligned((n_slots,), GAP),
        lanes=_aligned((blocks, 4, BLOCK), np.dtype(np.int32)),
        old_gaps=_aligned((n_slots,), GAP),
        notes=np.zeros(n_slots, NOTE),
        changed=np.zeros(n_slots, np.uint16),
        unsaved=np.zeros(n_slots, np.uint16),
        pool=np.zeros(n_jobs, np.uint16),
        left_out=np.zeros(n_jobs, np.uint16),
    )


def _aligned(shape: tuple[int, ...], dtype: np.dtype) -> np.ndarray:
    """Zeros that start on a cache line."""
    size = int(np.prod(shape)) * dtype.itemsize
    raw = np.zeros(size + _CACHE_LINE, np.uint8)
    first = -raw.ctypes.data % _CACHE_LINE
    return raw[first : first + size].view(dtype).reshape(shape)


def _by_slot(problem: Problem, matrix: np.ndarray, width: int) -> np.ndarray:
    n_jobs, n_slots = problem.n_jobs, problem.n_jobs + problem.n_technicians
    packed = _aligned((n_slots, width), np.dtype(np.int32))
    for rows, source in (packed[:n_jobs], matrix[:n_jobs]), (packed[n_jobs:], matrix[problem.start_node]):
        rows[:, :n_jobs] = source[:, :n_jobs]
        rows[:, n_jobs:n_slots] = source[:, problem.end_node]
    return packed


def _transposed(packed: np.ndarray) -> np.ndarray:
    """A symmetric matrix serves as it is, which halves what has to stay in the cache."""
    square = packed[:, : len(packed)]
    cuts = [slice(first, first + _ROWS_AT_ONCE) for first in range(0, len(square), _ROWS_AT_ONCE)]
    tiles = list(combinations_with_replacement(cuts, 2))  # each fits the cache, as a whole column does not
    if all(np.array_equal(square[rows, columns], square[columns, rows].T) for rows, columns in tiles):
        return packed
    turned = np.empty(square.shape, square.dtype)
    for rows, columns in tiles:
        turned[rows, columns], turned[columns, rows] = square[columns, rows].T, square[rows, columns].T
    return turned


def _records(problem: Problem, dtype: np.dtype, count: int) -> np.ndarray:
    """Records with the fields filled in that the problem has under the same name."""
    records = np.zeros(count, dtype)
    for name in dtype.names or ():
        if hasattr(problem, name):
            records[name] = getattr(problem, name)
    return records


def _skill_bits(allowed: np.ndarray) -> np.ndarray:
    kinds: dict[bytes, int] = {}
    return 1 << np.array([kinds.setdefault(able.tobytes(), len(kinds)) for able in allowed]) % _SKILL_BITS


def _crew(problem: Problem, skill_bits: np.ndarray) -> np.ndarray:
    crew = _records(problem, TECHNICIAN, problem.n_technicians)
    crew["skills"] = np.bitwise_or.reduce(problem.allowed * skill_bits, axis=1)
    crew["crew"] = np.arange(len(crew))
    for twins in problem.crews:
        if len(twins) > 1:
            crew["crew"][twins] = twins[0]
    return crew


def _near_jobs(problem: Problem) -> np.ndarray:
    n_jobs = problem.n_jobs
    near = np.empty((n_jobs, min(n_jobs, _NEAR_JOBS)), np.uint16)
    pace = problem.distance[0, :n_jobs].sum() / max(problem.travel_time[0, :n_jobs].sum(), 1)
    for first in range(0, n_jobs, _ROWS_AT_ONCE):
        jobs = np.arange(first, min(first + _ROWS_AT_ONCE, n_jobs))
        wait = np.maximum(problem.earliest[jobs, None] - problem.latest, problem.earliest - problem.latest[jobs, None])
        apart = problem.distance[jobs, :n_jobs] + _WAIT_WEIGHT * pace * np.maximum(wait, 0)
        # With the job in the low bits of its distance, a plain sort does the work of a much slower argsort.
        keys = apart.astype(np.int64) << 16 | np.arange(n_jobs)
        keys[jobs - first, jobs] = jobs - 2**16
        keys.partition(near.shape[1] - 1, axis=1)
        near[jobs] = np.sort(keys[:, : near.shape[1]], axis=1) & 0xFFFF
    return near


def _orders(problem: Problem, round_trip: np.ndarray) -> np.ndarray:
    """The orders in which to put jobs back, each drawn as often as it is listed."""
    size = problem.duration / max(problem.duration.mean(), 1) + problem.load / max(problem.load.mean(), 1)
    width = (problem.latest - problem.earliest).astype(float)
    keys = [-size, -round_trip, -round_trip, round_trip, width, width, problem.earliest, -problem.latest]
    keys += [problem.allowed.sum(axis=0), *[-problem.penalty / (size + 0.5)] * 2]
    return np.array(keys, dtype=np.float32)


def _is_nearly_metric(problem: Problem, rng: np.random.Generator) -> bool:
    """Whether a sample bears out that going from a to c through b adds at least 0, and twice (b to c - a to c)."""
    a, b = rng.integers(problem.n_jobs, size=(2, _TRIANGLES))
    c = rng.choice(np.append(np.arange(problem.n_jobs), problem.end_node), _TRIANGLES)
    first, second, direct = (problem.distance[leg].astype(float) for leg in ((a, b), (b, c), (a, c)))
    return bool(np.mean(1.2 * first + 1 < abs(second - direct)) < 0.03 and problem.fixed_cost.min() >= 0)
