"""Building each model of a study once, in the workers, and turning what goes wrong into an error."""

from collections.abc import Sequence
from typing import Any

from fragilis.analysis.direct.survey import survey
from fragilis.analysis.errors import CampaignError
from fragilis.analysis.parallel.child import Fault
from fragilis.analysis.parallel.pool import Pool
from fragilis.analysis.parallel.worker import Reply
from fragilis.analysis.study.study import Study, located
from fragilis.models.errors import ModelError
from fragilis.models.structure import Model
from fragilis.results.store import StorageError


def value_of(reply: Reply, study: Study, context: str = "") -> Any:
    """The reply's value, or its Fault raised as the error that suits it."""
    if not isinstance(reply.value, Fault):
        return reply.value
    if reply.value.kind == "machine":
        raise StorageError(f"{reply.value.message}. Free some space, then give the same command again")
    if reply.value.kind == "refused":
        raise ModelError(located(study.file, f"model{context}", reply.explained()))
    raise CampaignError(located(study.file, f"the model{context} cannot be built", reply.explained()))


def survey_all(studies: Sequence[Study], pool: Pool) -> list[tuple[Model, Reply]]:
    """Each study's model, with its Survey or Fault."""
    futures = [
        pool.submit(survey, study.model, study.analysis.solver.commands(), timeout=patience(study)) for study in studies
    ]
    return [(study.model, future.result()) for study, future in zip(studies, futures, strict=True)]


def patience(study: Study) -> float:
    """Seconds after which a worker is killed. A run that is still stepping stops itself a little sooner."""
    return 1.1 * study.analysis.timeout + 3
