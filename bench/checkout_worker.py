"""Solve days with whichever checkout is on the path, through the public API alone, and print the results as JSON."""

import json
import os
import sys
import time
from pathlib import Path
from typing import Any

import trptw_cp as trptw


def processor_seconds() -> float:
    """Children count, since they compile the kernels."""
    return time.process_time() + os.times().children_user + os.times().children_system


def solved(path: str, work_limit: float) -> dict[str, Any]:
    day, began = trptw.read(path), processor_seconds()
    plan = trptw.solve(day, work_limit=work_limit, workers=1)
    seconds = processor_seconds() - began
    counts = {name: value for name, value in plan.stats.items() if name not in ("seconds", "history")}
    return {
        "seconds": seconds,
        "cost": plan.cost,
        "plan": [[route.technician, *(stop.job for stop in route.stops)] for route in plan.routes],
        "bound": plan.lower_bound,
        "work": [counts, [figures for _, *figures in plan.stats["history"]]],
    }


if __name__ == "__main__":
    work_limit, *paths = sys.argv[1:]
    results = [solved(path, float(work_limit)) for path in paths]
    print(json.dumps({"package": str(Path(trptw.__file__).resolve().parent), "results": results}))
