"""Sees each queued version through to "done" or "failed", whatever dies meanwhile."""

import asyncio
import json
import logging
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

from trptw_cp.basics.errors import InputError
from trptw_cp.batch.processes import WorkerDiedError
from trptw_cp.service.desk import Desk
from trptw_cp.service.documents import Reports
from trptw_cp.service.errors import Refusal
from trptw_cp.service.history import NOBODY, Sender
from trptw_cp.service.listing import Listing
from trptw_cp.service.live import records
from trptw_cp.service.solvers import Solvers
from trptw_cp.service.solving import Line, Solved, perform
from trptw_cp.service.store import Store
from trptw_cp.service.versions import State, Task

NO_PROGRESS = {"seconds": 0, "cost": None, "lower_bound": None, "note": "", "stand_ins": 0}

_STARTING = "The solver is starting. The first time on a machine, it takes a few minutes to compile."
_MOST_DEATHS = 2
_STOP_SECONDS = 5  # for a solve to wind down, before its saved plan is taken instead
_RETRY_SECONDS = 2

_log = logging.getLogger(__name__)


@dataclass
class Live:
    """A version that is not finished."""

    state: State = "queued"
    progress: dict[str, Any] | None = None
    stopping: bool = False
    ended: asyncio.Event = field(default_factory=asyncio.Event)
    task: asyncio.Task[None] = field(init=False)


class Solves:
    def __init__(self, store: Store, solvers: Solvers, desk: Desk) -> None:
        self._store, self._solvers, self._desk = store, solvers, desk
        self.live: dict[tuple[str, int], Live] = {}

    def progress(self, id: str, number: int) -> dict[str, Any] | None:
        """The state and the figures of a version that is not finished."""
        if (live := self.live.get((id, number))) is None:
            return None
        note = {"note": _STARTING} if live.state == "queued" and not self._solvers.lane.is_staffed else {}
        return {"state": live.state, "version": number, **(live.progress or NO_PROGRESS), **note}

    async def resume(self) -> None:
        for id, number in await self._store.unfinished():
            self._launch(id, number)

    async def close(self) -> None:
        """What is unfinished stays so in the store, for the next start."""
        await asyncio.gather(*(self._drop(key) for key in list(self.live)))

    async def create(self, name: str, day: str, task: Task, warnings: Sequence[str], listing: Listing) -> str:
        with self._room():
            self._launch(id := await self._store.create(name, day, task, warnings, listing), 1)
        return id

    async def append(
        self,
        id: str,
        parent: int,
        task: Task,
        day: str | None = None,
        board: Mapping[str, Any] | None = None,
        label: str = "",
        preview: bool = False,
        sender: Sender = NOBODY,
    ) -> int:
        """Queue a version that starts from its parent's plan."""
        with self._room():
            number = await self._store.append(id, parent, day, None, board, label, preview, task, sender)
            if (id, number) not in self.live:  # or the request was sent twice
                self._launch(id, number)
        return number

    async def stop(self, id: str, number: int) -> None:
        """Return once the version is finished, with the best plan so far."""
        if (live := self.live.get((id, number))) is None:
            return
        if not live.stopping:
            live.stopping = True
            await self._store.record(id, number, stopped=True)
            if live.state == "solving":
                await asyncio.wait([live.task], timeout=_STOP_SECONDS)
            if not live.ended.is_set():
                live.task.cancel()
                live.task = asyncio.create_task(self._see_through(id, number, live))
        await live.ended.wait()

    async def delete(self, id: str) -> None:
        await self._store.delete(id)
        await asyncio.gather(*(self._drop(key) for key in list(self.live) if key[0] == id))

    @contextmanager
    def _room(self) -> Iterator[None]:
        """Hold a place in the queue while the version is stored."""
        self._solvers.require_room()
        self._solvers.admitted += 1
        try:
            yield
        finally:
            self._solvers.admitted -= 1

    def _end(self, key: tuple[str, int]) -> Live | None:
        if live := self.live.pop(key, None):
            self._solvers.admitted -= 1
            live.ended.set()
        return live

    async def _drop(self, key: tuple[str, int]) -> None:
        if live := self._end(key):
            live.task.cancel()
            await asyncio.wait([live.task])

    def _launch(self, id: str, number: int) -> None:
        self._solvers.admitted += 1
        live = self.live[id, number] = Live()
        live.task = asyncio.create_task(self._see_through(id, number, live))

    async def _see_through(self, id: str, number: int, live: Live) -> None:
        with suppress(Refusal):  # it was deleted
            while True:
                try:
                    if (await self._store.version(id, number)).state in ("done", "failed"):
                        break
                    await self._store.record(id, number, **await self._attempt(id, number, live))
                except sqlite3.Error as error:
                    _log.warning("Plan %s cannot be stored, and will be solved again: %s", id, error)
                    await asyncio.sleep(_RETRY_SECONDS)
        self._end((id, number))

    async def _attempt(self, id: str, number: int, live: Live) -> dict[str, Any]:
        """The version's columns afterwards. It is queued again unless it is done, or has failed for good."""
        live.state = "queued"
        try:
            solved = await self._perform(id, number, live)
        except WorkerDiedError as error:
            if (deaths := (await self._store.version(id, number)).deaths + 1) < _MOST_DEATHS:
                return {"state": "queued", "deaths": deaths}
            cause = f"{error}, for the second time on this day. It may need more memory: try a smaller day."
            return {"state": "failed", "deaths": deaths, "error": cause}
        except (ConnectionError, Refusal) as error:
            if isinstance(error, ConnectionError) or error.status == 429:
                await asyncio.sleep(_RETRY_SECONDS)
                return {"state": "queued"}
            return {"state": "failed", "error": str(error)}
        except sqlite3.Error:
            raise
        except InputError as error:
            return {"state": "failed", "error": str(error)}
        except Exception as error:
            _log.exception("Plan %s failed", id)
            return {"state": "failed", "error": f"a defect in trptw, {error!r}. Please report this day."}
        warnings = list(dict.fromkeys([*(await self._store.version(id, number)).warnings, *solved.warnings]))
        about = {"date": solved.listing.date, "last_date": solved.listing.last_date}
        about |= {"label": solved.label} if solved.label else {}
        return {"state": "done", "plan": solved.plan, "progress": solved.progress, "warnings": warnings, **about}

    async def _perform(self, id: str, number: int, live: Live) -> Solved:
        async def work() -> tuple[Task, str, str | None, Reports]:
            version = await self._store.version(id, number)
            assert version.task
            is_fresh = version.plan is None and version.parent is not None
            start = await self._store.version(id, version.parent) if is_fresh else version
            return version.task, version.day, start.plan, await self._store.transact(records.reports, id)

        async def listen(news: dict[str, str]) -> bool:
            if live.state == "queued":
                live.state = "solving"
                await self._store.record(id, number, state="solving")
            if "progress" in news:
                live.progress = json.loads(news["progress"])
            if "plan" in news:
                await self._store.record(id, number, plan=news["plan"], progress=live.progress)
            return not live.stopping

        if (await self._store.version(id, number)).stopped:
            # Its mailbox was never opened, so the solve ends at its first look, and need not wait for a solver.
            return await self._desk.ask(perform, Line(self._solvers.mailbox(), 1), *await work(), slow=True)
        return await self._solvers.run(perform, work, listen)
