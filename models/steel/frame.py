"""A 3D steel frame being put together in OpenSees: its joints, members, hinges and weight. Z is up."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fragilis.models.backend import OpenSees, Tags
from fragilis.models.steel.sections import Section
from fragilis.models.structure import GRAVITY
from fragilis.models.yielding import Hinge

POISSON = 0.3
ALONG, ACROSS, UP = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)


@dataclass(frozen=True)
class Spring:
    """A hinge's moment-rotation law about one axis: N·m/rad, N·m, and N·m per radian of plastic rotation."""

    stiffness: float
    strength: float
    hardening: float


class Frame:
    def __init__(self, ops: OpenSees) -> None:
        self.ops = ops
        self.tags = Tags()
        self.hinges: list[Hinge] = []
        self._masses: dict[int, float] = defaultdict(float)
        self._owner: dict[int, int] = {}
        self._transformations: dict[tuple[object, ...], int] = {}
        ops.model("basic", "-ndm", 3, "-ndf", 6)

    def node(self, point: ArrayLike) -> int:
        tag = self.tags.new("node")
        self.ops.node(tag, *np.asarray(point, dtype=float).tolist())
        return tag

    def span(self, start: int, end: int) -> np.ndarray:
        return np.subtract(self.ops.nodeCoord(end), self.ops.nodeCoord(start))

    def add_mass(self, nodes: Sequence[int], mass: float) -> None:
        """Share a mass equally among nodes. A hinge's node passes its share to the joint."""
        for node in nodes:
            self._masses[self._owner.get(node, node)] += mass / len(nodes)

    def transformation(self, normal: Sequence[float], p_delta: bool = False) -> int:
        """`normal` is the member's local z, which is its strong axis of bending."""
        key = ("PDelta" if p_delta else "Linear", *normal)
        if key not in self._transformations:
            self._transformations[key] = self.tags.new("transformation")
            self.ops.geomTransf(key[0], self._transformations[key], *normal)
        return self._transformations[key]

    def elastic(
        self,
        start: int,
        end: int,
        section: Section,
        modulus: float,
        transformation: int,
        flexibility: Sequence[float] = (1, 1),
    ) -> int:
        tag = self.tags.new("element")
        strong, weak = section.inertia
        stiffness = (
            section.area,
            modulus,
            modulus / (2 + 2 * POISSON),
            section.torsion,
            weak / flexibility[1],
            strong / flexibility[0],
        )
        self.ops.element("elasticBeamColumn", tag, start, end, *stiffness, transformation)
        return tag

    def hinge(self, joint: int, axis: ArrayLike, normal: Sequence[float], springs: Sequence[Spring]) -> tuple[int, int]:
        """A new node at the joint, which turns about `normal` and, with a second spring, about the third axis.

        Returns the node and the element, whose responses are in the springs' order.
        """
        ops = self.ops
        node = self.node(ops.nodeCoord(joint))
        element = self.tags.new("element")
        self._owner[node] = joint
        x = np.asarray(axis, dtype=float) / np.linalg.norm(axis)
        y = np.cross(normal, x)
        materials = []
        directions = [6, 5][: len(springs)]
        for index, spring in enumerate(springs):
            materials.append(self.tags.new("material"))
            ratio = spring.hardening / (spring.stiffness + spring.hardening)
            ops.uniaxialMaterial("Steel01", materials[-1], spring.strength, spring.stiffness, ratio)
            self.hinges.append(Hinge(element, index, spring.stiffness, spring.strength, spring.hardening))
        rigid = [x, y][: 3 - len(springs)]
        tied = [4 + int(np.abs(vector).argmax()) for vector in rigid if np.abs(vector).max() > 1 - 1e-9]
        if len(tied) < len(rigid):  # ties are along the global axes, so a skew member's twist needs a spring
            materials.append(self.tags.new("material"))
            directions.append(4)
            ops.uniaxialMaterial("Elastic", materials[-1], springs[0].stiffness)
        ops.element(
            "zeroLength",
            element,
            joint,
            node,
            "-mat",
            *materials,
            "-dir",
            *directions,
            "-orient",
            *x.tolist(),
            *y.tolist(),
        )
        ops.equalDOF(joint, node, 1, 2, 3, *sorted(tied))
        return node, element

    def load_with_own_weight(self) -> None:
        series = self.tags.new("series")
        self.ops.timeSeries("Linear", series)
        self.ops.pattern("Plain", self.tags.new("pattern"), series)
        for node, mass in self._masses.items():
            self.ops.mass(node, mass, mass, mass, 0.0, 0.0, 0.0)
            self.ops.load(node, 0.0, 0.0, -mass * GRAVITY, 0.0, 0.0, 0.0)
