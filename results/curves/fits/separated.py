"""A capacity with its randomness and its uncertainty apart (Kennedy and Ravindra 1984)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from fragilis.motions.units import Array
from fragilis.results.curves.fits.curve import Curve

Z_95 = 1.65  # as the nuclear industry rounds it


@dataclass(frozen=True)
class SeparatedCurve(Curve):
    """`probability` is the mean curve, whose beta is the root sum of the squares of `beta_r` and `beta_u`."""

    beta_r: float = math.nan
    beta_u: float = math.nan

    @classmethod
    def of(cls, median: float, beta_r: float, beta_u: float, note: str = "") -> Self:
        low, high = (median * math.exp(sign * Z_95 * beta_u) for sign in (-1, 1))
        return cls(median, math.hypot(beta_r, beta_u), low, high, note=note, beta_r=beta_r, beta_u=beta_u)

    @property
    def hclpf(self) -> float:
        """The intensity with 95% confidence of at most a 5% probability of failure."""
        return self.median * math.exp(-Z_95 * (self.beta_r + self.beta_u))

    def at_confidence(self, im: ArrayLike, confidence: float) -> Array:
        """The probability of failure that is not exceeded with this confidence, from 0 to 1."""
        with np.errstate(all="ignore"):
            return ndtr(
                (np.log(np.divide(im, self.median)) + self.beta_u * ndtri(confidence)) / np.float64(self.beta_r)
            )

    def band(self, im: ArrayLike) -> tuple[Array, Array]:
        return self.at_confidence(im, 0.05), self.at_confidence(im, 0.95)

    def weighted(self, im: Array, weights: Array) -> tuple[float, float, float]:
        mean, low, high = (float(probabilities @ weights) for probabilities in (self.probability(im), *self.band(im)))
        return mean, low, high


def separated(finding: Mapping[str, Any]) -> SeparatedCurve:
    median = finding["sa"] * finding["strength"] * finding["absorption"]
    rows = finding["variables"]
    if not 0 < median < math.inf:
        reason = "the shaking does not raise this demand" if median else "gravity alone passes the limit"
        return SeparatedCurve(note=f"Not identified: {reason}.")
    notes = [] if finding["steps"] else ["The model is taken as linear up to this limit."]
    if not any(row["moves"] == "limit" or row["moves"].startswith("model.") for row in rows):
        notes.append("No variable moves the limit or the model, so the betas are those of the response alone.")
    beta_r, beta_u = (math.hypot(*(row[kind] for row in rows)) for kind in ("beta_r", "beta_u"))
    return SeparatedCurve.of(median, beta_r, beta_u, " ".join(notes))
