"""A model's periods and effective modal masses."""

from fragilis.analysis.engines.dynamics import Mode
from fragilis.analysis.errors import warn
from fragilis.analysis.probes.survey import answer, survey
from fragilis.analysis.study.loading import Analysable, study_of
from fragilis.analysis.workers.pool import local_pool


def modes(source: Analysable) -> list[Mode]:
    """The modes of a model, or of a study's model, under gravity. The longest period comes first."""
    study = study_of(source)
    with local_pool(1) as pool:
        found = answer(survey, study, pool)
    warn(found.warnings)
    if found.fault:
        warn([found.fault])
    return found.modes
