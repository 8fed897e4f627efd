"""Write a plan or a day in the format that the file's extension names."""

import os
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from trptw_cp.basics.errors import Fault, InputError, unknown
from trptw_cp.formats.atomic import check_writable, write_atomically
from trptw_cp.formats.source import FilePath
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Plan
from trptw_cp.report.tiles import tile_url

# Extension to "module:function". The function returns the file's text or bytes.
_WRITERS: dict[type, dict[str, str]] = {
    Plan: {
        ".json": "formats.plan_json:dumps",
        ".html": "report.page:dumps",
        ".xlsx": "report.workbook:dumps",
        ".csv": "report.csv_sheet:dumps",
        ".geojson": "report.geojson:dumps",
        ".png": "report.picture:dumps_png",
        ".svg": "report.picture:dumps_svg",
        ".vroom.json": "formats.vroom.solution:dumps",
        ".sol": "formats.vrp.solutions:dumps",
    },
    Instance: {
        ".json": "formats.instance_json:dumps",
        ".xlsx": "formats.sheets.writing:workbook",
    },
}


def write(subject: Plan | Instance, path: FilePath, *, tiles: bool | str = False) -> None:
    """Write a plan or a day, atomically. The extension chooses the format.

    With `tiles`, an HTML page fetches a street map when it is opened: OpenStreetMap's for True, or that of the
    server whose address is given, with {z}, {x} and {y} in it.
    """
    if not isinstance(subject, Plan | Instance):
        raise InputError(f"write needs a Plan or an Instance and then a path, not {type(subject).__name__}.")
    options = {"tile_url": tile_url(tiles)} if Path(path).name.lower().endswith(".html") else {}
    write_atomically(path, _writer(Plan if isinstance(subject, Plan) else Instance, path)(subject, **options))


def check_output(kind: type, path: FilePath) -> None:
    """Raise now what writing a `Plan` or an `Instance` there would: a wrong extension, a missing extra, no access."""
    _writer(kind, path)
    check_writable(path)


def _writer(kind: type, path: FilePath) -> Callable[..., str | bytes]:
    writers, name = _WRITERS[kind], Path(path).name.lower()
    extension = max((extension for extension in writers if name.endswith(extension)), key=len, default=None)
    if extension is None:
        raise InputError(Fault(unknown("extension", Path(path).suffix, writers), location=os.fspath(path)))
    module, _, function = writers[extension].partition(":")
    return getattr(import_module(f"trptw_cp.{module}"), function)
