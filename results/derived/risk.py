"""The annual rate of reaching a limit state: its fragility, integrated over a site's hazard curve."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fragilis.motions.errors import InputError
from fragilis.motions.hazard.curves import HazardCurve, curve_for
from fragilis.motions.units import Array
from fragilis.results.curves.aftershocks import DamagedCurve
from fragilis.results.curves.fits.curve import Curve
from fragilis.results.curves.fits.open_ends import open_note
from fragilis.results.curves.fragility import Fragility

MUCH_BEYOND = 0.1
REACH = 9.0  # in β on each side of the median
POINTS = 600


@dataclass(frozen=True, eq=False)
class Risk:
    """An annual `rate`, with the 90% interval that the fragility's own uncertainty gives it.

    `beyond` is the share that comes from past the hazard curve's ends, where its last slopes are carried on.
    `contributions` is the rate from each unit of ln im, at `levels`.
    """

    rate: float
    low: float
    high: float
    beyond: float
    levels: Array
    contributions: Array
    from_stripes: float = math.nan
    """The rate from the stripes' own demands, with no fitted curve."""
    open_ends: str = ""
    """A sentence on an end that the data do not bound, which is NaN."""

    def probability(self, years: float = 50.0) -> tuple[float, float, float]:
        """Of at least one exceedance in so many years, by Poisson's law; and its interval."""
        rate, low, high = (-math.expm1(-years * annual) for annual in (self.rate, self.low, self.high))
        return rate, low, high

    @property
    def note(self) -> str:
        warning = f"Warning: {self.beyond:.0%} of the rate comes from beyond the hazard curve's ends. Extend the curve."
        return f"{warning if self.beyond > MUCH_BEYOND else ''} {self.open_ends}".strip()


def annual_risk(curve: Curve, hazard: HazardCurve) -> Risk:
    """∫ P(x) |dλ(x)|, for a curve and a hazard curve in one intensity measure."""
    if not curve.identified or starts_above_zero(curve):
        return Risk(math.nan, math.nan, math.nan, math.nan, np.zeros(0), np.zeros(0))
    return opened(integrated(curve, hazard, fine_grid(curve)), [curve], "the rate")


def opened(risk: Risk, curves: Sequence[Curve], quantity: str) -> Risk:
    """The risk that comes from these curves, with no number for an end that they leave open.

    It has no floor if every median may be any larger. It has no ceiling if one may be any smaller, or if one curve
    may be so flat that the weakest tremors would count.
    """
    below = all(curve.open_above for curve in curves)
    above = any(curve.open_below or curve.may_be_flat for curve in curves)
    low, high = math.nan if below else risk.low, math.nan if above else risk.high
    return replace(risk, low=low, high=high, open_ends=open_note(quantity, below, above))


def starts_above_zero(curve: Curve) -> bool:
    """Where a mainshock has already reached the state, every tremor would count, so there is no rate."""
    return isinstance(curve, DamagedCurve)


def fine_grid(curve: Curve) -> Array:
    """Of ln im, where the curve rises."""
    spread = max(curve.beta, curve.beta_high if curve.beta_high < 2 else 0, 1e-3)
    return math.log(curve.median) + spread * np.linspace(-REACH, REACH, POINTS)


def integrated(curve: Curve, hazard: HazardCurve, fine: Array) -> Risk:
    """For any function of the intensity, in a curve's form. `fine` has values of ln im at which it changes."""
    known, rates = np.log(hazard.levels), np.log(hazard.rates)
    if known.size < 2:
        raise InputError("a hazard curve needs two points with a rate above zero")
    centre = float(np.median(fine))
    wide = np.linspace(min(known[0], centre) - 1, max(known[-1], centre) + 3, POINTS // 3)
    edges = np.unique(np.concatenate([fine, wide, known]))
    first, last = (np.diff(rates) / np.diff(known))[[0, -1]]
    exceeding = np.exp(
        np.interp(edges, known, rates) + first * (edges - known[0]).clip(max=0) + last * (edges - known[-1]).clip(min=0)
    )
    middles = (edges[1:] + edges[:-1]) / 2
    arriving = -np.diff(exceeding)
    arriving[-1] += exceeding[-1]
    rate, low, high = curve.weighted(np.exp(middles), arriving)
    parts = curve.probability(np.exp(middles)) * arriving
    beyond = parts[(middles < known[0]) | (middles > known[-1])].sum() / (parts.sum() or 1)
    return Risk(rate, low, high, float(beyond), np.exp(middles[:-1]), (parts / np.maximum(np.diff(edges), 1e-12))[:-1])


def hazard_for(fragility: Fragility, curves: Sequence[HazardCurve]) -> HazardCurve:
    """The one in its own intensity measure, or an error."""
    measure = fragility.intensity
    return curve_for(curves, measure.kind, measure.period or 0.0, measure.label, measure.periods)


def risks(fragilities: Sequence[Fragility], curves: Sequence[HazardCurve]) -> list[tuple[Fragility, Risk]]:
    found = []
    for fragility in fragilities:
        hazard = hazard_for(fragility, curves)
        risk = annual_risk(fragility.curve, hazard)
        if fragility.stripes and not starts_above_zero(fragility.curve):
            levels = np.log(fragility.case.analysis["levels"])
            fine = np.linspace(levels.min() - 1, levels.max() + 1, 3 * POINTS)
            risk = replace(risk, from_stripes=integrated(fragility.stripes, hazard, fine).rate)
        found.append((fragility, risk))
    return found
