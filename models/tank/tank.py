"""An anchored steel tank and its liquid, after Lee and Lee (2017)."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar, Self

from fragilis.models.backend import OpenSees
from fragilis.models.limits import LimitState
from fragilis.models.liquid import CoupledModel
from fragilis.models.sketch import box, label
from fragilis.models.structure import GRAVITY, Structure
from fragilis.models.tank.tank_builder import TankBuilder
from fragilis.models.tank.tank_parameters import THIN, TankParameters

REFERENCE_MODULUS = 200e9
LEAST_FREEBOARD = 0.001  # m; a limit must be positive, even for a tank that is full to the brim


class Tank(TankParameters, CoupledModel):
    """A cylinder of shells, clamped to a rigid floor, with acoustic liquid and a sloshing surface."""

    title: ClassVar[str] = "Liquid storage tank"
    default_presets: ClassVar[tuple[str, ...]] = ("tank",)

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
        if slenderness < THIN:
            return [f"The radius is only {slenderness:.0f} thicknesses, but the wall is a thin shell."]
        return []

    def identity(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude={"yield_strength"})

    def surroundings(self) -> dict[str, Any]:
        return {"yield_strength": self.yield_strength}

    def hydrostatic_gradient(self) -> float:
        return self.liquid_density * GRAVITY

    def implied(self) -> dict[str, Any]:
        return {"course_heights": [top - bottom for _, bottom, top in self.courses]}

    def derived(self) -> dict[str, str]:
        wall_section = sum(thickness * (top - bottom) for thickness, bottom, top in self.courses)
        steel = 2 * math.pi * self.radius * self.density * wall_section
        return {
            "Mass of the liquid": f"{math.pi * self.radius**2 * self.fill_height * self.liquid_density / 1e3:,.0f} t",
            "Mass of the wall": f"{steel / 1e3:,.1f} t",
            "Depth over radius": f"{self.fill_height / self.radius:.2f}",
            "Freeboard": f"{self.height - self.fill_height:.3g} m",
        }

    def sketch(self) -> list[dict[str, Any]]:
        radius = self.radius
        thickening = 0.03 * radius / max(self.thickness)
        shapes = [box(-1.2 * radius, -0.05 * radius, 1.2 * radius, 0, "ground")]
        shapes += [box(-radius, 0, radius, self.fill_height, "accent")]
        for wall, low, top in self.courses:
            shapes += [box(side * radius, low, side * (radius + thickening * wall), top, "steel") for side in (-1, 1)]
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
