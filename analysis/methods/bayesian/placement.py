"""Where the next stripe teaches most: where it best lets each record's capacity be read off its own runs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fragilis.motions.units import Array

ROUGHNESS = 1.5  # of a record's curve on log scales: the exponent of its variogram, from 1 (rough) to 2 (straight)
HORIZON = 4  # stripes that are planned together


@dataclass(frozen=True)
class Belief:
    """Of one limit state: its ln median, the deviation of that, and the records' β."""

    theta: float
    deviation: float
    beta: float
    settled: bool = False


def next_level(levels: Array, done: Sequence[float], beliefs: Sequence[Belief], remaining: int) -> float:
    """Plan the remaining stripes together, and return the one of them that teaches most alone."""
    places, weights = _capacities(np.log(levels[[0, -1]]), [belief for belief in beliefs if not belief.settled])
    free = [level for level in levels.tolist() if level not in done]

    def loss(plan: Sequence[float]) -> float:
        return round(float(weights @ _kriging_variance(np.log([*done, *plan]), places)), 9)

    plan: list[float] = []
    for _ in range(min(remaining, HORIZON, len(free))):
        plan.append(min((level for level in free if level not in plan), key=lambda level: loss([*plan, level])))
    for slot in list(range(len(plan))) * 4:
        others = plan[:slot] + plan[slot + 1 :]
        plan[slot] = min((level for level in free if level not in others), key=lambda level: loss([*others, level]))
    return min(plan, key=lambda level: loss([level]))


def _capacities(span: Array, beliefs: Sequence[Belief]) -> tuple[Array, Array]:
    """Quadrature points of ln capacity. Those beyond the levels count for little, or they would draw every stripe."""
    z, weights = np.polynomial.hermite_e.hermegauss(15)
    places = np.concatenate([belief.theta + np.hypot(belief.deviation, belief.beta) * z for belief in beliefs])
    within = places.clip(*span)
    return within, np.tile(weights, len(beliefs)) * (np.exp(-2 * np.abs(places - within)) + 1e-4)


def _kriging_variance(stripes: Array, places: Array) -> Array:
    system = np.pad(np.abs(stripes[:, None] - stripes) ** ROUGHNESS, (0, 1), constant_values=1)
    system[-1, -1] = 0
    right = np.vstack([np.abs(stripes[:, None] - places) ** ROUGHNESS, np.ones(places.size)])
    return (np.linalg.solve(system, right) * right).sum(axis=0)
