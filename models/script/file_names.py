"""Naming a file to OpenSees, which on Windows opens only those whose paths are ASCII."""

import ctypes
import os
import sys
from contextlib import suppress
from pathlib import Path


def for_opensees(name: str) -> str | None:
    """A name by which OpenSees can open this file, or None.

    The user's account, and so the folder that runs are made in, often has a name that is not ASCII. The way from
    the working folder goes round it, and so does the short name that Windows keeps on most disks.
    """
    if os.name != "nt" or name.isascii():
        return name
    path = Path(name).absolute()
    names = [_short(path), str(Path(_short(path.parent), path.name))]
    with suppress(ValueError):  # it is on another drive
        names.insert(0, os.path.relpath(path))
    return next((other for other in names if other.isascii()), None)


def _short(path: Path) -> str:
    short = ctypes.create_unicode_buffer(1024)
    if sys.platform == "win32":
        ctypes.WinDLL("kernel32").GetShortPathNameW(str(path), short, len(short))
    return short.value or str(path)
