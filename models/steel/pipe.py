"""A pipe's parameters, its strain limits (CSA Z662, as given by Kim, Hong and Hwang 2023) and its elbows."""

import math
from collections.abc import Sequence
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from fragilis.models.parameters import (
    Detail,
    Listed,
    Modulus,
    NonNegative,
    Parameters,
    Positive,
    Ratio,
    Span,
    SteelStress,
    Width,
    key_error,
)
from fragilis.models.steel.sections import Section, tube

Support = Literal["anchor", "guide", "stopper", "spring"]
End = Literal["free", "held", "drop"]


class Loop(Parameters):
    """An expansion loop: an upright U with four elbows, in the middle of one span."""

    span: Annotated[int, Field(ge=1)]
    """Which span between supports, from 1."""
    width: Width
    """Between the legs' centre lines, m."""
    height: Width
    """From the pipe's centre line to that of the top, m."""


class Pipe(Parameters):
    """A pipe that runs the whole length of the rack."""

    CAPACITY_ONLY: ClassVar[set[str]] = {
        "ultimate_strength",
        "defect_depth",
        "defect_length",
        "toughness",
        "tension_coefficient",
    }

    diameter: Width
    """Outer diameter, m."""
    thickness: Detail
    """Of the wall, m."""
    level: Annotated[tuple[Annotated[int, Field(ge=1)], ...], Listed] = ()
    """The level that carries it, from 1; by default the top one. A list lays one such pipe on each."""
    position: Positive | None = None
    """From the first column line to its centre, m. By default a level's pipes are evenly spaced."""
    yield_strength: SteelStress = 275e6
    """Pa."""
    ultimate_strength: SteelStress = 410e6
    """Pa."""
    elastic_modulus: Modulus = 210e9
    """Pa."""
    contents_density: NonNegative = 0.0
    """Of what fills it, kg/m³."""
    pressure: NonNegative = 0.0
    """Inside less outside, Pa."""
    supports: Annotated[tuple[Support, ...], Listed, Field(min_length=1)] = ("anchor",)
    """Anchor, guide, stopper or spring. A list is repeated along the pipe, from its start."""
    support_spacing: Span | None = None
    """In m, by default one bay. A support between two frames gets a cross beam of its own."""
    spring_stiffness: Positive = 1e6
    """Of a spring support, N/m."""
    ends: Annotated[tuple[End, ...], Listed, Field(min_length=1, max_length=2)] = ("free",)
    """One for both, or one each: free; held, by equipment beyond the rack; or drop, through an elbow to the ground."""
    equipment_distance: Span = 3.0
    """From the end of the rack to the equipment or the drop, m."""
    loops: tuple[Loop, ...] = ()
    """Expansion loops, as in [{ span = 10, width = 1.5, height = 1.5 }]."""
    bend_radius: Width | None = None
    """Of the elbows, m. By default 1.5 diameters."""
    hinge_length: Width | None = None
    """The length over which a hinge's plastic rotation is spread as strain, m. By default one diameter."""
    hardening: Annotated[Ratio, Field(gt=0)] = 0.01
    """Slope of moment against plastic curvature, over EI."""
    divisions: Annotated[int, Field(ge=1, le=20)] = 1
    """Elements in each half of a span."""
    defect_depth: Detail | None = None
    """Of the surface defect, m. By default 4 mm, or half of a wall that is no thicker than that."""
    defect_length: Detail = 0.02
    """Its whole length 2c, m."""
    toughness: Annotated[Positive, Field(le=0.01)] = 0.2e-3
    """Apparent CTOD, m."""
    tension_coefficient: Positive = 0.289
    """In the tensile formula, as the study prints it. The standard may have 0.239."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if 2 * self.thickness >= self.diameter:
            raise key_error("thickness", "the wall is thicker than the pipe's radius. Sizes are in m")
        if self.depth_of_defect >= self.thickness:
            raise key_error(
                "defect_depth", f"the defect is as deep as the {self.thickness:g} m wall, or deeper. Reduce it"
            )
        if self.ultimate_strength <= self.yield_strength:
            raise key_error("ultimate_strength", "must be above yield_strength")
        if self.hoop_stress >= self.yield_strength:
            raise key_error("pressure", f"its hoop stress of {self.hoop_stress:.3g} Pa yields the wall. Reduce it")
        if self.compressive_strain_limit() <= 0:
            raise key_error(
                "thickness", "the wall is too thin for the CSA formula to allow any compression. Thicken it"
            )
        if self.tensile_strain_limit() <= 0:
            raise key_error("defect_length", "the CSA formula allows no tension with so large a defect. Reduce it")
        if self.radius_of_bends <= self.diameter / 2:
            raise key_error("bend_radius", "must be more than the pipe's own radius")
        return self

    @property
    def section(self) -> Section:
        return tube(self.diameter, self.thickness)

    @property
    def contents_mass(self) -> float:
        """kg/m."""
        return self.contents_density * math.pi * (self.diameter / 2 - self.thickness) ** 2

    @property
    def hoop_stress(self) -> float:
        return self.pressure * self.diameter / (2 * self.thickness)

    @property
    def plastic_moment(self) -> float:
        """Z fy, reduced by von Mises' criterion for the pressure in a closed pipe."""
        return self.section.plastic_modulus[0] * math.sqrt(self.yield_strength**2 - 0.75 * self.hoop_stress**2)

    @property
    def depth_of_defect(self) -> float:
        return self.defect_depth or (0.004 if self.thickness > 0.004 else self.thickness / 2)

    @property
    def radius_of_bends(self) -> float:
        return self.bend_radius or 1.5 * self.diameter

    def compressive_strain_limit(self, resistance_factor: float = 0.8) -> float:
        """Strain at which the wall buckles locally: 0.5 t/D − 0.0025 + 3000 (s/E)², with hoop stress s ≤ 0.4 fy."""
        hoop = min(self.hoop_stress, 0.4 * self.yield_strength)
        return resistance_factor * (
            0.5 * self.thickness / self.diameter - 0.0025 + 3000 * (hoop / self.elastic_modulus) ** 2
        )

    def _defect_ratios(self) -> tuple[float, float, float]:
        """λ = fy/fu, ξ = 2c/t and η = a/t."""
        return (
            self.yield_strength / self.ultimate_strength,
            self.defect_length / self.thickness,
            self.depth_of_defect / self.thickness,
        )

    def tensile_strain_limit(self, resistance_factor: float = 0.7) -> float:
        """Strain at which a surface defect tears. The formula takes the toughness in mm, and gives percent."""
        ratio, length, depth = self._defect_ratios()
        toughness = (1e3 * self.toughness) ** (2.36 - 1.58 * ratio - 0.101 * length * depth)
        defect = -0.157 + self.tension_coefficient * length**-0.241 * depth**-0.315
        return resistance_factor * toughness * (1 + 16.1 * ratio**-4.45) * defect / 100

    def outside_formula(self) -> list[str]:
        """The inputs of the tensile formula that lie outside its range."""
        ranges = ("fy/fu", 0.7, 0.95), ("defect length/wall", 1, 10), ("defect depth/wall", 0, 0.5)
        pairs = zip(self._defect_ratios(), ranges, strict=True)
        return [
            f"{name} is {value:.2f}, not {low:g} to {high:g}"
            for value, (name, low, high) in pairs
            if not low <= value <= high
        ]

    def elbow_factors(self) -> tuple[float, float, float]:
        """Flexibility, and stress intensification in and out of the bend's plane (ASME B31.3, Appendix D).

        With h = tR/r² they are 1.65/h, 0.9/h^⅔ and 0.75/h^⅔, lessened by pressure, and at least 1.
        """
        mean = (self.diameter - self.thickness) / 2
        slender = mean / self.thickness
        bend = self.radius_of_bends / mean
        load = self.pressure / self.elastic_modulus
        h = bend / slender
        flexibility = 1.65 / h / (1 + 6 * load * slender ** (7 / 3) * bend ** (1 / 3))
        stress = 1 / h ** (2 / 3) / (1 + 3.25 * load * slender**2.5 * bend ** (2 / 3))
        return max(flexibility, 1), max(0.9 * stress, 1), max(0.75 * stress, 1)


def support_kinds(pipe: Pipe, count: int) -> list[Support]:
    return [pipe.supports[index % len(pipe.supports)] for index in range(count)]


def is_clamped(pipe: Pipe, kinds: Sequence[Support]) -> bool:
    return "anchor" in kinds or set(pipe.ends) != {"free"}


def looseness(pipe: Pipe, kinds: Sequence[Support]) -> str | None:
    """How the supports let the pipe move as a rigid body, if they do."""
    if is_clamped(pipe, kinds):
        return None
    if "stopper" not in kinds:
        return "nothing holds it along its length. Add an anchor or a stopper, or hold an end"
    if kinds.count("guide") < 2:
        return "it can swing sideways. Add an anchor, or at least two guides"
    return "its loop can swing about its axis. Add an anchor, or hold an end" if pipe.loops else None
