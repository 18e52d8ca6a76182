"""FEMA P695: an IDA to collapse with the normalised records scaled together, and a pushover."""

import math
from dataclasses import asdict, replace
from statistics import geometric_mean
from typing import Any

from fragilis.analysis.methods.cases import Case
from fragilis.analysis.probes.ductility import push_to_failure
from fragilis.analysis.probes.replies import patience, value_of
from fragilis.analysis.workers.pool import Pool
from fragilis.analysis.workers.waiting import awaited
from fragilis.motions.sets.p695 import built_in_set_of


def scaled_together(case: Case) -> Case:
    """Every record's intensity becomes the whole set's median, S_T (section 6.2.3).

    The report's medians (table A-3) are geometric means.
    """
    normalised = [subject.intensity * subject.scale for subject in case.subjects]
    median = math.nan if math.isnan(sum(normalised)) else geometric_mean(normalised)
    return replace(case, subjects=[replace(subject, intensity=median / subject.scale) for subject in case.subjects])


def prepare(case: Case, pool: Pool) -> list[dict[str, Any]]:
    analysis, (specimen,) = case.study.analysis, case.specimens
    settings, first = analysis.p695, case.subjects[0]
    record_set = built_in_set_of([subject.motion for subject in case.subjects])
    finding: dict[str, Any] = {
        "s_nrt": first.intensity * first.scale,
        "near_field": record_set == "p695-near-field" if settings.near_field is None else settings.near_field,
        "pushovers": [],
    }
    wants_overstrength = settings.design_shear or settings.response_modification
    if specimen.survey and (wants_overstrength or settings.period_ductility is None):
        asked = [
            pool.submit(push_to_failure, specimen.model, specimen.integration, turn, timeout=patience(analysis.timeout))
            for turn in range(specimen.model.components)
        ]
        context = ". That was in P695's pushover, which analysis.p695.period_ductility does without"
        finding["pushovers"] = [asdict(value_of(awaited(future), case.study, context)) for future in asked]
    return [finding]
