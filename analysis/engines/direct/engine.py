"""The reference engine for a structure without liquid."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from fragilis.analysis.engines.direct.examination import examine
from fragilis.analysis.engines.direct.influence import influence
from fragilis.analysis.engines.direct.modal import analyse_modes
from fragilis.analysis.engines.direct.nodal import Nodal
from fragilis.analysis.engines.direct.stepping import DirectShaking
from fragilis.analysis.engines.dynamics import Dynamics, Influence
from fragilis.analysis.engines.protocol import ReferenceEngine, Survey
from fragilis.analysis.engines.shaking import Shaking
from fragilis.analysis.engines.task import Task
from fragilis.models.backend import opensees
from fragilis.models.liquid import CoupledModel
from fragilis.models.structure import Command, Model, Structure


class Direct(ReferenceEngine):
    def suits(self, model: Model) -> bool:
        return not isinstance(model, CoupledModel)

    def examine(self, model: Model, solver: dict[str, Command], seed: int) -> tuple[Survey, Structure]:
        return examine(model, solver, seed)

    def influence(self, model: Model, solver: dict[str, Command], seed: int) -> Influence:
        return influence(model, solver, seed)

    def dynamics(self, task: Task) -> Dynamics:
        # Under the model's own solver, as in a survey.
        with replace(task, chosen_solver={}).built() as structure:
            solver = {**structure.solver, **task.integration.solver}
            return analyse_modes(Nodal(opensees()), replace(structure, solver=solver)).dynamics

    @contextmanager
    def shaking(self, task: Task, keep_history: bool) -> Iterator[Shaking]:
        with task.built() as structure:
            yield DirectShaking(task, structure, keep_history)
