"""What `Plan.plot` and `Plan.to_frame` do."""

from typing import Any

from trptw_cp.basics.errors import InputError, unknown
from trptw_cp.model.plan import Plan
from trptw_cp.report import tables
from trptw_cp.report.agenda import Agenda

_TABLES = {"stops": tables.stops, "routes": tables.routes, "outsourced": tables.outsourced}


def plot(plan: Plan, figure: Any) -> Any:
    from trptw_cp.report.picture import draw

    return draw(Agenda(plan), figure)


def to_frame(plan: Plan, name: str) -> Any:
    import pandas

    if name not in _TABLES:
        raise InputError(unknown("table", name, _TABLES))
    table = _TABLES[name](Agenda(plan))
    return pandas.DataFrame(list(map(table.cells, table.rows)), columns=table.header)
