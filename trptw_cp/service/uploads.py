"""The day that a request carries, as JSON or as files."""

from typing import Annotated, Any

from fastapi import Depends, Request
from fastapi.exceptions import RequestValidationError
from pydantic import ValidationError

from trptw_cp.basics.errors import InputError, unknown
from trptw_cp.service.documents import Upload as Upload
from trptw_cp.service.options import Reading
from trptw_cp.service.state import Served

_FILE_FIELDS = ("file", "technicians", "jobs")
_MOST_FILES = 10


async def _upload(request: Request, service: Served) -> Upload:
    options = [(name, value) for name, value in request.query_params.multi_items() if name in Reading.model_fields]
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        return Upload(service.reader, _reading(options), await request.body())
    files = []
    async with request.form(max_files=_MOST_FILES) as form:
        for name, value in form.multi_items():
            if isinstance(value, str) and name in _FILE_FIELDS:
                raise InputError(f'"{name}" is text, and not a file. Attach the file, as in curl -F {name}=@day.xlsx.')
            if isinstance(value, str):
                options.append((name, value))
            elif name in _FILE_FIELDS:
                files.append((name, value.filename or "", await value.read()))
            else:
                raise InputError(unknown("field for a file", name, _FILE_FIELDS))
    sent = sorted(name for name, _, _ in files)
    if set(sent) != {"file"} and sent != ["jobs", "technicians"]:
        raise InputError('attach the day as "file", or its two tables as "technicians" and "jobs".')
    return Upload(service.reader, _reading(options), files=tuple(files))


def _reading(options: list[tuple[str, str]]) -> dict[str, Any]:
    given: dict[str, Any] = dict(options)
    given |= {name: [value for key, value in options if key == name] for name in ("column", "sheet")}
    try:
        return Reading.model_validate(given).for_read()
    except ValidationError as error:
        raise RequestValidationError([fault | {"loc": ("form", *fault["loc"])} for fault in error.errors()]) from None


Uploaded = Annotated[Upload, Depends(_upload)]
