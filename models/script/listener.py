"""Listening to the OpenSees commands of a user's script, and holding back those that would get in the way."""

import time
from itertools import pairwise
from tempfile import TemporaryDirectory
from typing import Any

from fragilis.models.assembler import sparse_system
from fragilis.models.corrections import Command
from fragilis.models.errors import ModelError
from fragilis.models.interception import Arguments, originals
from fragilis.models.script.earthquake import (
    MULTI_SUPPORT,
    EarthquakeReached,
    Excitation,
    Series,
    refuse_multi_support,
    series_tag,
)
from fragilis.models.script.file_names import for_opensees
from fragilis.models.script.paths import Paths
from fragilis.models.script.recording import Commands, Recording, displacements
from fragilis.models.script.stopping import NEVER_ENDS

_OUTPUT_FLAGS = ("-file", "-fileCSV", "-xml", "-binary")
_INPUT_FLAGS = ("-file", "-filePath", "-fileTime")
_WRITERS = ("recorder", "printModel", "printA", "printB", "modalProperties")
_KEEP_THE_MODEL = ("wipe", "wipeAnalysis", "logFile", "remove", "stop", "version", "getPID", "getNP")
_PASSED_OVER = ("logFile", "printGID", "convertBinaryToText", "convertTextToBinary", "stripXML")
_SETTINGS = ("constraints", "numberer", "system", "test", "algorithm", "integrator", "analysis", "wipeAnalysis")
_STATIC_INTEGRATORS = ("LoadControl", "DisplacementControl", "ArcLength", "MinUnbalDispNorm", "GimmeMCK")
_COMMON_INTEGRATORS = ("Newmark", "HHT", "GeneralizedAlpha", "TRBDF2")
_OTHER_IMPLICIT_INTEGRATORS = (
    *("Newmark1", "HHT_TP", "HHTGeneralized", "HHTGeneralized_TP", "TRBDF3", "Bathe", "Bathe3"),
    *("Houbolt", "BackwardEuler", "ParkLMS3", "WilsonTheta", "Collocation"),
)

MOST_ANALYSES = 200_000
MOST_FAILURES_IN_A_ROW = 50
MOST_GRAVITY_STEPS = 2000
LARGE = 600  # degrees of freedom


class _OneEigenvalue(list[float]):
    """OpenSeesPy once gave a single eigenvalue as a number, and scripts of that time use it as one."""

    def __float__(self) -> float:
        return self[0]

    def __pow__(self, power: float) -> float:
        return self[0] ** power


class ScriptListener:
    """What a script has done to the present model."""

    def __init__(self, recording: Recording, paths: Paths, keep_damping: bool) -> None:
        self.recording, self.paths, self.keep_damping = recording, paths, keep_damping
        self.progress = time.monotonic()
        """When the script last got further with its model. Infinite while OpenSees is at work."""
        self._forget()

    def _forget(self) -> None:
        self.used: set[str] = set()
        self.tags: set[int] = set()
        self.pending_patterns: dict[int, Series | None] = {}
        """Load patterns defined since the last analysis."""
        self.late_patterns: list[int] = []
        """Those that grow with a time that had already begun."""
        self.analyses: list[str] = []
        """The integrator of each analysis."""
        self.failures = 0
        """Of the latest analyses, in a row."""
        self.analyses_undone = False
        """By `reset`, which leaves the loads on."""
        self.excitations: list[Excitation] = []
        """The script's own earthquake, which OpenSees never gets."""
        self.stopped = False
        """Whether the script has come to that earthquake's first step."""
        self.names_files = False
        self.eigenvalues: list[float] = []
        self._settings: dict[str, Command] = {}
        self._integrator: Command = ("LoadControl",)
        self._series: dict[int, Series] = {}
        self._series_in_use: set[int] = set()
        self._moving_supports: set[int] = set()
        self._in_earthquake_pattern = False
        self._wiped = False

    def wipe(self) -> None:
        self.recording.hear("wipe", ())
        self._forget()

    def solver(self) -> dict[str, Command]:
        """The script's analysis commands that stand."""
        settings, kind = dict(self._settings), self._integrator[0]
        if not self.stopped or kind in _STATIC_INTEGRATORS:
            return settings
        settings.pop("integrator", None)
        if kind in _COMMON_INTEGRATORS + _OTHER_IMPLICIT_INTEGRATORS:
            return {**settings, "integrator": self._integrator}
        sentence = "The script's integrator {} needs a step of its own or does not iterate, so Newmark's is used."
        self.paths.liberties.take(sentence, str(kind))
        return settings

    def commands(self) -> Commands:
        """Those that built the model, without the script's record."""
        shaken = {series_tag(excitation.arguments) for excitation in self.excitations}
        records = {tag for tag, series in self._series.items() if tag in shaken or series.shakes}
        unwanted = records - self._series_in_use
        self.names_files |= any(series.content for tag, series in self._series.items() if tag not in unwanted)
        return self.recording.commands(unwanted)

    def hear(self, name: str, arguments: Arguments) -> Any:
        if self.stopped:
            raise EarthquakeReached
        before, kept = self.progress, len(self.recording)
        self.progress = float("inf")
        try:
            return self._hear(name, arguments)
        finally:
            advanced = len(self.recording) != kept and name not in _SETTINGS and not self._going_nowhere()
            self.progress = time.monotonic() if advanced else before

    def _going_nowhere(self) -> bool:
        endless_gravity = len(self.analyses) > MOST_GRAVITY_STEPS and self._integrator[0] == "LoadControl"
        return endless_gravity or self.failures >= MOST_FAILURES_IN_A_ROW

    def _hear(self, name: str, arguments: Arguments) -> Any:
        # A wipe waits for the next command, so that one on the last line does not take the model with it.
        if self._wiped and name not in _KEEP_THE_MODEL:
            self.wipe()
        self.used.add(name)
        refuse_multi_support(name, arguments)
        if name == "wipe":
            self._wiped = True
            return originals()["remove"]("recorders")
        if name in _PASSED_OVER or (name.startswith("modalDamping") and not self.keep_damping):
            return None
        if name in _WRITERS:
            return self._write(name, arguments)
        arguments = self._with_files_found(name, arguments)
        special = getattr(self, f"_on_{name}", None)
        return special(arguments) if special else self.recording.hear(name, arguments)

    def _with_files_found(self, name: str, arguments: Arguments) -> Arguments:
        found = list(arguments)
        for position, word in enumerate(arguments):
            if isinstance(word, str) and word and not word.startswith("-"):
                if position and arguments[position - 1] in _INPUT_FLAGS:
                    word = found[position] = self.paths.to_read(word, may_stand_in=False)
                if self.paths.note_read(word):
                    found[position] = _openable(word)
                    self.names_files |= name != "timeSeries"
        return tuple(found)

    def _write(self, name: str, arguments: Arguments) -> Any:
        """A command that writes files runs only if they are private to this build."""
        outputs = {place + 1 for place, (flag, _) in enumerate(pairwise(arguments)) if flag in _OUTPUT_FLAGS}
        if name == "recorder" and (not outputs or "-timeSeries" in arguments):
            return 0
        placed = list(arguments)
        for position in outputs:
            private = self.paths.private_output(str(arguments[position]))
            placed[position] = private and for_opensees(private)
            if placed[position] is None:
                return 0
        return self.recording.hear(name, tuple(placed))

    def _on_timeSeries(self, arguments: Arguments) -> Any:
        if len(arguments) < 2:
            return self.recording.hear("timeSeries", arguments)
        self.tags.add(arguments[1])
        series = self._series[arguments[1]] = Series.of(arguments)
        return None if series.missing else self.recording.hear("timeSeries", arguments)

    def _on_pattern(self, arguments: Arguments) -> Any:
        if len(arguments) < 3:
            return self.recording.hear("pattern", arguments)
        self.tags.add(arguments[1])
        series = self._series.get(series_tag(arguments))
        self._in_earthquake_pattern = bool(series and series.missing)
        if arguments[0] == "UniformExcitation" or self._in_earthquake_pattern:
            self.excitations.append(Excitation(arguments, series))
            return None
        if series and series.arguments[0] == "Linear" and originals()["getTime"]():
            self.late_patterns.append(arguments[1])
        self._series_in_use.add(series_tag(arguments))
        self.pending_patterns[arguments[1]] = series
        return self.recording.hear("pattern", arguments)

    def _on_load(self, arguments: Arguments) -> Any:
        return None if self._in_earthquake_pattern else self.recording.hear("load", arguments)

    def _on_sp(self, arguments: Arguments) -> Any:
        # A node that is driven along a record and has no mass stands for the ground.
        if self.pending_patterns and not originals()["nodeMass"](*arguments[:2]):
            self._moving_supports.add(next(reversed(self.pending_patterns)))
        return self.recording.hear("sp", arguments)

    def _on_remove(self, arguments: Arguments) -> Any:
        kind, *tags = arguments
        if kind in ("loadPattern", "pattern") and tags:
            self.excitations = [excitation for excitation in self.excitations if excitation.arguments[1] != tags[0]]
            self.pending_patterns.pop(tags[0], None)
        if kind == "timeSeries" and tags and not (self._series.get(tags[0]) or Series(())).missing:
            self._series_in_use.add(tags[0])
        if kind in ("recorder", "recorders"):
            return originals()["remove"]("recorders") if kind == "recorders" else None
        return self.recording.hear("remove", arguments)

    def _on_database(self, arguments: Arguments) -> Any:
        """Its many files go to a scratch folder."""
        self.names_files = True
        self._database = TemporaryDirectory(ignore_cleanup_errors=True)
        return self.recording.hear("database", (*arguments[:1], _openable(f"{self._database.name}/model")))

    def _on_reset(self, arguments: Arguments) -> Any:
        self.failures, self.analyses_undone = 0, True
        return self.recording.hear("reset", arguments)

    def _on_constraints(self, arguments: Arguments) -> Any:
        self._settings["constraints"] = arguments
        return self.recording.hear("constraints", arguments)

    def _on_numberer(self, arguments: Arguments) -> Any:
        self._settings["numberer"] = arguments
        return self.recording.hear("numberer", arguments)

    def _on_system(self, arguments: Arguments) -> Any:
        self._settings["system"] = arguments
        if arguments[:1] in (("SparseSYM",), ("SparseSPD",)):
            arguments = ("UmfPack",)  # until the earthquake: that one crashes OpenSees if it is wiped unused
        elif arguments[:1] in (("BandGeneral",), ("BandGen",), ("BandSPD",)) and displacements().size >= LARGE:
            # Ties can make the band as wide as the matrix, and then each build would take minutes.
            arguments = sparse_system()
        return self.recording.hear("system", arguments)

    def _on_integrator(self, arguments: Arguments) -> Any:
        if arguments:
            self._integrator = arguments
            if arguments[0] in _COMMON_INTEGRATORS:
                self._settings["integrator"] = arguments
        return self.recording.hear("integrator", arguments)

    def _on_eigen(self, arguments: Arguments) -> Any:
        values = self.recording.hear("eigen", arguments)
        # ARPACK's last digits depend on what it solved before, and would reach the script's damping.
        if isinstance(values, list):
            values = [float(f"{value:.9g}") for value in values]
            self.eigenvalues += values
            if len(values) == 1:
                return _OneEigenvalue(values)
        return values

    def _on_analyze(self, arguments: Arguments) -> Any:
        transient = len(arguments) > 1 and self._integrator[0] != "GimmeMCK"
        self._apply_gravity_excitations(transient)
        if transient:
            self._take_back_shaking_loads()
        if transient and self.excitations:
            self.stopped = True
            raise EarthquakeReached
        for excitation in self.excitations:
            if excitation.direction is None and excitation.series:
                raise ModelError(f"there is no file {excitation.series.missing}, which a load pattern needs")
        if len(self.analyses) >= MOST_ANALYSES:
            raise ModelError(f"the script has run {MOST_ANALYSES:,} analyses, and {NEVER_ENDS}. Check this loop")
        result = self.recording.hear("analyze", arguments)
        self.analyses.append(str(self._integrator[0]))
        self.failures = self.failures + 1 if result else 0
        self.pending_patterns, self.analyses_undone = {}, False
        return result

    def _apply_gravity_excitations(self, transient: bool) -> None:
        """A steady ground acceleration is a way to apply self-weight, where it is static or vertical."""
        for excitation in list(self.excitations):
            if not (excitation.series and excitation.series.steady):
                continue

            if not transient or excitation.direction == _dimensions() > 1:
                self.excitations.remove(excitation)
                self._series_in_use.add(series_tag(excitation.arguments))
                self.recording.hear("pattern", excitation.arguments)

    def _take_back_shaking_loads(self) -> None:
        """Nodal loads that follow a record are an earthquake too."""
        for tag, series in list(self.pending_patterns.items()):
            if series and series.shakes:
                if tag in self._moving_supports:
                    raise ModelError(MULTI_SUPPORT)
                self.excitations.append(Excitation(("Plain", tag, series.arguments[1]), series))
                self.recording.hear("remove", ("loadPattern", tag))
                del self.pending_patterns[tag]


def _dimensions() -> int:
    ops = originals()
    return max((len(ops["nodeCoord"](node)) for node in ops["getNodeTags"]()), default=0)


def _openable(file: str) -> str:
    name = for_opensees(file)
    if name is None:
        raise ModelError(f"on Windows, OpenSees cannot open {file}. Give it, and its folders, names in ASCII")
    return name
