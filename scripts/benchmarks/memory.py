"""The resident memory of the processes under this one."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import psutil


@contextmanager
def largest_child() -> Iterator[list[tuple[int, int]]]:
    """A list that gains, twice a second, the bytes that the largest holds and its id."""
    readings: list[tuple[int, int]] = []
    finished = threading.Event()

    def watch() -> None:
        while not finished.wait(0.5):
            with suppress(psutil.Error):  # one has just ended
                held = [(child.memory_info().rss, child.pid) for child in psutil.Process().children(recursive=True)]
                readings.extend(sorted(held)[-1:])

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield readings
    finally:
        finished.set()
        watcher.join()
