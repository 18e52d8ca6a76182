"""Giving each of the user's models a quick solver. A campaign keeps its choices, so that its results repeat."""

import json
from dataclasses import replace
from typing import Any

import numpy as np

from fragilis.analysis.engines.direct.examination import Survey
from fragilis.analysis.methods.cases import Specimen, digest
from fragilis.analysis.probes.solver_trial import STEPS, choose_solver
from fragilis.analysis.probes.surveying import patience
from fragilis.analysis.study.study import Study
from fragilis.analysis.workers.child import Fault
from fragilis.analysis.workers.pool import Pool
from fragilis.motions.record import Motion, Record

Choices = dict[str, dict[str, Any]]
"""Analysis commands, under a key that models share if they differ only in their numbers."""

TRIAL_ACCELERATION = 0.2  # g
STEPS_IN_A_PERIOD = 50


def assign_solvers(
    specimens: list[tuple[Study, Specimen]], pool: Pool, choices: Choices
) -> list[tuple[Study, Specimen]]:
    """The specimens with their solvers. New choices are added to `choices`."""
    assigned = []
    for study, specimen in specimens:
        survey = specimen.survey
        if isinstance(survey, Survey) and survey.topology and _wants_a_trial(study):
            integration = specimen.integration
            settings = [survey.topology, integration.solver, integration.corrections.handler]
            key = digest(json.dumps(settings, sort_keys=True).encode())
            if key not in choices:
                choices[key] = _trial(study, specimen, survey, pool)
            specimen = replace(specimen, chosen_solver={name: tuple(own) for name, own in choices[key].items()})
        assigned.append((study, specimen))
    return assigned


def _wants_a_trial(study: Study) -> bool:
    return study.analysis.solver.system is None and study.analysis.method != "sov"


def _trial(study: Study, specimen: Specimen, survey: Survey, pool: Pool) -> dict[str, Any]:
    """One trial at a time, since it is timed. A solver that brings the worker down leaves the model its own."""
    push = Record("trial", survey.dynamics.period / STEPS_IN_A_PERIOD, np.full(STEPS, TRIAL_ACCELERATION), "g")
    task = specimen.task(Motion((push,) * specimen.model.components), 1.0)
    task = replace(task, integration=replace(task.integration, trim=False))
    reply = pool.submit(choose_solver, task, timeout=patience(study.analysis.timeout)).result()
    return {} if isinstance(reply.value, Fault) else reply.value
