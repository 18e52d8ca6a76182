"""Normal and lognormal distributions of a drift, with the two tests of fit."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import stats

from fragilis.motions.units import Array

FEWEST = 4
SIMULATIONS = 4999
KINDS = ("normal", "lognormal")


@dataclass(frozen=True)
class Distribution:
    """By maximum likelihood. For a lognormal one, `location` and `scale` are of the logarithm.

    The tests' statistics and p-values are of the uncensored values alone.
    """

    kind: str
    count: int
    censored: int
    location: float = math.nan
    scale: float = math.nan
    ks: float = math.nan
    ks_p: float = math.nan
    shapiro: float = math.nan
    shapiro_p: float = math.nan

    def probability(self, drift: Array | float) -> Array:
        return stats.norm.cdf(np.log(drift) if self.kind == "lognormal" else drift, self.location, self.scale)

    def percentile(self, percent: float) -> float:
        value = self.location + self.scale * float(stats.norm.ppf(percent / 100))
        return math.exp(value) if self.kind == "lognormal" else value


def fit(kind: str, drifts: Array, censored: np.ndarray) -> Distribution:
    values = np.log(drifts) if kind == "lognormal" else drifts
    known = values[~censored]
    if known.size < FEWEST or np.ptp(known) < 1e-9:
        return Distribution(kind, drifts.size, int(censored.sum()))
    centre = known.mean()
    size = known.std()
    location, scale = 0.0, 1.0
    if censored.any():
        location, scale = stats.norm.fit(stats.CensoredData.right_censored((values - centre) / size, censored))
    tests = (*_lilliefors(known), *map(float, stats.shapiro(known)))
    return Distribution(kind, drifts.size, int(censored.sum()), centre + size * location, size * scale, *tests)


def _lilliefors(values: Array) -> tuple[float, float]:
    """Kolmogorov and Smirnov's test where the mean and deviation come from the sample, by seeded simulation."""
    samples = np.sort(np.vstack([values, np.random.default_rng(0).standard_normal((SIMULATIONS, values.size))]))
    fitted = stats.norm.cdf(stats.zscore(samples, axis=1, ddof=1))
    distances = np.abs(fitted - (np.arange(values.size) + 0.5) / values.size).max(axis=1) + 0.5 / values.size
    return float(distances[0]), float((distances >= distances[0]).mean())
