"""Running a user's script, notebook or function, as far as its own earthquake."""

import math
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from fragilis.models.errors import ModelError
from fragilis.models.interception import Arguments, listening, originals
from fragilis.models.script.earthquake import EarthquakeReached
from fragilis.models.script.file_functions import finding_files
from fragilis.models.script.functions import PackedFunction
from fragilis.models.script.imports import not_installed, tolerant_imports
from fragilis.models.script.listener import ScriptListener
from fragilis.models.script.one_process import in_one_process
from fragilis.models.script.python_files import Interpreter, check_parameters, split_reference
from fragilis.models.script.randomness import Dice
from fragilis.models.script.stopping import Brake, NeverEnds, users_line, watchdog

Code = str | PackedFunction


def is_tcl(script: Code) -> bool:
    return isinstance(script, str) and split_reference(script)[0].lower().endswith((".tcl", ".ops"))


class ScriptRun:
    """Leaves the script's model standing in OpenSees."""

    def __init__(self, python: Interpreter, listener: ScriptListener, seed: int, idle_limit: float = math.inf) -> None:
        self.python, self.listener, self.seed, self.idle_limit = python, listener, seed, idle_limit
        self.draws_random = False
        self.stopped_at = ""
        """The line of the first step of the script's own earthquake."""
        self._brake = Brake()

    def run(self, script: Code, parameters: Mapping[str, Any]) -> None:
        self.listener.wipe()
        if is_tcl(script):
            self._run_tcl(str(script), parameters)
        else:
            self._run_python(script, parameters)
        originals()["remove"]("recorders")

    def _run_tcl(self, script: str, parameters: Mapping[str, Any]) -> None:
        from fragilis.models.script.tcl.interpreter import TclRun

        file, procedure = split_reference(script)
        if procedure:
            raise ModelError(f"model.script: a Tcl file runs from top to bottom. Name just {file}")
        if not (self.python.folder / file).is_file():
            raise ModelError(f"there is no file {self.python.folder / file}. Paths are relative to the study file")
        tcl = TclRun(self.listener, parameters, self.idle_limit)
        tcl.run(file, self.seed)
        self.draws_random = tcl.draws_random
        self.stopped_at = tcl.stopped_at if self.listener.stopped else ""

    def _run_python(self, script: Code, parameters: Mapping[str, Any]) -> None:
        dice = Dice(self.seed)
        with dice.loaded():
            if isinstance(script, str) and not split_reference(script)[1]:
                with self._until_the_earthquake():
                    self.python.run(script, parameters)
            else:
                function = self._load(script)
                check_parameters(function, parameters)
                if originals()["getEleTags"]():  # the file built a model of its own on being loaded
                    self.listener.wipe()
                    self.stopped_at = ""
                with self._until_the_earthquake():
                    function(**parameters)
        self.draws_random = dice.thrown

    def _load(self, reference: Code) -> Callable[..., Any]:
        with self._until_the_earthquake():
            return self.python.function(reference)
        return self.python.function(reference)  # from what the file had defined before its earthquake

    def load_demand(self, reference: Code) -> Callable[..., Any]:
        """A function that reads a demand. Its file must leave the model alone."""
        paths = self.listener.paths
        with finding_files(paths), tolerant_imports(paths), listening(_Guard()):
            return self.python.function(reference)

    @contextmanager
    def _until_the_earthquake(self) -> Iterator[None]:
        paths = self.listener.paths
        try:
            with (
                suppress(EarthquakeReached),
                finding_files(paths),
                tolerant_imports(paths),
                in_one_process(paths.liberties),
                listening(self),
                watchdog(lambda: self.listener.progress, self.idle_limit, self._brake),
                self._brake.ready(),
            ):
                yield
        except NeverEnds as error:
            raise ModelError(str(error)).with_traceback(error.__traceback__) from None
        except ModuleNotFoundError as error:
            raise ModelError(not_installed(error.name or str(error))).with_traceback(error.__traceback__) from None

    def hear(self, name: str, arguments: Arguments) -> Any:
        try:
            return self.listener.hear(name, arguments)
        except (EarthquakeReached, ModelError) as reason:
            if isinstance(reason, EarthquakeReached):
                self.stopped_at = self.stopped_at or users_line(traceback.extract_stack()) or "its first step"
            self._brake.apply(reason)
            raise


class _Guard:
    def hear(self, name: str, arguments: Arguments) -> Any:
        if name in ("wipe", "model", "node", "element"):
            raise ModelError("loading its file builds a model again. Keep the function apart from that code")
        return originals()[name](*arguments)
