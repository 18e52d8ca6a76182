"""Monte Carlo and importance sampling, both on a Latin hypercube."""

import math
from dataclasses import dataclass

import numpy as np

from fragilis.analysis.methods.form.search import Asking
from fragilis.analysis.study.random_variables import normal_scores
from fragilis.motions.units import Array

FIRST_BATCH = 40
CLOSE = 0.005


@dataclass(frozen=True)
class Estimate:
    probability: float
    standard_error: float
    """As if the samples were independent, which overstates it."""
    note: str


def sample(centre: Array, origin_fails: bool, count: int, seed: int, until_close: bool = False) -> Asking[Estimate]:
    """Draw half the points round the centre and half round the origin; with no centre that is plain Monte Carlo.

    The half at the origin keeps every weight under 2, so a poor centre costs little and hides no other failure.
    With `until_close`, a first small batch is enough if its error is.
    """
    if until_close and count > 2 * FIRST_BATCH:
        first = yield from sample(centre, origin_fails, FIRST_BATCH, seed + 1)
        if not first.note and first.standard_error < CLOSE * first.probability:
            return first
    points = np.column_stack([normal_scores(count, [seed, axis]) for axis in range(centre.size)])
    points[1::2] += centre
    shifted = (count // 2) / count
    weights = 1 / (1 - shifted + shifted * np.exp(points @ centre - centre @ centre / 2))
    margins = np.array((yield list(points)))
    known = ~np.isnan(margins)
    if not known.any():
        return Estimate(math.nan, math.nan, "No sample gave an answer.")
    # The rarer event is the one to count.
    rare = ((margins <= 0) != origin_fails) * weights
    share = float(rare.mean())
    error = float(rare.std() / math.sqrt(count))
    notes = []
    if not rare[known].any():
        notes.append(f"No sample {'survived' if origin_fails else 'failed'}.")
    if not known.all():
        unknown = float(weights[~known].sum() / count)
        share = float(rare[known].sum() / weights[known].sum())
        notes.append(f"{(~known).sum()} of {count} samples gave no answer, with a probability of {unknown:.2g}.")
    return Estimate(min(max(1 - share if origin_fails else share, 0.0), 1.0), error, " ".join(notes))
