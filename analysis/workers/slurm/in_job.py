"""Ties a job's life to its Dask worker's. Dask loads this into the worker, and calls these two functions."""

import os
import signal
from typing import Any, NoReturn

from fragilis.analysis.workers.cluster import dismiss_all


def dask_setup(worker: Any) -> None:
    """At Slurm's signal Dask would wait for the runs in flight, which keeps them from the other jobs."""
    signal.signal(signal.SIGTERM, lambda number, frame: _leave(128 + number))


def dask_teardown(worker: Any) -> None:
    """The scheduler has closed, or is lost, or was never reached. Nobody is left to take a result."""
    _leave(0 if worker.batched_stream.comm else 1)


def _leave(code: int) -> NoReturn:
    # This holds up the worker's event loop, so no reply about the runs that are killed here can get out.
    try:
        dismiss_all()
    finally:
        os._exit(code)
