"""Finding a model's floors from where its mass is, and a line of nodes that runs up through them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

SAME_LEVEL = 0.005  # of the whole height
LIGHTEST_FLOOR = 0.1  # of the heaviest; a lighter level is taken for nodes along the columns
LIGHTEST_ROOF = 0.02
THINNEST_STOREY = 0.3  # of the usual one; closer levels are the parts of one floor


@dataclass(frozen=True)
class Point:
    node: int
    elevation: float
    plan: tuple[float, ...]
    mass: float = 0.0


def floor_levels(massive: Sequence[Point]) -> list[list[Point]]:
    """The nodes of each floor, from the bottom up."""
    ordered = sorted(massive, key=lambda point: point.elevation)
    levels = [[ordered[0]]]
    for point in ordered[1:]:
        if point.elevation - levels[-1][0].elevation > SAME_LEVEL * abs(ordered[-1].elevation):
            levels.append([])
        levels[-1].append(point)
    heaviest = max(map(_mass, levels))
    roof = next(level for level in reversed(levels) if _mass(level) >= LIGHTEST_ROOF * heaviest)
    floors = [level for level in levels if level is roof or _mass(level) >= LIGHTEST_FLOOR * heaviest]
    return _without_thin_storeys(floors)


def _mass(level: Sequence[Point]) -> float:
    return sum(point.mass for point in level)


def _without_thin_storeys(floors: list[list[Point]]) -> list[list[Point]]:
    heights = np.diff([0.0, *(floor[0].elevation for floor in floors)])
    thinnest = THINNEST_STOREY * np.percentile(heights, 75)
    kept = [floors[0]]
    for floor in floors[1:]:
        if floor[0].elevation - kept[-1][0].elevation >= thinnest:
            kept.append(floor)
        elif _mass(floor) > _mass(kept[-1]):
            kept[-1] = floor
    return kept


def column_line(floors: list[list[Point]], supports: Sequence[Point], retained: Sequence[int]) -> list[Point]:
    """A support and a node of each floor, as nearly above one another as can be.

    `retained` lists a node once for each that is tied to it. At the roof, the one that holds most leads.
    """
    followers = Counter(retained)
    centre = np.average([point.plan for point in floors[-1]], axis=0, weights=[point.mass for point in floors[-1]])
    line = [
        min(floors[-1], key=lambda point: (-followers[point.node], _distance(point.plan, centre.tolist()), point.node))
    ]
    for floor in reversed(floors[:-1]):
        line.insert(0, _beneath(line[0], floor, followers))
    # A floor at the level of the supports, as on isolators, is itself the foot of the first storey.
    below = [point for point in supports if line[0].elevation - point.elevation > SAME_LEVEL * line[-1].elevation]
    return [_beneath(line[0], below, followers), *line] if below else line


def _beneath(upper: Point, candidates: Sequence[Point], followers: Mapping[int, int]) -> Point:
    def rank(point: Point) -> tuple[float, ...]:
        return _distance(point.plan, upper.plan), -point.elevation, -followers[point.node], point.node

    return min(candidates, key=rank)


def _distance(first: Sequence[float], second: Sequence[float]) -> float:
    return float(f"{np.linalg.norm(np.subtract(first, second)):.6g}")


def storey_heights(line: Sequence[Point]) -> list[float]:
    return [upper.elevation - lower.elevation for lower, upper in pairwise(line)]
