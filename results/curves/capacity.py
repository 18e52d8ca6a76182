"""Reading a capacity off one record's IDA curve."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from fragilis.results.store.runs import Limit, Outcome


@dataclass(frozen=True)
class Bracket:
    """The capacity lies above `low` (0 if no run survived) and at most at `high` (infinite if none exceeded)."""

    low: float
    high: float
    fraction: float = 0.5
    """Where the demands suggest that it lies between them, on a log scale."""

    @property
    def estimate(self) -> float:
        return self.low * (self.high / self.low) ** self.fraction

    def within(self, tolerance: float) -> bool:
        return self.high <= self.low * (1 + tolerance) * (1 + 1e-5)  # levels are rounded to six digits


def first_crossing(runs: Mapping[float, Outcome], limit: Limit, failed_as: bool | None = None) -> Bracket:
    """Bracket the lowest intensity at which the limit is exceeded, from runs keyed by intensity.

    An IDA curve can weave back under a limit, or stand again above a collapse. The first crossing is the
    capacity (Vamvatsikos and Cornell 2002), so runs above it are ignored.
    """
    low = 0.0
    for im in sorted(runs):
        verdict = limit.verdict(runs[im], failed_as)
        if verdict:
            if low and runs[low].status == runs[im].status == "ok" and limit.ratio(runs[low]) > 0:
                under, over = math.log(limit.ratio(runs[low])), math.log(limit.ratio(runs[im]))
                return Bracket(low, im, under / (under - over))
            return Bracket(low, im)
        if limit.collapsed(runs[im]):
            break
        if verdict is not None:
            low = im
    return Bracket(low, math.inf)
