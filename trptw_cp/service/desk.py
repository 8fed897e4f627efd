"""The workers that answer questions. No solve is ever queued for them."""

import asyncio
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from typing import Any

from trptw_cp.batch.processes import Answer, LocalProcesses, WorkerDiedError
from trptw_cp.service.errors import Refusal
from trptw_cp.service.lanes import Lane
from trptw_cp.service.warming import warm_desk

_WORKERS = 2
_MOST_WAITING = 100
_LONGEST_SECONDS = 120


class Desk:
    def __init__(self) -> None:
        self.lane = Lane(_WORKERS, partial(LocalProcesses, 1), warm_desk)
        self._slow_seats = asyncio.Semaphore(_WORKERS - 1)
        self._asking = 0

    async def ask(self, function: Callable[..., Answer], *arguments: Any, slow: bool = False) -> Answer:
        """Call the function in a worker. Slow calls leave one worker to the rest."""
        if self._asking >= _MOST_WAITING:
            raise Refusal(429, f"{_MOST_WAITING} questions are waiting already. Try again in a moment.")
        self._asking += 1
        try:
            async with self._slow_seats if slow else nullcontext():
                try:
                    return await self._call(function, *arguments)
                except WorkerDiedError:
                    return await self._call(function, *arguments)
        except TimeoutError:
            raise Refusal(422, f"the answer took over {_LONGEST_SECONDS} s. Ask about a smaller day.") from None
        finally:
            self._asking -= 1

    async def _call(self, function: Callable[..., Answer], *arguments: Any) -> Answer:
        async with self.lane.seat() as seat:
            return await asyncio.wait_for(seat.start(function, *arguments), _LONGEST_SECONDS)
