"""A building and its piping as one model, after Kwag, Eem, Ryu and Ju (2020). The layout is assumed."""

from typing import Any, ClassVar

from fragilis.models.backend import OpenSees
from fragilis.models.limits import LimitState
from fragilis.models.listing import members
from fragilis.models.piping.joint import Joint
from fragilis.models.piping.piping_builder import PipingBuilder
from fragilis.models.piping.piping_parameters import PipingParameters
from fragilis.models.sketch import box, circle, label
from fragilis.models.structure import Model, Structure


class Piping(PipingParameters, Model):
    """A shear building with a riser, mains and branches. Only the tees yield, and optionally the storeys."""

    title: ClassVar[str] = "Building with piping"
    default_presets: ClassVar[tuple[str, ...]] = ("leaks",)

    def build(self, ops: OpenSees) -> Structure:
        return PipingBuilder(ops, self).build()

    def presets(self) -> dict[str, dict[str, LimitState]]:
        leaks = {
            f"{name}_leak": LimitState(edp=f"{name}_rotation", limit=self.joint.leak_rotation, on_collapse="censor")
            for name in self.branches
        }
        return {"leaks": leaks | {"any_leak": LimitState(any_of=tuple(leaks), on_collapse="censor")}}

    def linear_limit(self, edp: str, limit: float) -> float:
        return self.joint.linear_rotation(limit) if edp.endswith("_rotation") else limit

    def capacity_variables(self) -> dict[str, dict[str, Any]]:
        return {"leak_rotation": {"beta_u": 0.094, "moves": "limit"}}

    def warnings(self) -> list[str]:
        other = [name for name, branch in self.branches.items() if not 0.055 < branch.diameter < 0.065]
        warning = f"The default joint is a 2-inch tee's, but {', '.join(other)} has another size. Give model.joint."
        return [warning] if other and self.joint == Joint(nonlinear=self.joint.nonlinear) else []

    def implied(self) -> dict[str, Any]:
        pipes = members(self, "mains") | members(self, "branches")
        hangers = {f"{key}.hangers": pipe.hung_at(self.hanger_spacing) for key, pipe in pipes.items()}
        return {"yield_drift": "elastic", **hangers}

    def derived(self) -> dict[str, str]:
        share = self.piping_mass / (self.storeys * self.floor_mass)
        return {
            "Mass of the piping": f"{self.piping_mass:,.0f} kg, {share:.2%} of the building's",
            "Stiffness of a storey": f"{self.storey_stiffness / 1e6:,.4g} MN/m",
            "Equivalent linear limit of a tee": f"{self.joint.linear_rotation(self.joint.leak_rotation):.3g} rad",
        }

    def assumptions(self) -> list[str]:
        building = {
            "coupled": "The building is a shear stick with rigid floors, and it and the piping act on each other.",
            "uncoupled": "The building is a shear stick with rigid floors. It drives the piping, but does not feel it.",
            "rigid": "There is no building: every support moves with the ground.",
        }
        return [
            building[self.building],
            "The default layout is assumed. Pipes and supports stay elastic, and weight only stiffens the hangers.",
            "A tee yields and leaks by bending in the level plane. The default backbone is calibrated to the moments "
            "and rotations at leakage in Tian, Filiatrault and Mosqueda's tests. Its yield and pinching are assumed.",
        ]

    def sketch(self) -> list[dict[str, Any]]:
        return [
            {"title": "Elevation", "shapes": self._elevation()},
            {"title": "Plans; squares are braces", "shapes": self._plans()},
        ]

    def _elevation(self) -> list[dict[str, Any]]:
        height = self.storey_height
        width = max(main.length for main in self.mains)
        thin = width / 200
        shapes = [box(-2, -0.15 * height, width + 2, 0, "ground")]
        shapes += [box(x - 0.2, 0, x + 0.2, self.storeys * height, "concrete") for x in (-1.3, width + 1.3)]
        for floor in range(1, self.storeys + 1):
            shapes += [box(-1.5, floor * height, width + 1.5, (floor + 0.08) * height, "concrete")]
        for main in sorted(self.mains, key=lambda main: main.floor):
            level = main.floor * height - self.hanger_length
            shapes += [box(0, level - thin, main.length, level + thin, "steel")]
            shapes += [box(-thin, self.riser.anchor * height, thin, level, "steel")]
            shapes += [box(x, level, x, main.floor * height, "steel") for x in main.hung_at(self.hanger_spacing)]
            shapes += [
                circle(branch.position, level, 4 * thin, "accent") for branch in self.branches_off(main).values()
            ]
        return shapes

    def _plans(self) -> list[dict[str, Any]]:
        """Of each main with its branches, side by side."""
        thin = max(main.length for main in self.mains) / 200
        mark = 4 * thin
        shapes = []
        y = 0.0
        for main in sorted(self.mains, key=lambda main: main.floor):
            branches = self.branches_off(main)
            reach = {
                side: max((branch.length for branch in branches.values() if branch.side == side), default=0)
                for side in ("left", "right")
            }
            y += reach["right"]
            shapes += [box(0, y - thin, main.length, y + thin, "steel"), circle(0, y, mark, "concrete")]
            shapes += [label(main.length + 0.6, y, f"floor {main.floor}")]
            shapes += [box(x - mark, y - mark, x + mark, y + mark, "ground") for x in main.braces]
            for name, branch in branches.items():
                x = branch.position
                sign = 1 if branch.side == "left" else -1
                shapes += [box(x, y, x + thin / 2, y + sign * branch.length, "steel")]
                shapes += [circle(x, y, mark, "accent"), label(x + 0.3, y + sign * branch.length / 2, name)]
            y += reach["left"] + 1
        return shapes
