"""Static pushover under displacement control, monotonic or cyclic."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fragilis.analysis.engines.direct.correcting import find_corrections
from fragilis.analysis.engines.direct.ladder import Ladder
from fragilis.analysis.engines.direct.modal import UNSTABLE, Nodal, analyse_modes, free_mass
from fragilis.models.assembler import Assembler
from fragilis.models.backend import opensees
from fragilis.models.errors import ModelError
from fragilis.models.script.supports import leader
from fragilis.models.structure import Command, CoupledModel, Model, Structure, Sway, configure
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
    warnings: tuple[str, ...] = ()
    """What had to be done for the model to give the right answer."""


def push(model: Model, solver: dict[str, Command], targets: Sequence[float], as_drift: bool, seed: int = 0) -> Pushover:
    if isinstance(model, CoupledModel):
        raise ModelError("a tank is linear, and has no pushover. Use `modes` or `run`")
    ops, corrected = opensees(), find_corrections(model, solver, seed)
    with model.built(Assembler(corrected.corrections)) as structure:
        sway, direction = structure.sway, structure.directions[0]
        if sway is None:
            raise ModelError("a pushover needs a node to drive: give model.control_node")
        if as_drift and not sway.height:
            raise ModelError("the height of the control node is not known: give model.height")
        path = np.array(targets) * (sway.height if as_drift and sway.height else 1.0)
        longest = float(np.abs(path).max()) / STEPS_TO_LARGEST
        commands: dict[str, Command] = {
            "test": ("NormDispIncr", 1e-5 * longest, 20),
            "algorithm": ("Newton",),
            **structure.solver,
            **solver,
            "integrator": ("DisplacementControl", sway.node, direction, longest),
        }
        shares = _load_shares(replace(structure, solver={**structure.solver, **solver}), sway)
        # Each new DisplacementControl takes the last step's residual for part of its reference load, and
        # the error compounds unless that load is as large as the real forces. A linear step gives their size.
        _load(structure, shares, 1.0)
        configure(ops, {**commands, "algorithm": ("Linear",)}, "Static")
        if ops.analyze(1) != 0:
            raise ModelError(UNSTABLE)
        reference = abs(ops.getLoadFactor(structure.free_tag)) * STEPS_TO_LARGEST or 1.0

    with model.built(Assembler(corrected.corrections)) as structure:
        _load(structure, shares, reference)
        configure(ops, commands, "Static")

        def attempt(increment: float) -> bool:
            target = ops.nodeDisp(sway.node, direction) + increment
            ops.integrator("DisplacementControl", sway.node, direction, increment)
            if ops.analyze(1) != 0:
                return False
            if abs(ops.nodeDisp(sway.node, direction) - target) > 0.01 * longest:
                raise ModelError(f"OpenSees cannot drive node {sway.node}. Give a free one as model.control_node")
            return True

        ladder = Ladder(ops, attempt, commands["test"], commands["algorithm"])
        origin, curve, converged = ops.nodeDisp(sway.node, direction), [(0.0, 0.0)], True
        for increment in _increments(path, longest):
            converged = attempt(increment) or ladder.rescue(increment)
            if not converged:
                break
            curve.append(
                (ops.nodeDisp(sway.node, direction) - origin, reference * ops.getLoadFactor(structure.free_tag))
            )
        displacement, shear = np.array(curve).T
        return Pushover(displacement, shear, converged, sway.height, tuple(corrected.warnings))


def _load_shares(structure: Structure, sway: Sway) -> dict[int, float]:
    """Each node's share of the base shear: by mass times the first mode, or all at the top without mass."""
    direction, nodal = structure.directions[0], Nodal(opensees())
    massive = [nodal.dofs[index][0] for index in np.flatnonzero(free_mass(nodal, direction))]
    if len(massive) <= 1:
        # The driven node may be the foot of a rigid arm that carries the mass.
        carried = [node for node in massive if leader(nodal.ops, node, direction) == sway.node]
        return {carried[0] if carried else sway.node: 1.0}
    modal = analyse_modes(nodal, structure)
    forces = modal.mass * modal.shapes[modal.first] * nodal.along(direction)
    shares = (forces / forces.sum()).tolist()
    return {node: share for (node, _), share in zip(nodal.dofs, shares, strict=True) if share}


def _load(structure: Structure, shares: dict[int, float], total: float) -> None:
    ops, tag = opensees(), structure.free_tag
    ops.timeSeries("Linear", tag)
    ops.pattern("Plain", tag, tag)
    for node, share in shares.items():
        dofs = range(1, len(ops.nodeDisp(node)) + 1)
        ops.load(node, *(total * share * (dof == structure.directions[0]) for dof in dofs))


def _increments(path: Array, longest: float) -> list[float]:
    increments = []
    for leg in np.diff(path, prepend=0.0).tolist():
        if count := math.ceil(abs(leg) / longest - 1e-6):
            increments += [leg / count] * count
    return increments
