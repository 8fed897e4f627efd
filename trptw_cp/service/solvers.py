"""The workers that solve: local processes, or a Dask cluster's."""

import asyncio
import shutil
from collections.abc import Awaitable, Callable, Sequence
from functools import partial
from typing import Any

from trptw_cp.batch.processes import Answer, LocalProcesses, WorkerDiedError
from trptw_cp.runtime.run import available_cores
from trptw_cp.service.config import Config
from trptw_cp.service.errors import Refusal
from trptw_cp.service.lanes import Lane
from trptw_cp.service.mailbox import FolderMailbox, Mailbox
from trptw_cp.service.solving import Line
from trptw_cp.service.warming import warm_solver

_POLL_SECONDS = 0.1

# Called when the solve begins, with no news, and then with each batch. It answers whether to go on.
Listener = Callable[[dict[str, str]], Awaitable[bool]]


class Solvers:
    def __init__(self, config: Config) -> None:
        self._most_waiting = config.limits.queue
        self.admitted = 0  # solves that run or wait
        self._cluster = None
        self.mailbox: Callable[[], Mailbox] = partial(FolderMailbox, mail := config.data.resolve() / "trptw-mail")
        shutil.rmtree(mail, ignore_errors=True)
        if config.scheduler is None:
            size = config.workers or max(2, min(available_cores() // 2, 8))
            self.lane = Lane(size, partial(LocalProcesses, 1), warm_solver)
        else:
            from trptw_cp.service.cluster import Cluster

            self._cluster = Cluster(config.scheduler)
            self.lane = Lane(config.workers or self._cluster.slots(), self._cluster.worker, None)

    async def close(self) -> None:
        await self.lane.close()
        if self._cluster:
            await asyncio.to_thread(self._cluster.close)

    def require_room(self) -> None:
        if self.admitted >= self.lane.size + self._most_waiting:
            raise Refusal(429, f"the queue is at its limit of {self._most_waiting} solves. Try again later.")

    async def answer(self, function: Callable[..., Answer], *arguments: Any) -> Answer:
        """A solve for a caller who waits. It gets a second worker if the first dies."""

        async def given() -> Sequence[Any]:
            return arguments

        self.require_room()
        self.admitted += 1
        try:
            return await self.run(function, given)
        except WorkerDiedError:
            return await self.run(function, given)
        finally:
            self.admitted -= 1

    async def run(
        self,
        function: Callable[..., Answer],
        fetch: Callable[[], Awaitable[Sequence[Any]]],
        listener: Listener | None = None,
    ) -> Answer:
        """Wait for a worker, and call `function(line, *arguments)` in it. Cancelling this stops the solve.

        The arguments are fetched only then, so that a long queue holds no days in memory.
        """
        async with self.lane.seat() as seat:
            mailbox = self._cluster.mailbox() if self._cluster else self.mailbox()
            sharing = min(self.lane.busy + self.lane.waiting, self.lane.size)
            threads = 1 if self._cluster else max(1, available_cores() // sharing)
            try:
                await asyncio.to_thread(mailbox.open)
                wanted = listener is None or await listener({})
                call = seat.start(function, Line(mailbox, threads), *await fetch())
                while wanted and listener and not (await asyncio.wait([call], timeout=_POLL_SECONDS))[0]:
                    wanted = await listener(await asyncio.to_thread(mailbox.collect))
                if not wanted:
                    await asyncio.to_thread(mailbox.close)
                return await call
            finally:
                asyncio.get_running_loop().run_in_executor(None, mailbox.close)
