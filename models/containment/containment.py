"""A prestressed concrete containment as a Timoshenko stick, after Park and Park (2019)."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from fragilis.models.backend import OpenSees
from fragilis.models.containment.containment_builder import ContainmentBuilder
from fragilis.models.containment.containment_parameters import SHELL_KEYS, ContainmentParameters
from fragilis.models.containment.ductility import drift_reserve
from fragilis.models.limits import LimitState
from fragilis.models.listing import listing, members, under
from fragilis.models.reserve import Reserve
from fragilis.models.sketch import box, circle, label, polygon
from fragilis.models.structure import Model, Structure


class Containment(ContainmentParameters, Model):
    """A cylinder and its dome, or a stick table, with lumped masses and levels that yield in tangential shear."""

    title: ClassVar[str] = "Containment stick"
    default_presets: ClassVar[tuple[str, ...]] = ("containment",)
    default_collapse: ClassVar[dict[str, float]] = {"drift": 0.02}

    def build(self, ops: OpenSees) -> Structure:
        return ContainmentBuilder(ops, self).build()

    def presets(self) -> dict[str, dict[str, LimitState]]:
        return {"containment": {"shear_failure": LimitState(edp="drift", limit=self.ultimate_drift)}}

    def capacity_variables(self) -> dict[str, dict[str, Any]]:
        return {
            "concrete_strength": {"beta_u": round(math.hypot(0.06, 0.10), 3), "moves": "model.concrete_strength"},
            "bar_yield": {"beta_u": 0.10, "moves": "model.bar_yield"},
            "shear_equation": {"beta_u": 0.20, "moves": "model.ultimate_factor"},
            "drift": {"beta_r": 0.15, "beta_u": 0.30, "moves": "model.ultimate_drift"},
        }

    def reserve(self, edp: str, limit: float, peaks: Mapping[str, np.ndarray]) -> Reserve | None:
        return drift_reserve(self.levels(), self.backbones(), limit, peaks) if edp == "drift" else None

    def listed(self) -> list[tuple[str, Any, str]]:
        hidden = {"type", *(SHELL_KEYS if self.stick else ["stick"])}
        return [row for row in listing(self) if row[0].partition(".")[0] not in hidden]

    def implied(self) -> dict[str, Any]:
        values: dict[str, Any] = {"sway_stiffness": "fixed", "rocking_stiffness": "fixed"}
        backbones = self.backbones()
        for index, (key, level) in enumerate(members(self, "stick").items()):
            of_level = {
                "shear_area": level.effective_area,
                "outer_diameter": level.diameter,
                "yield_shear": float(backbones.yielding[index]),
                "ultimate_shear": float(backbones.ultimate[index]) / self.ultimate_factor,
            }
            values |= under(key, of_level)
        return values

    def derived(self) -> dict[str, str]:
        levels, backbones = self.levels(), self.backbones()
        return {
            "Height": f"{levels[-1].height:.3g} m",
            "Mass above the base": f"{sum(level.mass for level in levels) / 1e3:,.0f} t",
            "Yield shear at the base": f"{backbones.yielding[0] / 1e6:,.0f} MN",
            "Drift at that yield": f"{backbones.yield_drift[0]:.2g}",
            "Ultimate shear at the base": f"{backbones.ultimate[0] / 1e6:,.0f} MN",
        }

    def warnings(self) -> list[str]:
        levels = self.levels()
        density = sum(level.mass for level in levels) / (levels[0].area * levels[-1].height)
        if density < 50:
            return [f"The stick's mass gives only {density:.3g} kg/m³. Masses are in kg, unless a header says t."]
        return []

    def sketch(self) -> list[dict[str, Any]]:
        levels = self.levels()
        top = levels[-1].height
        heaviest = max(level.mass for level in levels) or 1.0
        stick = [
            box(-0.15 * top, -0.03 * top, 0.15 * top, 0, "ground"),
            box(-0.002 * top, 0, 0.002 * top, top, "steel"),
        ]
        stick += [
            circle(0, level.height, 0.3 * top / len(levels) * math.cbrt(level.mass / heaviest), "accent")
            for level in levels
        ]
        stick += [label(0.06 * top, top, f"{top:.1f} m")]
        panels = [{"title": f"Stick of {len(levels)} elements", "shapes": stick}]
        if self.stick:
            return panels
        inner = self.inner_radius
        spring = self.cylinder_height
        arc = np.linspace(0, math.pi, 41)
        outer = inner + self.wall_thickness

        def dome(radius: float) -> list[list[float]]:
            return np.column_stack([radius * np.cos(arc), spring + radius * np.sin(arc)]).tolist()

        outside = [[outer, 0], [outer, spring], *dome(inner + self.dome_thickness), [-outer, spring], [-outer, 0]]
        section = [
            box(-1.2 * outer, -0.03 * top, 1.2 * outer, 0, "ground"),
            polygon([*outside, [-inner, 0], *dome(inner)[::-1], [inner, 0]], "concrete"),
            label(0, spring / 2, f"{2 * inner:g} m inside\n{self.wall_thickness:g} m wall", "center"),
        ]
        return [{"title": "Section", "shapes": section}, *panels]

    def assumptions(self) -> list[str]:
        sprung = self.sway_stiffness or self.rocking_stiffness
        sentences = [
            "A Timoshenko stick with lumped masses, shaken along one horizontal axis, "
            + ("on soil springs with no radiation damping." if sprung else "on a fixed base."),
            "Only tangential shear yields or fails. Flexure stays elastic and uncracked, and there is no P-delta, "
            "uplift, liner, opening or internal structure.",
            "A level yields at the concrete's share of the ASME strength, and reaches Ogaki's strength at a drift of "
            f"{self.ultimate_drift:g}. Both formulas are unverified against their sources.",
            "The default dimensions resemble an APR1400's, and the default steel is assumed. The default compression "
            "is calibrated, to give the yield strength that Park and Park's (2019) tables imply.",
        ]
        if self.nonlinear:
            sentences.append("Its hysteresis is assumed: peak-oriented and pinched, with softer unloading.")
        return sentences
