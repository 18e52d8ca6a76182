"""Building each model once, in a worker: for its faults, its modes, and the engines that can take it."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import replace
from typing import Any

from fragilis.analysis.engines.protocol import Survey
from fragilis.analysis.engines.table import engines_for, reference_engine
from fragilis.analysis.engines.task import Integration
from fragilis.analysis.probes.replies import patience, value_of
from fragilis.analysis.probes.script_files import gather_models
from fragilis.analysis.study.study import Study
from fragilis.analysis.workers.pool import Pool
from fragilis.analysis.workers.supervisor import Reply
from fragilis.analysis.workers.waiting import awaited
from fragilis.models.structure import Command, Model

Question = Callable[..., Any]
"""Takes a model, the study's solver commands and its seed, and then any further arguments."""


def survey(model: Model, solver: dict[str, Command], seed: int = 0) -> Survey:
    found, structure = reference_engine(model).examine(model, solver, seed)
    integration = Integration(solver=solver, corrections=found.corrections)
    obstacles = {name: engine.obstacle(structure, integration) for name, engine in engines_for(model).items()}
    return replace(found, obstacles=obstacles)


def integration_of(study: Study, found: Survey | None) -> Integration:
    """The study's settings for direct integration, with the corrections that its model was found to need."""
    analysis = study.analysis
    integration = Integration(analysis.trim, analysis.max_step, study.collapse, analysis.solver.commands())
    integration = replace(integration, angle=study.motions.angle)
    return replace(integration, corrections=found.corrections) if found else integration


def ask(question: Question, model: Model, study: Study, pool: Pool, *more: Any) -> Future[Reply]:
    analysis = study.analysis
    arguments = model, analysis.solver.commands(), analysis.seed, *more
    return pool.submit(question, *arguments, timeout=patience(analysis.timeout))


def ask_all(question: Question, studies: Sequence[Study], pool: Pool, *more: Any) -> list[tuple[Model, Reply]]:
    """Each study's model, with the answer or the Fault. A script that would not run is not asked."""
    asked: list[tuple[Model, Future[Reply]]] = []
    for study, model in zip(studies, gather_models(studies, pool), strict=True):
        if isinstance(model, Reply):
            failed: Future[Reply] = Future()
            failed.set_result(model)
            asked.append((study.model, failed))
        else:
            asked.append((model, ask(question, model, study, pool, *more)))
    return [(model, awaited(future)) for model, future in asked]


def answer(question: Question, study: Study, pool: Pool, *more: Any) -> Any:
    """For one study. A Fault is raised."""
    ((_, reply),) = ask_all(question, [study], pool, *more)
    return value_of(reply, study)
