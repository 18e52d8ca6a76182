"""Keeping a script in one process. One that shares its records out among others would build its model there."""

import concurrent.futures
import multiprocessing
import multiprocessing.process
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace
from typing import Any

import joblib

from fragilis.models.script.liberties import Liberties
from fragilis.models.script.patching import patched

_IN_TURN = "The script starts processes of its own, whose work was done here in turn."


class _Executor(concurrent.futures.Executor):
    def submit(self, function: Callable[..., Any], /, *arguments: Any, **options: Any) -> Any:
        future: concurrent.futures.Future[Any] = concurrent.futures.Future()
        future.set_result(function(*arguments, **options))
        return future


class _Pool:
    def map(self, function: Callable[..., Any], items: Iterable[Any], *_: Any, **__: Any) -> list[Any]:
        return [function(item) for item in items]

    def starmap(self, function: Callable[..., Any], items: Iterable[Any], *_: Any, **__: Any) -> list[Any]:
        return [function(*item) for item in items]

    def apply(self, func: Callable[..., Any], args: Iterable[Any] = (), kwds: Any = None, **_: Any) -> Any:
        return func(*args, **(kwds or {}))

    imap = imap_unordered = map

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if not name.endswith("_async"):
            return _nothing  # close, join and terminate

        def at_once(*arguments: Any, callback: Callable[[Any], Any] | None = None, **options: Any) -> Any:
            value = getattr(self, name.removesuffix("_async"))(*arguments, **options)
            if callback:
                callback(value)
            return SimpleNamespace(get=lambda timeout=None: value, wait=_nothing, ready=lambda: True)

        return at_once

    def __enter__(self) -> "_Pool":
        return self

    def __exit__(self, *_: Any) -> None:
        pass


def _nothing(*_: Any, **__: Any) -> None:
    pass


@contextmanager
def in_one_process(liberties: Liberties) -> Iterator[None]:
    def pool(kind: type) -> Callable[..., Any]:
        def start(*_: Any, initializer: Any = None, initargs: Iterable[Any] = (), **__: Any) -> Any:
            liberties.take(_IN_TURN)
            if initializer:
                initializer(*initargs)
            return kind()

        return start

    def parallel(_: Any, calls: Iterable[Any]) -> list[Any]:
        liberties.take(_IN_TURN)
        return [function(*arguments, **options) for function, arguments, options in calls]

    def process(own: multiprocessing.process.BaseProcess) -> None:
        liberties.take(_IN_TURN)
        own.run()

    replacements: list[tuple[Any, str, Any]] = [
        (joblib.Parallel, "__call__", parallel),
        (multiprocessing, "Pool", pool(_Pool)),
        (multiprocessing.context.BaseContext, "Pool", pool(_Pool)),
        (concurrent.futures, "ProcessPoolExecutor", pool(_Executor)),
        (multiprocessing.Process, "start", process),
        (multiprocessing.Process, "join", _nothing),
    ]
    with ExitStack() as patches:
        for replacement in replacements:
            patches.enter_context(patched(*replacement))
        yield
