"""Waiting for workers a little at a time, since on Windows Ctrl-C cannot end a wait once it has begun."""

from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import TypeVar

Value = TypeVar("Value")
PAUSE = 0.2  # s


def awaited(future: Future[Value]) -> Value:
    while not future.done():
        wait([future], PAUSE)
    return future.result()


def in_order_of_ending(futures: Iterable[Future[Value]]) -> Iterator[Future[Value]]:
    pending = set(futures)
    while pending:
        ended, pending = wait(pending, PAUSE, FIRST_COMPLETED)
        yield from ended
