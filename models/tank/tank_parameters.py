"""A tank's parameters, their checks, and its courses."""

import math
from itertools import accumulate
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fragilis.models.parameters import (
    Listed,
    Modulus,
    NonNegative,
    Parameters,
    Positive,
    Ratio,
    Span,
    SteelStress,
    key_error,
)
from fragilis.models.structure import GRAVITY
from fragilis.models.tank.mesh import Mesh

THIN = 20  # radius over thickness


class TankParameters(Parameters):
    type: Literal["tank"] = "tank"
    radius: Span = 12.0
    """To the middle of the wall, m."""
    height: Span = 12.0
    """Of the wall, m."""
    fill_height: NonNegative = 11.0
    """Depth of the liquid, m; 0 for an empty tank."""
    thickness: Annotated[tuple[Positive, ...], Listed, Field(min_length=1, max_length=40)] = (0.010,)
    """In m: one for the whole wall, or a list by course from the base up."""
    course_heights: Annotated[tuple[Span, ...], Listed] = ()
    """In m, from the base up. By default the courses are equal."""
    liquid_density: Positive = 680.0
    """In kg/m³."""
    bulk_modulus: Modulus = 1.3e9
    """Of the liquid, Pa. Water's is 2.2e9."""
    elastic_modulus: Modulus = 203.395e9
    """Of the steel, Pa."""
    poisson_ratio: Annotated[float, Field(ge=0, lt=0.5)] = 0.3
    """Of the steel."""
    density: Positive = 7850.0
    """Of the steel, kg/m³."""
    yield_strength: SteelStress = 248.21e6
    """In Pa. It sets limits only, so changing it needs no new run."""
    ring_area: Annotated[float, Field(ge=0, le=1)] = 0.002
    """Section of the stiffening ring at the top, m²; 0 for none."""
    roof_thickness: Annotated[float, Field(ge=0, le=0.5)] = 0.0
    """Of a fixed roof, m, which holds the rim as a flat plate would; 0 for an open tank. It adds no mass."""
    roof_mass: NonNegative = 0.0
    """In kg, carried round the top of the wall."""
    damping: Ratio = 0.02
    """Ratio in the first impulsive mode, proportional to the wall's stiffness."""
    convective_damping: Ratio = 0.005
    """Ratio in the first sloshing mode, from dashpots on the surface."""
    mesh: Mesh = Mesh()
    """The elements' sizes."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.fill_height > self.height:
            raise key_error(
                "fill_height", f"the liquid, {self.fill_height:g} m deep, is above the {self.height:g} m wall"
            )
        thickest = max(self.thickness)
        if thickest > self.radius / THIN and thickest >= 2:
            raise key_error("thickness", f"sizes are in m: write {thickest / 1e3:g} for {thickest:g} mm")
        if self.liquid_density < 30:
            raise key_error("liquid_density", "is in kg/m³, as in 1000 for water. An empty tank has fill_height = 0")
        if self.course_heights and len(self.thickness) not in (1, len(self.course_heights)):
            raise key_error(
                "course_heights", f"lists {len(self.course_heights)} courses, but thickness has {len(self.thickness)}"
            )
        total = sum(self.course_heights)
        if self.course_heights and not math.isclose(total, self.height, rel_tol=1e-3):
            raise key_error("course_heights", f"the courses add up to {total:g} m, not the height of {self.height:g} m")
        for thickness, bottom, _ in self.courses:
            hoop = self.liquid_density * GRAVITY * (self.fill_height - bottom) * self.radius / thickness
            if hoop >= self.yield_strength:
                raise key_error("thickness", self._yields(f"hoop stress {bottom:g} m up", hoop))
        return self

    def _yields(self, what: str, stress: float) -> str:
        return (
            f"the wall yields at rest: its {what} is {stress / 1e6:.0f} MPa, against a yield strength of "
            f"{self.yield_strength / 1e6:.0f} MPa. Thicken it, or lower the liquid"
        )

    @property
    def thicknesses(self) -> tuple[float, ...]:
        return self.thickness * (len(self.course_heights or self.thickness) // len(self.thickness))

    @property
    def course_tops(self) -> list[float]:
        tops = list(accumulate(self.course_heights or [1.0] * len(self.thickness)))
        return [self.height * top / tops[-1] for top in tops]

    @property
    def courses(self) -> list[tuple[float, float, float]]:
        """Each one's thickness, bottom and top, from the base up."""
        return list(zip(self.thicknesses, (0.0, *self.course_tops), self.course_tops, strict=False))
