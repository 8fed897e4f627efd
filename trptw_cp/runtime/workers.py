"""Run one function on several threads."""

from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor

from trptw_cp.runtime.background import wait_for
from trptw_cp.runtime.budget import Budget


def on_workers(workers: int, work: Callable[[int], None], budget: Budget) -> None:
    """Call `work` with each worker's number. This thread only waits, so that it sees Ctrl-C at once."""
    with ThreadPoolExecutor(workers) as threads:
        running = [threads.submit(work, worker) for worker in range(workers)]
        try:
            wait_for(running, FIRST_EXCEPTION)
        finally:
            if not all(future.done() for future in running):
                budget.stop()
    for future in running:
        future.result()
