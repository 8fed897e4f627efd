"""Calls on a Dask cluster. When one of its workers dies, the scheduler hands that worker's calls to another."""

import logging
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from distributed import Client

from trptw_cp.basics.errors import InputError
from trptw_cp.batch.processes import Answer

_CONNECT_SECONDS = 10


class DaskCluster:
    def __init__(self, address: str) -> None:
        try:
            self.client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            message = f'no Dask scheduler answers at "{address}" ({error}). Give its address, like tcp://HOST:8786.'
            raise InputError(message) from None
        self._executor = self.client.get_executor(pure=False)
        if not self.client.nthreads():
            warnings.warn(f"the scheduler at {address} has no workers. Waiting for one to join.", stacklevel=2)

    def slots(self) -> int:
        """The calls that can run at once, as of now: workers come and go."""
        self._check_connection()
        return max(1, sum(self.client.nthreads().values()))

    def submit(self, function: Callable[..., Answer], *arguments: Any) -> Future[Answer]:
        self._check_connection()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # a day with matrices is large, and is sent once
            return self._executor.submit(function, *arguments)

    def close(self) -> None:
        """Withdraw the calls that wait. The cluster is the user's, and stays up."""
        if self.client.status != "running":
            # Dask logs a traceback for giving up its attempts to reconnect, which here is no fault.
            logging.getLogger("distributed.client").addFilter(_silence)
        try:
            self.client.close()
        finally:
            logging.getLogger("distributed.client").removeFilter(_silence)

    def _check_connection(self) -> None:
        if self.client.status != "running":
            raise ConnectionError("the connection to the Dask scheduler is lost")


def _silence(_: logging.LogRecord) -> bool:
    return False
