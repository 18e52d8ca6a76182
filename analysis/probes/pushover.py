"""Static pushover under displacement control, monotonic or cyclic."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import numpy as np

from fragilis.analysis.engines.direct.correcting import find_corrections
from fragilis.analysis.engines.direct.ladder import Ladder
from fragilis.analysis.engines.direct.modal import UNSTABLE, analyse_modes
from fragilis.analysis.engines.direct.nodal import Nodal, free_mass
from fragilis.analysis.engines.table import reference_engine
from fragilis.analysis.errors import warn
from fragilis.analysis.probes.survey import answer
from fragilis.analysis.study.cyclic_loading import read_protocol
from fragilis.analysis.study.loading import Analysable, study_of
from fragilis.analysis.workers.pool import local_pool
from fragilis.models.assembler import Assembler
from fragilis.models.backend import opensees
from fragilis.models.demands import PLAUSIBLE_DRIFT
from fragilis.models.errors import ModelError
from fragilis.models.script.supports import leader
from fragilis.models.structure import Command, Model, Structure, Sway, configure
from fragilis.motions.errors import InputError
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


def pushover(
    source: Analysable, *, to: float | None = None, protocol: Sequence[float] | str | PathLike[str] | None = None
) -> Pushover:
    """Push the model `to` a drift, or through a `protocol`: displacements in turn, or a file that lists them."""
    study = study_of(source)
    targets, as_drift = _targets(to, protocol)
    with local_pool(1) as pool:
        curve = answer(_push_in_a_worker, study, pool, targets, as_drift)
    warn(curve.warnings)
    return curve


def _targets(to: float | None, protocol: Sequence[float] | str | PathLike[str] | None) -> tuple[list[float], bool]:
    """The places to reach in turn, and whether they are drifts."""
    if (to is None) == (protocol is None):
        raise InputError("give either a drift to push to (--to) or a protocol (--protocol)")
    if protocol is None:
        targets, as_drift = [to or 0.0], True
    elif isinstance(protocol, str | PathLike):
        targets, as_drift = read_protocol(Path(protocol))
    else:
        targets, as_drift = [float(target) for target in protocol], False
    if not any(targets) or not all(map(math.isfinite, targets)):
        raise InputError("a pushover needs finite targets, and one that is not zero")
    largest = max(map(abs, targets))
    if as_drift and largest > PLAUSIBLE_DRIFT:
        raise InputError(f"drift is a ratio, not a percentage: write {largest / 100:g} for {largest:g}%")
    return targets, as_drift


def _push_in_a_worker(
    model: Model, solver: dict[str, Command], seed: int, targets: Sequence[float], as_drift: bool
) -> Pushover:
    return push(model, solver, targets, as_drift, seed)


def push(model: Model, solver: dict[str, Command], targets: Sequence[float], as_drift: bool, seed: int = 0) -> Pushover:
    if refusal := reference_engine(model).no_pushover:
        raise ModelError(refusal)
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
        origin = ops.nodeDisp(sway.node, direction)
        curve = [(0.0, 0.0)]
        converged = True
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
