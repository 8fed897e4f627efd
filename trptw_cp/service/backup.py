"""A copy of the store, taken while it runs."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from fastapi import APIRouter, Response
from fastapi.responses import StreamingResponse

from trptw_cp.service.database import FILE
from trptw_cp.service.state import Served

router = APIRouter(tags=["stored plans"])

_PIECE_BYTES = 2**20


@router.get("/v1/backup", response_class=StreamingResponse)
async def back_up(service: Served) -> Response:
    """The whole store at one moment. To restore it, put it in an empty folder, and start a server with that --data."""
    folder = tempfile.TemporaryDirectory(prefix="trptw-backup-")  # it goes with this object, if the caller hangs up
    await service.store.back_up(copy := Path(folder.name, FILE))

    def pieces() -> Iterator[bytes]:
        with folder, copy.open("rb") as file:
            yield from iter(lambda: file.read(_PIECE_BYTES), b"")

    headers = {"Content-Disposition": f'attachment; filename="{FILE}"', "Content-Length": str(copy.stat().st_size)}
    return StreamingResponse(pieces(), media_type="application/vnd.sqlite3", headers=headers)
