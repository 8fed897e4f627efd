"""In a worker: the imports and the kernels are loaded before the first request, and not by it."""

import gc
import warnings

import trptw_cp as trptw
from trptw_cp.runtime.warmup import compile_evaluation, compile_now


def warm_solver() -> None:
    trptw.solve(trptw.generate(jobs=12, technicians=3), time_limit=0.2).to_json()
    _settle()


def warm_desk() -> None:
    compile_now(compile_evaluation)
    compile_evaluation()  # loads it
    day = trptw.Instance.from_json(trptw.generate(jobs=4, technicians=2).to_json())
    plan = trptw.read_plan({"routes": []}, day)
    trptw.slots(day, plan, day.jobs[0], [(0, 1440)])
    trptw.remedies(day, plan, day.jobs[0].id)
    _settle()


def _settle() -> None:
    warnings.simplefilter("ignore", UserWarning)  # they are for the caller, and not for the server's log
    gc.freeze()  # or each full collection would walk all that the libraries have loaded
