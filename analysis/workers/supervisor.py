"""One supervised worker process.

Each has a loky executor to itself. In a shared one, a worker that dies breaks every run in flight, and a run
that hangs cannot be stopped alone.
"""

import os
import shutil
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError
from dataclasses import dataclass
from multiprocessing import active_children
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

from joblib.externals.loky import ProcessPoolExecutor

from fragilis.analysis.workers import child
from fragilis.analysis.workers.child import Fault
from fragilis.analysis.workers.death import FATAL, death
from fragilis.analysis.workers.lifetime import as_parent

_THREADS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA", "NUMEXPR")
_ENVIRONMENT = {f"{name}_NUM_THREADS": "1" for name in _THREADS} | {"VECLIB_MAXIMUM_THREADS": "1", "MPLBACKEND": "Agg"}

CALLS_IN_A_LIFE = 500  # OpenSees leaks a little with each model, in spite of wipe()
TOO_QUICK = 0.25  # s; a call that should not leak, and took less, does not count
LOG_KEPT = 200_000  # bytes


@dataclass(frozen=True)
class Reply:
    """A call's value or Fault, with the end of what it printed."""

    value: Any
    log: str
    seconds: float

    def last_words(self, lines: int = 6) -> str:
        """The last distinct lines that the model and OpenSees printed."""
        log = FATAL.split(self.log)[0]
        printed = [line.strip()[:300] for line in log.splitlines() if line.strip() and "Process 0 Term" not in line]
        return "\n".join(dict.fromkeys(printed[-lines:]))

    def explained(self) -> str:
        """The Fault's message, then those lines."""
        words = self.last_words() if self.value.kind in ("crashed", "timeout") else ""
        return f"{self.value.message}\n{words}".strip()


class Worker:
    def __init__(self) -> None:
        self._scratch = Path(tempfile.mkdtemp(prefix="fragilis-"))
        self._executor: Any = None
        self._process: BaseProcess | None = None
        self._latest: Any = None
        self._calls = 0
        self._closed = False
        self._lock = threading.RLock()

    def call(
        self, function: Callable[..., Any], arguments: tuple[Any, ...], timeout: float | None, leaks: bool = True
    ) -> Reply:
        """Call a function in the process. A call is blamed for a death only if it happens twice."""
        for _ in range(2):
            started = time.perf_counter()
            try:
                self._start()
                started = time.perf_counter()
                value = self._submit(child.execute, function, arguments).result(timeout)
                if not leaks and time.perf_counter() - started < TOO_QUICK:
                    self._calls -= 1
                break
            except TimeoutError:
                self._stop()
                value = Fault("timeout", "The run hung past its timeout, and was stopped.")
                break
            except BrokenExecutor as error:
                self._stop()
                value = Fault("crashed", death(str(error), self._process, self._log()))
        return Reply(value, self._log(), time.perf_counter() - started)

    def close(self) -> None:
        """Stop at once, from any thread."""
        with self._lock:
            self._closed = True
            self._stop()
        shutil.rmtree(self._scratch, ignore_errors=True)

    def _start(self) -> None:
        self._calls += 1
        if self._calls > CALLS_IN_A_LIFE:
            self._stop()
        if self._executor is None:
            self._calls = 1
            self._process = None
            pid = self._submit(os.getpid).result()  # so that start-up is not counted against a timeout
            self._process = next((process for process in active_children() if process.pid == pid), None)

    def _submit(self, *call: Any) -> Any:
        with self._lock:
            if self._closed:
                raise CancelledError
            if self._executor is None:
                self._executor = ProcessPoolExecutor(
                    1, initializer=child.start, initargs=(str(self._scratch), as_parent()), env=_ENVIRONMENT
                )
            self._latest = self._executor.submit(*call)
            return self._latest

    def _stop(self) -> None:
        with self._lock:
            if self._executor is not None:
                # loky's manager thread raises if it is shut down before it has taken up the latest call.
                deadline = time.monotonic() + 2
                while (
                    self._latest and not (self._latest.running() or self._latest.done()) and time.monotonic() < deadline
                ):
                    time.sleep(0.001)
                self._executor.shutdown(kill_workers=True)
                self._executor = None

    def _log(self) -> str:
        try:
            with (self._scratch / child.LOG_NAME).open("rb") as log:
                log.seek(max(log.seek(0, os.SEEK_END) - LOG_KEPT, 0))
                return log.read().decode("utf-8", errors="replace")
        except OSError:
            return ""
