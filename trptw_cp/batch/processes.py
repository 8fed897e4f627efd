"""Calls in other processes, any of which may die or be killed without harm to the rest.

The standard library's process pool breaks as a whole when one worker dies, and cannot stop a running call.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

Answer = TypeVar("Answer")


class WorkerDiedError(RuntimeError):
    """The process ended before it answered."""


class LocalProcesses:
    """Up to `size` calls at once. A process is started when needed, kept for the next call, and replaced if it dies."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._threads = ThreadPoolExecutor(size)
        self._lock = threading.Lock()
        self._own = threading.local()
        self._processes: list[subprocess.Popen[bytes]] = []
        self._closed = False

    def slots(self) -> int:
        return self._size

    def submit(self, function: Callable[..., Answer], *arguments: Any) -> Future[Answer]:
        return self._threads.submit(self._call, pickle.dumps((function, arguments)))

    def close(self) -> None:
        """Kill the processes, busy or not."""
        with self._lock:
            self._closed = True
        for process in self._processes:
            if process.returncode is None:
                _kill(process.pid)
        self._threads.shutdown(cancel_futures=True)
        for process in self._processes:
            process.communicate()
        self._processes.clear()

    def _call(self, request: bytes) -> Any:
        process = self._own_process()
        assert process.stdin and process.stdout
        try:
            process.stdin.write(request)
            process.stdin.flush()
            answer = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise WorkerDiedError(f"the worker process died with status {process.wait()}") from None
        if isinstance(answer, Exception):
            raise answer
        return answer

    def _own_process(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._closed:
                raise WorkerDiedError("the worker processes were closed")
            if not hasattr(self._own, "process") or self._own.process.poll() is not None:
                self._own.process = _start()
                self._processes.append(self._own.process)
            return self._own.process


def _start() -> subprocess.Popen[bytes]:
    """In a session of its own, so that Ctrl-C reaches only the parent, and a kill takes the worker's children too."""
    path = os.pathsep.join([str(Path(__file__).parents[2]), *filter(None, sys.path)])
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, "PYTHONPATH": path},
        start_new_session=True,
    )


def _kill(pid: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        if sys.platform == "win32":
            os.kill(pid, signal.SIGTERM)
        else:
            os.killpg(pid, signal.SIGKILL)


def serve() -> None:
    """The life of a worker: answer each call on standard input, until the parent is gone."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a native solver prints must not land among the answers
    requests: queue.SimpleQueue[tuple[Callable[..., Any], tuple[Any, ...]]] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        finally:
            _kill(os.getpid())

    threading.Thread(target=listen, daemon=True).start()
    while True:
        function, arguments = requests.get()
        try:
            answer = function(*arguments)
        except Exception as error:
            answer = error
        pickle.dump(answer, answers)
        answers.flush()
