"""Ties between nodes (multi-point constraints), as the linear equations that they stand for."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass

from fragilis.models.backend import OpenSees, opensees_version
from fragilis.models.interception import Arguments

Dof = tuple[int, int]
"""A node, and one of its degrees of freedom counted from 1."""
Combination = dict[Dof, float]
"""A weighted sum of displacements."""

TIE_COMMANDS = ("equalDOF", "equalDOF_Mixed", "rigidLink", "rigidDiaphragm")
_CANCELLED = 1e-10  # a weight this small beside those that made it is round-off


@dataclass(frozen=True)
class Tie:
    command: str
    retained: int
    constrained: int
    equations: dict[Dof, Combination]
    """Each constrained displacement, in terms of the retained node's."""
    late: bool = False
    """Made after an analysis, so that it holds the nodes' further motion and not their positions."""

    @property
    def copies(self) -> bool:
        """Whether each displacement just equals the same one of the retained node, as under `equalDOF`."""
        return all(terms == {(self.retained, dof): 1.0} for (_, dof), terms in self.equations.items())

    def __str__(self) -> str:
        return f"the {self.command} of node {self.constrained} to node {self.retained}"


def nodes_of(command: str, arguments: Arguments) -> tuple[int, Sequence[int]]:
    """The retained node that a command names, and the constrained ones."""
    if command == "rigidLink":
        return arguments[1], arguments[2:3]
    if command == "rigidDiaphragm":
        return arguments[1], arguments[2:]
    return arguments[0], arguments[1:2]


def ties_of(ops: OpenSees, command: str, arguments: Arguments, late: bool) -> list[Tie]:
    """What one command asks for. Ties that have since been removed, or were never made, are left out."""
    retained, followers = nodes_of(command, arguments)
    return [
        Tie(command, retained, node, _equations(ops, command, arguments, retained, node), late)
        for node in followers
        if retained in ops.getRetainedNodes(node)
    ]


def _equations(ops: OpenSees, command: str, arguments: Arguments, retained: int, node: int) -> dict[Dof, Combination]:
    every = range(1, len(ops.nodeDisp(node)) + 1)
    dimensions = len(ops.nodeCoord(node))
    if command == "equalDOF":
        return {(node, dof): {(retained, dof): 1.0} for dof in arguments[2:] or every}
    if command == "equalDOF_Mixed":
        pairs = zip(arguments[3::2], arguments[4::2], strict=False)
        return {(node, follower): {(retained, leader): 1.0} for leader, follower in pairs}
    if command == "rigidLink":
        return _rigid(ops, retained, node, every if "beam" in arguments[0] else every[:dimensions])
    if dimensions == 3:
        normal = arguments[0]
        return _rigid(ops, retained, node, [*(axis for axis in (1, 2, 3) if axis != normal), 3 + normal])
    return _rigid(ops, retained, node, ops.getConstrainedDOFs(node, retained))


def _rigid(ops: OpenSees, retained: int, node: int, dofs: Sequence[int]) -> dict[Dof, Combination]:
    """u = u_r + θ_r × d for small rotations, among these degrees of freedom. d runs from the retained node."""
    arm = [end - start for start, end in zip(ops.nodeCoord(retained), ops.nodeCoord(node), strict=True)]
    levers: dict[int, dict[int, float]] = {}
    if len(arm) == 2:
        levers = {1: {3: -arm[1]}, 2: {3: arm[0]}}
    elif len(arm) == 3:
        levers = {1: {5: arm[2], 6: -arm[1]}, 2: {4: -arm[2], 6: arm[0]}, 3: {4: arm[1], 5: -arm[0]}}
    equations = {}
    for dof in dofs:
        turning = {(retained, axis): lever for axis, lever in levers.get(dof, {}).items() if lever and axis in dofs}
        equations[node, dof] = {(retained, dof): 1.0, **turning}
    return equations


def fixed_dofs(ops: OpenSees) -> set[Dof]:
    return {(node, dof) for node in ops.getFixedNodes() for dof in ops.getFixedDOFs(node)}


def tied_pairs(ops: OpenSees) -> set[tuple[int, int]]:
    """Each constrained node with its retained one, the ties that elements such as Joint2D make included."""
    return {(node, retained) for node in ops.getConstrainedNodes() for retained in ops.getRetainedNodes(node)}


def tangled_nodes(ops: OpenSees, ties: Iterable[Tie] = ()) -> list[int]:
    """Nodes that are tied twice, or tied and fixed in one direction, or that are tied and hold another."""
    pairs = tied_pairs(ops)
    constrained = {node for node, _ in pairs}
    tangled = constrained & {retained for _, retained in pairs}
    for counts in (Counter(node for node, _ in pairs), Counter(tie.constrained for tie in ties)):
        tangled |= {node for node, count in counts.items() if count > 1}
    for node in constrained & set(ops.getFixedNodes()):
        if set(ops.getFixedDOFs(node)) & set(ops.getConstrainedDOFs(node)):
            tangled.add(node)
    return sorted(tangled)


def ends_lagrange(ops: OpenSees, ties: Iterable[Tie]) -> Tie | None:
    """A tie on which OpenSees 3.7 ends the process under `constraints Lagrange`: one that leaves some motion free."""
    if not opensees_version().startswith("3.7"):
        return None
    return next((tie for tie in ties if len(tie.equations) < len(ops.nodeDisp(tie.constrained))), None)


def dependent_dofs(ties: Iterable[Tie], fixed: Set[Dof]) -> dict[Dof, Combination]:
    """Solve all the ties together: each displacement that follows from others, in terms of free and fixed ones."""
    solved: dict[Dof, Combination] = {}
    for tie in ties:
        for constrained, terms in tie.equations.items():
            zero = _substituted({constrained: -1.0, **terms}, solved)
            free = {dof: abs(weight) for dof, weight in zero.items() if dof not in fixed}
            if not free:  # it repeats earlier ties, or joins two supports
                continue
            pivot = constrained if constrained in free else max(free, key=free.__getitem__)
            solved[pivot] = {dof: -weight / zero[pivot] for dof, weight in zero.items() if dof != pivot}
    for dof in reversed(solved):
        solved[dof] = _substituted(solved[dof], solved)
    return solved


def _substituted(terms: Combination, solved: Mapping[Dof, Combination]) -> Combination:
    total: Combination = {}
    largest: Combination = {}
    pending = list(terms.items())
    while pending:
        dof, weight = pending.pop()
        if dof in solved:
            pending += [(other, weight * factor) for other, factor in solved[dof].items()]
        else:
            total[dof] = total.get(dof, 0.0) + weight
            largest[dof] = max(largest.get(dof, 0.0), abs(weight))
    return {dof: weight for dof, weight in total.items() if abs(weight) > _CANCELLED * largest[dof]}
