"""Keeps up with the stored plans: each one's outline, reports and forecast, and the messages that they call for."""

import asyncio
import hashlib
import logging
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Hashable, Mapping
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, TypeVar

from trptw_cp.basics.errors import InputError
from trptw_cp.basics.terms import Actual
from trptw_cp.batch.processes import WorkerDiedError
from trptw_cp.model.record import Record
from trptw_cp.service.config import Config
from trptw_cp.service.desk import Desk
from trptw_cp.service.errors import Refusal
from trptw_cp.service.live import forecasting, outbox, records, wall_clock
from trptw_cp.service.live.actuals import Report, actuals, on_day, state_of
from trptw_cp.service.live.notifier import Notifier
from trptw_cp.service.live.outline import Outline, Setting, setting_of
from trptw_cp.service.live.promises import Promise, Prospect, updates
from trptw_cp.service.live.records import Mark
from trptw_cp.service.store import Store

Value = TypeVar("Value")

_PLANS_AT_HAND = 32
_LARGE_DAY = 2**20  # letters. A larger one is read in a worker, where it holds up no other request.
_TICK_SECONDS = 30
_REST = 3  # times as long as a forecast took, so that a stream of reports leaves the workers to the boards

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Facts:
    """A plan as it is handed out, and the reports that stand."""

    mark: Mark
    outline: Outline
    reports: tuple[Report, ...]

    @cached_property
    def actuals(self) -> dict[str, Actual]:
        jobs = self.outline.jobs.values()
        return {job.id: job.actual for job in jobs if job.actual} | actuals(jobs, self.outline.shifts, self.reports)

    @cached_property
    def last_report(self) -> Report | None:
        return max(self.reports, key=lambda report: report.at, default=None)

    @property
    def reached(self) -> float:
        """The time of the last report or replanning."""
        plan, last = self.outline.plan, self.last_report
        return max(Record.of(plan.stats).now if plan else 0, last.at if last else 0)

    @cached_property
    def is_under_way(self) -> bool:
        """Otherwise the forecast is the plan, whatever the time."""
        return bool(self.actuals or self.outline.plan and Record.of(self.outline.plan.stats).by_reports)

    def now(self) -> float:
        return wall_clock.present(self.outline, self.last_report)


@dataclass(frozen=True)
class Outlook:
    """What is to come at each job of a version, and what its customer has been promised."""

    version: int = 0
    prospects: Mapping[str, Prospect] = field(default_factory=dict)
    promises: Mapping[str, Promise] = field(default_factory=dict)


class _Kept(Generic[Value]):
    """The value for the latest key, worked out once however many ask."""

    def __init__(self) -> None:
        self.key: Hashable = None
        self.value: Value | None = None
        self._lock = asyncio.Lock()

    async def get(self, key: Hashable, work: Callable[[], Awaitable[Value]]) -> Value:
        async with self._lock:
            if self.value is None or key != self.key:
                self.value, self.key = await work(), key
            return self.value


class _AtHand:
    def __init__(self) -> None:
        self.setting, self.outline = _Kept[Setting](), _Kept[Outline]()
        self.reports, self.facts, self.outlook = _Kept[tuple[Report, ...]](), _Kept[Facts](), _Kept[Outlook]()


class Live:
    """All that it holds in memory is worked out from the store, and checked against it at each use."""

    def __init__(self, config: Config, store: Store, desk: Desk) -> None:
        self.address = config.public_address
        self._store, self._desk, self._minutes = store, desk, config.arrival_window
        self._notifier = Notifier(config, store) if config.notify else None
        self._plans: dict[str, _AtHand] = {}
        self._due: dict[str, None] = {}
        self._has_due = asyncio.Event()
        store.news.on_current.append(self._wake)

    @property
    def notifies(self) -> bool:
        return self._notifier is not None

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        for id in await self._store.transact(outbox.unfollowed):
            self._wake(id)
        tasks = [asyncio.create_task(self._follow())]
        if self._notifier:
            tasks.append(asyncio.create_task(self._notifier.run()))
        try:
            yield
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks)

    def reported(self, id: str) -> None:
        """A report has been stored, or taken back."""
        self._store.news.tell(id)
        self._wake(id)

    async def outline(self, id: str, mark: Mark | None = None) -> Outline:
        number, is_planned, _ = mark or await self._store.transact(records.mark, id)
        kept = self._at_hand(id)

        async def work() -> Outline:
            version = await self._store.version(id, number)
            run: Any = self._desk.ask if len(version.day) > _LARGE_DAY else asyncio.to_thread
            digest = hashlib.sha256(version.day.encode()).digest()
            setting = await kept.setting.get(digest, lambda: run(setting_of, version.day))
            outline = await asyncio.to_thread(Outline, number, setting, version.plan if is_planned else None)
            await self._store.transact(records.assign, id, outline)
            return outline

        return await kept.outline.get((number, is_planned), work)

    async def facts(self, id: str) -> Facts:
        mark = await self._store.transact(records.mark, id)
        outline = await self.outline(id, mark)

        async def work() -> Facts:
            return Facts(mark, outline, on_day(outline.calendar, await self.reports(id, mark)))

        return await self._at_hand(id).facts.get(mark, work)

    async def reports(self, id: str, mark: Mark | None = None) -> tuple[Report, ...]:
        """Those that stand, for `with_reports` to lay on any version's day."""
        told = (mark or await self._store.transact(records.mark, id)).told
        return await self._at_hand(id).reports.get(told, lambda: self._store.transact(records.reports, id))

    async def forecast(self, id: str, facts: Facts, now: float, by_reports: bool | None = None) -> dict[str, Any]:
        if facts.outline.plan is None:
            raise Refusal(409, "there is no plan yet. Wait for it, or stop its solve.")
        version = await self._store.version(id, facts.outline.version)
        return await self._desk.ask(forecasting.forecast, version.day, version.plan, facts.reports, now, by_reports)

    async def outlook(self, id: str) -> Outlook:
        """As things stand now. Every message that they call for is stored by the time that it returns."""
        kept = self._at_hand(id).outlook

        async def work() -> Outlook:
            facts = await self.facts(id)  # the newest, lest older ones undo a message
            if facts.outline.plan is None:
                return Outlook()
            prospects = await self._prospects(id, facts)
            told = await self._store.transact(outbox.promises, id)
            due = await asyncio.to_thread(updates, facts.outline, prospects, told, self._minutes)
            await self._store.transact(outbox.save, id, facts.outline, due, "waiting" if self._notifier else "listed")
            if self._notifier:
                self._notifier.has_letters.set()
            return Outlook(facts.outline.version, prospects, told | {own.job: own.promise for own in due})

        return await kept.get(_moment_of(await self.facts(id)), work)

    def last_outlook(self, id: str, facts: Facts) -> Outlook:
        """Without waiting. If it is behind, a newer one is begun."""
        kept = self._at_hand(id).outlook
        if kept.key != _moment_of(facts):
            self._wake(id)
        if kept.value is None or kept.value.version == facts.outline.version:
            return kept.value or Outlook()
        return Outlook(promises=kept.value.promises)

    async def _prospects(self, id: str, facts: Facts) -> dict[str, Prospect]:
        states = {job: state_of(actual) for job, actual in facts.actuals.items()}
        starts = {
            job: calls[0].period[0] for job, calls in facts.outline.calls.items() if states.get(job) != "not_done"
        }
        is_timed = True
        if facts.is_under_way:
            try:
                stops = (await self.forecast(id, facts, facts.now()))["stops"]
            except (InputError, Refusal, WorkerDiedError) as error:
                _log.warning("Plan %s has no forecast, so its customers have only their promises: %s", id, error)
                stops, is_timed = [], False
            starts |= {stop["job"]: stop["start"] for stop in stops if stop["state"] != "not_done"}
        # A start that the forecast presumes to be past is no time at which to expect anybody.
        now = facts.now() if facts.is_under_way and wall_clock.true_time(facts.outline, wall_clock.now()) else 0
        return {
            job: Prospect(states.get(job, "ahead"), starts.get(job), is_timed and starts.get(job, now) >= now)
            for job in {*states, *starts}
        }

    def _at_hand(self, id: str) -> _AtHand:
        kept = self._plans[id] = self._plans.pop(id) if id in self._plans else _AtHand()
        if len(self._plans) > _PLANS_AT_HAND:
            del self._plans[next(iter(self._plans))]
        return kept

    def _wake(self, id: str) -> None:
        self._due[id] = None
        self._has_due.set()

    async def _follow(self) -> None:
        ticked = time.monotonic()
        while True:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._has_due.wait(), _TICK_SECONDS)
            self._has_due.clear()
            if time.monotonic() >= ticked + _TICK_SECONDS:  # someone may be late only because time has passed
                ticked = time.monotonic()
                self._due |= dict.fromkeys(self._plans)
            for id in list(self._due):
                del self._due[id]
                began = time.monotonic()
                await self._catch_up(id)
                await asyncio.sleep(min(_REST * (time.monotonic() - began), 2))

    async def _catch_up(self, id: str) -> None:
        try:
            await self.outlook(id)
        except Refusal as refusal:
            if refusal.status == 404:
                self._plans.pop(id, None)
        except Exception:
            _log.exception("The messages of plan %s are held up", id)


def _moment_of(facts: Facts) -> Hashable:
    return facts.mark, facts.now() if facts.is_under_way else None
