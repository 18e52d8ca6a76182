"""Giving each of the user's models a quick solver. A campaign keeps its choices, so that its results repeat."""

import json
from dataclasses import replace
from typing import Any

from fragilis.analysis.methods.cases import Specimen, digest
from fragilis.analysis.probes.solver_trial import try_solvers, wants_a_trial
from fragilis.analysis.study.study import Study
from fragilis.analysis.workers.pool import Pool

Choices = dict[str, dict[str, Any]]
"""Analysis commands, under a key that models share if they differ only in their numbers."""


def with_solver(study: Study, specimen: Specimen, pool: Pool, choices: Choices) -> Specimen:
    """A new choice is added to `choices`."""
    survey, integration = specimen.survey, specimen.integration
    if not (survey and wants_a_trial(study, survey)):
        return specimen
    settings = [survey.topology, integration.solver, integration.corrections.handler]
    key = digest(json.dumps(settings, sort_keys=True).encode())
    if key not in choices:
        choices[key] = try_solvers(specimen.model, survey, study, pool)
    return replace(specimen, chosen_solver={name: tuple(command) for name, command in choices[key].items()})
