"""Fibres of a circular section that bends in one plane, as (distance from the centre, area) pairs.

The concrete's fibres are quadrature points, not equal strips: any number of them gives the exact area and
second moment, and they crowd towards the faces, where the stress varies fastest.
"""

import math
from collections import Counter

Fibres = list[tuple[float, float]]


def disc(radius: float, count: int) -> Fibres:
    """Gauss-Chebyshev points of the second kind, whose weight √(1 − y²) is the disc's own width."""
    angles = [math.pi * k / (count + 1) for k in range(1, count + 1)]
    share = 2 * math.pi * radius**2 / (count + 1)
    return [(radius * math.cos(angle), share * math.sin(angle) ** 2) for angle in angles]


def ring(inner: float, outer: float, count: int) -> Fibres:
    """Equal sectors of a thin ring, each merged with its mirror image, at the ring's radius of gyration."""
    radius = math.sqrt((inner**2 + outer**2) / 2)
    area = math.pi * (outer**2 - inner**2) / count
    return [(radius * math.cos(math.pi * (k + 0.5) / count), area) for k in range(count)]


def bars(radius: float, count: int, area: float) -> Fibres:
    """Evenly spaced bars, from one on the neutral axis, so that both directions are equally strong."""
    levels = Counter(round(math.sin(2 * math.pi * k / count), 12) for k in range(count))
    return [(radius * level, area * number) for level, number in sorted(levels.items())]
