"""Solves on a Dask cluster, which shares no folder with the server. Their news goes through the scheduler."""

import secrets
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from typing import Any

from distributed import Client, Event, KilledWorker, Queue, get_client

from trptw_cp.basics.errors import InputError
from trptw_cp.batch.cluster import DaskCluster
from trptw_cp.batch.processes import Answer, WorkerDiedError

_LOST = "the connection to the Dask scheduler is lost"


class Cluster:
    """It connects again when the scheduler comes back."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._dask = DaskCluster(address)
        self._lock = threading.Lock()

    def slots(self) -> int:
        return self._dask.slots()

    def worker(self) -> "_AnyWorker":
        return _AnyWorker(lambda: self._dask)

    def mailbox(self) -> "_SchedulerMailbox":
        return _SchedulerMailbox(secrets.token_hex(8), self._connected)

    def close(self) -> None:
        self._dask.close()

    def _connected(self) -> Client:
        with self._lock:
            if self._dask.client.status != "running":
                self._dask.close()
                try:
                    self._dask = DaskCluster(self._address)
                except InputError:
                    raise ConnectionError(_LOST) from None
            return self._dask.client


class _AnyWorker:
    """Whichever one the scheduler picks. Dask's failures are put as those of a local worker."""

    def __init__(self, dask: Callable[[], DaskCluster]) -> None:
        self._dask = dask

    def submit(self, function: Callable[..., Answer], *arguments: Any) -> Future[Answer]:
        answer: Future[Answer] = Future()

        def relay(call: Future[Answer]) -> None:
            try:
                answer.set_result(call.result())
            except KilledWorker:
                answer.set_exception(WorkerDiedError("the Dask workers that took it died"))
            except CancelledError:
                answer.set_exception(ConnectionError(_LOST))
            except Exception as error:
                answer.set_exception(error)

        self._dask().submit(function, *arguments).add_done_callback(relay)
        return answer

    def close(self) -> None:
        """The cluster's workers are not ours to kill."""


class _SchedulerMailbox:
    def __init__(self, name: str, client: Callable[[], Client] = get_client) -> None:
        self._name, self._client = name, client
        self._ends: tuple[Event, Queue] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return _SchedulerMailbox, (self._name,)

    def open(self) -> None:
        try:
            wanted, _ = self._ends = Event(self._name, client := self._client()), Queue(self._name, client)
            wanted.set()
        except (OSError, RuntimeError):
            raise ConnectionError(_LOST) from None

    def collect(self) -> dict[str, str]:
        with suppress(OSError, RuntimeError):
            return dict(self._ends[1].get(batch=True)) if self._ends else {}
        return {}

    def close(self) -> None:
        if ends := self._ends:
            self._ends = None
            with suppress(OSError, RuntimeError):
                ends[0].clear()
                ends[1].close()

    def is_open(self) -> bool:
        with suppress(OSError, RuntimeError, ValueError):
            return Event(self._name, self._client()).is_set()
        return False

    def post(self, kind: str, text: str) -> None:
        with suppress(OSError, RuntimeError, ValueError):
            (letters := Queue(self._name, self._client())).put([kind, text.encode(errors="backslashreplace").decode()])
            letters.close()
