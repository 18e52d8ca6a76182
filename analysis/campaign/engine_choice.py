"""Choosing each specimen's engine, and reducing those that take the reduced one."""

from dataclasses import replace
from pathlib import Path

from fragilis.analysis.engines.direct.examination import Survey
from fragilis.analysis.engines.shaking import SharedFile
from fragilis.analysis.engines.table import write_reduction
from fragilis.analysis.methods.cases import Specimen
from fragilis.analysis.probes.surveying import patience, value_of
from fragilis.analysis.study.study import Study
from fragilis.analysis.workers.child import Fault
from fragilis.analysis.workers.pool import Pool


def assign_engines(
    specimens: list[tuple[Study, Specimen]], pool: Pool, scratch: Path
) -> tuple[list[Specimen], list[str]]:
    """The specimens with their engines, and a warning wherever `auto` had to give up a reduction that it tried."""
    futures, obstacles = {}, []
    for study, specimen in specimens:
        survey, obstacle = specimen.survey, None
        if isinstance(survey, Survey) and study.analysis.engine != "opensees" and study.analysis.method != "sov":
            obstacle = "the study names its own integrator" if study.analysis.solver.integrator else survey.obstacle
            if not obstacle and specimen.reduction_digest not in futures:
                arguments = specimen.model, survey.dynamics, scratch / specimen.reduction_digest
                futures[specimen.reduction_digest] = pool.submit(
                    write_reduction, *arguments, timeout=patience(study.analysis.timeout)
                )
        obstacles.append(obstacle)

    assigned, warnings = [], []
    for (study, specimen), obstacle in zip(specimens, obstacles, strict=True):
        if study.analysis.engine != "opensees" and not obstacle and specimen.reduction_digest in futures:
            reply = futures[specimen.reduction_digest].result()
            if not isinstance(reply.value, Fault):
                integration = replace(specimen.integration, engine=study.analysis.engine)
                file = SharedFile(scratch / specimen.reduction_digest, specimen.reduction_digest)
                specimen = replace(specimen, integration=integration, reduction=file, modes=reply.value)
            elif reply.value.kind == "machine":
                value_of(reply, study)
            else:
                obstacle = reply.value.message
                warnings.append(f"The reduced engine cannot take this model, so OpenSees does: {obstacle}.")
        if obstacle and study.analysis.engine == "reduced":
            raise study.error("analysis.engine", f'the reduced engine cannot take this model: {obstacle}. Use "auto"')
        assigned.append(specimen)
    return assigned, warnings
