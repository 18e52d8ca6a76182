"""The probability of each damage state at the intensities that a study asks about."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fragilis.results.curves.by_method import families
from fragilis.results.curves.fragility import Fragility


@dataclass(frozen=True)
class Damage:
    """`exceedance`, with its 90% interval, is of reaching the state. `in_state` is of that and no severer one."""

    fragility: Fragility
    im: float
    exceedance: float
    low: float
    high: float
    in_state: float


def damage(fragilities: Sequence[Fragility]) -> Iterator[Damage]:
    """Of one case's curves. A state with no curve takes nothing from the one below it."""
    if not fragilities:
        return
    case = fragilities[0].case
    above = {limit: family[place + 1 :] for family in families(case.limits) for place, limit in enumerate(family)}
    for im in case.analysis["probabilities_at"]:
        reached = {
            (fragility.group, fragility.limit): float(fragility.curve.probability(im)) for fragility in fragilities
        }
        for fragility in fragilities:
            exceedance = reached[fragility.group, fragility.limit]
            low, high = fragility.curve.band([im])
            severer = [reached[fragility.group, limit] for limit in above[fragility.limit]]
            beyond = max((probability for probability in severer if not math.isnan(probability)), default=0.0)
            in_state = exceedance - min(beyond, exceedance)
            yield Damage(fragility, im, exceedance, float(low[0]), float(high[0]), in_state)
