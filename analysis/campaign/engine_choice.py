"""Giving each specimen the first engine that can take it, and letting that engine prepare."""

from collections.abc import Set
from concurrent.futures import Future
from dataclasses import replace
from pathlib import Path

from fragilis.analysis.engines.protocol import Prepared
from fragilis.analysis.engines.task import AUTO, OPENSEES
from fragilis.analysis.methods.cases import Specimen
from fragilis.analysis.probes.replies import patience, value_of
from fragilis.analysis.study.study import Study
from fragilis.analysis.workers.child import Fault
from fragilis.analysis.workers.pool import Pool
from fragilis.analysis.workers.shared_file import SharedFile
from fragilis.analysis.workers.supervisor import Reply


class EngineChoice:
    """What an engine prepares goes into `scratch`, once for all the specimens that can share it."""

    def __init__(self, pool: Pool, scratch: Path, begun: Set[str] = frozenset()) -> None:
        """`begun` holds the digests of the specimens that the campaign's folder has had before."""
        self._begun = begun
        self._pool = pool
        self._scratch = scratch
        self._preparing: dict[str, Future[Reply]] = {}
        self.warnings: list[str] = []
        """Wherever "auto" had to give up an engine that it tried."""

    def assign(self, specimens: list[tuple[Study, Specimen]]) -> list[Specimen]:
        candidates = [_candidates(study, specimen, self._begun) for study, specimen in specimens]
        # All first choices start at once, to keep every worker busy.
        for (study, _), options in zip(specimens, candidates, strict=True):
            self._start(study, options[0])
        return [self._first_ready(study, options) for (study, _), options in zip(specimens, candidates, strict=True)]

    def _start(self, study: Study, specimen: Specimen) -> None:
        key = specimen.survey and specimen.basis_digest
        if specimen.survey and key and key not in self._preparing:
            arguments = specimen.model, specimen.survey.dynamics, specimen.integration, self._scratch / key
            timeout = patience(study.analysis.timeout)
            self._preparing[key] = self._pool.submit(specimen.engine.prepare, *arguments, timeout=timeout)

    def _first_ready(self, study: Study, options: list[Specimen]) -> Specimen:
        declined = None
        for specimen in options:
            self._start(study, specimen)
            key = specimen.survey and specimen.basis_digest
            if not key:
                return replace(specimen, preparation=declined)
            reply = self._preparing[key].result()
            if not isinstance(reply.value, Fault):
                return replace(specimen, prepared=SharedFile(self._scratch / key, key), preparation=reply.value)
            if reply.value.kind == "machine":
                value_of(reply, study)
            name, obstacle = specimen.engine_name, reply.value.message
            if study.analysis.engine != AUTO:
                raise _refusal(study, obstacle)
            reason = f"The {name} engine cannot take this model, so OpenSees does: {obstacle}."
            if specimen.engine.same_equations:
                declined = Prepared(reason)
            else:
                self.warnings.append(reason)
        raise AssertionError("the last engine takes every model, and prepares nothing")


def _candidates(study: Study, specimen: Specimen, begun: Set[str]) -> list[Specimen]:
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
    options = [
        specimen if name == OPENSEES else replace(specimen, engine_name=name, integration=on_a_fast_engine)
        for name, obstacle in obstacles.items()
        if not obstacle and wanted in (AUTO, name)
    ]
    if wanted != AUTO:
        return options
    worth_trying = [option for option in options if option.engine.worth_trying(specimen.survey)]
    if specimen.digest not in begun:
        return worth_trying
    # Its stored runs are OpenSees'. On an engine that gives the same answers they would all be made again.
    return [option for option in worth_trying if option.digest in begun or not option.engine.same_equations]


def _refusal(study: Study, obstacle: str) -> Exception:
    message = f'the {study.analysis.engine} engine cannot take this model: {obstacle}. Use "auto"'
    return study.error("analysis.engine", message)
