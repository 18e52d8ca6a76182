"""Finding what a script needs, by running it in its own folder before a campaign."""

import glob
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from fragilis.models.assembler import Assembler
from fragilis.models.backend import opensees
from fragilis.models.corrections import FIXED_PENALTIES, PENALTIES, Corrections
from fragilis.models.errors import ModelError
from fragilis.models.script.imports import NOT_INSTALLED
from fragilis.models.script.journal import Journal
from fragilis.models.script.liberties import Liberties
from fragilis.models.script.listener import ScriptListener
from fragilis.models.script.paths import Group, Paths, group_of
from fragilis.models.script.python_files import Interpreter, interpreter
from fragilis.models.script.sources import Sources
from fragilis.models.script.stand_in_records import Form, likely_forms, record_text
from fragilis.models.script.stopping import NEVER_ENDS
from fragilis.models.script.watching import watching
from fragilis.models.structure import Structure

Build = Callable[[Interpreter, Paths, Assembler], tuple[Structure, ScriptListener]]

MOST_GROUPS = 3
_MADE_UP = "The script's own record is missing, and a made-up one took it as far as its earthquake: {}."


@dataclass
class Attempt:
    """One run of the script. It has either an error or the rest."""

    paths: Paths
    assembler: Assembler
    error: BaseException | None = None
    sources: Sources | None = None
    earthquake: tuple[str, ...] = ()
    """A digest of each component, if the script came to one."""
    damped: bool = False


def _never_ends(attempt: Attempt) -> bool:
    return NEVER_ENDS in str(attempt.error)


def _needs_a_package(attempt: Attempt) -> bool:
    return NOT_INSTALLED in str(attempt.error)


class Discovery:
    def __init__(self, build: Build, folder: Path, files: Sequence[str], seed: int, journal: Journal) -> None:
        self._build, self._folder, self._files, self._journal = build, folder, files, journal
        self._corrections = Corrections(seed=seed)
        self._without_plots = False

    def sources(self) -> Sources:
        first = self._attempt({})
        if first.error and first.paths.liberties.could_leave_plots and not _never_ends(first):
            # Its plots may be written for other versions of their packages.
            self._without_plots = True
            second = self._attempt({})
            self._without_plots = str(second.error) != str(first.error) and not _needs_a_package(second)
            first = second if self._without_plots else first
        # The record may be all that is missing, whether the script then fails or just goes without its earthquake.
        if not _never_ends(first) and (first.error or not (first.earthquake or first.damped)):
            first = self._with_stand_ins({}, first) or first
        if first.error and first.assembler.tie_commands and not _never_ends(first):
            # Its own analyses may fail for ties that OpenSees drops. What to do about those is settled later.
            self._corrections = replace(self._corrections, earlier_models=first.assembler.earlier_models)
            for handler in (PENALTIES, FIXED_PENALTIES[1]):
                self._corrections = replace(self._corrections, handler=handler, restate_ties=True)
                if tied := self._attempt({}).sources:
                    return replace(tied, trace=None)
        if first.sources is None:
            raise first.error or AssertionError
        return first.sources

    def _attempt(self, stand_ins: Mapping[Group, Form], other: Group | None = None) -> Attempt:
        """`other` is a group that gets the second of the two made-up records."""
        texts = {group: record_text(form, group == other) for group, form in stand_ins.items()}
        liberties, assembler = Liberties(self._without_plots), Assembler(self._corrections)
        try:
            with watching(self._folder, self._journal) as watch:
                attempt = Attempt(Paths(self._folder, liberties, watch.file, texts), assembler)
                with interpreter(self._folder, liberties) as python:
                    self._note_stated_files(attempt.paths)
                    try:
                        structure, listener = self._build(python, attempt.paths, assembler)
                    finally:
                        opensees().wipe()
                    watch.modules(python.imported().values())
        except (Exception, SystemExit) as error:
            attempt.error = error
            return attempt
        assert structure.scripted
        for name in attempt.paths.stood_in:
            liberties.take(_MADE_UP, name)
        attempt.sources = replace(
            watch.sources(attempt.paths, stopped=listener.stopped),
            trace=structure.scripted.trace,
            liberties=tuple(liberties.warnings()),
            without_plots=self._without_plots,
            stand_ins=tuple((*group, form) for group, form in stand_ins.items()),
        )
        attempt.earthquake = tuple(each.digest for each in listener.excitations) if listener.stopped else ()
        attempt.damped = structure.scripted.damped
        return attempt

    def _note_stated_files(self, paths: Paths) -> None:
        for pattern in self._files:
            matches = glob.glob(pattern, recursive=True)  # noqa: PTH207
            if not matches:
                raise ModelError(f"model.files: nothing matches {pattern}. Paths are relative to the study file")
            for match in matches:
                paths.note_read(match)

    def _with_stand_ins(self, given: dict[Group, Form], failed: Attempt) -> Attempt | None:
        """Try made-up records for the file that was last missed. None if that is not the cure."""
        groups = [group for group in map(group_of, failed.paths.missing) if likely_forms(group[1])]
        if not groups or len(given) == MOST_GROUPS:
            return None
        for form in likely_forms(groups[-1][1]):
            stand_ins = {**given, groups[-1]: form}
            attempt = self._attempt(stand_ins)
            if attempt.earthquake:
                return attempt if self._only_shake(stand_ins, attempt) else None
            if set(map(group_of, attempt.paths.missing)) - set(groups):  # it got further, and wants another
                return self._with_stand_ins(stand_ins, attempt)
        return None

    def _only_shake(self, stand_ins: dict[Group, Form], first: Attempt) -> bool:
        """Whether each made-up file is truly a record: another one changes the earthquake, and not the model."""
        assert first.sources and first.sources.trace
        for group in stand_ins:
            second = self._attempt(stand_ins, other=group)
            same_model = second.sources and second.sources.trace and second.sources.trace.matches(first.sources.trace)
            if not same_model or second.earthquake in ((), first.earthquake):
                return False
        return True
