"""The compiled engine, as the table knows it. SciPy and numba load only when it is used."""

import pickle
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from fragilis.analysis.engines.compiled.trace import Trace
from fragilis.analysis.engines.direct.engine import Direct
from fragilis.analysis.engines.dynamics import Dynamics
from fragilis.analysis.engines.protocol import Engine, Prepared, Survey
from fragilis.analysis.engines.shaking import Shaking
from fragilis.analysis.engines.task import Integration, Task, with_hysteresis
from fragilis.analysis.workers.shared_file import SharedFile
from fragilis.models.backend import opensees
from fragilis.models.storage import identity_text
from fragilis.models.structure import Model, Structure

if TYPE_CHECKING:
    from fragilis.analysis.engines.compiled.checking import Check
    from fragilis.analysis.engines.compiled.equations import Equations

_latest: dict[str, "Equations"] = {}
"""Those that this worker last made for itself."""


class Compiled(Engine):
    name = "compiled"
    builds_each_run = False
    same_equations = True

    def suits(self, model: Model) -> bool:
        return Direct().suits(model)

    def obstacle(self, structure: Structure, integration: Integration) -> str | None:
        if "integrator" in integration.solver:
            return "the study names its own integrator"
        if len(structure.directions) > 1:
            return "it is shaken by two components at once"
        return None

    def worth_trying(self, survey: Survey) -> bool:
        """A small model runs in less time than its check and the kernel's first compiling take."""
        return bool(survey.topology)

    def basis(self, model: Model) -> Model:
        return model

    def prepare(self, model: Model, dynamics: Dynamics, integration: Integration, path: Path) -> Prepared:
        equations, check = checked_equations(model, dynamics, integration)
        path.write_bytes(pickle.dumps(equations))
        return Prepared(
            f"The OpenSees model's {equations.size:,} equations were integrated by the compiled engine. {check} "
            "Any run that it could not finish was repeated in OpenSees."
        )

    @contextmanager
    def shaking(self, task: Task, keep_history: bool) -> Iterator[Shaking]:
        from fragilis.analysis.engines.compiled.stepping import CompiledShaking

        equations = _loaded(task.prepared) if task.prepared else _made_here(task)
        yield CompiledShaking(task, equations, keep_history)


def checked_equations(
    model: Model, dynamics: Dynamics, integration: Integration, hysteresis: bool = False
) -> tuple["Equations", "Check"]:
    """Raises OutOfReach for a model that the engine does not know, or on which it differs from OpenSees."""
    from fragilis.analysis.engines.compiled import checking
    from fragilis.analysis.engines.compiled.equations import assembled, equations_of

    ops = opensees()
    trace = Trace(integration.corrections, checking.SYSTEM)
    with model.built(trace) as structure:
        assembly = assembled(ops, trace, dynamics.rayleigh)
        equations = equations_of(assembly, trace, with_hysteresis(structure) if hysteresis else structure)
        laws = checking.check_laws(ops, trace, assembly.materials)
        period = checking.check_period(equations, dynamics.period)
        # The check is on the study's own demands, so that it ends as it did for the campaign.
        plain = equations_of(assembly, trace, structure) if hysteresis else equations
        motion, pga = checking.check_motion(plain, structure, model, dynamics, integration)
    return equations, checking.Check(laws, period, motion, pga)


def _made_here(task: Task) -> "Equations":
    integration = replace(task.integration, trim=False, max_step=None, collapse={})
    key = f"{identity_text(task.model)} {integration.to_data()} {task.hysteresis}"
    if key not in _latest:
        _latest.clear()
        _latest[key], _ = checked_equations(task.model, task.dynamics, integration, task.hysteresis)
    return _latest[key]


@lru_cache(maxsize=4)
def _loaded(file: SharedFile) -> "Equations":
    return pickle.loads(file.path.read_bytes())
