"""Analyses of a study's model that need no records: its modes and its pushover."""

import math
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from fragilis.analysis.campaign.progress import warn
from fragilis.analysis.engines.direct.modal import Mode
from fragilis.analysis.probes.pushover import Pushover, push
from fragilis.analysis.probes.surveying import gather_models, patience, survey_all, value_of
from fragilis.analysis.study.loading import as_study
from fragilis.analysis.study.protocol import read_protocol
from fragilis.analysis.study.study import Study
from fragilis.analysis.workers.pool import local_pool
from fragilis.models.demands import PLAUSIBLE_DRIFT
from fragilis.models.structure import Model
from fragilis.motions.errors import InputError

Analysable = Study | Model | str | PathLike[str]


def study_of(source: Analysable) -> Study:
    return Study(model=source) if isinstance(source, Model) else as_study(source)


def modes(source: Analysable) -> list[Mode]:
    """The modes of a model, or of a study's model, under gravity. The longest period comes first."""
    study = study_of(source)
    with local_pool(1) as pool:
        ((_, reply),) = survey_all([study], pool)
    found = value_of(reply, study)
    warn([*found.warnings, *filter(None, [found.fault])])
    return found.modes


def pushover(
    source: Analysable, *, to: float | None = None, protocol: Sequence[float] | str | PathLike[str] | None = None
) -> Pushover:
    """Push the model `to` a drift, or through a `protocol`: displacements in turn, or a file that lists them."""
    study = study_of(source)
    if (to is None) == (protocol is None):
        raise InputError("give either a drift to push to (--to) or a protocol (--protocol)")
    if isinstance(protocol, str | PathLike):
        targets, as_drift = read_protocol(Path(protocol))
    else:
        targets, as_drift = ([to or 0.0], True) if protocol is None else ([float(each) for each in protocol], False)
    if not any(targets) or not all(map(math.isfinite, targets)):
        raise InputError("a pushover needs finite targets, and one that is not zero")
    if as_drift and (largest := max(map(abs, targets))) > PLAUSIBLE_DRIFT:
        raise InputError(f"drift is a ratio, not a percentage: write {largest / 100:g} for {largest:g}%")
    with local_pool(1) as pool:
        solver = study.analysis.solver.commands()
        (found,) = gather_models([study], pool)
        if isinstance(found, Model):
            arguments = found, solver, targets, as_drift, study.analysis.seed
            found = pool.submit(push, *arguments, timeout=patience(study.analysis.timeout)).result()
    curve = value_of(found, study)
    warn(curve.warnings)
    return curve
