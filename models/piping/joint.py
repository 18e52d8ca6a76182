"""A threaded tee in bending, after the tests of Tian, Filiatrault and Mosqueda (2012) on 2-inch black iron."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fragilis.models.backend import OpenSees
from fragilis.models.parameters import Parameters, key_error

Rotation = Annotated[float, Field(gt=0, le=0.3)]
Moment = Annotated[float, Field(ge=20)]
LATE_ROTATION, LATE_MOMENT = 6.0, 1.05  # times those at the first leak; the tests' plateau, with a slope to converge on


class Joint(Parameters):
    """The tees' backbone, straight to yield and straight on to the first leak, and their pinched loops."""

    yield_rotation: Rotation = 0.005
    """In rad; assumed."""
    yield_moment: Moment = 2100.0
    """In N·m; assumed."""
    leak_rotation: Rotation = 0.014
    """In rad: the median of three cyclic tests."""
    leak_moment: Moment = 2680.0
    """In N·m: their mean."""
    pinching: Annotated[float, Field(ge=0, le=0.9)] = 0.6
    """How far reloading falls short of a straight line to the earlier peak, at its middle; assumed."""
    nonlinear: bool = True
    """False keeps the joints at their first stiffness."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.leak_rotation <= self.yield_rotation:
            raise key_error("leak_rotation", f"must be above yield_rotation, {self.yield_rotation:g}")
        if not self.yield_moment < self.leak_moment < self.stiffness * self.leak_rotation:
            most = self.stiffness * self.leak_rotation
            raise key_error("leak_moment", f"must lie between yield_moment and the elastic {most:.4g} N·m")
        return self

    @property
    def stiffness(self) -> float:
        return self.yield_moment / self.yield_rotation

    @property
    def backbone(self) -> list[tuple[float, float]]:
        """Rotation and moment at each corner."""
        late = LATE_ROTATION * self.leak_rotation, LATE_MOMENT * self.leak_moment
        return [(self.yield_rotation, self.yield_moment), (self.leak_rotation, self.leak_moment), late]

    def linear_rotation(self, rotation: float) -> float:
        """At which an elastic joint stores the energy that this one has absorbed by `rotation`."""
        if not self.nonlinear:
            return rotation
        corners, moments = np.array([(0.0, 0.0), *self.backbone]).T
        path = np.append(corners[corners < rotation], rotation)
        along = np.interp(path, corners, moments)
        return math.sqrt(np.diff(path) @ (along[1:] + along[:-1]) / self.stiffness)

    def add_material(self, ops: OpenSees, tag: int) -> None:
        if not self.nonlinear:
            ops.uniaxialMaterial("Elastic", tag, self.stiffness)
            return
        points = [value for rotation, moment in self.backbone for value in (moment, rotation)]
        pinch = 0.5, 0.5 * (1 - self.pinching)
        ops.uniaxialMaterial("Hysteretic", tag, *points, *(-value for value in points), *pinch, 0.0, 0.0, 0.0)
