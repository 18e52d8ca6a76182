"""Static pushover under displacement control, monotonic or cyclic."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fragilis.analysis.direct.ladder import Ladder
from fragilis.analysis.direct.modal import Nodal, analyse_modes, free_mass
from fragilis.models.backend import opensees
from fragilis.models.errors import ModelError
from fragilis.models.structure import Command, Model, Structure, Sway, configure
from fragilis.motions.units import Array

STEPS_TO_LARGEST = 200


@dataclass(frozen=True)
class Pushover:
    """Control displacement and base shear at each step, in the model's units, from the state under gravity.

    Where a step could not be solved, `converged` is false and the curve ends there.
    """

    displacement: Array
    force: Array
    converged: bool
    height: float | None
    """What turns the displacement into drift."""


def _load_pattern(model: Model, solver: dict[str, Command]) -> dict[int, float]:
    """Forces by node that add up to 1: mass times the first mode, or one force at the top without mass."""
    with model.built() as structure:
        sway, direction, nodal = _sway(structure), structure.directions[0], Nodal(opensees())
        if np.count_nonzero(free_mass(nodal, direction)) <= 1:
            return {sway.node: 1.0}
        modal = analyse_modes(nodal, replace(structure, solver={**structure.solver, **solver}))
        forces = modal.mass * modal.shapes[modal.first] * nodal.along(direction)
        return {node: force for (node, _), force in zip(nodal.dofs, (forces / forces.sum()).tolist(), strict=True) if force}


def _sway(structure: Structure) -> Sway:
    if structure.sway is None:
        raise ModelError("a pushover needs a node to drive: give model.control_node")
    return structure.sway


def push(model: Model, solver: dict[str, Command], targets: Sequence[float], as_drift: bool) -> Pushover:
    pattern = _load_pattern(model, solver)
    with model.built() as structure:
        ops, sway, direction = opensees(), _sway(structure), structure.directions[0]
        if as_drift and not sway.height:
            raise ModelError("the height of the control node is not known: give model.height")
        path = np.array(targets) * (sway.height if as_drift and sway.height else 1.0)
        longest = float(np.abs(path).max()) / STEPS_TO_LARGEST

        tag = structure.free_tag
        ops.timeSeries("Linear", tag)
        ops.pattern("Plain", tag, tag)
        for node, force in pattern.items():
            ops.load(node, *(force * (dof + 1 == direction) for dof in range(len(ops.nodeDisp(node)))))
        commands: dict[str, Command] = {
            "test": ("NormDispIncr", 1e-5 * longest, 20),
            "algorithm": ("Newton",),
            **structure.solver,
            **solver,
            "integrator": ("DisplacementControl", sway.node, direction, longest),
        }
        configure(ops, commands, "Static")

        def attempt(increment: float) -> bool:
            ops.integrator("DisplacementControl", sway.node, direction, increment)
            return ops.analyze(1) == 0

        ladder = Ladder(ops, attempt, commands["test"], commands["algorithm"])
        origin, curve, converged = ops.nodeDisp(sway.node, direction), [(0.0, 0.0)], True
        for increment in _increments(path, longest):
            converged = attempt(increment) or ladder.rescue(increment)
            if not converged:
                break
            curve.append((ops.nodeDisp(sway.node, direction) - origin, ops.getLoadFactor(tag)))
        displacement, shear = np.array(curve).T
        return Pushover(displacement, shear, converged, sway.height)


def _increments(path: Array, longest: float) -> list[float]:
    increments = []
    for leg in np.diff(path, prepend=0.0).tolist():
        if count := math.ceil(abs(leg) / longest - 1e-6):
            increments += [leg / count] * count
    return increments
