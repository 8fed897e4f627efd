"""What every route can reach."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Annotated

from fastapi import Depends, Request

from trptw_cp.service.config import Config
from trptw_cp.service.desk import Desk
from trptw_cp.service.documents import Reader
from trptw_cp.service.live.following import Live
from trptw_cp.service.solvers import Solvers
from trptw_cp.service.solves import Solves
from trptw_cp.service.store import Store


class Service:
    def __init__(self, config: Config) -> None:
        self.limits, self.osrm = config.limits, config.osrm
        self.reader = Reader(config.limits, config.osrm)
        self.store = Store(config.data)
        self.solvers = Solvers(config)
        self._desk = Desk()
        self.ask = self._desk.ask
        self.solves = Solves(self.store, self.solvers, self._desk)
        self.live = Live(config, self.store, self._desk)

    @property
    def is_warm(self) -> bool:
        return self._desk.lane.is_warm and self.solvers.lane.is_warm

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        self._desk.lane.open()
        self.solvers.lane.open()
        await self.solves.resume()
        try:
            async with self.live.running():
                yield
        finally:
            await self.solves.close()
            await asyncio.gather(self._desk.lane.close(), self.solvers.close())
            self.store.close()


async def _service(request: Request) -> Service:
    return request.app.state.service


Served = Annotated[Service, Depends(_service)]
