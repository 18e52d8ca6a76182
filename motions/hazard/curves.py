"""Hazard curves, and their deaggregation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fragilis.motions.errors import InputError
from fragilis.motions.hazard.spectrum import period_text
from fragilis.motions.intensity import AVERAGE_BAND
from fragilis.motions.units import Array

SAME_PERIOD, NEAR_PERIODS = 0.02, 2.01
SAME_BAND = 0.1  # at each end of an average, which changes little with them
SAME_RATE = 0.01  # 475 years stands for 10% in 50, and 2,500 for 2%


@dataclass(frozen=True, eq=False)
class HazardCurve:
    """The annual `rates` at which Sa at a `period` (0 for PGA) exceeds `levels` in g. Straight on log scales.

    With a `kind` of "pgv", in m/s, or "avg_sa", it is of that measure; with "im", of whichever the fragility has.
    """

    period: float
    levels: Array
    rates: Array
    kind: str = "sa"
    band: tuple[float, ...] = ()
    """The shortest and longest periods of an average, in s, where they are known. Its `period` is then its own T."""

    @property
    def label(self) -> str:
        if self.band:
            return f"avg_sa({self.band[0]:.3g}, {self.band[1]:.3g})"
        if self.kind == "avg_sa" and self.period:
            return f"avg_sa about {self.period:.3g} s"
        return period_text(self.period) if self.kind == "sa" else self.kind

    @classmethod
    def of(cls, period: float, levels: ArrayLike, rates: ArrayLike, kind: str = "sa") -> Self:
        """From points in any order. Those of no rate, or of a certain exceedance, say nothing on log scales."""
        levels, rates = np.array(levels, dtype=float, ndmin=1), np.array(rates, dtype=float, ndmin=1)
        if levels.shape != rates.shape or not levels.size or not np.isfinite(levels).all():
            raise InputError("a hazard curve needs one rate for each level")
        if levels.any():  # OpenQuake's levels may start at zero, which log scales cannot hold
            levels, rates = levels[levels != 0], rates[levels != 0]
        order = np.argsort(levels)
        levels, rates = levels[order], rates[order]
        where = f"the hazard curve for {cls(period, levels, rates, kind).label}"
        if levels[0] <= 0 or (rates < 0).any() or (np.diff(levels) == 0).any():
            raise InputError(f"{where} needs distinct positive levels, and no negative rate")
        if (rising := rates[1:] > rates[:-1] * (1 + 1e-6)).any():
            raise InputError(f"{where} rises at {levels[1:][rising][0]:g}. A rate of exceedance can only fall")
        known = np.isfinite(rates) & (rates > 0)
        if not known.any():
            raise InputError(f"{where} has no rate above zero")
        return cls(period, levels[known], rates[known], kind)

    def level(self, return_period: float) -> float:
        """Sa, in g, that is exceeded once in so many years."""
        if not self.rates[-1] * (1 - SAME_RATE) <= 1 / return_period <= self.rates[0] * (1 + SAME_RATE):
            raise InputError(
                f"{return_period:,.6g} years is outside the hazard curve for {period_text(self.period)}, which runs "
                f"from {1 / self.rates[0]:,.4g} to {1 / self.rates[-1]:,.4g} years"
            )
        return float(np.exp(np.interp(np.log(return_period), -np.log(self.rates), np.log(self.levels))))


def _average_for(curves: Sequence[HazardCurve], band: Sequence[float]) -> HazardCurve | None:
    """The curve of average Sa that suits these periods best, or else one that states none."""

    def apart(curve: HazardCurve) -> float:
        ends = zip(curve.band or (AVERAGE_BAND[0] * curve.period,), band, strict=False)
        return max(abs(math.log(end / wanted)) for end, wanted in ends)

    banded = [curve for curve in curves if curve.band and apart(curve) <= SAME_BAND]
    centred = [curve for curve in curves if not curve.band and band[0] <= curve.period <= band[-1]]
    if banded or centred:
        return min(banded or centred, key=apart)
    return next((curve for curve in curves if not curve.period), None)


def curve_for(
    curves: Sequence[HazardCurve], kind: str, period: float, label: str, band: Sequence[float] = ()
) -> HazardCurve:
    """In this intensity measure. Between two near periods, the levels at equal rates are interpolated on log scales.

    `band` has the two ends of an average Sa's periods, in s.
    """
    kind = "sa" if kind == "pga" else kind
    own = sorted((each for each in curves if each.kind in (kind, "im")), key=lambda each: each.period)
    if kind == "avg_sa" and band:
        average = _average_for(own, band)
        own = [average] if average else []
    near = [each for each in own if each.kind != "sa" or math.isclose(each.period, period, rel_tol=SAME_PERIOD)]
    if near:
        return min(near, key=lambda each: abs(each.period - period))
    for short, long in pairwise(own):
        if 0 < short.period < period < long.period <= NEAR_PERIODS * short.period:
            rates = np.union1d(short.rates, long.rates)[::-1]
            rates = rates[
                (rates <= min(short.rates[0], long.rates[0])) & (rates >= max(short.rates[-1], long.rates[-1]))
            ]
            low, high = (np.interp(-np.log(rates), -np.log(each.rates), np.log(each.levels)) for each in (short, long))
            share = math.log(period / short.period) / math.log(long.period / short.period)
            levels, first = np.unique(np.exp(low + share * (high - low)), return_index=True)
            return HazardCurve.of(period, levels, rates[first])
    known = ", ".join(each.label for each in curves[:8]) + ", …" * (len(curves) > 8)
    raise InputError(f"the fragility is in {label}, but the hazard is for {known}. Give a hazard curve in {label}")


@dataclass(frozen=True)
class Scenario:
    """One bin of magnitude and rupture distance, in km, and its share of the exceedances."""

    magnitude_bin: float
    distance_bin: float
    """The bin's centre."""
    share: float
    magnitude: float
    distance: float
    depth: float
    """Means within the bin where they are known, and else its centre."""
    by_epsilon: dict[str, float]
    """The share again, by the centre of each bin of epsilon. Empty where that is not known."""


@dataclass(frozen=True)
class Deaggregation:
    """Which earthquakes exceed a level of Sa at a period. The largest share comes first, and they add up to 1."""

    period: float
    scenarios: list[Scenario]

    @property
    def magnitude(self) -> float:
        return sum(each.share * each.magnitude for each in self.scenarios)

    @property
    def distance(self) -> float:
        return sum(each.share * each.distance for each in self.scenarios)
