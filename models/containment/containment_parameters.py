"""A containment's parameters, their checks, and the levels and backbones that follow from them."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from fragilis.models.containment.shear import Backbones, cracking_stress, ultimate_shear
from fragilis.models.containment.stick import Level, shear_spans, shell_levels
from fragilis.models.parameters import (
    ConcreteStress,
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

SHELL_KEYS = ("inner_radius", "cylinder_height", "wall_thickness", "dome_thickness", "density", "elements")


class ContainmentParameters(Parameters):
    type: Literal["containment"] = "containment"
    inner_radius: Span = 22.86
    """Of the cylinder and of its hemispherical dome, m."""
    cylinder_height: Span = 54.0
    """From the base to the springline, m."""
    wall_thickness: Width = 1.37
    """In m."""
    dome_thickness: Width = 1.22
    """In m."""
    density: Annotated[float, Field(ge=100)] = 2400.0
    """Of the concrete, kg/m³."""
    elements: Annotated[int, Field(ge=2, le=200)] = 13
    """In the stick, cylinder and dome together."""
    stick: Annotated[tuple[Level, ...], Field(max_length=200)] = ()
    """In place of the six keys above: a CSV file's path, or a list of levels from the lowest up."""
    elastic_modulus: Modulus = 30.4e9
    """Of the concrete, Pa. It does not follow the strength."""
    poisson_ratio: Annotated[float, Field(ge=0, lt=0.5)] = 0.17
    """Of the concrete."""
    concrete_strength: ConcreteStress = 41.4e6
    """In Pa."""
    hoop_compression: NonNegative = 4e6
    """Net membrane compression, Pa, from prestress less any pressure."""
    meridional_compression: NonNegative = 4e6
    """The same along the wall, with the weight, Pa."""
    bar_ratio: Annotated[Ratio, Field(le=0.1)] = 0.015
    """Each way, as a share of the wall's section."""
    bar_yield: SteelStress = 460e6
    """In Pa."""
    tendon_ratio: Annotated[Ratio, Field(le=0.1)] = 0.006
    """Each way."""
    tendon_yield: SteelStress = 1650e6
    """In Pa."""
    ultimate_factor: Positive = 1.0
    """Multiplies every level's ultimate shear, for the error of its formula."""
    ultimate_drift: Annotated[float, Field(gt=0, le=0.05)] = 0.0075
    """Shear strain at which a level reaches its ultimate shear, and fails."""
    nonlinear: bool = True
    """Whether the levels yield in a time history or a pushover."""
    pinching: Annotated[float, Field(ge=0, le=0.9)] = 0.5
    """How far reloading falls short of a straight line to the earlier peak, at its middle; 0 for none."""
    sway_stiffness: Positive | None = None
    """Of a soil spring at the base, N/m. By default the base cannot slide."""
    rocking_stiffness: Positive | None = None
    """Of a soil spring at the base, N·m/rad. By default the base cannot rock."""
    base_mass: NonNegative = 0.0
    """Of the mat and what else moves with it on the springs, kg."""
    base_rotary_inertia: NonNegative = 0.0
    """The same about the base, kg·m²."""
    damping: Ratio = 0.05
    """Ratio in every mode under a spectrum. In a time history, Rayleigh's: at the first mode and a higher one."""

    @field_validator("stick", mode="before")
    @classmethod
    def _as_rows(cls, given: Any) -> Any:
        if isinstance(given, str):
            raise ValueError("a file can be named only in a study. Here, give its levels")
        return given.to_dict("records") if hasattr(given, "columns") else given

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in SHELL_KEYS if self.stick else ():
            if getattr(self, key) != type(self).model_fields[key].default:
                raise key_error(key, "has no effect beside a stick table. Remove one of them")
        for number, (lower, upper) in enumerate(pairwise(self.stick), 2):
            if upper.height <= lower.height:
                raise key_error("stick", f"level {number} is not above the one before. List them from the lowest up")
        for key in ("hoop_compression", "meridional_compression"):
            if 0 < getattr(self, key) < 1e3 or getattr(self, key) >= self.concrete_strength:
                raise key_error(key, "must be in Pa, as in 4e6, and under the concrete's strength")
        backbones = self.backbones()
        weak = backbones.ultimate <= backbones.yielding
        if weak.any():
            level = int(weak.argmax())
            raise key_error(
                "stick" if self.stick and self.stick[level].ultimate_shear else "bar_ratio",
                f"level {level + 1} fails at {backbones.ultimate[level] / 1e6:.4g} MN, before it yields at "
                f"{backbones.yielding[level] / 1e6:.4g} MN. Check its strengths, the steel and the compression",
            )
        least = (backbones.ultimate / backbones.stiffness).max()
        if least >= self.ultimate_drift:
            raise key_error("ultimate_drift", f"must be over {least:.2g}, which an elastic wall would reach")
        return self

    def levels(self) -> list[Level]:
        """From the lowest up."""
        return list(self.stick) or shell_levels(*(getattr(self, key) for key in SHELL_KEYS))

    def backbones(self) -> Backbones:
        levels = self.levels()
        concrete = self.concrete_strength
        cracking = cracking_stress(concrete, self.hoop_compression, self.meridional_compression)
        steel = self.bar_ratio * self.bar_yield + self.tendon_ratio * self.tendon_yield
        ultimate = []
        for level, span in zip(levels, shear_spans(levels), strict=True):
            ultimate.append(level.ultimate_shear or ultimate_shear(concrete, steel, level.area, span / level.diameter))
        modulus = self.elastic_modulus / (2 * (1 + self.poisson_ratio))
        return Backbones(
            np.array([modulus * level.effective_area for level in levels]),
            np.array([level.yield_shear or cracking * level.effective_area for level in levels]),
            self.ultimate_factor * np.array(ultimate),
            self.ultimate_drift,
        )
