"""Numbers that are valid, and almost surely not what was meant."""

import math
from collections.abc import Iterator, Sequence
from statistics import median

from trptw_cp.basics.errors import Fault
from trptw_cp.formats.sheets import shapes
from trptw_cp.formats.sheets.options import Choice
from trptw_cp.formats.sheets.records import Record
from trptw_cp.formats.sheets.table import Table
from trptw_cp.formats.sheets.times import stated_unit

Point = tuple[float, float]

_FAR_KM = 300
# As minutes, nothing up to these makes sense in such a column. As hours it does.
MOST_HOURS = {
    "duration": 4,
    "break_duration": 2,
    "max_working_time": 24,
    "max_driving_time": 24,
    "workload_minutes": 24,
    "overtime_minutes": 4,
    "late_minutes": 4,
    "least_lag": 4,
    "most_lag": 4,
}


def mistaken_hours(rows: Sequence[Record], is_trusted: bool) -> Iterator[Fault]:
    """Bare numbers are minutes. A workbook that `is_trusted` came from trptw, and only gets a warning."""
    table = rows[0].table
    for position, column in table.known:
        if column.name not in MOST_HOURS or stated_unit(table, position):
            continue
        numbers = [(record.row, value) for record in rows if (value := record.values.get(column.name))]
        if not numbers or not all(map(shapes.is_number, (*table.sample(position), *(n for _, n in numbers)))):
            continue
        values, most = [abs(value) for _, value in numbers], MOST_HOURS[column.name]
        hours, minutes, seconds = (
            Choice(table.header(position), column.name, unit=unit).flag for unit in ("hours", "minutes", "seconds")
        )
        if median(values) <= most and max(values) <= 3 * most:
            message = (
                f"its numbers, from {min(values):g} to {max(values):g}, look like hours, and not minutes. "
                f"Say which with {hours} or {minutes}, or put the unit in the header."
            )
            if not is_trusted and (max(values) <= most or any(value % 1 for value in values)):
                yield Fault(message, location=table.location(numbers[0][0], position))
            else:
                table.warn(f'the column "{table.header(position)}" is read as minutes, but {message}')
        elif column.name == "duration" and median(values) >= 600:
            table.warn(f'"{table.header(position)}" is read as minutes, so most jobs take 10 hours. Is it {seconds}?')


def degrees_as_plane(rows: Sequence[Record]) -> None:
    """A region is a degree or two across, and seldom at 0, 0. A plane that small would be given in a smaller unit."""
    points = [(x, y) for r in rows if (x := r.values.get("x")) is not None and (y := r.values.get("y")) is not None]
    if not points or not any(round(value, 1) != value for point in points for value in point):
        return
    xs, ys = zip(*points, strict=True)
    reach = [max(map(abs, axis)) for axis in (xs, ys)]
    if max(max(xs) - min(xs), max(ys) - min(ys)) < min(6, max(reach) / 3) and min(reach) <= 90 and max(reach) <= 180:
        names = ("lat", "lon") if reach[1] > 90 else ("lon", "lat")
        choices = {
            Choice(table.header(position), name).flag: None
            for table in dict.fromkeys(record.table for record in rows)
            for axis, name in zip("xy", names, strict=True)
            if (position := table.position(axis)) is not None
        }
        rows[-1].table.warn(
            "x and y look like degrees, but are read as a flat map, on which every drive takes a moment. "
            f"If x is the {'latitude' if names[0] == 'lat' else 'longitude'}, give {' '.join(choices)}."
        )


def swapped_degrees(rows: Sequence[Record]) -> Iterator[Fault]:
    """Places that are far from the others, and would be near with latitude and longitude swapped."""
    placed = [(record, point) for record in rows if (point := _point(record))]
    if not placed:
        return
    centre = sorted(point for _, point in placed)[len(placed) // 2]
    distances = [_km(point, centre) for _, point in placed]
    limit = max(_FAR_KM, 10 * median(distances))
    far = [(record, point, km) for (record, point), km in zip(placed, distances, strict=True) if km > limit]
    for table in dict.fromkeys(record.table for record, _ in placed):
        swapped = [(r, km) for r, point, km in far if r.table is table and _km(point[::-1], centre) < km / 5]
        if len(swapped) > 1 and len(swapped) == sum(record.table is table for record, _ in placed):
            yield Fault(_all_swapped(table, swapped[0][1]), location=table.location())
            continue
        for record, km in swapped:
            message = f"it is {km:,.0f} km from the other places. Latitude and longitude look swapped: swap them back."
            record.fault("place" if "place" in record.values else "lat", message)
        if (strays := [r.row for r, _, _ in far if r.table is table]) and not swapped and len(placed) > 4:
            table.warn(f"over {limit:,.0f} km from the other places. Check the signs and decimal marks.", strays)
    if not -56 < centre[0] < 72:
        placed[0][0].table.warn(f"latitude {centre[0]:g} is near a pole. Are latitude and longitude swapped?")


def _all_swapped(table: Table, km: float) -> str:
    mend = "Swap the two numbers of each cell"
    if (lat := table.position("lat")) is not None and (lon := table.position("lon")) is not None:
        flags = (Choice(table.header(at), name, table.kind).flag for at, name in ((lat, "lon"), (lon, "lat")))
        mend = f"Give {' '.join(flags)}"
    return (
        f"its places are {km:,.0f} km from the other table's, so latitude and longitude look swapped in one of "
        f"the two. {mend}, or do the same for the other."
    )


def _point(record: Record) -> Point | None:
    lat, lon = record.values.get("place") or (record.values.get("lat"), record.values.get("lon"))
    return None if lat is None or lon is None else (lat, lon)


def _km(one: Point, other: Point) -> float:
    east = ((one[1] - other[1] + 180) % 360 - 180) * math.cos(math.radians((one[0] + other[0]) / 2))
    return 111.2 * math.hypot(one[0] - other[0], east)
