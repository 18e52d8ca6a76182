"""Telling the user's own files from those of Python, its packages and the system."""

import os
import site
import sys
import sysconfig
from functools import cache
from pathlib import Path

_OURS = ("analysis", "models", "motions", "results")


@cache
def _foreign_folders() -> tuple[str, ...]:
    here, home = Path(__file__).resolve().parent.parent, Path.home()
    folders: list[str | Path] = [
        *(sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")),
        *site.getsitepackages(),
        site.getusersitepackages(),
        Path(sys.base_prefix, "DLLs"),
        *(here / name for name in _OURS),
        *(home / name for name in (".cache", ".config", ".matplotlib", ".fonts", "Library")),
        os.environ.get("MPLCONFIGDIR", "/dev"),
        *("/dev", "/etc", "/proc", "/sys", "/usr/lib", "/usr/share", "/System", "/Library", "C:/Windows"),
    ]
    return tuple(f"{Path(folder).resolve()}{os.sep}" for folder in folders)


def is_users_file(path: str) -> bool:
    frozen = path.startswith(("<frozen", "<string"))
    return not frozen and not os.path.realpath(path).startswith(_foreign_folders())
