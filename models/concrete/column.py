"""A spirally reinforced circular column: its materials, fibre sections and plastic hinge."""

import math
from dataclasses import dataclass
from typing import Annotated, Self

from numpy.polynomial.legendre import leggauss
from pydantic import Field, model_validator

from fragilis.models.backend import OpenSees, Tags
from fragilis.models.concrete import fibres
from fragilis.models.concrete.mander import ConfinedConcrete, confined_concrete, effectiveness
from fragilis.models.parameters import (
    ConcreteStress,
    Detail,
    Modulus,
    Parameters,
    Ratio,
    Span,
    SteelStress,
    Width,
    key_error,
)

SPALLING_STRAIN = 0.006
MENEGOTTO_PINTO = (18.0, 0.925, 0.15)  # R0, cR1, cR2: Filippou, Popov and Bertero (1983)


@dataclass(frozen=True)
class Materials:
    """Tags of the uniaxial materials."""

    core: int
    cover: int
    steel: int


class Column(Parameters):
    diameter: Width = 1.219
    """Outer diameter, m."""
    height: Span = 6.0
    """From the base to the centre of mass, m."""
    concrete_strength: ConcreteStress = 30e6
    """Unconfined cylinder strength, Pa."""
    concrete_modulus: Modulus | None = None
    """Elastic modulus, Pa. By default 4700 √fc in MPa (ACI 318)."""
    cover: Detail = 0.05
    """From the face to the spiral's centre line, m."""
    bar_count: Annotated[int, Field(ge=4)] = 24
    """Longitudinal bars, on one circle."""
    bar_diameter: Detail = 0.032
    """Diameter of a longitudinal bar, m."""
    bar_yield: SteelStress = 420e6
    """Yield strength of the longitudinal bars, Pa."""
    steel_modulus: Modulus = 200e9
    """Elastic modulus of the bars, Pa."""
    hardening: Ratio = 0.01
    """The bars' slope after yield over their elastic slope."""
    spiral_diameter: Detail = 0.016
    """Diameter of the spiral's bar, m."""
    spiral_pitch: Detail = 0.08
    """Spacing of the turns, centre to centre, m."""
    spiral_yield: SteelStress = 420e6
    """Yield strength of the spiral, Pa."""
    strain_penetration: bool = True
    """Whether the bars' strain reaches into the footing."""
    hinge_length: Width | None = None
    """Plastic hinge length above the base, m. By default 8% of the height, or the penetration length."""
    fibres: Annotated[int, Field(ge=6, le=500)] = 14
    """Fibres across the core at the hinge. The cover and the other sections follow in proportion."""
    integration_points: Annotated[int, Field(ge=4, le=20)] = 4
    """Sections along the column."""

    @model_validator(mode="after")
    def _check_fit(self) -> Self:
        if self.cover < self.spiral_diameter / 2:
            raise key_error("cover", "the spiral sticks out of the concrete: the cover is to its centre line")
        if self.bar_radius <= self.bar_diameter:
            raise key_error(
                "cover",
                f"a diameter of {self.diameter:g} m leaves no room for the bars inside the cover and the spiral. "
                "Reduce cover or bar_diameter, or raise diameter",
            )
        room = int(math.pi / math.asin(self.bar_diameter / (2 * self.bar_radius)))
        if self.bar_count > room:
            raise key_error(
                "bar_count",
                f"{self.bar_count} bars of {self.bar_diameter:g} m do not fit the section, which holds {room}. "
                "Reduce bar_count or bar_diameter, or raise diameter",
            )
        if self.spiral_pitch < self.spiral_diameter:
            raise key_error("spiral_pitch", "the turns overlap: make the pitch at least spiral_diameter")
        if self.hinge_length and self.hinge_length >= self.height / 4:
            raise key_error("hinge_length", f"must be under a quarter of the height, {self.height / 4:g} m")
        return self

    @property
    def core_radius(self) -> float:
        return self.diameter / 2 - self.cover

    @property
    def bar_radius(self) -> float:
        """Radius of the circle through the bars' centres."""
        return self.core_radius - (self.spiral_diameter + self.bar_diameter) / 2

    @property
    def gross_area(self) -> float:
        return math.pi * self.diameter**2 / 4

    @property
    def steel_area(self) -> float:
        return self.bar_count * math.pi * self.bar_diameter**2 / 4

    @property
    def spiral_ratio(self) -> float:
        """Volume of spiral over volume of core."""
        return math.pi * self.spiral_diameter**2 / (2 * self.core_radius * self.spiral_pitch)

    @property
    def modulus(self) -> float:
        return self.concrete_modulus or 4700e3 * math.sqrt(self.concrete_strength)

    @property
    def peak_strain(self) -> float:
        """Strain at the unconfined strength: Hognestad's, so that cover and core start with one modulus."""
        return 2 * self.concrete_strength / self.modulus

    @property
    def spalling_strain(self) -> float:
        return max(SPALLING_STRAIN, 2 * self.peak_strain)

    @property
    def core(self) -> ConfinedConcrete:
        bar_ratio = self.steel_area / (math.pi * self.core_radius**2)
        ke = effectiveness(self.spiral_pitch - self.spiral_diameter, 2 * self.core_radius, bar_ratio)
        return confined_concrete(self.concrete_strength, self.peak_strain, self.spiral_ratio, self.spiral_yield, ke)

    @property
    def penetration_length(self) -> float:
        """0.022 fy db, with fy in MPa (Paulay and Priestley 1992)."""
        return 0.022e-6 * self.bar_yield * self.bar_diameter if self.strain_penetration else 0.0

    @property
    def plastic_hinge_length(self) -> float:
        """The part of Priestley's hinge, max(0.08 L + Lsp, 2 Lsp), that lies above the base."""
        return self.hinge_length or min(max(0.08 * self.height, self.penetration_length), 0.2 * self.height)

    def integration(self) -> tuple[list[float], list[float]]:
        """Places and weights of the sections, as fractions of the height from the base.

        Two Gauss-Radau points span four hinge lengths, which makes the base section's weight one hinge length
        whatever lies above it, and keeps the elastic stiffness exact (Scott and Fenves 2006). Gauss points
        cover the rest. The base section also weighs the penetration length, so the column turns on its
        footing by that length times the base curvature.
        """
        hinge = self.plastic_hinge_length / self.height
        half = (1 - 4 * hinge) / 2
        points, weights = leggauss(self.integration_points - 2)
        return (
            [0.0, 8 / 3 * hinge, *(4 * hinge + half * (points + 1)).tolist()],
            [hinge + self.penetration_length / self.height, 3 * hinge, *(half * weights).tolist()],
        )

    def add_materials(self, ops: OpenSees, tags: Tags) -> Materials:
        materials = Materials(tags.new("material"), tags.new("material"), tags.new("material"))
        core = self.core
        # The core stays on Mander's curve past its ultimate strain: a sudden drop to zero stress would make
        # the response depend on where the fibres happen to lie.
        ops.uniaxialMaterial("Concrete04", materials.core, -core.strength, -core.peak_strain, -1.0, self.modulus)
        ops.uniaxialMaterial(
            "Concrete01", materials.cover, -self.concrete_strength, -self.peak_strain, 0.0, -self.spalling_strain
        )
        ops.uniaxialMaterial(
            "Steel02", materials.steel, self.bar_yield, self.steel_modulus, self.hardening, *MENEGOTTO_PINTO
        )
        return materials

    def add_section(self, ops: OpenSees, tags: Tags, materials: Materials, core_fibres: int) -> int:
        section = tags.new("section")
        ops.section("Fiber", section)
        for material, layout in (
            (materials.core, fibres.disc(self.core_radius, core_fibres)),
            (materials.cover, fibres.ring(self.core_radius, self.diameter / 2, math.ceil(0.7 * core_fibres))),
            (materials.steel, fibres.bars(self.bar_radius, self.bar_count, self.steel_area / self.bar_count)),
        ):
            for y, area in layout:
                ops.fiber(y, 0.0, area, material)
        return section

    def add_cantilever(self, ops: OpenSees, tags: Tags, base: int, top: int, transformation: int) -> int:
        """One force-based element in a plane model, with its hinge at `base`. Returns its tag."""
        materials = self.add_materials(ops, tags)
        hinge = self.add_section(ops, tags, materials, self.fibres)
        # Above the hinge the concrete cracks but does not crush, so fewer fibres follow it as well.
        shaft = self.add_section(ops, tags, materials, self.fibres // 2 + 1)
        places, weights = self.integration()
        sections = [hinge] + [shaft] * (len(places) - 1)
        integration, element = tags.new("integration"), tags.new("element")
        ops.beamIntegration("UserDefined", integration, len(places), *sections, *places, *weights)
        # The element's own iterations stop on an energy. Its default of 1e-12 J is round-off in SI.
        yield_energy = self.steel_area * self.height * self.bar_yield**2 / self.steel_modulus
        tolerance = min(1e-8 * yield_energy, 1e-3)
        ops.element("forceBeamColumn", element, base, top, transformation, integration, "-iter", 10, tolerance)
        return element
