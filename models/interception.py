"""Hearing every OpenSees command that a model issues, however it imported them."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cache, wraps
from typing import Any, Protocol

from fragilis.models.backend import opensees

Arguments = tuple[Any, ...]


class Listener(Protocol):
    def hear(self, name: str, arguments: Arguments) -> Any:
        """Stand in for a command, and return what it would."""


_listeners: list[Listener] = []


@cache
def originals() -> dict[str, Callable[..., Any]]:
    """OpenSees' own commands, by name. No listener hears these."""
    return {name: value for name, value in vars(opensees()).items() if isinstance(value, type(len))}


@cache
def _stand_ins() -> dict[str, Callable[..., Any]]:
    """Made once, since a star import in an installed library keeps them for the life of the process."""

    def stand_in(name: str, original: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(original)
        def command(*arguments: Any) -> Any:
            return _listeners[-1].hear(name, arguments) if _listeners else original(*arguments)

        return command

    return {name: stand_in(name, original) for name, original in originals().items()}


def _install(commands: dict[str, Callable[..., Any]]) -> None:
    # The compiled module too: that is where a pickled function finds the commands that it star-imported.
    compiled = originals()["wipe"].__self__  # type: ignore[attr-defined]
    for module in (opensees(), compiled):
        vars(module).update(commands)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send every command to this listener, in place of any other."""
    _install(_stand_ins())
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.pop()
        if not _listeners:
            _install(originals())


@contextmanager
def set_aside(stack: list[Any]) -> Iterator[None]:
    """Empty a list for a while."""
    waiting = stack[:]
    stack.clear()
    try:
        yield
    finally:
        stack.extend(waiting)


def unheard() -> AbstractContextManager[None]:
    """Let a listener ask OpenSees questions of its own."""
    return set_aside(_listeners)
