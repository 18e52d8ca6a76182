"""Units of acceleration, and the array type that the package passes around."""

import re

import numpy as np
from numpy.typing import NDArray

from fragilis.motions.errors import InputError

Array = NDArray[np.float64]

G = 9.80665
"""Standard gravity, m/s²."""

UNITS = {"g": G, "m/s2": 1.0, "cm/s2": 0.01, "gal": 0.01, "mm/s2": 0.001, "in/s2": 0.0254}


def unit_name(text: str) -> str | None:
    """The key of `UNITS` that a spelling such as "CM/SEC/SEC" or "m/s²" stands for, if any."""
    name = re.sub(r"\s", "", text.lower()).replace("sec", "s")
    name = re.sub(r"/s(/s|\^2|\*\*2|²)$", "/s2", name)
    return name if name in UNITS else None


def to_si(units: str) -> float:
    """Metres per second squared in one of `units`."""
    name = unit_name(units)
    if name is None:
        raise InputError(f"unknown units {units!r}: use one of {', '.join(UNITS)}")
    return UNITS[name]
