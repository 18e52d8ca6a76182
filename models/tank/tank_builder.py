"""The OpenSees commands of half a tank, shaken along x, with z up."""

import math
from bisect import bisect_left
from collections import defaultdict
from itertools import pairwise

import numpy as np

from fragilis.models.backend import OpenSees, Tags
from fragilis.models.coupling import Coupling, Shape
from fragilis.models.structure import GRAVITY, Command, Damping, Structure, apply_gravity
from fragilis.models.tank.gauges import Gauges
from fragilis.models.tank.tank_parameters import TankParameters

SOLVER: dict[str, Command] = {"constraints": ("Plain",), "numberer": ("RCM",), "system": ("SuperLU",)}


class TankBuilder:
    """Nodes and elements are kept by row from the base, then by angle from the direction of shaking."""

    def __init__(self, ops: OpenSees, tank: TankParameters) -> None:
        self.ops = ops
        self.tank = tank
        self.tags = Tags()
        self.angles = tank.mesh.angles()
        # The corners lie just outside the circle, so that the flats lie on it and carry the true hoop stress.
        self.radius = tank.radius / math.cos(self.angles[1] / 2)
        self.radii = tank.mesh.radii(self.radius)
        self.heights = tank.mesh.heights(tank.radius, tank.thicknesses[0], tank.course_tops, tank.fill_height)
        self.thicknesses = [
            tank.thicknesses[bisect_left(tank.course_tops, (low + high) / 2)] for low, high in pairwise(self.heights)
        ]
        self.wet_rows = int(np.abs(np.array(self.heights) - tank.fill_height).argmin())
        """Rows of elements under the liquid."""
        self.middles = [(start + end) / 2 for start, end in pairwise(self.angles)]
        self.chord = 2 * self.radius * math.sin(self.angles[1] / 2)
        self.weights: dict[int, float] = defaultdict(float)
        self.liquid: list[list[list[int]]] = []
        """Pressure nodes by row, ring and angle. A row's innermost ring is one node."""
        self.interfaces: list[list[int]] = []

    def build(self) -> Structure:
        self._wall()
        self._top()
        self._wetted_face()
        self._gravity()
        # The liquid joins last, since its pressure is only the dynamic part, and has no static solution.
        surface = self._liquid() if self.wet_rows else []
        gauges = Gauges(self)
        coupling = Coupling(
            self._solid_shapes(),
            self._liquid_shapes(),
            [node for row in self.wall + self.face for node in row],
            [element for row in self.shells for element in row] + self.ring,
            surface,
            self.tank.convective_damping,
            gauges.profiles(),
        )
        return Structure(gauges.demands(), Damping(self.tank.damping, "rayleigh"), solver=SOLVER, coupling=coupling)

    def hydrostatic(self, row: int) -> float:
        return self.tank.liquid_density * GRAVITY * max(self.heights[self.wet_rows] - self.heights[row], 0.0)

    def _circle(self, radius: float, z: float) -> list[int]:
        nodes = [self.tags.new("node") for _ in self.angles]
        for node, angle in zip(nodes, self.angles, strict=True):
            self.ops.node(node, radius * math.cos(angle), radius * math.sin(angle), z)
        return nodes

    def _element(self, kind: str, *arguments: float | str) -> int:
        tag = self.tags.new("element")
        self.ops.element(kind, tag, *arguments)
        return tag

    def _wall(self) -> None:
        ops, tank = self.ops, self.tank
        ops.model("basic", "-ndm", 3, "-ndf", 6)
        self.wall = [self._circle(self.radius, z) for z in self.heights]
        for node in self.wall[0]:
            ops.fix(node, 1, 1, 1, 1, 1, 1)
        for nodes in self.wall[1:]:
            for node in (nodes[0], nodes[-1]):
                ops.fix(node, 0, 1, 0, 1, 0, 1)
        self.shells: list[list[int]] = []
        for row, thickness in enumerate(self.thicknesses):
            section = self.tags.new("section")
            steel = tank.elastic_modulus, tank.poisson_ratio, thickness, tank.density
            ops.section("ElasticMembranePlateSection", section, *steel)
            # Flat facets lock the other shells: ShellMITC4 loses 16% of the peak hoop stress, and ShellDKGQ as much
            # of the seismic bending at the base.
            self.shells.append(
                [
                    self._element("ASDShellQ4", *corners, section, "-local", -math.sin(angle), math.cos(angle), 0.0)
                    for corners, angle in zip(_quads(self.wall, row), self.middles, strict=True)
                ]
            )
            weight = tank.density * GRAVITY * thickness * self.chord * (self.heights[row + 1] - self.heights[row])
            for corners in _quads(self.wall, row):
                for node in corners:
                    self.weights[node] += weight / 4

    def _top(self) -> None:
        ops, tank = self.ops, self.tank
        top = self.wall[-1]
        # A plate resists the stretching of its rim as a ring of this area does.
        area = tank.ring_area + tank.roof_thickness * tank.radius / (1 - tank.poisson_ratio)
        steel = self.tags.new("material")
        ops.uniaxialMaterial("Elastic", steel, tank.elastic_modulus)
        self.ring = [self._element("Truss", *ends, area, steel, "-doRayleigh", 1) for ends in pairwise(top) if area]
        per_sector = tank.roof_mass / (2 * (len(top) - 1)) + tank.ring_area * self.chord * tank.density
        for node in top:
            mass = per_sector / 2 if node in (top[0], top[-1]) else per_sector
            ops.mass(node, mass, mass, mass, 0.0, 0.0, 0.0)
            self.weights[node] += mass * GRAVITY

    def _wetted_face(self) -> None:
        """The interface elements take nodes with no rotations, so these follow the wall's."""
        ops = self.ops
        ops.model("basic", "-ndm", 3, "-ndf", 3)
        self.face = [self._circle(self.radius, z) for z in self.heights[: self.wet_rows + 1] if self.wet_rows]
        for row, nodes in enumerate(self.face):
            for node, leader in zip(nodes, self.wall[row], strict=True):
                if not row:
                    ops.fix(node, 1, 1, 1)
                else:
                    ops.equalDOF(leader, node, 1, 2, 3)

    def _gravity(self) -> None:
        ops = self.ops
        series = self.tags.new("series")
        ops.timeSeries("Linear", series)
        ops.pattern("Plain", self.tags.new("pattern"), series)
        for node, weight in self.weights.items():
            ops.load(node, 0.0, 0.0, -weight, 0.0, 0.0, 0.0)
        for row in range(self.wet_rows):
            area = self.chord * (self.heights[row + 1] - self.heights[row])
            below, above = self.hydrostatic(row), self.hydrostatic(row + 1)
            forces = [area * (2 * below + above) / 12] * 2 + [area * (below + 2 * above) / 12] * 2
            for corners, middle in zip(_quads(self.wall, row), self.middles, strict=True):
                for node, force in zip(corners, forces, strict=True):
                    ops.load(node, force * math.cos(middle), force * math.sin(middle), 0.0, 0.0, 0.0, 0.0)
        apply_gravity(ops, {**SOLVER, "system": ("UmfPack",)}, tolerance=1e-8, steps=1)
        ops.wipeAnalysis()

    def _liquid(self) -> list[int]:
        """Acoustic bricks, their interface with the wall, and the free surface, whose nodes it returns."""
        ops, tank = self.ops, self.tank
        ops.model("basic", "-ndm", 3, "-ndf", 1)
        for z in self.heights[: self.wet_rows + 1]:
            axis = self.tags.new("node")
            ops.node(axis, 0.0, 0.0, z)
            self.liquid.append([[axis] * len(self.angles), *(self._circle(radius, z) for radius in self.radii[1:])])
        medium = self.tags.new("material")
        ops.nDMaterial("AcousticMedium", medium, tank.bulk_modulus, tank.liquid_density)
        rings = range(len(self.radii) - 1)
        against_wall = [row[-1] for row in self.liquid]
        for row, (below, above) in enumerate(pairwise(self.liquid)):
            for ring in rings:
                for bottom, top in zip(_quads(below, ring), _quads(above, ring), strict=True):
                    self._element("AC3D8", *bottom[::-1], *top[::-1], medium)
            # Reversed, so that the normal points into the liquid.
            pairs = zip(_quads(self.face, row), _quads(against_wall, row), strict=True)
            self.interfaces.append([self._element("ASI3D8", *solid[::-1], *wet[::-1]) for solid, wet in pairs])

        areas: dict[int, float] = defaultdict(float)
        for ring, (inner, outer) in enumerate(pairwise(self.radii)):
            strip = (outer - inner) * math.sin(self.angles[1]) / 12
            shares = [strip * (2 * inner + outer)] * 2 + [strip * (inner + 2 * outer)] * 2
            for corners in _quads(self.liquid[-1], ring):
                for node, share in zip(corners, shares, strict=True):
                    areas[node] += share
        for node, area in areas.items():  # p = ρgη at the surface, which acts on the pressure as a mass does
            ops.mass(node, area / (tank.liquid_density * GRAVITY))
        return list(areas)

    def _solid_shapes(self) -> list[Shape]:
        """The ground excites only the first harmonic round the wall: six shapes for each row of nodes."""
        cos, sin = np.cos(self.angles), np.sin(self.angles).round(15)
        translations = [{1: cos * cos, 2: cos * sin}, {1: -sin * sin, 2: sin * cos}, {3: cos}]
        rotations = [{4: -cos * sin, 5: cos * cos}, {4: sin * cos, 5: sin * sin}, {6: sin}]
        return [
            {
                (node, dof): value
                for nodes in [self.wall[row], *(self.face[row : row + 1] if max(pattern) <= 3 else [])]
                for dof, values in pattern.items()
                for node, value in zip(nodes, values.tolist(), strict=True)
            }
            for row in range(1, len(self.wall))
            for pattern in translations + rotations
        ]

    def _liquid_shapes(self) -> list[Shape]:
        return [
            {(node, 1): math.cos(angle) for node, angle in zip(ring, self.angles, strict=True)}
            for row in self.liquid
            for ring in row[1:]
        ]


def _quads(circles: list[list[int]], index: int) -> list[tuple[int, int, int, int]]:
    """Corners of the panels between a circle of nodes and the next: along the first, and back along the second."""
    pairs = zip(pairwise(circles[index]), pairwise(circles[index + 1]), strict=True)
    return [(a, b, d, c) for (a, b), (c, d) in pairs]
