"""Telling the user's own files from those of Python, its packages and the system."""

import os
import site
import sys
import sysconfig
from functools import cache
from pathlib import Path

_OURS = ("analysis", "models", "motions", "results")
_OF_UNIX = ("/dev", "/etc", "/proc", "/sys", "/usr/lib", "/usr/share", "/System", "/Library")
# Not all of a Mac's ~/Library, which also holds the user's iCloud, Dropbox and OneDrive folders.
_IN_LIBRARY = ("Application Support", "Caches", "Fonts", "Preferences", "Python")
_IN_HOME = (".cache", ".config", ".matplotlib", ".fonts", *(f"Library/{name}" for name in _IN_LIBRARY))


def _of_the_system() -> list[str | Path]:
    if os.name != "nt":
        return list(_OF_UNIX)
    caches = Path(os.environ.get("LOCALAPPDATA", Path.home()))
    return [
        os.environ.get("SYSTEMROOT", "C:/Windows"),
        *(Path(sys.base_prefix, name) for name in ("DLLs", "Library", "tcl")),
        *(caches / name for name in ("fragilis", "matplotlib", "Microsoft")),
    ]


@cache
def _foreign_folders() -> tuple[str, ...]:
    here = Path(__file__).resolve().parent.parent
    folders: list[str | Path] = [
        *(sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")),
        # Windows lists the environment's own folder too, which may be that of the user's project.
        *(folder for folder in site.getsitepackages() if folder not in (sys.prefix, sys.base_prefix)),
        site.getusersitepackages(),
        *(here / name for name in _OURS),
        *(Path.home() / name for name in _IN_HOME),
        *filter(None, [os.environ.get("MPLCONFIGDIR")]),
        *_of_the_system(),
    ]
    return tuple(os.path.normcase(f"{Path(folder).resolve()}{os.sep}") for folder in folders)


def is_users_file(path: str) -> bool:
    if path.startswith(("<frozen", "<string")):
        return False
    real = os.path.normcase(os.path.realpath(path))
    device = real.startswith("\\\\.\\")  # as Windows' NUL is
    return not device and not real.removeprefix("\\\\?\\").startswith(_foreign_folders())
