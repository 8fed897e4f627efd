"""What the open boards are shown. However many of them ask, each state of a plan is worked out once."""

import asyncio
import hashlib
import json
import time
from collections import OrderedDict
from dataclasses import dataclass, field
from typing import Any

from trptw_cp.report.dispatch.controls import on_screen
from trptw_cp.service.board import view
from trptw_cp.service.board.snapshot import Snapshot
from trptw_cp.service.errors import Refusal
from trptw_cp.service.live import wall_clock
from trptw_cp.service.state import Service
from trptw_cp.service.versions import Version

_REMEMBERED = 24
_ON_SPELLING = "now is "  # warnings on how a time was written, which on the board it is not
_PATIENCE_SECONDS = 1.5  # so that a board can tell a slow view from a dead line

Source = tuple[Snapshot, Snapshot | None]


@dataclass(frozen=True)
class _Shown:
    """Its `stamp` stands for `about` and `view`, which is JSON made from `source`. The store was read after `mark`."""

    mark: tuple[str, float | None]
    began: float
    stamp: str
    about: dict[str, Any]
    source: Source | None
    view: str


@dataclass
class _Screen:
    """The current version of a plan, or one that is named."""

    shown: _Shown | None = None
    renewal: asyncio.Task[None] | None = None
    lock: asyncio.Lock = field(default_factory=asyncio.Lock)


class Screens:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._screens: OrderedDict[tuple[str, int | None, bool], _Screen] = OrderedDict()

    async def answer(self, id: str, number: int | None, seen: str | None, follow: bool = False) -> str:
        """JSON. A board that has `seen` this stamp gets only that and the progress of any solve."""
        key = id, number, follow and number is None  # a preview stands at its own time
        screen = self._screens[key] = self._screens.pop(key, _Screen())
        if len(self._screens) > _REMEMBERED:
            self._screens.popitem(last=False)
        renewal = screen.renewal = asyncio.create_task(self._renew(screen, *key, time.perf_counter()))
        renewal.add_done_callback(lambda task: task.cancelled() or task.exception())  # it may be abandoned
        await asyncio.wait([renewal], timeout=None if seen is None else _PATIENCE_SECONDS)
        if renewal.done():
            renewal.result()
        if (shown := screen.shown) is None:
            return json.dumps({"stamp": seen, "progress": None})
        pulse = {"stamp": shown.stamp, "progress": self._service.solves.progress(id, shown.about["version"])}
        if shown.stamp == seen:
            return json.dumps(pulse)
        return f'{json.dumps(pulse | shown.about)[:-1]}, "view": {shown.view}}}'

    async def _renew(self, screen: _Screen, id: str, number: int | None, follow: bool, asked: float) -> None:
        """Those who ask during one renewal share the next."""
        async with screen.lock:
            news, began, last = self._service.store.news.mark(id), time.perf_counter(), screen.shown
            if last and last.began > asked:
                return
            try:
                facts = await self._service.live.facts(id) if follow else None
                mark = news, (now := facts.now() if facts else None)
                if last and last.mark == mark:
                    return
                about, source = await self._read(id, number, now)
                if facts and facts.outline.date:
                    about["is_today"] = wall_clock.true_time(facts.outline, wall_clock.now()) is not None
            except Refusal:
                screen.shown = None
                raise
            if last and last.source == source:
                text = last.view
            else:
                text = await self._service.ask(view.view, *source) if source else "null"
            stamp = hashlib.blake2b((json.dumps(about) + text).encode(), digest_size=8).hexdigest()
            screen.shown = _Shown(mark, began, stamp, about, source, text)

    async def _read(self, id: str, number: int | None, now: float | None) -> tuple[dict[str, Any], Source | None]:
        store = self._service.store
        history = await store.history(id)
        found = await store.version(id, history.last.version if number is None else number)
        keys = ("id", "state", "parent", "preview", "label", "error")
        about = {key: getattr(found, key) for key in keys} | {
            "version": found.number,
            "warnings": [on_screen(text, {}) for text in found.warnings if not text.startswith(_ON_SPELLING)],
            "current": history.last.version,
            "last": history.last._asdict(),
            "undo": history.done[-1]._asdict() if history.target("undo") else None,
            "redo": history.undone[-1]._asdict() if history.undone else None,
        }
        if found.plan is None:
            return about, None
        parent = await store.version(id, found.parent) if found.preview else None
        earlier = await snapshot_of(self._service, parent) if parent and parent.plan else None
        return about, (await snapshot_of(self._service, found, now), earlier)


async def snapshot_of(service: Service, version: Version, now: float | None = None) -> Snapshot:
    if version.plan is None:
        raise Refusal(409, f"version {version.number} has no plan. Wait for it, or choose another.")
    return Snapshot(version.day, version.plan, version.board, await service.live.reports(version.id), now)
