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
    for im in case.analysis["probabilities_at"]:
        reached = {(each.group, each.limit): float(each.curve.probability(im)) for each in fragilities}
        above = {limit: family[place + 1 :] for family in families(case.limits) for place, limit in enumerate(family)}
        for each in fragilities:
            own, (low, high) = reached[each.group, each.limit], each.curve.band([im])
            severer = [value for limit in above[each.limit] if not math.isnan(value := reached[each.group, limit])]
            yield Damage(each, im, own, float(low[0]), float(high[0]), own - min(max(severer, default=0.0), own))
