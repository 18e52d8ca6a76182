"""One stored run, made ready to repeat from the store's own copy of its inputs."""

import json
from dataclasses import dataclass, replace
from typing import Self

from fragilis.analysis.engines.task import Integration, Task
from fragilis.analysis.probes.survey import survey
from fragilis.models.registry import restore
from fragilis.models.structure import Command, Model
from fragilis.motions.record import Motion
from fragilis.results import store


@dataclass(frozen=True)
class Recipe:
    """What the store keeps of how a run was made."""

    model: Model
    motion: Motion
    scale: float
    integration: Integration
    timeout: float
    chosen_solver: dict[str, Command]

    @classmethod
    def stored(cls, stored: store.Store, key: str) -> Self:
        recipe = stored.recipes(key)[key]
        described = json.loads(stored.content(recipe["specimen"]))
        return cls(
            restore(described["model"], recipe["surroundings"], stored.content),
            Motion(tuple(stored.record(fields) for fields in recipe["records"])),
            recipe["scale"],
            Integration.from_data(described["integration"]),
            max(case["analysis"]["timeout"] for case in stored.get("plan")["cases"]),
            {name: tuple(command) for name, command in recipe.get("solver", {}).items()},
        )

    def task(self) -> Task:
        """In a worker, since it builds the model. A run that was stored without a correction now gets it."""
        found = survey(self.model, self.integration.solver, self.integration.corrections.seed or 0)
        integration = replace(self.integration, corrections=found.corrections)
        shaken = self.model, found.dynamics, self.motion, self.scale
        return Task(*shaken, integration, self.timeout, chosen_solver=self.chosen_solver)
