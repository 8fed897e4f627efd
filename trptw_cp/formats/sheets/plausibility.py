"""Numbers that are valid, and almost surely not what was meant."""

import math
from collections.abc import Iterator, Sequence
from statistics import median

from trptw_cp.basics.errors import Fault
from trptw_cp.basics.spellings import DAY
from trptw_cp.formats.sheets import shapes
from trptw_cp.formats.sheets.headers import ideas
from trptw_cp.formats.sheets.options import CARRY, Choice
from trptw_cp.formats.sheets.records import NO_LIMIT, Record
from trptw_cp.formats.sheets.table import Table
from trptw_cp.formats.sheets.times import stated_unit
from trptw_cp.formats.sheets.values import PRIORITIES, priority_word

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
    "leeway": 4,
    "leeway_around": 4,
    "setup": 0.9,
    "least_lag": 4,
    "most_lag": 4,
}


def mistaken_units(rows: Sequence[Record], is_trusted: bool) -> None:
    """Bare numbers are minutes. A workbook that `is_trusted` came from trptw, and is not refused."""
    table = rows[0].table
    cells = dict(table.rows)
    for at, column in table.known:
        name = column.name.rstrip("_0123456789")
        if name not in MOST_HOURS or table.uses[at].unit or f"{name}_unit" in table.names:
            continue
        stated = {
            record.row: value for record in rows if (value := record.values.get(column.name)) not in (None, 0, NO_LIMIT)
        }
        bare = {row: abs(value) for row, value in stated.items() if shapes.is_number(cells[row][at])}
        header, middle = table.header(at), median(stated.values() or [0])
        if name == "duration" and not bare and middle >= 7 * 60 and "duration" not in ideas(header):
            text = f'the column "{header}" is taken for "duration", though it may hold times of day.'
            table.doubt([at], text, table.choice(at, way="minutes"), table.choice(at, "booked_start"))
        elif name == "max_working_time" and middle > DAY and stated_unit(table, at) == "hours":
            table.doubt(
                [at],
                f'"{header}" limits each shift, though its hours look like those of a week.',
                table.choice(at, CARRY),
            )
        if not (values := [*bare.values()]) or not (ways := _other_unit(name, stated_unit(table, at), values, table)):
            continue
        span = f"its numbers, from {min(values):g} to {max(values):g}, look like {ways[0]}, and not minutes."
        text = f'the column "{table.header(at)}" is read as {ways[1]}, but '
        text += "1.30 may be an hour and a half." if ways[0] == "clock" else span
        is_fault = ways[0] == "hours" and not is_trusted and len(bare) == len(stated)
        is_fault &= max(values) <= MOST_HOURS[name] or (
            median(values) <= MOST_HOURS[name] and any(v % 1 for v in values)
        )
        choices, where = (table.choice(at, way=way) for way in ways), table.location(min(bare), at) * is_fault
        table.doubt([at], span if is_fault else text, *choices, at=where, is_fault=is_fault)


def _other_unit(name: str, unit: str, minutes: list[float], table: Table) -> tuple[str, str] | None:
    """How the numbers may well be meant, and how they are read."""
    if unit:
        parts = {round(value / 60 % 1, 2) for value in minutes} - {0}
        return ("clock", "hours") if unit == "hours" and parts and parts <= {0.15, 0.3, 0.45} else None
    most = MOST_HOURS[name]
    if max(minutes) <= 3 * most and (median(minutes) <= most or any(value % 5 for value in minutes) or most > 4):
        return "hours", "minutes"
    if most <= 4 and any(0.5 <= value <= most and value % 0.25 == 0 and value % 1 for value in minutes):
        return "hours", "minutes"
    is_long = median(minutes) >= (600 if most <= 4 else 4 * DAY) and "lag" not in name
    return ("seconds", "minutes") if is_long or "seconds" in table.ways.values() else None


def ranks(table: Table) -> None:
    """Many offices count 1 as the highest."""
    for position, column in table.known:
        cells, header = table.sample(position), table.header(position)
        if column.kind not in ("priority", "grade") or table.uses[position].unit or not cells:
            continue
        ways = [table.choice(position, way=way) for way in ("weight", "rank")]
        if column.kind == "grade" and table.kind == "technicians":
            table.doubt([position], f'"{header}" is read as a ladder, on which a higher number may do more.', *ways)
        elif column.kind == "priority" and len(set(cells)) > 1:
            text = f'"{header}" multiplies the cost of leaving a job out:'
            if any(map(priority_word, cells)):
                table.warn(f"{text} {', '.join(f'{word} {weight:g}' for word, weight in PRIORITIES.items())}.")
            else:
                table.doubt([position], f"{text} so a higher number matters more.", *ways)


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
        text = "x and y look like degrees, but are read as a flat map, on which every drive takes a moment."
        mend = f"If x is the {'latitude' if names[0] == 'lat' else 'longitude'}, give {' '.join(choices)}."
        rows[-1].table.doubt([], text, mend=mend)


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
