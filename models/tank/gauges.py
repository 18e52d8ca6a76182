"""A tank's demands, as sums of what its elements and nodes report."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from typing import Protocol

import numpy as np

from fragilis.models.coupling import Profile
from fragilis.models.demands import Demand, Probe, Signal, displacement
from fragilis.models.structure import GRAVITY
from fragilis.models.tank.buckling import ElephantFoot
from fragilis.models.tank.tank_parameters import TankParameters

# A shell reports eight resultants at each of four Gauss points, of which the first two are the lower.
HOOP, MERIDIONAL, SHEAR, BENDING, TRANSVERSE = 0, 1, 2, 3, 7
CENTRE = (0.25,) * 4
LOWER_EDGE = ((1 + math.sqrt(3)) / 4,) * 2 + ((1 - math.sqrt(3)) / 4,) * 2
WAVES = 3
FACES = {"inside": -1, "outside": 1}


class MeshedTank(Protocol):
    """What the gauges read of a tank in OpenSees. Tags are by row from the base, then by angle from the shaking."""

    tank: TankParameters
    radius: float
    """To the corners of the wall's flats."""
    radii: list[float]
    """Of the liquid's rings."""
    heights: list[float]
    """Of the rows of nodes."""
    angles: list[float]
    """Of the nodes in a row."""
    middles: list[float]
    """The angle at the middle of each sector."""
    thicknesses: list[float]
    """Of each row of shells."""
    wall: list[list[int]]
    """Its nodes."""
    shells: list[list[int]]
    interfaces: list[list[int]]
    liquid: list[list[list[int]]]
    """Pressure nodes by row, ring and angle."""

    def hydrostatic(self, row: int) -> float:
        """Pressure at a row of nodes, in Pa."""


@dataclass(frozen=True)
class Spot:
    """The middle of a shell's lower or upper edge."""

    row: int
    sector: int
    upper: bool

    @property
    def node_row(self) -> int:
        return self.row + self.upper

    @property
    def weights(self) -> tuple[float, ...]:
        return LOWER_EDGE[::-1] if self.upper else LOWER_EDGE


def _sum(*terms: tuple[float, Signal]) -> Signal:
    total: dict[Probe, float] = defaultdict(float)
    for factor, signal in terms:
        for probe, weight in signal.items():
            total[probe] += factor * weight
    return total


class Gauges:
    """Each row of nodes is gauged from the shells above it, and at the top of a course from those below as well."""

    def __init__(self, built: MeshedTank) -> None:
        self.built = built
        self.tank = built.tank
        above = [*built.thicknesses[1:], None]
        self.spots = [
            Spot(row, sector, upper)
            for row, thickness in enumerate(built.thicknesses)
            for upper in ([False] if thickness == above[row] else [False, True])
            for sector in range(len(built.angles) - 1)
        ]
        self._probes = cache(self._at_gauss_points)

    def demands(self) -> dict[str, Demand]:
        spots = self.spots
        places = [self._place(spot) for spot in spots]
        membrane = [self._membrane(spot) for spot in spots]
        on_faces = []
        for spot, stresses in zip(spots, membrane, strict=True):
            moments = self._bending(spot)
            for side in FACES.values():
                on_faces += [
                    _sum((1, stress), (side, bending)) for stress, bending in zip(stresses, moments, strict=True)
                ]
        faces = [f"{place}, {face}" for place in places for face in FACES]
        hoop = [stresses[HOOP] for stresses in membrane]
        compression = [_sum((-1, stresses[MERIDIONAL])) for stresses in membrane]
        buckling = ElephantFoot(
            np.array([self.tank.radius / self.built.thicknesses[spot.row] for spot in spots]),
            np.array([self.built.hydrostatic(spot.node_row) for spot in spots]),
        )
        loads = [signal for spot in spots for signal in (self._squeeze(spot), self._pressure(spot))]
        shear, moment = self._base_forces()
        demands = {
            "von_mises": Demand("Von Mises stress", "Pa", on_faces, "von_mises", places=faces),
            "hoop_stress": Demand("Membrane hoop tension", "Pa", hoop, "signed", places=places),
            "meridional_stress": Demand("Membrane meridional compression", "Pa", compression, "signed", places=places),
            "elephant_foot": Demand("Yield strength needed against buckling", "Pa", loads, buckling, places=places),
            "base_shear": Demand("Base shear", "N", [shear]),
            "overturning_moment": Demand("Overturning moment above the floor", "N·m", [moment]),
        }
        if self.built.liquid:
            demands["sloshing_height"] = Demand("Sloshing height", "m", [self._wave()])
        return demands

    def profiles(self) -> dict[str, Profile]:
        """In the plane of the shaking. Two have only stations: the rings' radii, and the heights of the gauges."""
        built = self.built
        first = [spot for spot in self.spots if not spot.sector]
        profiles = {
            "wall": Profile(built.heights, [{displacement(row[0], 1): 1.0} for row in built.wall]),
            "radii": Profile(built.radii, []),
            "stress": Profile([built.heights[spot.node_row] for spot in first], []),
        }
        if built.liquid:
            pressures: list[Signal] = [{displacement(row[-1][0], 1): 1.0} for row in built.liquid]
            profiles["pressure"] = Profile(built.heights[: len(pressures)], pressures)
            profiles["surface"] = Profile(built.radii, self._surface())
        return profiles

    def _place(self, spot: Spot) -> str:
        angle = math.degrees(self.built.middles[spot.sector])
        place = f"{self.built.heights[spot.node_row]:.3f} m up, {angle:.0f}° round"
        return f"just under {place}" if spot.upper else place

    @staticmethod
    def _at_gauss_points(shell: int, response: str, item: int) -> list[Probe]:
        return [Probe("eleResponse", (shell, response), 8 * point + item) for point in range(4)]

    def _read(self, spot: Spot, item: int, weights: tuple[float, ...], response: str = "stresses") -> Signal:
        return dict(zip(self._probes(self.built.shells[spot.row][spot.sector], response, item), weights, strict=True))

    def _membrane(self, spot: Spot) -> list[Signal]:
        """Hoop, meridional and shear stress, tension positive. Only the first changes quickly with height."""
        per_area = 1 / self.built.thicknesses[spot.row]
        read = (HOOP, spot.weights), (MERIDIONAL, CENTRE), (SHEAR, CENTRE)
        return [_sum((per_area, self._read(spot, item, weights))) for item, weights in read]

    def _bending(self, spot: Spot) -> list[Signal]:
        """The same three on the outer face, from the moments alone.

        An element has one meridional moment, so its shear force carries that from its centre to its edge.
        """
        per_modulus = 6 / self.built.thicknesses[spot.row] ** 2
        heights = self.built.heights
        lever = heights[spot.node_row] - (heights[spot.row] + heights[spot.row + 1]) / 2
        shear = self._read(spot, TRANSVERSE, CENTRE)
        return [
            _sum((per_modulus, self._read(spot, BENDING + item, CENTRE)), (per_modulus * lever * share, shear))
            for item, share in enumerate((self.tank.poisson_ratio, 1.0, 0.0))
        ]

    def _squeeze(self, spot: Spot) -> Signal:
        """Meridional compression over Young's modulus."""
        poisson = self.tank.poisson_ratio
        return _sum(
            (-1 / (1 - poisson**2), self._read(spot, MERIDIONAL, CENTRE, "strains")),
            (-poisson / (1 - poisson**2), self._read(spot, HOOP, CENTRE, "strains")),
        )

    def _pressure(self, spot: Spot) -> Signal:
        if spot.node_row >= len(self.built.liquid):
            return {displacement(self.built.wall[0][0], 1): 0.0}
        return {displacement(node, 1): 0.5 for node in self.built.liquid[spot.node_row][-1][spot.sector :][:2]}

    def _surface(self) -> list[Signal]:
        per_metre = self.tank.liquid_density * GRAVITY
        return [{displacement(ring[0], 1): 1 / per_metre} for ring in self.built.liquid[-1]]

    def _wave(self) -> Signal:
        """The surface's rise at the wall in its first waves, J1(λr/R) with J1'(λ) = 0.

        The mesh cannot follow the ripples, and lumps them into false modes that would add up to half as much again.
        """
        from scipy.special import j1, jnp_zeros

        radii = np.array(self.built.radii) / self.built.radius
        waves = j1(np.outer(radii, jnp_zeros(1, min(WAVES, radii.size - 1))))
        edges = np.concatenate([[0], (radii[1:] + radii[:-1]) / 2, [1]])
        weighted = waves.T * np.diff(edges**2)
        shares = waves[-1] @ np.linalg.solve(weighted @ waves, weighted)
        return _sum(*zip(shares.tolist(), self._surface(), strict=True))

    def _base_forces(self) -> tuple[Signal, Signal]:
        """Of the whole tank, so twice the half's. The hydrostatic forces cancel along the shaking."""
        built = self.built
        shear: dict[Probe, float] = {}
        moment: dict[Probe, float] = {}
        for sector, shell in enumerate(built.shells[0]):
            for corner in (0, 1):
                x, _, z, _, about_y, _ = (Probe("eleForce", (shell,), 6 * corner + dof) for dof in range(6))
                shear[x] = 2.0
                moment |= {z: -2 * built.radius * math.cos(built.angles[sector + corner]), about_y: 2.0}
        for interface in built.interfaces[0] if built.interfaces else ():  # pressure that goes straight to the base
            shear |= {Probe("eleForce", (interface,), 3 * corner): 2.0 for corner in (2, 3)}
        return shear, moment
