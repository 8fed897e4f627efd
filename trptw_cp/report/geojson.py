"""The plan as GeoJSON: a line for each route, and a point for each job and each detour."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from trptw_cp.basics.place import Place
from trptw_cp.model.plan import Plan
from trptw_cp.report import layout, tables
from trptw_cp.report.agenda import Agenda


def dumps(plan: Plan) -> str:
    """Positions are [lon, lat], or [x, y] on a day that has those. A place with neither has a null geometry."""
    features = ",\n".join(json.dumps(feature, ensure_ascii=False) for feature in _features(Agenda(plan)))
    return f'{{"type": "FeatureCollection", "features": [\n{features}\n]}}\n'


def _features(agenda: Agenda) -> Iterator[dict[str, Any]]:
    routes = _marked(tables.routes(agenda), "route", "stroke")
    for workday, properties in zip(agenda.workdays, routes, strict=False):
        yield _feature(workday.places, properties | {"stroke": layout.colour_of(agenda, workday)})
    points = {"stop": tables.stops(agenda), "detour": tables.detours(agenda), "outsourced": tables.outsourced(agenda)}
    for kind, table in points.items():
        for row, properties in zip(table.rows, _marked(table, kind), strict=True):
            yield _feature([row.place] if row.place else [], properties)


def _marked(table: tables.Table, kind: str, *reserved: str) -> Iterator[dict[str, tables.Cell]]:
    """Each row's filled cells and its "kind", under names that no column of the user's takes."""
    table = tables.Table(["kind", *reserved, *table.columns], table.rows)
    for row in table.rows:
        cells = [("kind", kind), *zip(table.header, table.cells(row), strict=True)]
        yield {name: value for name, value in cells if value is not None}


def _feature(places: Sequence[Place], properties: dict[str, tables.Cell]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": _geometry(places), "properties": properties}


def _geometry(places: Sequence[Place]) -> dict[str, Any] | None:
    positions = [[place.x, place.y] if place.lat is None else [place.lon, place.lat] for place in places]
    if [None, None] in positions:
        return None
    if len(positions) == 1:
        return {"type": "Point", "coordinates": positions[0]}
    return {"type": "LineString", "coordinates": positions}
