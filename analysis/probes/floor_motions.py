"""The uncoupled route: floor motions and floor spectra from a building alone, and what they do to its piping."""

from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from fragilis.analysis.campaign.preparation import Preparation
from fragilis.analysis.campaign.progress import warn
from fragilis.analysis.campaign.scheduler import outcome_of
from fragilis.analysis.engines.direct.influence import influences
from fragilis.analysis.engines.direct.stepping import DirectShaking
from fragilis.analysis.engines.shaking import Task
from fragilis.analysis.errors import CampaignError
from fragilis.analysis.methods.cases import Subject
from fragilis.analysis.probes.modal_combination import Combined
from fragilis.analysis.probes.modes import Analysable, study_of
from fragilis.analysis.probes.surveying import patience
from fragilis.analysis.study.study import Study
from fragilis.analysis.workers.pool import Pool, local_pool
from fragilis.models.piping.piping import Piping
from fragilis.models.structure import CoupledModel, Model
from fragilis.motions.errors import InputError
from fragilis.motions.hazard.spectrum import Spectrum
from fragilis.motions.record import Record
from fragilis.motions.spectra import response_spectrum
from fragilis.results.store.runs import Outcome

PERIODS = np.append(0, np.geomspace(0.02, 10, 181))
Floors = dict[str, Record]


@dataclass(frozen=True, eq=False)
class FloorResponse:
    """Each acceleration demand's `motions`, one for each record, and their mean spectrum in `spectra`."""

    motions: dict[str, list[Record]]
    spectra: dict[str, Spectrum]
    routes: dict[str, dict[str, float]]
    """For piping, each tee's mean rotation: "coupled", under the "floor motions", and under the "floor spectra"."""


def floor_response(source: Analysable, im: float, *, damping: float = 0.05, jobs: int | None = None) -> FloorResponse:
    """Shake a model with its study's records at one intensity, and keep the total accelerations that it has as demands.

    The spectra are for this `damping` ratio. A `piping` model gives those of its building alone.
    """
    study = study_of(source)
    if not (0 < im < np.inf and 0 < damping < 1):
        raise InputError("the intensity must be positive, and the damping a ratio between 0 and 1")
    if study.sweep or study.random:
        raise study.error(
            "sweep" if study.sweep else "random", "floor motions are of one model. Fix its keys with --set"
        )
    model, routes = study.model, {}

    def on(building: str) -> Model:
        return model.model_copy(update={"building": building}) if isinstance(model, Piping) else model

    with local_pool(jobs) as pool:
        outcomes, floors = _shake(study, on("uncoupled"), im, pool)
        motions = {name: [each[name] for each in floors] for name in floors[0]}
        if isinstance(model, Piping):
            (alone,) = influences([study.model_copy(update={"model": on("rigid")})], pool)
            own = max(model.damping, 0.005)
            envelope = np.max([_mean_spectrum("", each, own).sa for each in motions.values()], axis=0)
            spectrum = Spectrum("of the floors", PERIODS, envelope, own)
            by_spectra = (
                Combined(replace(alone, damping=0 * alone.damping + own), spectrum, "cqc", True).response().demands
            )
            histories = {"coupled": _shake(study, on("coupled"), im, pool)[0], "floor motions": outcomes}
            routes = {
                route: {name: float(np.mean([each.demands[name] for each in runs])) for name in by_spectra}
                for route, runs in histories.items()
            } | {"floor spectra": by_spectra}
    return FloorResponse(motions, {name: _mean_spectrum(name, own, damping) for name, own in motions.items()}, routes)


def _mean_spectrum(name: str, records: list[Record], damping: float) -> Spectrum:
    return Spectrum(name, PERIODS, np.mean([response_spectrum(each, PERIODS, damping) for each in records], 0), damping)


def _shake(study: Study, model: Model, im: float, pool: Pool) -> tuple[list[Outcome], list[Floors]]:
    settings = {"method": "stripes", "levels": (im,), "engine": "opensees", "trim": False}
    study = study.model_copy(update={"model": model, "analysis": study.analysis.model_copy(update=settings)})
    missing = study.error("model", "it has no acceleration among its demands, and so no floor motion")
    if isinstance(model, CoupledModel):
        raise missing
    with TemporaryDirectory(prefix="fragilis-") as scratch:
        prepared = Preparation(study, pool, Path(scratch))
    warn(prepared.warnings)
    (case,), timeout = prepared.cases, study.analysis.timeout
    futures = [
        pool.submit(_record_floors, _task(each, im, timeout), timeout=patience(timeout)) for each in case.subjects
    ]
    outcomes, floors = [], []
    for subject, future in zip(case.subjects, futures, strict=True):
        reply = future.result()
        value, own = reply.value if isinstance(reply.value, tuple) else (reply.value, {})
        if (outcome := outcome_of(replace(reply, value=value))).status != "ok":
            raise CampaignError(f"the run of {subject.motion.name} ended as {outcome.status}: {outcome.message}")
        if not own:
            raise missing
        outcomes.append(outcome)
        floors.append(own)
    return outcomes, floors


def _task(subject: Subject, im: float, timeout: float) -> Task:
    own = subject.specimen
    return own.task(subject.motion, im / subject.intensity, timeout)


def _record_floors(task: Task) -> tuple[Outcome, Floors]:
    with task.built() as structure:
        shaking = DirectShaking(task, structure, keep_history=True)
        outcome = shaking.run()
    floors = {}
    for name, demand in structure.demands.items():
        if len(demand.signals) == 1 and all(probe.command == "nodeAccel" for probe in demand.signals[0]):
            history = shaking.layout.of(name, shaking.signals)[:, 0]
            floors[name] = Record(task.motion.name, shaking.dt, history, "g", recording=task.motion.recording)
    return outcome, floors
