"""Giving a run to its engine. This is what workers call."""

import time
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import joblib
import numpy as np

from fragilis.analysis.direct.engine import DirectShaking
from fragilis.analysis.direct.modal import Dynamics
from fragilis.analysis.reduced.reduction import Reduction
from fragilis.analysis.shaking import SharedFile, Task
from fragilis.models.structure import Model, Structure, Yielding
from fragilis.results.runs import Outcome


def integrate(task: Task) -> Outcome:
    started, outcome, reason = time.perf_counter(), None, ""
    if task.reduction:
        from fragilis.analysis.reduced.engine import ReducedShaking  # loads numba

        shaking = ReducedShaking(task, _mapped(task.reduction))
        outcome = shaking.run()
        if shaking.beyond_reach and task.integration.engine == "auto":
            reason, outcome = shaking.message, None
    if outcome is None:
        with task.model.built() as structure:
            outcome = DirectShaking(task, structure).run()
    return replace(outcome, seconds=time.perf_counter() - started, message=f"{reason} {outcome.message}".strip())


@lru_cache(maxsize=4)
def _mapped(file: SharedFile) -> Reduction:
    """Mapped, not read, so that the workers of one machine hold one copy between them."""
    mapped = joblib.load(file.path, mmap_mode="r")
    return replace(
        mapped, **{name: np.asarray(each) for name, each in vars(mapped).items() if isinstance(each, np.memmap)}
    )


def write_reduction(model: Model, dynamics: Dynamics, path: Path) -> int:
    """Reduce the model into a file. Returns how many modes it keeps."""
    from fragilis.analysis.reduced.reduce import reduce  # loads SciPy and numba

    with model.built() as structure:
        reduction = reduce(model, structure, dynamics)
    joblib.dump(reduction, path)
    return reduction.eigenvalues.size


def obstacle_to_reduction(structure: Structure) -> str | None:
    """Why the reduced engine cannot take this model, as far as can be told without trying."""
    if not isinstance(structure.yielding, Yielding):
        return structure.yielding
    if structure.damping is None or structure.damping.form != "mass":
        return "its damping is not proportional to mass"
    for name, demand in structure.demands.items():
        if any(
            p.command not in ("nodeDisp", "eleForce", "basicForce", "basicDeformation")
            for s in demand.signals
            for p in s
        ):
            return f"its demand {name} is not linear in the displacements"
    return None
