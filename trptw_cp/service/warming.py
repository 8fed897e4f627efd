"""In a worker: the imports and the kernels are loaded before the first request, and not by it."""

import json

import trptw_cp as trptw
from trptw_cp.service import questions
from trptw_cp.service.config import Limits
from trptw_cp.service.documents import Reader


def warm_solver() -> None:
    trptw.solve(trptw.generate(jobs=12, technicians=3), time_limit=0.2).to_json()


def warm_desk() -> None:
    day = trptw.generate(jobs=4, technicians=2)
    questions.check(Reader(Limits()), json.dumps({"day": day.to_dict(), "plan": {"routes": []}}).encode())
