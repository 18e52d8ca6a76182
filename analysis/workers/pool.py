"""Workers on this machine."""

import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, Protocol

from fragilis.analysis.workers.allocation import unless_job_ends, usable_cores
from fragilis.analysis.workers.supervisor import Reply, Worker
from fragilis.motions.errors import InputError


class Pool(Protocol):
    @property
    def size(self) -> int:
        """How many calls can run at once."""

    def submit(
        self, function: Callable[..., Any], *arguments: Any, timeout: float | None = None, leaks: bool = True
    ) -> Future[Reply]:
        """Call a function in some worker process. A worker is replaced after so many calls that may leak memory."""

    def close(self) -> None:
        """Stop every call at once."""


class LocalPool:
    """A thread for each worker hands it the next call, so none waits while the parent stores a result."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._threads = ThreadPoolExecutor(size, "fragilis", _leave_interrupts_to_main_thread)
        self._workers: dict[int, Worker] = {}
        self._lock = threading.Lock()
        self._closed = False

    def submit(
        self, function: Callable[..., Any], *arguments: Any, timeout: float | None = None, leaks: bool = True
    ) -> Future[Reply]:
        return self._threads.submit(
            lambda: unless_job_ends(self._own_worker().call(function, arguments, timeout, leaks))
        )

    def _own_worker(self) -> Worker:
        with self._lock:
            if self._closed:
                raise RuntimeError("the pool is closed")
            if threading.get_ident() not in self._workers:
                self._workers[threading.get_ident()] = Worker()
            return self._workers[threading.get_ident()]

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for worker in self._workers.values():
            worker.close()
        self._threads.shutdown(cancel_futures=True)


def _leave_interrupts_to_main_thread() -> None:
    # Workers inherit the mask, which spares them a Ctrl-C while they are still starting.
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])


@contextmanager
def local_pool(jobs: int | None) -> Iterator[LocalPool]:
    """`jobs` workers, by default one for each core that is usable or granted. They start when first needed."""
    if jobs is not None and jobs < 1 and jobs != -1:
        raise InputError(f"jobs must be 1 or more, not {jobs}")
    pool = LocalPool(usable_cores() if jobs in (None, -1) else jobs)
    try:
        yield pool
    finally:
        pool.close()
