"""Sending the paths that a Python script uses through `Paths`."""

import builtins
import glob
import io
import os
import re
import shutil
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import wraps
from typing import Any

import numpy as np

from fragilis.models.interception import set_aside
from fragilis.models.script.patching import patched
from fragilis.models.script.paths import Paths

Finder = Callable[..., str | None]
"""From a path and the call's other arguments, the path to use; or None to do nothing."""

_current: list[Paths] = []
"""The one in force, if any. A library that is imported by a script may keep our functions for good."""


def as_written() -> AbstractContextManager[None]:
    """Leave paths alone, for code that is not the script's."""
    return set_aside(_current)


def _redirected(function: Callable[..., Any], finder: Finder) -> Callable[..., Any]:
    @wraps(function)
    def call(*arguments: Any, **options: Any) -> Any:
        named = arguments and isinstance(arguments[0], str | os.PathLike) and options.get("dir_fd") is None
        if not (_current and named and isinstance(name := os.fspath(arguments[0]), str)):
            return function(*arguments, **options)
        paths = _current[-1]
        with as_written():
            found = finder(paths, name, *arguments[1:], **options)
            if found is None:
                return None
            return function(arguments[0] if found == name else found, *arguments[1:], **options)

    return call


def _to_open(paths: Paths, name: str, mode: str = "r", *_: Any, **__: Any) -> str:
    return paths.to_read(name) if "r" in mode else paths.to_write(name)


def found_pattern(paths: Paths, pattern: str) -> str:
    """A glob with its folder found. Only the part before its first wildcard is a path."""
    parts = re.fullmatch(r"([^*?\[]+)[\\/](.*)", pattern)
    if not parts:
        paths.to_list(".")
        return pattern
    suffix = re.search(r"\.\w+$", parts[2])
    return f"{paths.to_list(parts[1], suffix[0] if suffix else '.txt')}/{parts[2]}".replace("\\", "/")


def _to_match(paths: Paths, pattern: str, *_: Any, **options: Any) -> str:
    return pattern if options.get("root_dir") else found_pattern(paths, pattern)


def _to_move(paths: Paths, name: str, target: Any = ".", *_: Any, **__: Any) -> str | None:
    return paths.to_remove(name) if paths.to_remove(os.fspath(target)) else None


def _alone(method: Callable[[Paths, str], str | None]) -> Finder:
    return lambda paths, name, *_, **__: method(paths, name)


_FINDERS: list[tuple[Any, tuple[str, ...], Finder]] = [
    (builtins, ("open",), _to_open),
    (io, ("open",), _to_open),
    (os, ("stat",), _alone(Paths.to_look_at)),
    (os.path, ("exists", "isfile", "isdir"), _alone(Paths.to_look_at)),  # on Windows these do not call stat
    (os, ("remove", "unlink", "rmdir"), _alone(Paths.to_remove)),
    (shutil, ("rmtree",), _alone(Paths.to_remove)),
    (os, ("rename", "replace"), _to_move),
    (shutil, ("move",), _to_move),
    (os, ("listdir", "scandir"), _alone(Paths.to_list)),
    (os, ("chdir",), _alone(Paths.to_enter)),
    (os, ("mkdir", "makedirs"), _alone(Paths.to_make)),
    (glob, ("glob",), _to_match),
    # NumPy took its own hold of `open` when it was imported.
    (np, ("loadtxt", "genfromtxt", "fromfile", "load"), _alone(Paths.to_read)),
    (np, ("savetxt", "save"), _alone(Paths.to_write)),
]


@contextmanager
def finding_files(paths: Paths) -> Iterator[None]:
    with ExitStack() as patches:
        for module, names, finder in _FINDERS:
            for name in names:
                patches.enter_context(patched(module, name, _redirected(getattr(module, name), finder)))
        _current.append(paths)
        patches.callback(_current.clear)
        yield
