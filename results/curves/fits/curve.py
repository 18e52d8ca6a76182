"""A fragility curve, with its uncertainty."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr

from fragilis.motions.units import Array
from fragilis.results.curves.fits.bootstrap import interval
from fragilis.results.curves.fits.open_ends import HORIZON, beta_interval, median_interval, open_note


@dataclass(frozen=True)
class Curve:
    """P(exceedance | im) = Φ(ln(im/median)/beta), with 90% intervals.

    Where the data cannot identify a curve, its numbers are NaN and `note` says why. So is an end of an interval
    that they do not bound.
    """

    median: float = math.nan
    beta: float = math.nan
    median_low: float = math.nan
    median_high: float = math.nan
    beta_low: float = math.nan
    beta_high: float = math.nan
    note: str = ""
    _shapes: Callable[[Array], Array] | None = field(default=None, repr=False, compare=False)
    _tail: float = field(default=math.nan, repr=False, compare=False)
    capacities: Mapping[tuple[int, int], float] = field(default_factory=dict, repr=False, compare=False)
    """Where Bayesian updating has inferred each record's capacity: its posterior median, by sample and motion."""
    may_be_flat: bool = field(default=False, repr=False, compare=False)
    """Whether beta's interval is open because resamples hardly rise, and not only because some say nothing of it."""

    @property
    def identified(self) -> bool:
        return not math.isnan(self.median)

    @property
    def defined(self) -> bool:
        """Whether it gives probabilities. One that starts above 50% does, though it has no median."""
        return self.identified or self._shapes is not None

    @property
    def has_intervals(self) -> bool:
        """Whether they were sought. If so, an end that is NaN is open."""
        return self.identified and not (math.isnan(self._tail) and math.isnan(self.median_low))

    @property
    def open_below(self) -> bool:
        """Whether the data leave the median free to be any smaller."""
        return self.has_intervals and math.isnan(self.median_low)

    @property
    def open_above(self) -> bool:
        """Or any larger."""
        return self.has_intervals and math.isnan(self.median_high)

    def probability(self, im: ArrayLike) -> Array:
        """The probability of exceedance at these intensities."""
        return self.resampled(im)[0].reshape(np.shape(im))

    def band(self, im: ArrayLike) -> tuple[Array, Array]:
        """The 90% interval of that probability, at each intensity alone."""
        low, high = interval(self.resampled(im), self._tail)
        return low.clip(0, 1), high.clip(0, 1)

    @property
    def lognormal(self) -> bool:
        """False for a cloud's mixture with collapses, which the median and beta only describe."""
        z = np.linspace(-3, 3, 13)
        return bool(np.abs(self.probability(self.median * np.exp(z * self.beta)) - ndtr(z)).max() < 1e-3)

    def weighted(self, im: Array, weights: Array) -> tuple[float, float, float]:
        """The sum of its probabilities at these intensities, each times its weight; and that sum's 90% interval."""
        sums = self.resampled(im) @ weights
        low, high = (float(end) if np.isfinite(end) else math.nan for end in interval(sums, self._tail))
        return float(sums[0]), low, high

    def resampled(self, im: ArrayLike) -> Array:
        """A row of probabilities for the estimate, and then one for each resample behind the intervals."""
        levels = np.ravel(np.asarray(im, dtype=float))
        with np.errstate(all="ignore"):
            if self._shapes:
                return self._shapes(levels)
            return ndtr(np.log(levels / self.median) / self.beta)[None]

    def noting(self, *notes: str) -> Self:
        """The curve with these sentences added to its note."""
        return replace(self, note=" ".join(note for note in (self.note, *notes) if note))


def unidentified(reason: str) -> Curve:
    return Curve(note=f"Not identified: {reason}.")


def from_resamples(
    medians: Array,
    betas: Array,
    tail: float,
    span: tuple[float, float],
    shapes: Callable[[Array], Array] | None = None,
    separated: NDArray[np.bool_] | bool = False,
) -> Curve:
    """The curve whose estimate is in row 0, with resamples after it. `span` is the range of the data.

    A resample's median may be 0 or infinite, whatever its beta. One that is `separated` has a beta of 0 at the peak.
    """
    median, beta = float(medians[0]), float(betas[0])
    if not (0 < beta < 10 and 0 < median < math.inf):
        return unidentified("exceedance does not rise with intensity")
    data = f"the data span {span[0]:.3g} to {span[1]:.3g}"
    reach = HORIZON if beta > 1 else HORIZON**2  # a curve that hardly rises points less surely to its median
    if not span[0] / reach <= median <= span[1] * reach:
        side = "above" if median > span[1] else "below"
        return unidentified(f"{data}, and the fit puts the median over {reach:g} times {side} that")
    rising = betas > 0
    one_sided = (medians == 0) | np.isinf(medians)
    medians = np.where(rising | one_sided, medians, np.nan)

    def lognormal(im: Array) -> Array:
        return ndtr(np.log(im / medians[:, None]) / np.where(rising, betas, 1.0)[:, None])

    median_ends = median_interval(medians, tail, span)
    at_peak = np.select([~rising, separated], [np.nan, 0.0], betas)
    beta_ends = beta_interval(at_peak, tail)
    flat = len(betas) > 1 and math.isnan(beta_interval(np.where(rising | ~one_sided, at_peak, 0.0), tail)[1])
    curve = Curve(median, beta, *median_ends, *beta_ends, "", shapes or lognormal, tail, may_be_flat=flat)
    return curve.noting(
        "" if span[0] <= median <= span[1] else f"The median is extrapolated: {data}.",
        open_note("the median", curve.open_below, curve.open_above),
    )
