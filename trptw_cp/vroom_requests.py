"""Answer VROOM's requests, for callers that get them from strangers. Nothing that a request names is opened."""

from collections.abc import Mapping
from typing import Any

from trptw_cp.basics.errors import InputError
from trptw_cp.formats.in_memory import InMemory, memory_source
from trptw_cp.formats.reading import read
from trptw_cp.formats.vroom import problem, solution
from trptw_cp.model.instance import Instance
from trptw_cp.roads.matrices import Roads
from trptw_cp.solving import solve

INPUT_ERROR, ROUTING_ERROR = 2, 3  # VROOM's codes, in its JSON and as its exit codes


def solve_request(request: Mapping[str, Any], *, roads: Roads | None = None, **limits: Any) -> dict[str, Any]:
    """VROOM's solution. `limits` are keywords of `solve`, and `roads` serve a request that lacks matrices."""
    return solution.document(solve(read_request(request, roads), **limits))


def read_request(request: InMemory, roads: Roads | None = None) -> Instance:
    """The day, which knows the request's starting `steps`. No other format is read."""
    source = memory_source(request, "the request")
    if not problem.recognises(source):
        raise source.error('a VROOM problem has "vehicles" and "jobs", and neither "technicians" nor "format".')
    return read(source, roads=roads)


def refusal(error: InputError) -> dict[str, Any]:
    """What VROOM writes in place of a solution."""
    from trptw_cp.roads.server import ServerError

    return {"code": ROUTING_ERROR if isinstance(error, ServerError) else INPUT_ERROR, "error": str(error)}
