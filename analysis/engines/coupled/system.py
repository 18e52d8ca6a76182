"""A coupled model with no OpenSees left in it, and its modes for any stiffness of the solid.

Let u = V x and p = W F^-½ z, where V and W make Ks and H the identity, and Ms and Mf diagonal (D and F). With B = VᵀQW,
and the solid s times as stiff, the unsymmetric equations become symmetric ones:

    [ D + BBᵀ   −B F^½ ] [x'']   [ s x ]   [ fs − B fp ]
    [ −F^½ Bᵀ      F   ] [z''] + [  z  ] = [  F^½ fp   ] a(t)

BBᵀ is the added mass. So the modes are real, and come from a symmetric solver.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.linalg import block_diag, eigh

from fragilis.analysis.engines.coupled.matrices import extract
from fragilis.analysis.engines.direct.modal import rounded
from fragilis.analysis.engines.direct.nodal import Nodal
from fragilis.analysis.engines.dynamics import Dynamics, Mode
from fragilis.analysis.engines.signals import Layout
from fragilis.models.backend import opensees
from fragilis.models.demands import Signal
from fragilis.models.structure import Structure
from fragilis.motions.units import Array

IMPULSIVE_MODES = 16  # are integrated, with every sloshing mode; the rest follow the ground statically
STEPS_IN_A_PERIOD, SHORTEST_STEP = 40, 0.0025  # Newmark's method then lengthens the period by 0.2%
LEAST_MASS_LISTED = 2e-4


@dataclass(frozen=True, eq=False)
class System:
    """Its outputs are the demands' signals, then the profiles'."""

    inertia: Array
    load: Array
    solid: int
    """How many of the coordinates are the solid's."""
    shapes: Array
    """The model's own shapes, from the coordinates."""
    solid_shapes: int
    surface_mass: Array
    total_mass: float
    rows: Any
    at_rest: Array
    kinematic: np.ndarray
    """Outputs that are displacements or strains. The others are forces."""
    layout: Layout
    profiles: dict[str, tuple[list[float], slice]]
    damping: tuple[float, float]
    """Impulsive and convective."""
    g: float

    @classmethod
    def of(cls, structure: Structure) -> Self:
        """From the model that stands in OpenSees."""
        coupling = structure.coupling
        assert coupling and structure.damping
        signals, profiles = Layout.signals(structure.demands), {}
        for name, profile in coupling.profiles.items():
            profiles[name] = list(profile.stations), slice(len(signals), len(signals) + len(profile.signals))
            signals += profile.signals
        found = extract(Nodal(opensees()), structure, signals)
        count = len(coupling.solid_shapes)
        u, p = slice(count), slice(count, None)
        masses, solid = _diagonalised(found.mass[u, u], found.stiffness[u, u])
        with_mass = int(np.count_nonzero(np.diag(found.mass[u, u])))  # rotations have none, and follow the rest
        masses, solid = masses[-with_mass:], solid[:, -with_mass:]
        compliances, liquid = _diagonalised(found.mass[p, p], found.stiffness[p, p])
        root = np.sqrt(compliances)
        push = solid.T @ found.stiffness[u, p] @ liquid
        on_liquid = liquid.T @ found.load[p]
        return cls(
            inertia=np.block(
                [[np.diag(masses) + push @ push.T, -push * root], [-(push * root).T, np.diag(compliances)]]
            ),
            load=np.concatenate([solid.T @ found.load[u] - push @ on_liquid, root * on_liquid]),
            solid=with_mass,
            shapes=block_diag(solid, liquid / root),
            solid_shapes=count,
            surface_mass=found.surface_mass,
            total_mass=found.solid_mass + float(on_liquid @ on_liquid),
            rows=found.rows,
            at_rest=found.at_rest,
            kinematic=np.array([_is_kinematic(signal) for signal in signals]),
            layout=Layout(structure.demands),
            profiles=profiles,
            damping=(structure.damping.ratio, coupling.convective_damping),
            g=structure.g,
        )

    @cached_property
    def longest_step(self) -> float:
        """The same for every stiffness, or a search over the modulus would meet a jump where the step changed."""
        return rounded(max(Modes(self, 1.0).period / STEPS_IN_A_PERIOD, SHORTEST_STEP))


def _diagonalised(mass: Array, stiffness: Array) -> tuple[Array, Array]:
    if not mass.size:
        return np.zeros(0), np.zeros((0, 0))
    return eigh((mass + mass.T) / 2, (stiffness + stiffness.T) / 2)


def _is_kinematic(signal: Signal) -> bool:
    return all(probe.command == "nodeDisp" or "strains" in probe.arguments for probe in signal)


class Modes:
    """Each obeys h'' + 2ζω h' + ω² h = ω² a(t), and adds h times its row of `outputs`."""

    def __init__(self, system: System, stiffness: float, every: bool = False) -> None:
        self.system, self.stiffness = system, stiffness
        size = len(system.load)
        self._scale = np.where(np.arange(size) < system.solid, stiffness**-0.5, 1.0)
        count = size if every else min(int(np.count_nonzero(system.surface_mass)) + IMPULSIVE_MODES, size)
        inertia = system.inertia * np.outer(self._scale, self._scale)
        values, vectors = eigh(inertia, subset_by_index=(size - count, size - 1), overwrite_a=True)
        resolved = values > 1e-14 * values[-1]
        self.omega, self._vectors = values[resolved][::-1] ** -0.5, vectors[:, resolved][:, ::-1]
        self._participation = self._vectors.T @ (self._scale * system.load)
        self.mass_ratio = (self._participation * self.omega) ** 2 / system.total_mass

        # A mode's potential energy is shared among the wall, the surface and the liquid's compression.
        in_wall = (self._vectors[: system.solid] ** 2).sum(axis=0)
        in_surface = system.surface_mass @ (system.shapes @ (self._scale[:, None] * self._vectors)) ** 2
        self.convective = in_surface > 0.5
        shares = np.where(self.convective, 0, self.mass_ratio)
        self.first = first = int(np.argmax(shares >= shares.max() / 2))
        # In a nearly rigid tank that mode is the liquid's own ringing, which damping the wall cannot reach.
        self.on_stiffness = rounded(2 * system.damping[0] / self.omega[first] / max(in_wall[first], 0.5))
        self.on_surface = rounded(2 * system.damping[1] * self.omega[0] / in_surface[0]) if self.convective[0] else 0.0
        self.damping = (self.on_stiffness * in_wall * self.omega + self.on_surface * in_surface / self.omega) / 2

    @property
    def period(self) -> float:
        return rounded(2 * math.pi / self.omega[self.first])

    @property
    def dynamics(self) -> Dynamics:
        sloshing = rounded(2 * math.pi / self.omega[0]) if self.convective[0] else 0.0
        factors = self.on_surface, self.on_stiffness
        return Dynamics(self.period, self.period, self.system.damping[0], factors, self.system.longest_step, sloshing)

    @cached_property
    def at_rest(self) -> Array:
        return self.system.at_rest / np.where(self.system.kinematic, self.stiffness, 1.0)

    @cached_property
    def outputs(self) -> Array:
        """A row for each mode, and last the static remainder, whose h is the ground's acceleration itself."""
        system, modal = self.system, self._vectors * self._participation
        remainder = self._scale * system.load - modal.sum(axis=1)
        shapes = system.shapes @ (self._scale[:, None] * np.column_stack([modal, remainder]))
        stiffened = shapes * np.where(np.arange(len(shapes)) < system.solid_shapes, self.stiffness, 1.0)[:, None]
        return np.where(system.kinematic[:, None], system.rows @ shapes, system.rows @ stiffened).T.copy()

    def listed(self) -> list[int]:
        """The modes worth a line in a table."""
        return [n for n, ratio in enumerate(self.mass_ratio) if ratio >= LEAST_MASS_LISTED or n in (0, self.first)]

    def mode(self, index: int) -> Mode:
        kind = "convective" if self.convective[index] else "impulsive"
        period, ratio = rounded(2 * math.pi / self.omega[index]), round(float(self.mass_ratio[index]), 8)
        return Mode(period, ratio, rounded(self.damping[index]), kind)
