"""The pipes: a riser, a main under each of some floors, and branches off the mains."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from fragilis.models.parameters import Detail, Listed, NonNegative, Parameters, Span, key_error

Floor = Annotated[int, Field(ge=1)]
Places = Annotated[tuple[Span, ...], Listed, Field(max_length=100)]


class Tube(Parameters):
    """A pipe's section."""

    diameter: Detail
    """Outer diameter, m."""
    thickness: Detail
    """Of the wall, m."""

    @model_validator(mode="after")
    def _check_wall(self) -> Self:
        if 2 * self.thickness >= self.diameter:
            raise key_error("thickness", "the wall is thicker than the pipe's radius. Sizes are in m")
        return self


class Riser(Tube):
    """An upright pipe from an anchor to the highest main. It passes freely through the slabs."""

    diameter: Detail = 0.1143
    """Outer diameter, m."""
    thickness: Detail = 0.006
    """Of the wall, m."""
    anchor: Annotated[int, Field(ge=0)] = 2
    """The floor that holds its foot; 0 is the ground."""


class Run(Tube):
    """A level pipe, which hangs from the floor above it."""

    length: Span
    """In m."""
    hangers: Places | None = None
    """Distances from its start, m. By default evenly spaced, with one at its far end."""
    braces: Places = ()
    """The same, m, of braces that hold it in every direction."""
    end_mass: NonNegative = 0.0
    """Of a valve or a drop at its far end, kg."""

    @model_validator(mode="after")
    def _check_supports(self) -> Self:
        if self.hangers == () and not self.braces:
            raise key_error("hangers", "this pipe has no support, and would hang from its joint. Add a hanger or brace")
        for key in ("hangers", "braces"):
            beyond = [place for place in getattr(self, key) or () if place > self.length]
            if beyond:
                raise key_error(key, f"{beyond[0]:g} m is past the end of this {self.length:g} m pipe")
        return self

    def hung_at(self, spacing: float) -> list[float]:
        if self.hangers is not None:
            return list(self.hangers)
        count = math.ceil(self.length / spacing - 1e-9)
        return [self.length * (number + 1) / count for number in range(count)]


class Main(Run):
    """A level pipe from the riser."""

    floor: Floor
    """That it hangs from, counted from 1 above the ground."""
    diameter: Detail = 0.1143
    """Outer diameter, m."""
    thickness: Detail = 0.006
    """Of the wall, m."""


class Branch(Run):
    """A level pipe at right angles to a main, threaded into a tee."""

    floor: Floor
    """Of its main."""
    position: Span
    """Of its tee along the main, m from the riser."""
    side: Annotated[str, Field(pattern="^(left|right)$")] = "left"
    """Looking from the riser: "left" or "right"."""
    diameter: Detail = 0.0603
    """Outer diameter, m."""
    thickness: Detail = 0.0039
    """Of the wall, m."""


def default_mains() -> tuple[Main, ...]:
    return tuple(Main(floor=floor, length=12.0, braces=(6.0, 12.0)) for floor in (3, 4))


def default_branches() -> dict[str, Branch]:
    return {
        "tee1": Branch(floor=3, position=4.0, length=2.8, end_mass=20.0),
        "tee2": Branch(floor=3, position=8.0, length=3.2, end_mass=20.0, side="right"),
        "tee3": Branch(floor=4, position=4.0, length=3.2, end_mass=25.0, side="right"),
        "tee4": Branch(floor=4, position=8.0, length=2.5, end_mass=20.0),
    }
