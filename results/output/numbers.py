"""Numbers as the report and the terminal show them."""

import math
from statistics import NormalDist
from typing import Any


def number(value: Any, digits: int = 3) -> str:
    """Numbers as an engineer writes them, such as 420e6; a dash for none."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    if not isinstance(value, float):
        return str(value).lower() if isinstance(value, bool) else str(value)
    if 1e5 <= abs(value) < math.inf:
        power = 3 * int(math.log10(abs(value)) // 3)
        return f"{value / 10**power:.{max(digits, 4)}g}e{power}"
    return f"{value:.0f}" if abs(value) >= 10**digits else f"{value:.{digits}g}"


def span(low: float, high: float) -> str:
    """An interval, either end of which may be unknown."""
    if math.isnan(low):
        return "–" if math.isnan(high) else f"below {number(high)}"
    return f"above {number(low)}" if math.isnan(high) else f"{number(low)} to {number(high)}"


def normal_probability(index: float) -> float:
    """Φ(−index), accurate far into the tail."""
    return math.erfc(index / math.sqrt(2)) / 2


def normal_index(probability: float) -> float:
    """Its inverse; NaN for a certainty."""
    return -NormalDist().inv_cdf(probability) if 0 < probability < 1 else math.nan
