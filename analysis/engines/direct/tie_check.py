"""Checking that a model's ties and supports hold, by a small static load along the shaking."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fragilis.analysis.engines.direct.nodal import Nodal, free_mass
from fragilis.models.structure import Command, Structure, configure
from fragilis.models.ties import (
    Combination,
    Dof,
    Tie,
    dependent_dofs,
    ends_lagrange,
    fixed_dofs,
    tangled_nodes,
    tied_pairs,
)
from fragilis.motions.units import Array

NUDGES = (1e-2, 1e-4)  # g; the second is for a model that the first makes slip or crack
ALLOWED_ERROR = 1e-3  # of the largest displacement, or of the total load
_SIMPLEST: dict[str, Command] = {"numberer": ("RCM",), "system": ("UmfPack",), "integrator": ("LoadControl", 0.0)}


@dataclass(frozen=True)
class _Scales:
    """Weights that put rotations beside displacements, and moments beside forces."""

    nodal: Nodal
    lengths: Array

    @classmethod
    def of(cls, nodal: Nodal) -> "_Scales":
        points = {node: nodal.ops.nodeCoord(node) for node in nodal.nodes}
        size = float(np.ptp([[*point, 0.0, 0.0][:3] for point in points.values()], axis=0).max()) or 1.0
        return cls(nodal, np.array([size if dof > len(points[node]) else 1.0 for node, dof in nodal.dofs]))

    def exceeds(self, dof: Dof, gap: float, displacements: Array) -> bool:
        largest = np.abs(displacements * self.lengths).max()
        return bool(abs(gap) * self.lengths[self.nodal.index[dof]] > ALLOWED_ERROR * largest)


def broken_tie(nodal: Nodal, structure: Structure, ties: Sequence[Tie], handler: Command) -> str | None:
    """What does not hold under this constraint handler; None if all does. The model is left loaded."""
    ops = nodal.ops
    pairs = tied_pairs(ops)
    if not pairs and handler[0] != "Penalty":
        return None
    tangled = tangled_nodes(ops, ties)
    if handler[0] == "Lagrange" and (fatal := ends_lagrange(ops, ties)):
        return f"{fatal} under Lagrange"
    if handler[0] == "Lagrange" and tangled:
        return f"the chain of ties through node {tangled[0]} in an eigen analysis under Lagrange"
    known = {(tie.constrained, tie.retained) for tie in ties}
    # The equations of an element's own ties are not known, so these cannot be put to the test.
    untested = {node for pair in pairs - known for node in pair}
    if untested and handler[0] == "Plain":
        return f"the ties that the elements at node {min(untested)} make"
    if handler[0] == "Transformation" and (doubtful := untested.intersection(tangled)):
        return f"the chain of ties through node {min(doubtful)}"

    before = _displacements(nodal)
    loads = _nudge(nodal, structure, handler)
    if loads is None:
        dropped = [tie for tie in ties if handler[0] == "Plain" and not tie.copies]
        return str(dropped[0]) if dropped else f"the chain of ties through node {tangled[0]}" if tangled else None
    after = _displacements(nodal)
    scales = _Scales.of(nodal)
    torn = _torn(scales, ties, after - before) or _torn(scales, [tie for tie in ties if not tie.late], after)
    if torn:
        return str(torn)
    for dof in sorted(fixed_dofs(ops)):
        if scales.exceeds(dof, (after - before)[nodal.index[dof]], after - before):
            return f"the support at node {dof[0]}"
    # A handler may move the nodes together, and still send their forces astray.
    if tangled and not untested and (node := _unbalanced_node(scales, ties, loads)) is not None:
        return f"the chain of ties through node {node if node in tangled else tangled[0]}"
    return None


def _displacements(nodal: Nodal) -> Array:
    return np.concatenate([nodal.ops.nodeDisp(node) for node in nodal.nodes])


def _nudge(nodal: Nodal, structure: Structure, handler: Command) -> Array | None:
    """Bring the model to rest under a small sideways load, and return that; None if it finds no rest."""
    ops, tag = nodal.ops, structure.free_tag
    weights = structure.g * sum(free_mass(nodal, direction) for direction in structure.directions)
    if not np.any(weights) and structure.sway:  # a pushover needs no mass
        weights = np.zeros(len(nodal.dofs))
        weights[nodal.index[structure.sway.node, structure.directions[0]]] = np.abs(nodal.at_rest).max() or 1.0
    ops.timeSeries("Constant", tag)
    for nudge in NUDGES:
        loads = nudge * np.asarray(weights)
        ops.pattern("Plain", tag, tag)
        nodal.apply(loads)
        iteration: dict[str, Command] = {"test": ("RelativeNormDispIncr", 1e-5, 30), "algorithm": ("Newton",)}
        configure(ops, {**_SIMPLEST, **iteration, "constraints": handler}, "Static")
        if ops.analyze(1) == 0:
            return loads
        ops.remove("loadPattern", tag)
    return None


def _value(nodal: Nodal, terms: Combination, vector: Array) -> float:
    return sum(weight * vector[nodal.index[dof]] for dof, weight in terms.items())


def _torn(scales: _Scales, ties: Sequence[Tie], displacements: Array) -> Tie | None:
    gaps = [
        (abs(_value(scales.nodal, {dof: -1.0, **terms}, displacements)), dof, tie)
        for tie in ties
        for dof, terms in tie.equations.items()
    ]
    if not gaps:
        return None
    gap, dof, tie = max(gaps, key=lambda found: found[0] * scales.lengths[scales.nodal.index[found[1]]])
    return tie if scales.exceeds(dof, gap, displacements) else None


def _unbalanced_node(scales: _Scales, ties: Sequence[Tie], loads: Array) -> int | None:
    """By virtual work: the forces left at the nodes may do none in any motion that the ties and supports allow."""
    nodal = scales.nodal
    nodal.ops.reactions()
    forces = np.concatenate([nodal.ops.nodeReaction(node) for node in nodal.nodes])
    fixed = fixed_dofs(nodal.ops)
    for dof, terms in dependent_dofs(ties, fixed).items():
        for leader, weight in terms.items():
            forces[nodal.index[leader]] += weight * forces[nodal.index[dof]]
        forces[nodal.index[dof]] = 0.0
    forces[[nodal.index[dof] for dof in fixed]] = 0.0
    sizes = np.abs(forces / scales.lengths)
    balanced = sizes.max() <= ALLOWED_ERROR * np.abs(loads / scales.lengths).sum()
    return None if balanced else nodal.dofs[int(sizes.argmax())][0]
