"""Where a user's model meets the ground, and how high its nodes stand."""

import numpy as np

from fragilis.models.backend import OpenSees
from fragilis.models.demands import Probe, Signal


def base_nodes(ops: OpenSees, dof: int) -> list[int]:
    """Nodes held along `dof`: fixed, or tied to one that is, as a column is to its base spring's fixed node."""
    held = [node for node in ops.getFixedNodes() if dof in ops.getFixedDOFs(node)]
    tied = [(node, other) for node in ops.getConstrainedNodes() for other in ops.getRetainedNodes(node)]
    ties = [set(pair) for pair in tied if dof in ops.getConstrainedDOFs(*pair)]
    for node in held:  # it grows as ties are followed
        held += [other for tie in ties if node in tie for other in tie if other not in held]
    return held


def base_shear(nodes: list[int], dof: int) -> Signal:
    """The force that the structure puts on these supports, without damping forces."""
    return {Probe("nodeReaction", (node, dof)): -1.0 for node in nodes}


def _points(ops: OpenSees) -> dict[int, list[float]]:
    return {node: [*ops.nodeCoord(node), 0.0, 0.0][:3] for node in ops.getNodeTags()}


def vertical_axis(ops: OpenSees, directions: tuple[int, ...]) -> int | None:
    """Counted from 1; None for a model that has no extent across the shaking.

    Up is the axis of the gravity loads; without any, the unshaken axis along which the supports are most level.
    """
    points = _points(ops)
    supports = np.array([points[node] for node in base_nodes(ops, directions[0]) or points])
    extent = np.ptp(list(points.values()), axis=0)
    axes = [axis for axis in range(3) if axis + 1 not in directions and extent[axis]]
    if not axes:
        return None
    ops.reactions()
    reactions = [[*ops.nodeReaction(node), 0.0, 0.0][:3] for node in points]
    weight = np.abs(np.sum(reactions, axis=0))

    def rank(axis: int) -> tuple[float, ...]:
        return weight[axis] < weight[axes].max() / 2, np.ptp(supports[:, axis]) / extent[axis], -extent[axis]

    return min(axes, key=rank) + 1


def elevations(ops: OpenSees, directions: tuple[int, ...]) -> dict[int, float]:
    """Each node's height above the lowest support."""
    points, axis = _points(ops), vertical_axis(ops, directions)
    if axis is None:
        return dict.fromkeys(points, 0.0)
    lowest = min(points[node][axis - 1] for node in base_nodes(ops, directions[0]) or points)
    return {node: point[axis - 1] - lowest for node, point in points.items()}


def leader(ops: OpenSees, node: int, dof: int) -> int:
    """The node that this one follows along `dof`, or itself. OpenSees cannot drive a tied node."""
    for _ in range(len(ops.getConstrainedNodes())):
        leaders = [other for other in ops.getRetainedNodes(node) if dof in ops.getConstrainedDOFs(node, other)]
        if not leaders:
            break
        node = leaders[0]
    return node
