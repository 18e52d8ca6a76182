"""The runs that bear most on a campaign's curves, and so are the ones worth repeating as a check."""

import math
from collections.abc import Sequence

from fragilis.motions.groups import EVERY
from fragilis.results.curves.fragility import Fragility
from fragilis.results.store.runs import Run

MOST_CASES = 3


def runs_near_medians(
    runs: Sequence[Sequence[Run]], fragilities: Sequence[Sequence[Fragility]], count: int
) -> list[Run]:
    """`count` runs of different records near each median; where a case has no curve, near its highest run.

    `runs` and `fragilities` are by case. Of a sweep, the first, middle and last cases are taken.
    """
    last = len(runs) - 1
    cases = {round(step * last / (MOST_CASES - 1)) for step in range(MOST_CASES)}
    chosen: dict[str, Run] = {}
    for case in sorted(cases):
        finished = [run for run in runs[case] if run.outcome.status == "ok"]
        curves = [fragility.curve for fragility in fragilities[case] if fragility.group == EVERY]
        medians = [curve.median for curve in curves if curve.identified]
        highest = max((run.im for run in finished), default=1.0)
        for im in medians or [highest]:
            for run in _nearest_of_each_record(finished, im)[:count]:
                chosen[run.key] = run
    return list(chosen.values())


def _nearest_of_each_record(runs: Sequence[Run], im: float) -> list[Run]:
    """Nearest first, on a log scale."""
    nearest: dict[int, Run] = {}
    for run in sorted(runs, key=lambda run: abs(math.log(run.im / im))):
        nearest.setdefault(run.motion, run)
    return list(nearest.values())
