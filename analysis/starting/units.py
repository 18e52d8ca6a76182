"""Telling a model's unit of length from its gravity. Where the evidence is thin or at odds, it is not told."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

GRAVITIES = {"metres": 9.80665, "feet": 32.174, "inches": 386.09, "centimetres": 980.665, "millimetres": 9806.65}
ROUNDED = 0.003  # 9.8, 32.2 and 386.4 are all within this of their true values
CARRIED = (0.2, 2.5)
CLOSE = 0.03
STOREY = (2.0, 6.5)  # m
NEAR = (0.7, 1.5)  # of g; gravity loads hold some live load, and a frame may brace more than it carries


@dataclass(frozen=True)
class Gravity:
    """`g` is None where it cannot be told."""

    g: float | None
    reason: str


def _unit_by_weight(ratio: float, heights: Sequence[float]) -> str | None:
    """Weight over mass is seldom g exactly. Where it is only near, the storeys must be of a usual height too."""
    for unit, g in GRAVITIES.items():
        metres = float(np.median(heights)) * GRAVITIES["metres"] / g if len(heights) else 0.0
        usual = STOREY[0] < metres < STOREY[1] or unit == "millimetres"  # no other unit has a g near that one
        if abs(ratio / g - 1) < CLOSE or (NEAR[0] < ratio / g < NEAR[1] and usual):
            return unit
    return None


def infer_gravity(factors: Sequence[float], weight: float, mass: float, heights: Sequence[float]) -> Gravity:
    """From the factors on the script's records, its gravity load, its mass along the shaking, and its storeys."""
    by_factor = {unit: factor for factor in factors for unit, g in GRAVITIES.items() if abs(factor / g - 1) < ROUNDED}
    ratio = weight / mass
    by_weight = _unit_by_weight(ratio, heights)
    weighed = f"its weight over its mass is {ratio:.4g}" if weight else "it has no gravity loads"
    if len(by_factor) == 1:
        ((unit, factor),) = by_factor.items()
        multiplied = f"its own earthquake multiplies a record by {factor:.6g}"
        # A frame may carry well over or under the weight of the mass that it braces.
        if by_weight not in (None, unit) and not CARRIED[0] < ratio / factor < CARRIED[1]:
            return Gravity(None, f"{multiplied}, which is g in {unit}, but {weighed}, which suggests {by_weight}")
        return Gravity(float(f"{factor:.9g}"), f"lengths are in {unit}: {multiplied}")
    if by_weight:
        return Gravity(GRAVITIES[by_weight], f"lengths are in {by_weight}: {weighed}")
    shaken = f"multiplies a record by {factors[0]:.6g}, which is no usual g" if factors else ""
    return Gravity(None, f"{weighed}, and " + (f"its own earthquake {shaken}" if shaken else "it has no earthquake"))
