"""How the engines' loops are compiled by numba, and where the machine code is kept between processes."""

import hashlib
import os
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numba

_OPTIONS = {
    "error_model": "numpy",  # a division by zero gives infinity, which the callers look for
    "_nrt": False,  # no arrays are made, so none need counting, and counting them takes most of a small step
}


def entry(function: Callable[..., Any]) -> Any:
    """Compiled when Python first calls it, and kept. It may not make arrays."""
    with _kept(function) as keep:
        return numba.njit(cache=keep, no_cfunc_wrapper=True, **_OPTIONS)(function)


def inner(function: Callable[..., Any]) -> Any:
    """Compiled into its callers. Python must not call it: it has no way in, which saves much of the compiling."""
    return numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True, **_OPTIONS)(function)


def by_address(function: Callable[..., Any], signature: Any) -> Any:
    """Compiled now as a C function, and kept. Its `address` holds for as long as the result is alive."""
    with _kept(function) as keep:
        return numba.cfunc(signature, cache=keep, **_OPTIONS)(function)


@contextmanager
def _kept(function: Callable[..., Any]) -> Iterator[bool]:
    """Whether its machine code can be kept. numba reads the place once, as a function is decorated."""
    folder = _cache_folder(Path(function.__code__.co_filename).parent)
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or "")
    try:
        yield folder is not None
    finally:
        numba.config.CACHE_DIR = usual


@cache
def _cache_folder(package: Path) -> Path | None:
    """The first place that can be written, or None.

    It is named for all the package's compiled code, since numba does not notice a change in another file; and for
    numba's version, since two environments that share a checkout would otherwise overwrite each other's.
    """
    texts = [path.read_bytes() for path in (Path(__file__), *sorted(package.glob("*.py")))]
    compiled = b"".join(text for text in texts if b"jit" in text)
    name = hashlib.sha256(compiled + numba.__version__.encode()).hexdigest()[:12]
    users_own = os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    for place in filter(None, [numba.config.CACHE_DIR, package / "__pycache__", Path(users_own, "fragilis")]):
        try:
            folder = _of_any_length(Path(place, name).expanduser())
            folder.mkdir(parents=True, exist_ok=True)
            trial = folder / uuid.uuid4().hex  # on Windows, tempfile tries a forbidden folder for hours
            trial.touch()
            trial.unlink()
        except (OSError, RuntimeError):  # read-only, or no home folder
            continue
        return folder
    return None


def _of_any_length(folder: Path) -> Path:
    """numba's own names take some 120 characters, and Windows allows a path only 260 unless it is written so."""
    name = str(folder.resolve())
    if os.name != "nt" or name.startswith("\\\\?"):
        return folder
    on_a_server = name.startswith("\\\\")
    return Path(rf"\\?\UNC{name[1:]}" if on_a_server else rf"\\?\{name}")
