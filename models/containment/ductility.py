"""A stick's reserve past first yield, under the shears of a response spectrum."""

from collections.abc import Mapping, Sequence

import numpy as np

from fragilis.models.containment.shear import Backbones
from fragilis.models.containment.stick import Level, element_lengths
from fragilis.models.reserve import Reserve


def drift_reserve(
    levels: Sequence[Level], backbones: Backbones, limit: float, peaks: Mapping[str, np.ndarray]
) -> Reserve | None:
    """Up to a limit on drift, or None if the stick is still elastic there.

    The spectrum's shears keep their proportions as they rise, and each level follows its own backbone.
    """
    shear = np.maximum(peaks["shear"], 1e-300)
    factors_to_limit = backbones.shear(limit) / shear
    at_yield = (backbones.yielding / shear).min()
    at_limit = factors_to_limit.min()
    if at_limit <= at_yield:
        return None
    drift = backbones.drift(at_limit * shear)
    drift[factors_to_limit.argmin()] = limit
    plastic = np.cumsum((drift - at_limit * shear / backbones.stiffness) * element_lengths(levels))
    elastic = at_yield * peaks["displacement"]
    total = at_limit * peaks["displacement"] + plastic
    masses = np.array([level.mass for level in levels])
    ductility = masses @ total / (masses @ elastic)
    columns = {
        "Height (m)": np.array([level.height for level in levels]),
        "Mass (t)": masses / 1e3,
        "Shear (MN)": shear / 1e6,
        "Yield (MN)": backbones.yielding / 1e6,
        "Ultimate (MN)": backbones.ultimate / 1e6,
        "Drift at the limit": drift,
        "δ at yield (mm)": elastic * 1e3,
        "δ at the limit (mm)": total * 1e3,
    }
    working = {heading: column.tolist() for heading, column in columns.items()}
    return Reserve(float(at_yield), float(at_limit), float(ductility), working)
