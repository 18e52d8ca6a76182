"""Giving each specimen the first engine that can take it, and letting that engine prepare."""

from concurrent.futures import Future
from dataclasses import replace
from pathlib import Path

from fragilis.analysis.engines import kept
from fragilis.analysis.engines.protocol import Prepared
from fragilis.analysis.engines.table import engines_for
from fragilis.analysis.engines.task import AUTO, OPENSEES
from fragilis.analysis.methods.cases import Case, Specimen
from fragilis.analysis.probes.replies import patience, value_of
from fragilis.analysis.study.study import Study
from fragilis.analysis.workers.child import Fault
from fragilis.analysis.workers.pool import Pool
from fragilis.analysis.workers.shared_file import SharedFile
from fragilis.analysis.workers.supervisor import Reply
from fragilis.analysis.workers.waiting import awaited

MOST_PRELOADED = 4  # workers; a small campaign may never need the rest


class EngineChoice:
    """What an engine prepares goes into `scratch`, once for all the specimens that can share it."""

    def __init__(self, pool: Pool, scratch: Path, campaign: Path | None = None) -> None:
        """`campaign` is a folder that may have kept what was prepared before."""
        self._campaign = campaign
        self._pool = pool
        self._scratch = scratch
        self._preparing: dict[str, Future[Reply]] = {}
        self._kept: dict[str, tuple[SharedFile, Prepared]] = {}
        self.warnings: list[str] = []
        """Wherever "auto" had to give up an engine that it tried."""

    def assign(self, specimens: list[tuple[Study, Specimen]]) -> list[Specimen]:
        """Each case's nominal specimen comes before its samples, which may lean on its check."""
        assigned = [specimen for _, specimen in specimens]
        for nominal_turn in (True, False):
            wanted, checked_form = {}, ""
            for place, (study, specimen) in enumerate(specimens):
                nominal = specimen.sample == 0
                if nominal:
                    checked_form = assigned[place].checked_form
                if nominal == nominal_turn:
                    wanted[place] = study, _candidates(study, specimen), checked_form
            # All first choices start at once, to keep every worker busy.
            for study, options, checked_form in wanted.values():
                self._start(study, options[0], checked_form)
            for place, (study, options, checked_form) in wanted.items():
                assigned[place] = self._first_ready(study, options, checked_form)
        return assigned

    def _start(self, study: Study, specimen: Specimen, checked_form: str) -> None:
        key = specimen.survey and specimen.basis_digest
        if not specimen.survey or not key or key in self._preparing or key in self._kept:
            return
        found = self._campaign and kept.find(self._campaign, key)
        if found:
            self._kept[key] = found
            return
        arguments = specimen.model, specimen.survey.dynamics, specimen.integration, self._scratch / key, checked_form
        timeout = patience(study.analysis.timeout) + specimen.engine.start_up
        self._preparing[key] = self._pool.submit(specimen.engine.prepare, *arguments, timeout=timeout)

    def _first_ready(self, study: Study, options: list[Specimen], checked_form: str) -> Specimen:
        declined = _declined(study, options[-1])
        for specimen in options:
            self._start(study, specimen, checked_form)
            key = specimen.survey and specimen.basis_digest
            if not key:
                return replace(specimen, preparation=declined)
            if key in self._kept:
                file, preparation = self._kept[key]
                return replace(specimen, prepared=file, preparation=preparation)
            reply = awaited(self._preparing[key])
            if not isinstance(reply.value, Fault):
                return replace(specimen, prepared=SharedFile(self._scratch / key, key), preparation=reply.value)
            if reply.value.kind == "machine":
                value_of(reply, study)
            name, obstacle = specimen.engine_name, reply.value.message
            if study.analysis.engine != AUTO:
                raise _refusal(study, obstacle)
            if specimen.engine.same_equations:
                declined = _left_to_opensees(name, obstacle)
            else:
                self.warnings.append(f"The {name} engine cannot take this model, so another does: {obstacle}.")
        raise AssertionError("the last engine takes every model, and prepares nothing")


def preload_engines(study: Study, pool: Pool) -> None:
    """Nothing waits for this, and an engine that cannot load says so when it is used."""
    if pool.size == 1 or study.analysis.method == "sov":
        return
    for name, engine in engines_for(study.model).items():
        if engine.same_equations and study.analysis.engine in (AUTO, name):
            for _ in range(min(pool.size, MOST_PRELOADED)):
                pool.submit(engine.preload, leaks=False)


def keep_preparations(campaign: Path, cases: list[Case]) -> None:
    specimens = [specimen for case in cases for specimen in case.specimens]
    preparations = {}
    for specimen in sorted(specimens, key=lambda specimen: specimen.sample):  # the nominal ones first
        if specimen.prepared and specimen.preparation:
            preparations[specimen.prepared] = specimen.preparation
    kept.keep(campaign, preparations)


def _candidates(study: Study, specimen: Specimen) -> list[Specimen]:
    """The specimen on each engine that may take it, in the order to try them."""
    wanted = study.analysis.engine
    if not specimen.survey or wanted == OPENSEES or study.analysis.method == "sov":
        return [specimen]
    obstacles = specimen.survey.obstacles
    if wanted != AUTO:
        obstacle = obstacles.get(wanted, "it is for another kind of structure")
        if obstacle:
            raise _refusal(study, obstacle)
    on_a_fast_engine = replace(specimen.integration, engine=wanted)
    return [
        specimen if name == OPENSEES else replace(specimen, engine_name=name, integration=on_a_fast_engine)
        for name, obstacle in obstacles.items()
        if not obstacle and wanted in (AUTO, name)
    ]


def _declined(study: Study, specimen: Specimen) -> Prepared | None:
    """Why "auto" did not even try an engine that could have stood in for OpenSees."""
    if not specimen.survey or study.analysis.engine != AUTO or study.analysis.method == "sov":
        return None
    for name, engine in engines_for(specimen.model).items():
        obstacle = specimen.survey.obstacles[name]
        if obstacle and engine.same_equations:
            return _left_to_opensees(name, obstacle)
    return None


def _left_to_opensees(name: str, obstacle: str) -> Prepared:
    return Prepared(f"The {name} engine cannot take this model, so OpenSees does: {obstacle}.")


def _refusal(study: Study, obstacle: str) -> Exception:
    message = f'the {study.analysis.engine} engine cannot take this model: {obstacle}. Use "auto"'
    return study.error("analysis.engine", message)
