"""Curves of a structure that a mainshock may already have taken past the limit."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fragilis.motions.units import Array
from fragilis.results.curves.evidence import Evidence
from fragilis.results.curves.fits.curve import Curve
from fragilis.results.curves.fits.open_ends import median_interval, open_note
from fragilis.results.store.runs import Limit

REACH = 6.0  # in β on each side of the median


@dataclass(frozen=True)
class DamagedCurve(Curve):
    """P = share + (1 − share) Φ(ln(im/median_standing)/beta). The `median` is where that reaches 50%."""

    share: float = 0.0
    """Of the sequences whose mainshock alone left the structure in this state."""
    median_standing: float = math.nan
    """Of the others."""


def reached_at_rest(evidence: Evidence, limit: Limit) -> set[tuple[int, int]]:
    """By sample and motion."""
    return {(run.sample, run.motion) for run in evidence.runs if limit.reached_at_rest(run.outcome)}


def without(evidence: Evidence, traces: set[tuple[int, int]]) -> Evidence:
    return replace(evidence, runs=[run for run in evidence.runs if (run.sample, run.motion) not in traces])


def with_those_at_rest(standing: Curve, evidence: Evidence, reached: set[tuple[int, int]]) -> Curve:
    """`standing` is the curve of the other sequences. The two are resampled apart, being all but independent."""
    traces = list(evidence.traces())
    weights, tail = evidence.bootstrap([motion for _, motion in traces]).draw(np.arange(len(traces)))
    shares = (weights @ [trace in reached for trace in traces] / weights.sum(axis=1))[:, None]
    share = float(shares[0, 0])
    count = f"In {len(reached)} of {len(traces)} sequences the mainshock alone left the structure in this state."

    def shapes(im: Array) -> Array:
        others = standing.resampled(im) if standing.identified else np.zeros((1, len(im)))
        rows = shares if len(others) == len(shares) else share
        return rows + (1 - rows) * others

    if not standing.identified and len(reached) < len(traces):
        return DamagedCurve(note=f"{standing.note} That is of the structures left standing. {count}", share=share)
    curve = DamagedCurve(_shapes=shapes, _tail=tail, share=share, median_standing=standing.median)
    if standing.capacities:
        curve = replace(curve, capacities={**standing.capacities, **dict.fromkeys(reached, 0.0)})
    if share >= 0.5:
        curve = replace(curve, beta=standing.beta)
        return curve.noting("Not identified: the probability is at least 50% with no aftershock.", count)

    grid = math.log(standing.median) + standing.beta * np.linspace(-REACH, REACH, 600)
    with np.errstate(all="ignore"):
        medians = np.exp([np.interp(0.5, row, grid, left=-np.inf, right=np.inf) for row in shapes(np.exp(grid))])
    low, high = median_interval(medians, tail, (evidence.im.min(), evidence.im.max()))
    curve = replace(curve, median=float(medians[0]), median_low=low, median_high=high)
    curve = replace(curve, beta=standing.beta, beta_low=standing.beta_low, beta_high=standing.beta_high)
    start = f"So the curve starts at {share:.0%}. The others have a median of {standing.median:.3g}, and this beta."
    # The interval that is shown is the whole curve's, so that is the one to speak of.
    of_standing = standing.note.replace(open_note("the median", standing.open_below, standing.open_above), "").strip()
    return curve.noting(count, start, of_standing, open_note("the median", curve.open_below, curve.open_above))
