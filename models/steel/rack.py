"""A straight steel pipe rack with its pipes, after Kim, Hong and Hwang (2023)."""

from typing import Any, ClassVar

from fragilis.models.backend import OpenSees
from fragilis.models.limits import LimitState
from fragilis.models.listing import under
from fragilis.models.steel.pipe import Pipe
from fragilis.models.steel.rack_builder import RackBuilder
from fragilis.models.steel.rack_parameters import PipeRackParameters
from fragilis.models.structure import Model, Structure


class PipeRack(PipeRackParameters, Model):
    """Moment frames across the rack, and braces along it."""

    title: ClassVar[str] = "Steel pipe rack"
    default_presets: ClassVar[tuple[str, ...]] = ("hazus-s1l", "csa-z662")
    default_collapse: ClassVar[dict[str, float]] = {"drift": 0.10}

    def build(self, ops: OpenSees) -> Structure:
        return RackBuilder(ops, self).build()

    def presets(self) -> dict[str, dict[str, LimitState]]:
        states = {
            f"{name}_{form}": LimitState(edp=f"{name}_{form}", limit=limit, on_collapse="censor")
            for name, pipe in self.pipes.items()
            for form, limit in (
                ("compression", pipe.compressive_strain_limit()),
                ("tension", pipe.tensile_strain_limit()),
            )
        }
        system = {"loss_of_transport": LimitState(any_of=("complete", *states))}
        if states:
            system["any_leak"] = LimitState(any_of=tuple(states), on_collapse="censor")
        return {"csa-z662": system | states}

    def warnings(self) -> list[str]:
        faults: dict[str, list[str]] = {}
        for name, pipe in self.pipes.items():
            for fault in pipe.outside_formula():
                faults.setdefault(fault, []).append(name)
        return [
            f"The CSA tensile formula is outside its range for {', '.join(names)}: {fault}."
            for fault, names in faults.items()
        ]

    def identity(self) -> dict[str, Any]:
        """Pipes keep their order, which places them."""
        pipes = [[name, pipe.model_dump(mode="json", exclude=Pipe.CAPACITY_ONLY)] for name, pipe in self.pipes.items()]
        return {**self.model_dump(mode="json", exclude={"pipes"}), "pipes": pipes}

    def surroundings(self) -> dict[str, Any]:
        return {"pipes": {name: pipe.model_dump(mode="json") for name, pipe in self.pipes.items()}}

    def implied(self) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for name, pipe in self.pipes.items():
            levels = self._levels_of(pipe)
            positions = [self.pipe_positions(level)[name] for level in levels]
            of_pipe = {
                "level": levels,
                "position": positions if len(set(positions)) > 1 else positions[0],
                "support_spacing": self.bay_spacing,
                "bend_radius": pipe.radius_of_bends,
                "hinge_length": pipe.diameter,
                "defect_depth": pipe.depth_of_defect,
            }
            values |= under(f"pipes.{name}", of_pipe)
        return values

    def derived(self) -> dict[str, str]:
        rows = {}
        for name, pipe in self.pipes.items():
            level = " and ".join(map(str, self._levels_of(pipe)))
            size = f"{pipe.diameter * 1e3:g} × {pipe.thickness * 1e3:g} mm"
            held = f"{'s and '.join(dict.fromkeys(pipe.supports))}s, ends {' and '.join(pipe.ends)}"
            limits = f"strain limits −{pipe.compressive_strain_limit():.5f} and {pipe.tensile_strain_limit():.5f}"
            rows[f"Pipe {name}: {size} on level {level}; {held}"] = limits
        return rows

    def assumptions(self) -> list[str]:
        return [
            f"The rack is shaken in its {self.direction} direction, on {self.base} bases, under its own weight.",
            "Members are elastic between bilinear hinges at their ends, whose strength ignores axial force."
            if self.members == "hinges"
            else "The members that can yield are force-based fibre elements of bilinear steel.",
            "Braces are pin-ended, and keep their force once they yield or buckle. Connections do not fail.",
            "Pipes are beams on 5 cm stubs, with no gaps or friction. They yield in bending, about each axis apart, "
            "at hinges on their supports, at mid-span and in elbows. Strain is that of beam theory, with each hinge's "
            "plastic rotation spread over its length.",
            "Equipment moves with the ground. Strain limits are CSA Z662's, after Kim, Hong and Hwang (2023).",
        ]
