"""A continuous box girder on fibre piers, after the ramp that Jeon, Shin, Shim and Lee (2014) studied."""

from collections.abc import Callable
from itertools import accumulate
from typing import Any, ClassVar, Self

from fragilis.models.backend import OpenSees
from fragilis.models.concrete.bents import Bent, Wall
from fragilis.models.concrete.bridge_builder import BridgeBuilder
from fragilis.models.concrete.bridge_parameters import BridgeParameters
from fragilis.models.concrete.column_parameters import restored_form, stored_form
from fragilis.models.listing import under
from fragilis.models.sketch import box, circle, label
from fragilis.models.structure import Model, Structure


class Bridge(BridgeParameters, Model):
    """A straight, level, elastic deck that is monolithic with its bents, and rests on an abutment at each end."""

    title: ClassVar[str] = "Continuous box-girder bridge"
    default_presets: ClassVar[tuple[str, ...]] = ("jeon2014-nonseismic",)
    default_collapse: ClassVar[dict[str, float]] = {"drift": 0.10}

    @property
    def components(self) -> int:
        return len(self.directions)

    def build(self, ops: OpenSees) -> Structure:
        return BridgeBuilder(ops, self).build()

    def member_demands(self, edp: str) -> dict[str, str]:
        return {name: f"{name}_drift" for name in self.bents} if edp == "drift" and len(self.bents) > 1 else {}

    def identity(self) -> dict[str, Any]:
        return _with_columns(self.model_dump(mode="json"), stored_form)

    @classmethod
    def from_identity(cls, identity: dict[str, Any]) -> Self:
        return cls.model_validate(_with_columns(identity, restored_form))

    def _columns(self) -> dict[str, Bent]:
        return {name: bent for name, bent in self.bents.items() if isinstance(bent, Bent)}

    def warnings(self) -> list[str]:
        columns = self._columns().items()
        return [
            line for name, bent in columns for line in bent.failure_warnings(self.bending(name), f"The pier {name}")
        ]

    def implied(self) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for name, bent in self.bents.items():
            footing = {"sway_stiffness": "fixed", "rocking_stiffness": "fixed"}
            values |= under(f"bents.{name}", footing | bent.implied_under(self.bending(name)))
        return values

    def derived(self) -> dict[str, str]:
        rows = {
            "Length": f"{sum(self.spans):g} m",
            "Mass of the deck": f"{self.deck_mass * sum(self.spans) / 1e3:,.0f} t",
        }
        for (name, bent), load in zip(self.bents.items(), self.axial_loads(), strict=True):
            ratios = f"{load / bent.concrete_strength / bent.gross_area:.1%}; {bent.steel_area / bent.gross_area:.2%}"
            rows[f"Axial load ratio, and steel ratio, of {name}"] = ratios
        for name, bent in self._columns().items():
            rows[f"Governing mode of failure of {name}"] = bent.failure_text(self.bending(name))
        return rows

    def assumptions(self) -> list[str]:
        shaking = f"The shaking is {self.shaking.replace('both', 'both ways')}, and the same at every support."
        if self.shaking != "both":
            shaking += " Out of its plane the piers stay elastic."
        sentences = [
            shaking,
            "The deck is straight, level and elastic, with no hinge or skew, and is monolithic with the piers. These "
            "reach up to its axis. Only self-weight acts.",
            "Each column and wall is one force-based fibre element with a plastic hinge at each end. A wall "
            "neither fails in shear nor buckles its bars. Each column's failures are placed under its gravity load.",
            *dict.fromkeys(line for bent in self._columns().values() for line in bent.failure_assumptions()),
            "Steps are by Hilber, Hughes and Taylor's method with α = 0.8, which damps the piers' axial vibration.",
        ]
        if self.abutments:
            sentences.append("Bearings slide, and shear keys and backfill yield once their gaps close.")
        sentences.append(
            "The default has the bents of the La Cienega ramp. Its spans, reinforcement and abutments are assumed, "
            "and its heights are calibrated to the ramp's transverse period."
        )
        return sentences

    def _plan_sizes(self, bent: Bent | Wall) -> tuple[float, float]:
        """Along the bridge, and across it."""
        if isinstance(bent, Wall):
            return bent.thickness, bent.length
        section = bent.section.turned() if self.shaking == "longitudinal" else bent.section
        return section.width, section.depth

    def sketch(self) -> list[dict[str, Any]]:
        length = sum(self.spans)
        span_ends = list(accumulate(self.spans))
        elevation = [box(0, -0.8, length, 0.8, "accent")]
        plan = [box(0, -5, length, 5, "accent")]
        if self.abutments:
            elevation += [box(x - 1.5, -3.5, x + 1.5, -0.8, "ground") for x in (0, length)]
        for (name, bent), x in zip(self.bents.items(), span_ends, strict=False):
            half, sideways = (size / 2 for size in self._plan_sizes(bent))
            elevation += [box(x - half, -bent.height, x + half, -0.8, "concrete")]
            elevation += [box(x - 2, -bent.height - 0.8, x + 2, -bent.height, "ground")]
            elevation += [label(x, -bent.height - 1 - length / 60, name, "center")]
            if isinstance(bent, Bent) and bent.shape == "circular":
                plan += [circle(x, y, half, "concrete") for y in bent.offsets]
            else:
                plan += [box(x - half, y - sideways, x + half, y + sideways, "concrete") for y in bent.offsets]
        elevation += [
            label(x - span / 2, 1 + length / 60, f"{span:g} m", "center")
            for x, span in zip(span_ends, self.spans, strict=True)
        ]
        return [{"title": "Elevation", "shapes": elevation}, {"title": "Plan", "shapes": plan}]


def _with_columns(bridge: dict[str, Any], change: Callable[[dict[str, Any]], dict[str, Any]]) -> dict[str, Any]:
    bents = {name: bent if bent["kind"] == "wall" else change(bent) for name, bent in bridge["bents"].items()}
    return {**bridge, "bents": bents}
