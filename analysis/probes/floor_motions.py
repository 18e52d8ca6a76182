"""The uncoupled route: floor motions and floor spectra from a building alone, and what they do to its piping."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from fragilis.analysis.engines.protocol import Survey
from fragilis.analysis.engines.running import shake
from fragilis.analysis.engines.table import reference_engine
from fragilis.analysis.engines.task import Task
from fragilis.analysis.errors import CampaignError, warn
from fragilis.analysis.probes.modal_combination import Combined
from fragilis.analysis.probes.replies import outcome_with, patience, value_of
from fragilis.analysis.probes.solver_trial import try_solvers, wants_a_trial
from fragilis.analysis.probes.spectrum_response import influences
from fragilis.analysis.probes.survey import ask_all, integration_of, survey
from fragilis.analysis.study.loading import Analysable, study_of
from fragilis.analysis.study.study import Study
from fragilis.analysis.study.suites import Suites
from fragilis.analysis.workers.pool import Pool, local_pool
from fragilis.analysis.workers.waiting import awaited
from fragilis.models.piping.piping import Piping
from fragilis.models.structure import Model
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
    with local_pool(jobs) as pool:
        outcomes, floors = _shake(_on(study, "uncoupled"), im, pool)
        motions = {name: [run[name] for run in floors] for name in floors[0]}
        if isinstance(model, Piping):
            by_spectra = _under_floor_spectra(_on(study, "rigid"), motions, max(model.damping, 0.005), pool)
            coupled, _ = _shake(_on(study, "coupled"), im, pool)
            routes["coupled"] = _mean_demands(coupled, by_spectra)
            routes["floor motions"] = _mean_demands(outcomes, by_spectra)
            routes["floor spectra"] = by_spectra
    spectra = {name: _mean_spectrum(name, records, damping) for name, records in motions.items()}
    return FloorResponse(motions, spectra, routes)


def _on(study: Study, building: str) -> Study:
    """The study with its piping on this kind of building. Other models have no such choice."""
    if "building" not in type(study.model).model_fields:
        return study
    return study.model_copy(update={"model": study.model.model_copy(update={"building": building})})


def _mean_spectrum(name: str, records: list[Record], damping: float) -> Spectrum:
    ordinates = np.mean([response_spectrum(record, PERIODS, damping) for record in records], 0)
    return Spectrum(name, PERIODS, ordinates, damping)


def _mean_demands(outcomes: list[Outcome], names: Iterable[str]) -> dict[str, float]:
    return {name: float(np.mean([outcome.demands[name] for outcome in outcomes])) for name in names}


def _under_floor_spectra(
    study: Study, motions: dict[str, list[Record]], damping: float, pool: Pool
) -> dict[str, float]:
    """The piping's demands under the envelope of the floors' mean spectra."""
    (influence,) = influences([study], pool)
    envelope = np.max([_mean_spectrum("", records, damping).sa for records in motions.values()], axis=0)
    spectrum = Spectrum("of the floors", PERIODS, envelope, damping)
    damped = replace(influence, damping=np.full_like(influence.damping, damping))
    return Combined(damped, spectrum, "cqc", True).response().demands


def _shake(study: Study, im: float, pool: Pool) -> tuple[list[Outcome], list[Floors]]:
    """Each whole record, scaled to this intensity, by direct integration."""
    ((model, reply),) = ask_all(survey, [study], pool)
    found = value_of(reply, study)
    if not found.floors:
        raise study.error("model", "it has no acceleration among its demands, and so no floor motion")
    tasks = _tasks(study, model, found, im, pool)
    timeout = patience(study.analysis.timeout)
    futures = [pool.submit(_record_floors, task, found.floors, timeout=timeout) for task in tasks]
    outcomes, floors = [], []
    for task, future in zip(tasks, futures, strict=True):
        outcome, records = outcome_with(awaited(future), {})
        if outcome.status != "ok":
            raise CampaignError(f"the run of {task.motion.name} ended as {outcome.status}: {outcome.message}")
        outcomes.append(outcome)
        floors.append(records)
    return outcomes, floors


def _tasks(study: Study, model: Model, found: Survey, im: float, pool: Pool) -> list[Task]:
    levels = study.analysis.levels if study.motions.sets else (im,)
    analysis = study.analysis.model_copy(update={"method": "stripes", "levels": levels})
    study = study.model_copy(update={"analysis": analysis})
    warnings = dict.fromkeys(found.warnings)
    motions = Suites(study, warnings).suite(study, found).scales
    warn(warnings)
    measure = analysis.measure.at(found.dynamics.period)
    solver = try_solvers(model, found, study, pool) if wants_a_trial(study, found) else {}
    integration = replace(integration_of(study, found), trim=False)
    return [
        Task(
            model, found.dynamics, motion, im / measure.of(motion), integration, analysis.timeout, chosen_solver=solver
        )
        for motion in motions
    ]


def _record_floors(task: Task, names: tuple[str, ...]) -> tuple[Outcome, Floors]:
    outcome, shaking = shake(reference_engine(task.model), task, keep_history=True)
    floors = {}
    for name in names:
        history = shaking.layout.of(name, shaking.signals)[:, 0]
        floors[name] = Record(task.motion.name, shaking.dt, history, "g", recording=task.motion.recording)
    return outcome, floors
