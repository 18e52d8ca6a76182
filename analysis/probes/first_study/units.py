"""Telling a model's unit of length from its gravity. Where the evidence is thin or at odds, it is not told."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

GRAVITIES = {"metres": 9.80665, "feet": 32.174, "inches": 386.09, "centimetres": 980.665, "millimetres": 9806.65}
ROUNDED = 0.003  # 9.8, 32.2 and 386.4 are all within this of their true values
TALLEST_STOREY = 15.0  # m
CLOSE = 0.03
STOREY = (2.0, 6.5)  # m
NEAR = (0.7, 1.5)  # of g; gravity loads hold some live load, and a frame may brace more than it carries


@dataclass(frozen=True)
class Gravity:
    """`g` is None where it cannot be told."""

    g: float | None
    reason: str


def _storey(heights: Sequence[float], unit: str) -> float:
    """The usual storey's height in m, if lengths are in this unit; 0 where there are no storeys."""
    return float(np.median(heights)) * GRAVITIES["metres"] / GRAVITIES[unit] if heights else 0.0


def _is_absurd(heights: Sequence[float], unit: str) -> bool:
    return len(heights) > 1 and _storey(heights, unit) > TALLEST_STOREY


def _unit_by_weight(ratio: float, heights: Sequence[float]) -> str | None:
    """Weight over mass is seldom g exactly. The further off it is, the more the storeys' height must agree."""
    for unit, g in GRAVITIES.items():
        error = abs(ratio / g - 1)
        usual = STOREY[0] < _storey(heights, unit) < STOREY[1] or unit == "millimetres"  # no other g is near that one
        close = error < ROUNDED or (error < CLOSE and len(heights) < 2)
        if (close or (NEAR[0] < ratio / g < NEAR[1] and usual)) and not _is_absurd(heights, unit):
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
        if by_weight not in (None, unit):
            return Gravity(None, f"{multiplied}, which is g in {unit}, but {weighed}, which suggests {by_weight}")
        if _is_absurd(heights, unit):
            return Gravity(None, f"{multiplied}, which is g in {unit}, but its storeys would be far too tall")
        return Gravity(float(f"{factor:.9g}"), f"lengths are in {unit}: {multiplied}")
    if by_weight:
        return Gravity(GRAVITIES[by_weight], f"lengths are in {by_weight}: {weighed}")
    shaken = f"multiplies a record by {factors[0]:.6g}, which is no usual g" if factors else ""
    return Gravity(None, f"{weighed}, and " + (f"its own earthquake {shaken}" if shaken else "it has no earthquake"))
