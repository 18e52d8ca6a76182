"""Intervals by resampling whole recordings."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array
from scipy.special import ndtr, stdtrit

from fragilis.motions.units import Array

CONFIDENCE = 0.90
FEWEST_GROUPS = 3


@dataclass(frozen=True)
class Bootstrap:
    """Observations in one group are drawn together: one recording's components, at every intensity."""

    groups: ArrayLike | None = None
    """A label for each observation. By default each stands alone."""
    resamples: int = 1000
    seed: int = 0
    weights: ArrayLike | None = None
    """How much each observation counts. By default 1."""

    def draw(self, rows: ArrayLike, counts: Array | None = None) -> tuple[Array, float]:
        """Weights of the distinct observations that `rows` number, and the tail share to cut off each end.

        The first row of weights is the data itself, and the rest are resamples. `counts` repeats observations.
        """
        rows = np.asarray(rows)
        counts = np.ones(rows.size) if counts is None else counts
        counts = counts if self.weights is None else counts * np.asarray(self.weights)
        total = np.bincount(rows, counts).astype(float)
        if self.groups is None:  # like observations are interchangeable, so draw how many of each
            size = int(total.sum())
            shares = total / total.sum()
            in_groups = None
        else:
            group = np.unique(np.asarray(self.groups), return_inverse=True)[1]
            size = int(group.max()) + 1
            shares = np.full(size, 1 / size)
            in_groups = coo_array((counts, (rows, group))).tocsr()
        if size < FEWEST_GROUPS or not self.resamples:
            return total[None], np.nan
        drawn = np.random.default_rng(self.seed).multinomial(size, shares, self.resamples).astype(float)
        # Plain percentiles are too narrow for few groups; this widens them as Student's t does (Hesterberg 2015).
        tail = ndtr(np.sqrt(size / (size - 1)) * stdtrit(size - 1, (1 - CONFIDENCE) / 2))
        return np.vstack([total, drawn if in_groups is None else (in_groups @ drawn.T).T]), float(tail)

    def of(self, kept: ArrayLike) -> "Bootstrap":
        """For the observations that this mask or index keeps."""
        groups = None if self.groups is None else np.asarray(self.groups)[np.asarray(kept)]
        weights = None if self.weights is None else np.asarray(self.weights)[np.asarray(kept)]
        return Bootstrap(groups, self.resamples, self.seed, weights)


def interval(values: Array, tail: float) -> tuple[Array, Array]:
    """The two ends, from the resamples in rows 1 on. An undefined resample counts against both ends."""
    if len(values) == 1:
        return np.full(values.shape[1:], np.nan), np.full(values.shape[1:], np.nan)
    undefined = np.isnan(values[1:])
    low = np.quantile(np.where(undefined, -np.inf, values[1:]), tail, axis=0, method="lower")
    high = np.quantile(np.where(undefined, np.inf, values[1:]), 1 - tail, axis=0, method="higher")
    return low, high
