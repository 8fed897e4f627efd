"""A queue in front of a few warm workers."""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable, Coroutine
from concurrent.futures import Future
from contextlib import asynccontextmanager
from typing import Any, Protocol

from trptw_cp.batch.processes import Answer, WorkerDiedError

GRACE_SECONDS = 2  # for a call that nobody waits for, before its worker is killed

_log = logging.getLogger(__name__)


class Worker(Protocol):
    def submit(self, function: Callable[..., Answer], *arguments: Any) -> Future[Answer]: ...

    def close(self) -> None: ...


class Seat:
    """One worker, held for one call."""

    def __init__(self, worker: Worker) -> None:
        self.worker = worker
        self.call: asyncio.Future[Any] | None = None

    def start(self, function: Callable[..., Answer], *arguments: Any) -> asyncio.Future[Answer]:
        self.call = asyncio.wrap_future(self.worker.submit(function, *arguments))
        self.call.add_done_callback(lambda call: call.cancelled() or call.exception())  # it may be abandoned
        return asyncio.shield(self.call)

    def is_sound(self) -> bool:
        call = self.call
        return not call or (call.done() and not call.cancelled() and not isinstance(call.exception(), WorkerDiedError))


class Lane:
    """First come, first served. A worker joins once `warm` has run in it, and is replaced if it dies or hangs."""

    def __init__(self, size: int, hire: Callable[[], Worker], warm: Callable[[], None] | None) -> None:
        self.size = size
        self.waiting = 0
        self.busy = 0
        self._hire, self._warm = hire, warm
        self._idle: list[Worker] = []
        self._free = asyncio.Semaphore(0)
        self._workers: set[Worker] = set()
        self._chores: set[asyncio.Task[None]] = set()

    @property
    def is_warm(self) -> bool:
        return len(self._idle) + self.busy == self.size

    @property
    def is_staffed(self) -> bool:
        return bool(self._idle or self.busy)

    def open(self) -> None:
        self._spawn(self._fill())

    async def close(self) -> None:
        for chore in self._chores:
            chore.cancel()
        await asyncio.gather(*(asyncio.to_thread(worker.close) for worker in self._workers))

    @asynccontextmanager
    async def seat(self) -> AsyncIterator[Seat]:
        self.waiting += 1
        try:
            await self._free.acquire()
        finally:
            self.waiting -= 1
        seat = Seat(self._idle.pop())  # the last one used has the day in its cache
        self.busy += 1
        try:
            yield seat
        finally:
            self.busy -= 1
            if seat.is_sound():
                self._offer(seat.worker)
            else:
                self._spawn(self._recover(seat))

    def _offer(self, worker: Worker) -> None:
        self._idle.append(worker)
        self._free.release()

    def _spawn(self, chore: Coroutine[Any, Any, None]) -> None:
        self._chores.add(task := asyncio.create_task(chore))
        task.add_done_callback(self._chores.discard)

    async def _fill(self) -> None:
        """One at a time, so that on a new machine only the first compiles."""
        for _ in range(self.size):
            await self._add()

    async def _add(self) -> None:
        self._workers.add(worker := self._hire())
        try:
            if self._warm:
                await Seat(worker).start(self._warm)
        except Exception as error:
            _log.warning("A worker could not warm up, so its first answer will be slow: %s", error)
        self._offer(worker)

    async def _recover(self, seat: Seat) -> None:
        assert seat.call
        await asyncio.wait([seat.call], timeout=GRACE_SECONDS)
        if seat.is_sound():
            self._offer(seat.worker)
            return
        await asyncio.to_thread(seat.worker.close)
        self._workers.discard(seat.worker)
        await self._add()
