"""An anchored steel tank and its liquid, after Lee and Lee (2017)."""

import math
from collections.abc import Mapping
from itertools import accumulate
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from fragilis.models.backend import OpenSees
from fragilis.models.limits import LimitState
from fragilis.models.parameters import Listed, Modulus, NonNegative, Positive, Ratio, Span, SteelStress, key_error
from fragilis.models.sketch import box, label
from fragilis.models.structure import GRAVITY
from fragilis.models.liquid import CoupledModel
from fragilis.models.structure import Structure
from fragilis.models.tank.builder import TankBuilder
from fragilis.models.tank.mesh import Mesh

REFERENCE_MODULUS = 200e9
LEAST_FREEBOARD = 0.001  # m; a limit must be positive, even for a tank that is full to the brim
THIN = 20  # radius over thickness


class Tank(CoupledModel):
    """A cylinder of shells, clamped to a rigid floor, with acoustic liquid and a sloshing surface."""

    title: ClassVar[str] = "Liquid storage tank"
    default_presets: ClassVar[tuple[str, ...]] = ("tank",)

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
        if (thickest := max(self.thickness)) > self.radius / THIN and thickest >= 2:
            raise key_error("thickness", f"sizes are in m: write {thickest / 1e3:g} for {thickest:g} mm")
        if self.liquid_density < 30:
            raise key_error("liquid_density", "is in kg/m³, as in 1000 for water. An empty tank has fill_height = 0")
        if self.course_heights and len(self.thickness) not in (1, len(self.course_heights)):
            raise key_error(
                "course_heights", f"lists {len(self.course_heights)} courses, but thickness has {len(self.thickness)}"
            )
        if self.course_heights and not math.isclose(total := sum(self.course_heights), self.height, rel_tol=1e-3):
            raise key_error("course_heights", f"the courses add up to {total:g} m, not the height of {self.height:g} m")
        for thickness, bottom in zip(self.thicknesses, (0.0, *self.course_tops), strict=False):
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

    def build(self, ops: OpenSees) -> Structure:
        return TankBuilder(ops, self).build()

    def reference(self) -> tuple[Self, float]:
        return self.model_copy(update={"elastic_modulus": REFERENCE_MODULUS}), self.elastic_modulus / REFERENCE_MODULUS

    def fault_at_rest(self, demands: Mapping[str, float]) -> str | None:
        stress = demands["von_mises"]
        return self._yields("von Mises stress, with bending,", stress) if stress >= self.yield_strength else None

    def presets(self) -> dict[str, dict[str, LimitState]]:
        states = {
            "first_yield": LimitState(edp="von_mises", limit=self.yield_strength),
            "elephant_foot": LimitState(edp="elephant_foot", limit=self.yield_strength),
        }
        if self.fill_height:
            freeboard = max(self.height - self.fill_height, LEAST_FREEBOARD)
            states["overtopping"] = LimitState(edp="sloshing_height", limit=freeboard)
        return {"tank": states, "lee2017": {"first_yield": states["first_yield"]}}

    def warnings(self) -> list[str]:
        slenderness = self.radius / max(self.thickness)
        return [f"The radius is only {slenderness:.0f} thicknesses, but the wall is a thin shell."] * (
            slenderness < THIN
        )

    def identity(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude={"yield_strength"})

    def surroundings(self) -> dict[str, Any]:
        return {"yield_strength": self.yield_strength}

    def hydrostatic_gradient(self) -> float:
        return self.liquid_density * GRAVITY

    def derived(self) -> dict[str, str]:
        courses = zip(self.thicknesses, (0.0, *self.course_tops), self.course_tops, strict=False)
        steel = 2 * math.pi * self.radius * self.density * sum(wall * (top - low) for wall, low, top in courses)
        return {
            "Mass of the liquid": f"{math.pi * self.radius**2 * self.fill_height * self.liquid_density / 1e3:,.0f} t",
            "Mass of the wall": f"{steel / 1e3:,.1f} t",
            "Depth over radius": f"{self.fill_height / self.radius:.2f}",
            "Freeboard": f"{self.height - self.fill_height:.3g} m",
        }

    def sketch(self) -> list[dict[str, Any]]:
        radius, drawn = self.radius, 0.03 * self.radius / max(self.thickness)
        shapes = [box(-1.2 * radius, -0.05 * radius, 1.2 * radius, 0, "ground")]
        shapes += [box(-radius, 0, radius, self.fill_height, "accent")]
        for wall, low, top in zip(self.thicknesses, (0.0, *self.course_tops), self.course_tops, strict=False):
            shapes += [box(side * radius, low, side * (radius + drawn * wall), top, "steel") for side in (-1, 1)]
            shapes += [label(1.08 * radius, (low + top) / 2, f"{wall * 1e3:g} mm")]
        if self.roof_thickness:
            shapes += [box(-radius, self.height, radius, self.height + 0.02 * radius, "steel")]
        contents = f"{self.fill_height:g} m at {self.liquid_density:g} kg/m³" if self.fill_height else "empty"
        shapes += [label(0, (self.fill_height or self.height) / 2, contents, "center")]
        return [{"title": f"{2 * radius:g} m across and {self.height:g} m high; wall thickened", "shapes": shapes}]

    def assumptions(self) -> list[str]:
        return [
            "The tank is linear and anchored: its wall is clamped to a rigid floor. It neither lifts nor slides, and "
            "nothing after first yield or buckling is modelled.",
            "Half of it is meshed, with thin shells for the wall and inviscid, compressible acoustic elements for the "
            "liquid. The wall is a perfect cylinder, and the hydrostatic pressure does not stiffen it.",
            "One horizontal component shakes it. Waves are small, and do not strike the roof or spill.",
            "Elephant-foot buckling is judged by Eurocode 8 part 4's formula, from the meridional stress and the "
            "pressure at each place and instant.",
        ]
