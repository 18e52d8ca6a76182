"""A prestressed concrete containment as a Timoshenko stick, after Park and Park (2019)."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from fragilis.models.backend import OpenSees, Tags
from fragilis.models.containment.shear import Backbones, cracking_stress, ultimate_shear
from fragilis.models.containment.stick import Level, element_lengths, shear_spans, shell_levels
from fragilis.models.demands import Demand, Probe, displacement
from fragilis.models.limits import LimitState
from fragilis.models.parameters import (
    ConcreteStress,
    Modulus,
    NonNegative,
    Positive,
    Ratio,
    Span,
    SteelStress,
    Width,
    key_error,
)
from fragilis.models.sketch import box, circle, label, polygon
from fragilis.models.structure import GRAVITY
from fragilis.models.structure import Command
from fragilis.models.structure import Damping
from fragilis.models.structure import Model
from fragilis.models.reserve import Reserve
from fragilis.models.structure import Structure
from fragilis.models.structure import Sway

_SOLVER: dict[str, Command] = {"constraints": ("Plain",), "numberer": ("Plain",), "system": ("BandGeneral",)}
_SHAPE = ("inner_radius", "cylinder_height", "wall_thickness", "dome_thickness", "density", "elements")
SHEAR, MOMENT = 0, 2  # among an element's forces
DRIFT = 2  # among a section's deformations


class Containment(Model):
    """A cylinder and its dome, or a stick table, with lumped masses and levels that yield in tangential shear."""

    title: ClassVar[str] = "Containment stick"
    default_presets: ClassVar[tuple[str, ...]] = ("containment",)
    default_collapse: ClassVar[dict[str, float]] = {"drift": 0.02}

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
    """The same along the wall, with the weight."""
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
        for key in _SHAPE if self.stick else ():
            if getattr(self, key) != type(self).model_fields[key].default:
                raise key_error(key, "has no effect beside a stick table. Remove one of them")
        for number, (lower, upper) in enumerate(pairwise(self.stick), 2):
            if upper.height <= lower.height:
                raise key_error("stick", f"level {number} is not above the one before. List them from the lowest up")
        for key in ("hoop_compression", "meridional_compression"):
            if 0 < getattr(self, key) < 1e3 or getattr(self, key) >= self.concrete_strength:
                raise key_error(key, "must be in Pa, as in 4e6, and under the concrete's strength")
        backbones = self.backbones()
        if (weak := backbones.ultimate <= backbones.yielding).any():
            level = int(weak.argmax())
            raise key_error(
                "stick" if self.stick and self.stick[level].ultimate_shear else "bar_ratio",
                f"level {level + 1} fails at {backbones.ultimate[level] / 1e6:.4g} MN, before it yields at "
                f"{backbones.yielding[level] / 1e6:.4g} MN. Check its strengths, the steel and the compression",
            )
        if (least := (backbones.ultimate / backbones.stiffness).max()) >= self.ultimate_drift:
            raise key_error("ultimate_drift", f"must be over {least:.2g}, which an elastic wall would reach")
        return self

    def levels(self) -> list[Level]:
        """From the lowest up."""
        return list(self.stick) or shell_levels(*(getattr(self, key) for key in _SHAPE))

    def backbones(self) -> Backbones:
        levels, concrete = self.levels(), self.concrete_strength
        cracking = cracking_stress(concrete, self.hoop_compression, self.meridional_compression)
        steel = self.bar_ratio * self.bar_yield + self.tendon_ratio * self.tendon_yield
        ultimate = []
        for level, span in zip(levels, shear_spans(levels), strict=True):
            diameter = level.outer_diameter or math.sqrt(8 * level.inertia / level.area)
            ultimate.append(level.ultimate_shear or ultimate_shear(concrete, steel, level.area, span / diameter))
        modulus = self.elastic_modulus / (2 * (1 + self.poisson_ratio))
        return Backbones(
            np.array([modulus * level.effective_area for level in levels]),
            np.array([level.yield_shear or cracking * level.effective_area for level in levels]),
            self.ultimate_factor * np.array(ultimate),
            self.ultimate_drift,
        )

    def build(self, ops: OpenSees) -> Structure:
        tags, levels, backbones = Tags(), self.levels(), self.backbones()
        ops.model("basic", "-ndm", 2, "-ndf", 3)
        nodes, elements = [self._add_base(ops, tags)], []
        ops.geomTransf("Linear", transformation := tags.new("transformation"))
        for index, level in enumerate(levels):
            nodes.append(tags.new("node"))
            ops.node(nodes[-1], 0.0, level.height)
            ops.mass(nodes[-1], level.mass, 0.0, level.rotary_inertia)
            bending, section, rule = tags.new("section"), tags.new("section"), tags.new("integration")
            ops.section("Elastic", bending, self.elastic_modulus, level.area, level.inertia)
            ops.section("Aggregator", section, self._add_shear(ops, tags, backbones, index), "Vy", "-section", bending)
            # The moment is linear and the shear constant, so two points give Timoshenko's beam exactly.
            ops.beamIntegration("Legendre", rule, section, 2)
            elements.append(tags.new("element"))
            accuracy = 1e-14 * backbones.yielding[index] * backbones.yield_drift[index] * level.height  # in J
            ops.element("forceBeamColumn", elements[-1], *nodes[-2:], transformation, rule, "-iter", 20, accuracy)
        demands = self._demands(levels, nodes[1:], elements)
        return Structure(
            demands=demands,
            damping=Damping(self.damping, "rayleigh"),
            sway=Sway(nodes[-1], levels[-1].height),
            base_shear=demands["base_shear"].signals[0],
            solver=_SOLVER,
        )

    def _add_base(self, ops: OpenSees, tags: Tags) -> int:
        base, springs = tags.new("node"), {1: self.sway_stiffness, 3: self.rocking_stiffness}
        ops.node(base, 0.0, 0.0)
        ops.fix(base, *(int(not springs.get(dof)) for dof in (1, 2, 3)))
        if any(springs.values()):
            ops.mass(base, self.base_mass, 0.0, self.base_rotary_inertia)
            ops.node(ground := tags.new("node"), 0.0, 0.0)
            ops.fix(ground, 1, 1, 1)
            for dof, stiffness in springs.items():
                if stiffness:
                    ops.uniaxialMaterial("Elastic", material := tags.new("material"), stiffness)
                    spring = tags.new("element"), ground, base
                    ops.element("zeroLength", *spring, "-mat", material, "-dir", dof, "-doRayleigh", 1)
        return base

    def _add_shear(self, ops: OpenSees, tags: Tags, backbones: Backbones, index: int) -> int:
        material = tags.new("material")
        if not self.nonlinear:
            ops.uniaxialMaterial("Elastic", material, backbones.stiffness[index])
            return material
        ultimate, drift = backbones.ultimate[index], self.ultimate_drift
        # A force-based element needs some slope, even past the ultimate strength.
        points = [backbones.yielding[index], backbones.yield_drift[index], ultimate, drift, 1.1 * ultimate, 11 * drift]
        pinch = 0.5, 0.5 * (1 - self.pinching)
        ops.uniaxialMaterial("Hysteretic", material, *points, *(-each for each in points), *pinch, 0.0, 0.0, 0.5)
        return material

    def _demands(self, levels: list[Level], nodes: list[int], elements: list[int]) -> dict[str, Demand]:
        heights = [0.0, *(level.height for level in levels)]
        places = [f"{low:.1f} to {high:.1f} m" for low, high in pairwise(heights)]
        shears = [{Probe("eleForce", (element,), SHEAR): -1.0} for element in elements]
        drifts = [{Probe("sectionDeformation", (element, 1), DRIFT): 1.0} for element in elements]
        sways = [{displacement(node, 1): 1.0} for node in nodes]
        roof = [{Probe("nodeAccel", (nodes[-1], 1), ground=1): 1 / GRAVITY}]
        return {
            "drift": Demand("Shear strain of a level", "", drifts, places=places, plausible=0.05),
            "shear": Demand("Shear in a level", "N", shears, places=places),
            "displacement": Demand("Displacement", "m", sways, places=[f"{height:.1f} m" for height in heights[1:]]),
            "base_shear": Demand("Base shear", "N", shears[:1]),
            "overturning_moment": Demand(
                "Overturning moment", "N·m", [{Probe("eleForce", (elements[0],), MOMENT): 1.0}]
            ),
            "roof_acceleration": Demand("Acceleration at the top", "g", roof),
        }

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
        """The spectrum's shears keep their proportions as they rise, and each level follows its own backbone."""
        levels, backbones, shear = self.levels(), self.backbones(), np.maximum(peaks["shear"], 1e-300)
        at_yield, at_limit = (backbones.yielding / shear).min(), (backbones.shear(limit) / shear).min()
        if edp != "drift" or at_limit <= at_yield:
            return None
        drift, failing = backbones.drift(at_limit * shear), int((backbones.shear(limit) / shear).argmin())
        drift[failing] = limit
        plastic = np.cumsum((drift - at_limit * shear / backbones.stiffness) * element_lengths(levels))
        masses = np.array([level.mass for level in levels])
        elastic, total = at_yield * peaks["displacement"], at_limit * peaks["displacement"] + plastic
        working = {
            "Height (m)": np.array([level.height for level in levels]),
            "Mass (t)": masses / 1e3,
            "Shear (MN)": shear / 1e6,
            "Yield (MN)": backbones.yielding / 1e6,
            "Ultimate (MN)": backbones.ultimate / 1e6,
            "Drift at the limit": drift,
            "δ at yield (mm)": elastic * 1e3,
            "δ at the limit (mm)": total * 1e3,
        }
        ductility = masses @ total / (masses @ elastic)
        return Reserve(float(at_yield), float(at_limit), float(ductility), {k: v.tolist() for k, v in working.items()})

    def listed(self) -> list[tuple[str, Any, str]]:
        hidden = {"stick", *(_SHAPE if self.stick else ())}
        return [row for row in super().listed() if row[0].partition(".")[0] not in hidden]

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
        level = self.levels()[0]
        density = sum(each.mass for each in self.levels()) / (level.area * self.levels()[-1].height)
        return [f"The stick's mass gives only {density:.3g} kg/m³. Masses are in kg, unless a header says t."] * (
            density < 50
        )

    def sketch(self) -> list[dict[str, Any]]:
        levels = self.levels()
        top, heaviest = levels[-1].height, max(level.mass for level in levels) or 1.0
        stick = [
            box(-0.15 * top, -0.03 * top, 0.15 * top, 0, "ground"),
            box(-0.002 * top, 0, 0.002 * top, top, "steel"),
        ]
        stick += [
            circle(0, each.height, 0.3 * top / len(levels) * math.cbrt(each.mass / heaviest), "accent")
            for each in levels
        ]
        stick += [label(0.06 * top, top, f"{top:.1f} m")]
        panels = [{"title": f"Stick of {len(levels)} elements", "shapes": stick}]
        if self.stick:
            return panels
        inner, spring, arc = self.inner_radius, self.cylinder_height, np.linspace(0, math.pi, 41)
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
        return [
            "A Timoshenko stick with lumped masses, shaken along one horizontal axis, "
            + ("on soil springs with no radiation damping." if sprung else "on a fixed base."),
            "Only tangential shear yields or fails. Flexure stays elastic and uncracked, and there is no P-delta, "
            "uplift, liner, opening or internal structure.",
            "A level yields at the concrete's share of the ASME strength, and reaches Ogaki's strength at a drift of "
            f"{self.ultimate_drift:g}. Both formulas are unverified against their sources.",
            "The default dimensions resemble an APR1400's, and the default steel is assumed. The default compression "
            "is calibrated, to give the yield strength that Park and Park's (2019) tables imply.",
            *["Its hysteresis is assumed: peak-oriented and pinched, with softer unloading."] * self.nonlinear,
        ]
