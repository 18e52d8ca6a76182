"""Listening to the OpenSees commands of a user's script, and holding back the few that would get in the way."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, wraps
from itertools import pairwise
from pathlib import Path
from typing import Any

from fragilis.models.backend import opensees
from fragilis.models.errors import ModelError
from fragilis.models.structure import Command

_FILE_FLAGS = ("-file", "-fileCSV", "-xml", "-binary")
_WRITERS = ("recorder", "printModel", "printA", "printB", "modalProperties")
_IMPLICIT_INTEGRATORS = ("Newmark", "HHT", "GeneralizedAlpha", "TRBDF2")
_KEEP_THE_MODEL = ("wipe", "wipeAnalysis", "logFile", "remove", "stop", "version", "getPID", "getNP")


class Listener:
    """What a script has done to the present model. `files` is told of each path, and whether it is written."""

    def __init__(self, folder: Path, keep_damping: bool, files: Callable[[str, bool], None] | None = None) -> None:
        self.folder, self.keep_damping, self.files = folder, keep_damping, files
        self._trace = hashlib.sha256()
        self._forget()

    def _forget(self) -> None:
        self.used: set[str] = set()
        self.solver: dict[str, Command] = {}
        self.tags: set[int] = set()
        self.pending_patterns: list[int] = []
        """Load patterns defined since the last analysis."""
        self.analyses: list[str] = []
        """The integrator of each analysis."""
        self.last_result = 0
        self._integrator = "LoadControl"
        self._wiped = False

    @property
    def trace(self) -> str:
        """A digest of every command and its numbers, to tell whether two builds were the same."""
        return self._trace.hexdigest()

    def wipe(self) -> None:
        _originals()["wipe"]()
        self._forget()

    def hear(self, name: str, arguments: tuple[Any, ...]) -> Any:
        # A wipe waits for the next command, so that one on the last line does not take the model with it.
        if self._wiped and name not in _KEEP_THE_MODEL:
            self.wipe()
        self.used.add(name)
        self._trace.update(f"{name}{[each for each in arguments if isinstance(each, int | float)]}".encode())
        if name == "wipe":
            self._wiped = True
            return _originals()["remove"]("recorders")
        if name == "logFile" or (name.startswith("modalDamping") and not self.keep_damping):
            return None
        if not self._files_are_private(name, arguments):
            return 0
        self._note(name, arguments)
        if name == "system" and arguments[:1] in (("SparseSYM",), ("SparseSPD",)):
            arguments = ("UmfPack",)  # until the earthquake: that one crashes OpenSees if it is wiped unused
        result = _originals()[name](*arguments)
        if name == "analyze":
            self.analyses.append(self._integrator)
            self.last_result, self.pending_patterns = result, []
        elif name == "eigen" and isinstance(result, list):
            # ARPACK's last digits depend on what it solved before, and would reach the script's damping.
            result = [float(f"{value:.9g}") for value in result]
        return result

    def _note(self, name: str, arguments: tuple[Any, ...]) -> None:
        if name == "pattern" and arguments[:1] in (("UniformExcitation",), ("MultipleSupport",)):
            raise ModelError(
                "the script runs an earthquake of its own. Take out this pattern, its time series and the transient "
                "analysis after it: end the script once gravity is applied, and Fragilis will apply the records"
            )
        if name in ("pattern", "timeSeries") and len(arguments) > 1:
            self.tags.add(arguments[1])
            self.pending_patterns += [arguments[1]] * (name == "pattern")
        elif name in ("constraints", "numberer", "system"):
            self.solver[name] = arguments
        elif name == "integrator" and arguments:
            self._integrator = arguments[0]
            if arguments[0] in _IMPLICIT_INTEGRATORS:
                self.solver[name] = arguments

    def _files_are_private(self, name: str, arguments: tuple[Any, ...]) -> bool:
        """Report the files that a command names. False if it would write where every worker would."""
        texts = [each for each in arguments if isinstance(each, str)]
        if name not in _WRITERS:
            for text in texts if self.files else ():
                self.files(text, False)  # type: ignore[misc]
            return True
        written = [path for flag, path in pairwise(texts) if flag in _FILE_FLAGS]
        if name == "recorder" and not written:
            return False
        if not all(self.folder in Path(path).resolve().parents for path in written):
            return False
        for path in written if self.files else ():
            self.files(path, True)  # type: ignore[misc]
        return True


_listeners: list[Listener] = []


@cache
def _originals() -> dict[str, Callable[..., Any]]:
    return {name: value for name, value in vars(opensees()).items() if isinstance(value, type(len))}


@cache
def _stand_ins() -> dict[str, Callable[..., Any]]:
    """Made once, since a star import in an installed library keeps them for the life of the process."""

    def stand_in(name: str, original: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(original)
        def command(*arguments: Any) -> Any:
            return _listeners[-1].hear(name, arguments) if _listeners else original(*arguments)

        return command

    return {name: stand_in(name, original) for name, original in _originals().items()}


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    # The compiled module too: that is where a pickled function finds the commands that it star-imported.
    modules = opensees(), _originals()["wipe"].__self__  # type: ignore[attr-defined]
    for module in modules:
        vars(module).update(_stand_ins())
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.pop()
        for module in modules:
            vars(module).update(_originals())
