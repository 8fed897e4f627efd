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
    table = _TABLES[name](agenda := Agenda(plan))
    frame = pandas.DataFrame(list(map(table.cells, table.rows)), columns=table.header)
    for column, times in _times(agenda, name).items() if agenda.days.date(0) else ():
        if column not in frame:  # the user's own column of that name comes first
            frame[column] = pandas.Series(pandas.to_datetime([plan.moment(time) for time in times]))
    return frame


def _times(agenda: Agenda, table: str) -> dict[str, list[float]]:
    """For the columns of `datetime`, in the order of the rows. Those who stay home come last, and have none."""
    if table == "routes":
        return {f"{key}_at": [getattr(own, key) for own in agenda.workdays] for key in ("departure", "finish")}
    visits = [visit for workday in agenda.workdays for visit in workday.visits]
    keys = ("arrival", "start", "end") if table == "stops" else ()
    return {f"{key}_at": [getattr(visit, key) for visit in visits] for key in keys}
