"""One small day, and the means to write it as different offices would."""

import csv
import warnings
from dataclasses import replace

import trptw_cp as trptw
from trptw_cp import Job, Place, Technician
from trptw_cp.model.notes import reading_notes

CREW = {
    "id": ["Ana", "Bo"],
    "lat": [45.76, 45.71],
    "lon": [4.83, 4.91],
    "shift_start": ["08:00", "09:00"],
    "shift_end": ["17:00", "17:00"],
    "skills": ["roof|solar", "solar"],
}
JOBS = {
    "id": ["A", "B", "C"],
    "lat": [45.78, 45.73, 45.69],
    "lon": [4.87, 4.81, 4.95],
    "duration": [90, 45, 30],
    "earliest": ["08:00", "12:00", ""],
    "latest": ["12:00", "17:00", ""],
    "skills": ["roof", "solar", ""],
    "technicians": ["", "Bo", ""],
}
DAY = (
    Technician("Ana", Place(lat=45.76, lon=4.83), (480, 1020), skills=["roof", "solar"]),
    Technician("Bo", Place(lat=45.71, lon=4.91), (540, 1020), skills=["solar"]),
    Job("A", Place(lat=45.78, lon=4.87), 90, [(480, 720)], ["roof"]),
    Job("B", Place(lat=45.73, lon=4.81), 45, [(720, 1020)], ["solar"], ["Bo"]),
    Job("C", Place(lat=45.69, lon=4.95), 30),
)


def without(table, *names):
    return {name: cells for name, cells in table.items() if name not in names}


def renamed(table, **headers):
    return {headers.get(name, name): cells for name, cells in table.items()}


def with_row(table, **cells):
    """One more row, which is like the first but for these cells."""
    return {name: [*column, cells.get(name, column[0])] for name, column in table.items()}


def rows(table):
    return [list(table), *map(list, zip(*table.values(), strict=True))]


def office(folder, crew=CREW, jobs=JOBS, names=("technicians.csv", "jobs.csv")):
    for name, table in zip(names, (crew, jobs), strict=True):
        with (folder / name).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows(table))
    return folder


def reading(*arguments, **options):
    """The technicians and jobs without their notes, and the warnings as one text."""
    with warnings.catch_warnings(action="ignore"):
        day = trptw.read(*arguments, **options)
    return tuple(replace(part, extra={}) for part in (*day.technicians, *day.jobs)), "\n".join(reading_notes(day))


def typed(folder, crew, jobs):
    """Two tables from their lines."""
    for name, lines in (("crew.csv", crew), ("jobs.csv", jobs)):
        (folder / name).write_text("\n".join(lines), encoding="utf-8")
    return folder


def crew_with(headers, *cells):
    """Ana, Ben and Cy, as many as there are `cells`, each from 08:00 to 17:00."""
    rows = (f"{name},08:00-17:00,0,300,{own}" for name, own in zip(("Ana", "Ben", "Cy"), cells, strict=False))
    return [f"Engineer,Working hours,x,y,{headers}", *rows]


def jobs_with(headers, *cells):
    """Jobs A, B, C and so on, of half an hour."""
    rows = (f"{name},1,300,30,{own}" for name, own in zip("ABCDE", cells, strict=False))
    return [f"Order,x,y,Duration,{headers}", *rows]


def day_and_warnings(*arguments, **options):
    with warnings.catch_warnings(action="ignore"):
        day = trptw.read(*arguments, **options)
    return day, "\n".join(reading_notes(day))
