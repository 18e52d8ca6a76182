"""Giving a run to its engine. This is what workers call. SciPy and numba load only for the engines that use them."""

import json
import time
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import joblib
import numpy as np

from fragilis.analysis.engines.direct.examination import survey
from fragilis.analysis.engines.direct.modal import Dynamics
from fragilis.analysis.engines.direct.stepping import DirectShaking
from fragilis.analysis.engines.hinges.reduction import Reduction
from fragilis.analysis.engines.shaking import SharedFile, Task
from fragilis.models.errors import ModelError
from fragilis.models.structure import CoupledModel, Model
from fragilis.results.store.runs import Outcome

_latest: dict[str, tuple[Dynamics, Reduction | None]] = {}


def integrate(task: Task) -> Outcome:
    started = time.perf_counter()
    outcome = _coupled(task, task.model) if isinstance(task.model, CoupledModel) else _solid(task)
    return replace(outcome, seconds=time.perf_counter() - started)


def _coupled(task: Task, model: CoupledModel) -> Outcome:
    from fragilis.analysis.engines.coupled.cache import modes_of
    from fragilis.analysis.engines.coupled.stepping import CoupledShaking, ModalShaking

    if task.integration.engine != "opensees":
        modes = modes_of(model, task.reduction)
        return ModalShaking(replace(task, dynamics=modes.dynamics), modes).run()
    task = task if task.prepared else replace(task, dynamics=modes_of(model).dynamics)
    with model.built() as structure:
        return CoupledShaking(task, structure).run()


def _solid(task: Task) -> Outcome:
    reduction, reason = _mapped(task.reduction) if task.reduction else None, ""
    if not task.prepared:
        dynamics, reduction = _prepare(task)
        task = replace(task, dynamics=dynamics)
    if reduction:
        from fragilis.analysis.engines.hinges.stepping import ReducedShaking

        shaking = ReducedShaking(task, reduction)
        outcome = shaking.run()
        if not shaking.beyond_reach or task.integration.engine != "auto":
            return outcome
        reason = shaking.message
    with task.built() as structure:
        outcome = DirectShaking(task, structure).run()
    return replace(outcome, message=f"{reason} {outcome.message}".strip())


def _prepare(task: Task) -> tuple[Dynamics, Reduction | None]:
    key = json.dumps([task.model.identity(), task.integration.to_data()], sort_keys=True)
    if key not in _latest:
        _latest.clear()
        seed = task.integration.corrections.seed or 0
        dynamics, reduction = survey(task.model, task.integration.solver, seed).dynamics, None
        try:
            reduction = _reduce(task.model, dynamics) if task.integration.engine != "opensees" else None
        except ModelError:
            if task.integration.engine == "reduced":
                raise
        _latest[key] = dynamics, reduction
    return _latest[key]


@lru_cache(maxsize=4)
def _mapped(file: SharedFile) -> Reduction:
    """Mapped, not read, so that the workers of one machine hold one copy between them."""
    mapped = joblib.load(file.path, mmap_mode="r")
    return replace(
        mapped, **{name: np.asarray(each) for name, each in vars(mapped).items() if isinstance(each, np.memmap)}
    )


def _reduce(model: Model, dynamics: Dynamics) -> Reduction:
    from fragilis.analysis.engines.hinges.mode_choice import reduce

    with model.built() as structure:
        return reduce(model, structure, dynamics)


def write_reduction(model: Model, dynamics: Dynamics, path: Path) -> int:
    """Reduce the model into a file. Returns how many modes it keeps."""
    if isinstance(model, CoupledModel):
        from fragilis.analysis.engines.coupled.cache import modes_of

        modes = modes_of(model)
        joblib.dump(modes.system, path)
        return modes.omega.size
    joblib.dump(reduction := _reduce(model, dynamics), path)
    return reduction.eigenvalues.size


def draw_fields(model: CoupledModel, tasks: list[Task]) -> dict[str, Any]:
    from fragilis.analysis.engines.coupled.fields import fields

    return fields(model, tasks)
