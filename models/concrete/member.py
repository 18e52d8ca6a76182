"""What a column and a wall share: their materials, and a force-based element with plastic hinges."""

import math
from dataclasses import dataclass, replace
from typing import Annotated, Any, Self

import numpy as np
from numpy.polynomial.legendre import leggauss
from pydantic import Field, model_validator

from fragilis.models.backend import OpenSees, Tags
from fragilis.models.concrete.fibres import Fibres
from fragilis.models.concrete.mander import ConfinedConcrete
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

MENEGOTTO_PINTO = (20.0, 0.9, 0.15)  # R0, cR1, cR2
OVERSTRENGTH = 1.4  # Caltrans' expected 95 ksi over 68
FATIGUE = (0.0795, -0.448)  # strain amplitude = a (2N)^b: Mander, Panthaki and Kasalanati (1994)
TIRELESS = 1e6  # a strain range for one cycle that no bar nears
SHEAR_STIFFNESS = 0.2 * 0.85  # of Ec Ag, once cracked: Elwood and Eberhard (2009)


@dataclass(frozen=True)
class Materials:
    """Tags of the uniaxial materials."""

    core: int
    cover: int
    steel: int
    hinge_steel: int


@dataclass(frozen=True)
class Bending:
    """How a member is held and shaken."""

    space: bool = False
    biaxial: bool = False
    """Whether the model is in space, and whether it is shaken both ways there."""
    ends: int = 1
    """That have a hinge: the base, or both."""
    shear_span: float = 1.0
    """From a hinge to the point of no moment, over the height."""
    sideways: bool = True
    """Whether a wall is shaken along its length."""
    axial_load: float = 0.0
    """Under gravity, N."""


class Member(Parameters):
    height: Span = 6.0
    """From the base to the centre of mass, m."""
    concrete_strength: ConcreteStress = 30e6
    """Unconfined cylinder strength, Pa."""
    concrete_modulus: Modulus | None = None
    """Elastic modulus, Pa. By default 4700 √fc in MPa (ACI 318)."""
    bar_diameter: Detail = 0.032
    """Diameter of a longitudinal bar, m."""
    bar_yield: SteelStress = 420e6
    """Yield strength of the longitudinal bars, Pa."""
    bar_ultimate: SteelStress | None = None
    """Their tensile strength, Pa. By default 1.4 times that."""
    steel_modulus: Modulus = 200e9
    """Elastic modulus of the bars, Pa."""
    hardening: Annotated[Ratio, Field(gt=0)] = 0.025
    """The bars' slope after yield over their elastic slope, until they near their tensile strength."""
    bar_fatigue: bool = True
    """Whether the bars in a hinge break by low-cycle fatigue."""
    strain_penetration: bool = True
    """Whether the bars' strain reaches into the footing."""
    hinge_length: Width | None = None
    """Plastic hinge length above the base, m. By default 8% of the shear span, or the penetration length."""
    fibres: Annotated[int, Field(ge=6, le=500)] = 14
    """Fibres across the core at the hinge. The cover and the other sections follow in proportion."""
    integration_points: Annotated[int, Field(ge=4, le=20)] = 4
    """Sections along the column. A second hinge adds two."""

    @model_validator(mode="after")
    def _check_steel(self) -> Self:
        if self.bar_ultimate and self.bar_ultimate <= self.bar_yield:
            raise key_error("bar_ultimate", "must be above bar_yield")
        if self.hinge_length and self.hinge_length >= self.height / 4:
            raise key_error("hinge_length", f"must be under a quarter of the height, {self.height / 4:g} m")
        return self

    @property
    def gross_area(self) -> float:
        raise NotImplementedError

    @property
    def steel_area(self) -> float:
        raise NotImplementedError

    @property
    def torsion_constant(self) -> float:
        raise NotImplementedError

    @property
    def core(self) -> ConfinedConcrete:
        raise NotImplementedError

    def layout(self, count: int, bending: Bending) -> tuple[Fibres, Fibres, Fibres]:
        """Of the core, the cover and the bars."""
        raise NotImplementedError

    @property
    def modulus(self) -> float:
        return self.concrete_modulus or 4700e3 * math.sqrt(self.concrete_strength)

    @property
    def peak_strain(self) -> float:
        """Strain at the unconfined strength: Hognestad's, so that cover and core start with one modulus."""
        return 2 * self.concrete_strength / self.modulus

    @property
    def spalling_strain(self) -> float:
        """0.012 − 0.0001 fc in MPa (Karthik and Mander 2011), but some way past the peak."""
        return max(0.012 - 1e-10 * self.concrete_strength, 1.3 * self.peak_strain)

    @property
    def tensile_strength(self) -> float:
        return self.bar_ultimate or OVERSTRENGTH * self.bar_yield

    def bar_stress(self, strain: Any) -> Any:
        """On first loading, at a positive strain or an array of them."""
        hardened = self.bar_yield + self.hardening * (self.steel_modulus * strain - self.bar_yield)
        return np.minimum(np.minimum(self.steel_modulus * strain, hardened), self.tensile_strength)

    @property
    def own_mass(self) -> float:
        return 2400 * self.gross_area * self.height

    @property
    def squash_load(self) -> float:
        return self.concrete_strength * self.gross_area + self.bar_yield * self.steel_area

    @property
    def penetration_length(self) -> float:
        """0.022 fy db, with fy in MPa (Paulay and Priestley 1992)."""
        return 0.022e-6 * self.bar_yield * self.bar_diameter if self.strain_penetration else 0.0

    def plastic_hinge_length(self, bending: Bending) -> float:
        """The part of Priestley's hinge, max(0.08 L + Lsp, 2 Lsp), that lies above the base."""
        usual = max(0.08 * bending.shear_span * self.height, self.penetration_length)
        return self.hinge_length or min(usual, (0.2 if bending.ends == 1 else 0.12) * self.height)

    def implied_under(self, bending: Bending) -> dict[str, Any]:
        """What its optional parameters come to, for the report."""
        return {
            "concrete_modulus": self.modulus,
            "bar_ultimate": self.tensile_strength,
            "hinge_length": self.plastic_hinge_length(bending),
        }

    def integration(self, bending: Bending) -> tuple[list[float], list[float]]:
        """Places and weights of the sections, as fractions of the height from the base.

        Two Gauss-Radau points span four hinge lengths, which makes an end section's weight one hinge length
        whatever lies beyond it, and keeps the elastic stiffness exact (Scott and Fenves 2006). Gauss points
        cover the rest. An end section also weighs the penetration length, so the column turns on its
        footing by that length times the curvature there.
        """
        hinge = self.plastic_hinge_length(bending) / self.height
        half = (1 - 4 * hinge * bending.ends) / 2
        gauss_points, gauss_weights = leggauss(self.integration_points - 2)
        hinge_places = [0.0, 8 / 3 * hinge]
        hinge_weights = [hinge + self.penetration_length / self.height, 3 * hinge]
        places = hinge_places + (4 * hinge + half * (gauss_points + 1)).tolist()
        weights = hinge_weights + (half * gauss_weights).tolist()
        if bending.ends == 2:
            places += [1 - hinge_places[1], 1.0]
            weights += hinge_weights[::-1]
        return places, weights

    def add_materials(self, ops: OpenSees, tags: Tags, bending: Bending) -> Materials:
        core, cover, steel = (tags.new("material") for _ in range(3))
        # The core stays on Mander's curve past its ultimate strain: a sudden drop to zero stress would make
        # the response depend on where the fibres happen to lie.
        ops.uniaxialMaterial("Concrete04", core, -self.core.strength, -self.core.peak_strain, -1.0, self.modulus)
        ops.uniaxialMaterial(
            "Concrete01", cover, -self.concrete_strength, -self.peak_strain, 0.0, -self.spalling_strain
        )
        ops.uniaxialMaterial("Steel02", steel, self.bar_yield, self.steel_modulus, self.hardening, *MENEGOTTO_PINTO)
        bars, limits = self.hinge_bars(ops, tags, bending), self.bar_limits(bending)
        if not (self.bar_fatigue or limits):
            return Materials(core, cover, steel, bars)
        # OpenSees counts ranges, and whole cycles.
        one_cycle = 2 * FATIGUE[0] * 2 ** FATIGUE[1] if self.bar_fatigue else TIRELESS
        # Unlike MinMax, Fatigue looks only at converged strains, so the failure does not depend on the solver's path.
        bounds = ("-min", limits[0], "-max", limits[1]) if limits else ()
        breaking = tags.new("material")
        ops.uniaxialMaterial("Fatigue", breaking, bars, "-E0", one_cycle, "-m", FATIGUE[1], *bounds)
        return Materials(core, cover, steel, breaking)

    def hinge_bars(self, ops: OpenSees, tags: Tags, bending: Bending) -> int:
        """Steel4 adds the tensile strength to Steel02's curve, at several times the cost. Only a hinge nears it."""
        material = tags.new("material")
        hardening = "-kin", self.hardening, *MENEGOTTO_PINTO, "-ult", self.tensile_strength, 5.0
        ops.uniaxialMaterial("Steel4", material, self.bar_yield, self.steel_modulus, *hardening)
        return material

    def bar_limits(self, bending: Bending) -> tuple[float, float] | None:
        """The lowest and the highest strain that a hinge's bar survives, tension being positive."""
        return None

    def shear_stiffness(self, bending: Bending) -> tuple[float, float]:
        """Of the second section, and its weight. The shear is the same all along, so it has all the flexibility."""
        weight = self.integration(bending)[1][1]
        return SHEAR_STIFFNESS * self.modulus * self.gross_area * weight, weight

    def shear_material(self, ops: OpenSees, tags: Tags, bending: Bending, direction: int) -> int:
        """That section's. `direction` is 0 along the shaking, and 1 across it."""
        material = tags.new("material")
        ops.uniaxialMaterial("Elastic", material, self.shear_stiffness(bending)[0])
        return material

    def _add_fibres(self, ops: OpenSees, tags: Tags, materials: tuple[int, ...], count: int, bending: Bending) -> int:
        plane = bending.space and not bending.biaxial
        if plane:  # OpenSees makes a plane section only in a plane model
            ops.model("basic", "-ndm", 2, "-ndf", 3)
        section = tags.new("section")
        torsion = ("-GJ", self._torsion) if bending.biaxial else ()
        ops.section("Fiber", section, *torsion)
        for material, layout in zip(materials, self.layout(count, bending), strict=True):
            for y, z, area in layout:
                ops.fiber(y, z, area, material)
        if plane:
            ops.model("basic", "-ndm", 3, "-ndf", 6)
        return section

    @property
    def _torsion(self) -> float:
        """A fifth of the gross GJ, as Caltrans takes for a cracked column."""
        return 0.2 * 0.4 * self.modulus * self.torsion_constant

    def _completed(self, ops: OpenSees, tags: Tags, fibres: int, bending: Bending, shear: bool = False) -> int:
        """The section with any stiffness in shear. A plane one in space bends elastically the other way."""
        codes: list[int | str] = []
        for direction, code in enumerate(("Vy", "Vz")[: 1 + bending.space] if shear else ()):
            codes += [self.shear_material(ops, tags, bending, direction), code]
        stiffness = {}
        if bending.space and not bending.biaxial:
            parts = zip(
                (self.modulus, self.modulus, self.steel_modulus),
                self.layout(8, replace(bending, biaxial=True)),
                strict=True,
            )
            stiffness = {
                "My": sum(modulus * area * z**2 for modulus, layout in parts for _, z, area in layout),
                "T": self._torsion,
            }
        for code, value in stiffness.items():
            material = tags.new("material")
            ops.uniaxialMaterial("Elastic", material, value)
            codes += [material, code]
        if not codes:
            return fibres
        section = tags.new("section")
        ops.section("Aggregator", section, *codes, "-section", fibres)
        return section

    def add_element(
        self, ops: OpenSees, tags: Tags, nodes: tuple[int, int], transformation: int, bending: Bending
    ) -> int:
        """One force-based element from its base up. Returns its tag."""
        materials = self.add_materials(ops, tags, bending)
        concrete = materials.core, materials.cover
        hinge = self._add_fibres(ops, tags, (*concrete, materials.hinge_steel), self.fibres, bending)
        # Between the hinges the concrete cracks but does not crush, so fewer fibres follow it as well.
        shaft = self._add_fibres(ops, tags, (*concrete, materials.steel), self.fibres // 2 + 1, bending)
        places, weights = self.integration(bending)
        ends = self._completed(ops, tags, hinge, bending)
        between = self._completed(ops, tags, shaft, bending)
        sections = [ends if place in (0, 1) else between for place in places]
        sections[1] = self._completed(ops, tags, shaft, bending, shear=True)
        integration, element = tags.new("integration"), tags.new("element")
        ops.beamIntegration("UserDefined", integration, len(places), *sections, *places, *weights)
        # The element's own iterations stop on an energy. Its default of 1e-12 J is round-off in SI.
        yield_energy = self.steel_area * self.height * self.bar_yield**2 / self.steel_modulus
        tolerance = min(1e-8 * yield_energy, 1e-3)
        ops.element("forceBeamColumn", element, *nodes, transformation, integration, "-iter", 10, tolerance)
        return element
