"""When the data do not bound an end of an interval. Such an end is NaN, and is shown as open."""

import math

import numpy as np
from numpy.typing import NDArray

from fragilis.motions.units import Array
from fragilis.results.curves.fits.bootstrap import interval

HORIZON = 10.0  # a factor on the intensity, beyond which only the lognormal's form speaks, and not the data
FLATTEST = math.log(HORIZON)  # the β of a curve that takes that factor to rise from 50% to 84%
ROUND_OFF = 1e-6


def limiting_values(
    observations: Array, weights: Array, medians: Array, betas: Array, ordered: bool
) -> tuple[Array, Array, NDArray[np.bool_]]:
    """The solver's medians and betas, corrected for resamples whose likelihood has no peak; and which are separated.

    A resample that never reaches a state has an infinite median, and one that always exceeds it has 0. One with no
    other state says nothing of β. The arguments are as for `maximise`, and `ordered` states imply those below them.
    """
    low, low_state, high, high_state = observations.T
    present = weights > 0
    strongest_survived, weakest_reached = np.empty_like(medians), np.empty_like(medians)
    for state in range(medians.shape[1]):
        survived = low_state <= state if ordered else low_state == state
        reached = high_state >= state if ordered else high_state == state
        strongest_survived[:, state] = np.where(present & survived, low, 0.0).max(axis=1)
        weakest_reached[:, state] = np.where(present & reached, high, np.inf).min(axis=1)
    never = np.isinf(weakest_reached)
    always = strongest_survived == 0
    medians = np.select([never & always, never, always], [np.nan, np.inf, 0.0], medians)
    betas = np.where((never | always).all(axis=1), np.nan, betas)
    separated = np.asarray((strongest_survived <= weakest_reached).all(axis=1))
    return medians, betas, separated


def median_interval(medians: Array, tail: float, span: tuple[float, float]) -> tuple[float, float]:
    """From the estimate in row 0 and the resamples after it. `span` is the range of the data."""
    low, high = map(float, interval(medians, tail))
    least = min(span[0], medians[0]) / HORIZON
    most = max(span[1], medians[0]) * HORIZON
    return low if least <= low <= most else math.nan, high if least <= high <= most else math.nan


def beta_interval(betas: Array, tail: float) -> tuple[float, float]:
    """β cannot be under 0, so only its upper end can be open."""
    low, high = map(float, interval(betas, tail))
    high = high if high <= FLATTEST else math.nan
    if low < ROUND_OFF * betas[0]:
        low = math.nan if math.isnan(high) else 0.0
    return low, high


def open_note(quantity: str, below: bool, above: bool) -> str:
    if not (below or above):
        return ""
    side = "on either side" if below and above else "from below" if below else "from above"
    return f"The data do not bound {quantity} {side}, so its interval is open."
