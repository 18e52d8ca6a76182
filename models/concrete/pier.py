"""A single-column bridge pier: a cantilever with the deck's weight and mass at its top."""

from typing import Any, ClassVar, Literal, Self

from pydantic import model_validator

from fragilis.models.backend import OpenSees, Tags
from fragilis.models.concrete.column import Column
from fragilis.models.concrete.column_parameters import restored_form, stored_form
from fragilis.models.concrete.member import Bending
from fragilis.models.concrete.shapes import Circle
from fragilis.models.demands import PLAUSIBLE_DRIFT, Demand, Floors, Probe, Signal, displacement
from fragilis.models.parameters import NonNegative, Ratio, key_error
from fragilis.models.sketch import box, circle, label
from fragilis.models.structure import GRAVITY, Command, Damping, Model, Structure, Sway, apply_gravity

_SOLVER: dict[str, Command] = {"constraints": ("Plain",), "numberer": ("Plain",), "system": ("FullGeneral",)}


class Pier(Column, Model):
    """A circular or rectangular reinforced-concrete pier, as a fibre column on a fixed footing."""

    title: ClassVar[str] = "Reinforced-concrete bridge pier"
    default_presets: ClassVar[tuple[str, ...]] = ("jeon2014-seismic",)
    default_collapse: ClassVar[dict[str, float]] = {"drift": 0.10}

    type: Literal["pier"] = "pier"
    axial_load: NonNegative = 3.5e6
    """Gravity load on the top, N, in compression."""
    mass: NonNegative | None = None
    """Horizontal mass at the top, kg. By default the axial load over g."""
    p_delta: bool = True
    """Whether the axial load acts through the sway."""
    damping: Ratio = 0.05
    """Ratio at the period under gravity, proportional to mass."""
    vertical_direction: Literal[2] | None = None
    """2 adds the vertical component. The mass then acts vertically too, and that mode has the same damping ratio."""

    @model_validator(mode="after")
    def _check_load(self) -> Self:
        if self.axial_load >= self.squash_load:
            raise key_error(
                "axial_load",
                f"the section crushes at {self.squash_load:.3g} N. Reduce the load, or enlarge the section",
            )
        return self

    @property
    def top_mass(self) -> float:
        return self.axial_load / GRAVITY if self.mass is None else self.mass

    @property
    def bending(self) -> Bending:
        return Bending(axial_load=self.axial_load)

    def governing_mode(self) -> str:
        return self.failure_mode(self.bending)

    def identity(self) -> dict[str, Any]:
        return stored_form(self.model_dump(mode="json"))

    @classmethod
    def from_identity(cls, identity: dict[str, Any]) -> Self:
        return cls.model_validate(restored_form(identity))

    def build(self, ops: OpenSees) -> Structure:
        tags = Tags()
        ops.model("basic", "-ndm", 2, "-ndf", 3)
        base, top = tags.new("node"), tags.new("node")
        ops.node(base, 0.0, 0.0)
        ops.node(top, 0.0, self.height)
        ops.fix(base, 1, 1, 1)
        ops.mass(top, self.top_mass, self.top_mass if self.vertical else 0.0, 0.0)

        transformation = tags.new("transformation")
        ops.geomTransf("PDelta" if self.p_delta else "Linear", transformation)
        column = self.add_element(ops, tags, (base, top), transformation, self.bending)

        series = tags.new("series")
        ops.timeSeries("Linear", series)
        ops.pattern("Plain", tags.new("pattern"), series)
        ops.load(top, 0.0, -self.axial_load, 0.0)
        apply_gravity(ops, _SOLVER)

        base_shear = {Probe("eleForce", (column, 1)): -1.0}
        return Structure(
            demands=self._demands(top, column, base_shear),
            damping=Damping(self.damping, "vertical" if self.vertical else "mass"),
            sway=Sway(top, self.height),
            base_shear=base_shear,
            solver=_SOLVER,
        )

    def _demands(self, top: int, column: int, base_shear: Signal) -> dict[str, Demand]:
        drift = [{displacement(top, 1): 1 / self.height}]
        axial, curvature = (Probe("sectionDeformation", (column, 1), index) for index in (0, 1))

        def strains(radius: float, sign: float) -> list[Signal]:
            return [{axial: sign, curvature: side * radius} for side in (1, -1)]

        shearing, buckling = self.shear_signals(column, self.bending), self.buckling_signals(column, self.bending)
        return {
            "drift": Demand("Peak drift", "", drift, plausible=PLAUSIBLE_DRIFT, floors=Floors((1,), "drift")),
            "residual_drift": Demand(
                "Residual drift", "", drift, residual=True, plausible=0.15, floors=Floors((1,), "residual_drift")
            ),
            "curvature": Demand("Base curvature", "1/m", [{curvature: 1.0}]),
            "concrete_strain": Demand(
                "Core compressive strain", "", strains(self.core_radius, -1), "signed", plausible=0.1
            ),
            "bar_strain": Demand("Bar tensile strain", "", strains(self.bar_radius, 1), "signed", plausible=0.19),
            "base_shear": Demand("Base shear", "N", [base_shear]),
            "shear_ratio": Demand("Share of the way to shear failure", "", shearing, "signed", negligible=1e-3),
            "buckling_ratio": Demand("Share of the strain that buckles a bar", "", buckling, "signed"),
        }

    def warnings(self) -> list[str]:
        warnings = []
        if 0 < self.top_mass < 0.05 * self.own_mass:
            warnings.append(
                f"The mass of {self.top_mass:.3g} kg is far under the column's own. Loads are in N, masses in kg."
            )
        return warnings + self.failure_warnings(self.bending, "The pier")

    def implied(self) -> dict[str, Any]:
        return {"mass": self.top_mass, **self.implied_under(self.bending)}

    def derived(self) -> dict[str, str]:
        return {
            "Governing mode of failure": self.failure_text(self.bending),
            "Mass": f"{self.top_mass / 1e3:.4g} t",
            "Axial load ratio": f"{self.axial_load / (self.concrete_strength * self.gross_area):.1%}",
            "Longitudinal steel ratio": f"{self.steel_area / self.gross_area:.2%}",
            "Volumetric ratio of the transverse steel": f"{self.spiral_ratio:.2%}",
            "Concrete modulus": f"{self.modulus / 1e9:.3g} GPa",
            "Confined strength": f"{self.core.strength / 1e6:.3g} MPa",
            "Core strain at which that steel breaks": f"{self.core.ultimate_strain:.3g}",
            "Drift at which the bars buckle": f"{self.failures(self.bending)[0].buckling_drift:.2g}",
            "Plastic hinge length": f"{self.plastic_hinge_length(self.bending):.3g} m",
            "Strain penetration length": f"{self.penetration_length:.3g} m",
        }

    def sketch(self) -> list[dict[str, Any]]:
        shape = self.section
        radius = shape.depth / 2
        height = self.height
        hinge = self.plastic_hinge_length(self.bending)
        cap = 0.3 * shape.depth + 0.02 * height
        elevation = [
            box(-3 * radius, -cap, 3 * radius, 0, "ground"),
            box(-radius, 0, radius, height, "concrete"),
            box(-radius, 0, radius, hinge, "accent"),
            box(-3 * radius, height - cap, 3 * radius, height + cap, "ground"),
            label(0, height + 2 * cap, f"{self.axial_load / 1e6:.3g} MN, {self.top_mass / 1e3:.4g} t", "center"),
            label(1.4 * radius, height / 2, f"{height:g} m"),
            label(1.4 * radius, hinge / 2 + 0.02 * height, "hinge"),
        ]
        return [{"title": "Elevation", "shapes": elevation}, self._section_panel()]

    def _section_panel(self) -> dict[str, Any]:
        """The shaking is from left to right, as in the elevation."""
        shape = self.section
        y, z = shape.depth / 2, shape.width / 2
        if isinstance(shape, Circle):
            size, ties = f"{shape.depth:g} m across", "spiral"
            concrete = [circle(0, 0, y, "concrete"), circle(0, 0, y - self.cover, "accent")]
        else:
            size, ties = f"{shape.depth:g} m deep and {shape.width:g} m wide", f"ties of {shape.tie_legs:g} legs"
            core_y, core_z = y - self.cover, z - self.cover
            concrete = [box(-y, -z, y, z, "concrete"), box(-core_y, -core_z, core_y, core_z, "accent")]
        bars = [circle(*place, self.bar_diameter / 2, "steel") for place in shape.bar_places()]
        steel = f"{shape.bar_count} bars of {self.bar_diameter * 1e3:g} mm"
        transverse = f"{shape.tie_diameter * 1e3:g} mm {ties} at {shape.tie_spacing * 1e3:g} mm"
        caption = label(0, -1.25 * z, f"{steel}\n{transverse}", "center")
        return {"title": f"Section, {size}", "shapes": [*concrete, *bars, caption]}

    def assumptions(self) -> list[str]:
        return [
            "A cantilever on a fixed footing, shaken in one plane, with all its mass at the top. "
            + ("P-delta is included." if self.p_delta else "P-delta is left out."),
            "The core is confined by its spiral or ties (Mander, Priestley and Park 1988). The cover is unconfined and "
            f"has spalled at a strain of {self.spalling_strain:.2g}. Concrete carries no tension.",
            "The bars harden cyclically (Menegotto and Pinto 1973) up to their tensile strength"
            + (", and break by low-cycle fatigue." if self.bar_fatigue else ", and never break."),
            "One force-based element has its base section weighted by the plastic hinge length (Scott and "
            "Fenves 2006)" + (", plus the strain penetration length." if self.strain_penetration else "."),
            *self.failure_assumptions(),
        ]
