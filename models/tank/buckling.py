"""Elephant-foot buckling, by Eurocode 8 part 4."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
REFERENCE_STRENGTH = 250e6


@dataclass(frozen=True, eq=False)
class ElephantFoot:
    """The least yield strength fy, in Pa, at which the wall does not buckle. With r = R/(400t), that is where

        σ = 0.6 E t/R · [1 − (pR/(t fy))²] · [1 − 1/(1.12 + r^1.15)] · (r + fy/250 MPa)/(r + 1)

    Put this way round, the demand is free of fy, so a change of steel needs no new run. A place's two signals are
    the meridional compression σ over E, and the dynamic part of the pressure p.
    """

    width: ClassVar[int] = 2
    slenderness: Array
    """R/t at each place."""
    hydrostatic: Array

    def __call__(self, values: Array, places: Any) -> Array:
        slenderness = self.slenderness[places]
        r = slenderness / 400
        load = np.maximum(values[..., 0], 0) * slenderness / 0.6 * (r + 1) / (1 - 1 / (1.12 + r**1.15))
        hoop = np.maximum((self.hydrostatic[places] + values[..., 1]) * slenderness / REFERENCE_STRENGTH, 1e-6)
        # The resistance is concave in fy, so Newton's method climbs to the root from any start below it.
        strength = np.maximum(hoop, load - r)
        for _ in range(60):
            spare = 1 - (hoop / strength) ** 2
            factor = r + strength
            step = (load - spare * factor) / (spare + 2 * (1 - spare) * factor / strength)
            strength = strength + step
            if np.abs(step).max(initial=0) < 1e-9:
                break
        return strength * REFERENCE_STRENGTH
