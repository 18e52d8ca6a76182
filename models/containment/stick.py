"""The levels of a lumped-mass stick: given, or cut from a cylinder and its dome."""

import math
from collections.abc import Sequence

import numpy as np

from fragilis.models.parameters import NonNegative, Parameters, Positive, Span

SLICES = 40  # in an element, to lump its mass


class Level(Parameters):
    """A node of the stick, and the element below it."""

    height: Span
    """Of the node above the base, m."""
    mass: NonNegative
    """At the node, kg."""
    area: Positive
    """Of the element's section, m²."""
    shear_area: Positive | None = None
    """In m². By default half the area, as for a thin tube."""
    inertia: Positive
    """Second moment of area, m⁴."""
    rotary_inertia: NonNegative = 0.0
    """At the node, kg·m²."""
    outer_diameter: Positive | None = None
    """In m. By default that of a thin tube with this area and inertia."""
    yield_shear: Positive | None = None
    """In N. By default from the concrete and its compression."""
    ultimate_shear: Positive | None = None
    """In N. By default from Ogaki's formula."""

    @property
    def effective_area(self) -> float:
        return self.shear_area or self.area / 2

    @property
    def diameter(self) -> float:
        return self.outer_diameter or math.sqrt(8 * self.inertia / self.area)


def shell_levels(
    inner_radius: float, height: float, wall: float, dome: float, density: float, elements: int
) -> list[Level]:
    """A cylinder under a hemisphere. Each element has its mean section, and its mass is shared between its ends."""
    rise = inner_radius + dome / 2
    in_dome = min(max(round(elements * rise / (height + rise)), 1), elements - 1)
    nodes = np.append(np.linspace(0, height, elements - in_dome + 1), height + np.linspace(0, rise, in_dome + 1)[1:])
    along = (np.arange(SLICES) + 0.5) / SLICES
    z = nodes[:-1, None] + np.diff(nodes)[:, None] * along
    # A level cut through a sphere has the same area at every height.
    middle = np.where(z < height, inner_radius + wall / 2, rise)
    thickness = np.where(z < height, wall, dome)
    radius = np.sqrt(middle**2 - np.maximum(z - height, 0) ** 2)
    area = 2 * math.pi * middle * thickness
    inertia = area * (radius**2 + thickness**2 / 4) / 2

    def lumped(section: np.ndarray) -> np.ndarray:
        slices = density * section * np.diff(nodes)[:, None] / SLICES
        return slices @ along + np.append((slices @ (1 - along))[1:], 0)

    columns = {
        "height": nodes[1:],
        "mass": lumped(area),
        "area": area.mean(axis=1),
        "inertia": inertia.mean(axis=1),
        "rotary_inertia": lumped(inertia),
        "outer_diameter": (2 * radius + thickness).mean(axis=1),
    }
    return [
        Level.model_construct(**dict(zip(columns, row, strict=True)))
        for row in np.array([*columns.values()]).T.tolist()
    ]


def element_lengths(levels: Sequence[Level]) -> np.ndarray:
    return np.diff([0.0, *(level.height for level in levels)])


def shear_spans(levels: Sequence[Level]) -> np.ndarray:
    """Moment over shear at the foot of each element, under accelerations that grow in proportion to height."""
    heights, masses = np.array([[level.height, level.mass] for level in levels]).T
    forces = masses * heights
    shear = np.cumsum(forces[::-1])[::-1]
    moment = np.cumsum((forces * heights)[::-1])[::-1]
    return np.where(shear > 0, moment / np.where(shear > 0, shear, 1), heights) - np.append(0, heights[:-1])
