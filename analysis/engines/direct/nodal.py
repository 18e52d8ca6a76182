"""Vectors over every node's degrees of freedom, of the model that stands in OpenSees."""

import io
from contextlib import redirect_stderr

import numpy as np

from fragilis.models.backend import OpenSees
from fragilis.motions.units import Array


class Nodal:
    """Products with the model's own mass and damping matrices, over every node's degrees of freedom.

    They come from OpenSees' dynamic reactions, so they hold for any element, constraint and dimension.
    """

    def __init__(self, ops: OpenSees) -> None:
        self.ops = ops
        self.nodes: list[int] = ops.getNodeTags()
        self.dofs = [(node, dof + 1) for node in self.nodes for dof in range(len(ops.nodeDisp(node)))]
        self.index: dict[tuple[int | str, int | str], int] = {dof: number for number, dof in enumerate(self.dofs)}
        self.at_rest = self.reactions()

    def along(self, direction: int) -> Array:
        return np.array([dof == direction for _, dof in self.dofs], dtype=float)

    def shape(self, mode: int) -> Array:
        values = np.concatenate([self.ops.nodeEigenvector(node, mode + 1) for node in self.nodes])
        return values / values[np.abs(values).argmax()]

    def mass_times(self, vector: Array) -> Array:
        return self._force("setNodeAccel", vector)

    def inertia_with_the_ground(self, direction: int) -> Array:
        """M r. Unlike `mass_times`, it allows for a model that an analysis of its own has left in motion."""
        ops, size = self.ops, 1e6
        own = {node: ops.nodeAccel(node, direction) for node in self.nodes if (node, direction) in self.index}
        before = self.reactions()
        for node, acceleration in own.items():
            ops.setNodeAccel(node, direction, acceleration + size, "-commit")
        inertia = (self.reactions() - before) / size
        for node, acceleration in own.items():
            ops.setNodeAccel(node, direction, acceleration, "-commit")
        return inertia

    def damping_times(self, vector: Array) -> Array:
        return self._force("setNodeVel", vector)

    def _force(self, command: str, vector: Array) -> Array:
        size = 1e6  # so that gravity's round-off is lost beside it
        moving = [(self.dofs[index], float(vector[index])) for index in np.flatnonzero(vector)]
        for (node, dof), value in moving:
            getattr(self.ops, command)(node, dof, size * value, "-commit")
        force = (self.reactions() - self.at_rest) / size
        for (node, dof), _ in moving:
            getattr(self.ops, command)(node, dof, 0.0, "-commit")
        return force

    def apply(self, loads: Array) -> None:
        """Add nodal loads to the latest pattern."""
        for node in self.nodes:
            load = loads[self.index[node, 1] :][: len(self.ops.nodeDisp(node))]
            if load.any():
                self.ops.load(node, *load.tolist())

    def reactions(self) -> Array:
        self.ops.reactions("-dynamic")
        return np.concatenate([self.ops.nodeReaction(node) for node in self.nodes])


def update_elements(ops: OpenSees) -> None:
    """Bring the elements to the nodes' committed displacements. A transient analysis must be in place.

    OpenSees has no command for it. A step of zero length is refused, and in going back it does update them.
    """
    with redirect_stderr(io.StringIO()):
        ops.analyze(1, 0.0)


def free_mass(nodal: Nodal, direction: int) -> Array:
    """M r, without what sits on the supports."""
    mass = nodal.mass_times(nodal.along(direction))
    fixed = {node for node in nodal.ops.getFixedNodes() if direction in nodal.ops.getFixedDOFs(node)}
    return mass * [node not in fixed or dof != direction for node, dof in nodal.dofs]
