"""The one place that loads OpenSees."""

import ctypes
import importlib
import importlib.metadata
import importlib.util
import itertools
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import ModuleType

from fragilis.models.errors import ModelError

OpenSees = ModuleType

# The 3.7 Linux wheel ships these, but its LAPACK looks for them only among the system's libraries.
_BUNDLED = ("libquadmath.so.0", "libgfortran.so.4", "libblas.so.3")


@cache
def opensees() -> OpenSees:
    """The `openseespy.opensees` module, imported so that it needs no system package."""
    package = importlib.util.find_spec("openseespylinux") if sys.platform == "linux" else None
    try:
        if package and package.origin and opensees_version().startswith("3.7"):
            for name in _BUNDLED:
                ctypes.CDLL(str(Path(package.origin).parent / "lib" / name), ctypes.RTLD_GLOBAL)
        return importlib.import_module("openseespy.opensees")
    except (ImportError, OSError, RuntimeError) as error:
        advice = _for_another_python() or "Reinstall it with pip"
        raise ModelError(
            f"OpenSeesPy cannot be loaded here ({error.__context__ or error}). "
            f"{advice}; fits and reports work without it"
        ) from error


def _for_another_python() -> str:
    """Its Windows wheel installs on any later Python, but loads only on the one that it was built with."""
    package = importlib.util.find_spec("openseespywin")
    libraries = Path(package.origin).parent.glob("*.pyd") if package and package.origin else ()
    for library in libraries:
        needed = re.search(rb"python3(\d+)\.dll", library.read_bytes())
        if needed and int(needed[1]) != sys.version_info.minor:
            return f"On Windows it needs Python 3.{int(needed[1])}, so install Fragilis with that"
    return ""


@cache
def opensees_version() -> str:
    """The installed version, found without loading it."""
    try:
        return importlib.metadata.version("openseespy")
    except importlib.metadata.PackageNotFoundError:
        return "not installed"


class Tags:
    """Hands out OpenSees tags, from 1 for each kind of object."""

    def __init__(self) -> None:
        self._counters: dict[str, Iterator[int]] = defaultdict(lambda: itertools.count(1))

    def new(self, kind: str) -> int:
        return next(self._counters[kind])
