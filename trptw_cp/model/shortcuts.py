"""The one door through which the model calls the rooms above it, for the shortcuts on `Instance` and `Plan`.

Each loads its work when it is called. The model itself needs none of them.
"""

from typing import Any


def day_to_json(instance: Any) -> str:
    from trptw_cp.formats.instance_json import dumps

    return dumps(instance)


def day_from_json(text: str | bytes) -> Any:
    from trptw_cp.formats.in_memory import JsonText
    from trptw_cp.formats.reading import read

    return read(JsonText(text))


def plan_to_json(plan: Any) -> str:
    from trptw_cp.formats.plan_json import dumps

    return dumps(plan)


def plan_from_json(text: str | bytes, instance: Any) -> Any:
    from trptw_cp.formats.in_memory import JsonText
    from trptw_cp.formats.reading import read_plan

    return read_plan(JsonText(text), instance)


def plot(plan: Any, figure: Any) -> Any:
    from trptw_cp.report import notebook

    return notebook.plot(plan, figure)


def to_frame(plan: Any, table: str) -> Any:
    from trptw_cp.report import notebook

    return notebook.to_frame(plan, table)
