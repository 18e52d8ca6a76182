"""Fragility curves, with the data behind them."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from fragilis.motions.units import Array
from fragilis.results.fragility import Evidence, Fragility
from fragilis.results.report.style import fitting, legend_beside, look
from fragilis.results.runs import Limit

MOST_POINTS = 60


def plot_fragility(ax: Axes, fragilities: Sequence[Fragility], evidence: Evidence) -> Axes:
    """Fitted curves, their 90% bands, and the observed shares of exceedance."""
    observed = [observed_shares(evidence, each.limit) for each in fragilities]
    ends = [each.curve.median * np.exp(2 * each.curve.beta) for each in fragilities if each.curve.identified]
    highest = float(evidence.im.max())
    right = max([min(max(ends, default=highest), 2 * highest), *(1.03 * im.max() for im, _ in observed if im.size)])
    grid = np.geomspace(right / 400, right, 160)
    for index, (each, points) in enumerate(zip(fragilities, observed, strict=True)):
        colour, marker = look(index)
        curve = each.curve
        numbers = f"{curve.median:.3g} {each.case.intensity.unit}, β = {curve.beta:.2f}"
        ax.plot(
            *points, marker, color=colour, markersize=3.2, markerfacecolor="white", markeredgewidth=0.7, clip_on=False
        )
        label = f"{fitting(each.limit.name)}\n{numbers if curve.identified else 'not identified'}"
        ax.plot([], [], color=colour, marker=marker, markersize=3.2, markerfacecolor="white", label=label)
        if curve.identified:
            ax.fill_between(grid, *curve.band(grid), color=colour, alpha=0.15, linewidth=0)
            ax.plot(grid, curve.probability(grid), color=colour)
    ax.set(xlim=(0, right), ylim=(0, 1.005), xlabel=evidence.case.intensity.axis, ylabel="Probability of exceedance")
    legend_beside(ax)
    return ax


def observed_shares(evidence: Evidence, limit: Limit) -> tuple[Array, Array]:
    """Intensities, and the share of records that had exceeded the limit there."""
    if evidence.case.method == "ida":
        return _kaplan_meier(*evidence.capacities(limit))
    verdicts = evidence.verdicts(limit)
    im, verdicts = evidence.im[~np.isnan(verdicts)], verdicts[~np.isnan(verdicts)]
    if evidence.case.method == "cloud" and im.size:
        bins = np.array_split(np.argsort(im), int(np.sqrt(im.size)))
    else:
        bins = [np.flatnonzero(im == level) for level in np.unique(im)]
    return np.array([np.exp(np.log(im[rows]).mean()) for rows in bins]), np.array(
        [verdicts[rows].mean() for rows in bins]
    )


def _kaplan_meier(low: Array, high: Array) -> tuple[Array, Array]:
    """The empirical distribution of capacities, allowing for censored ones, at the middle of each step."""
    reached = np.isfinite(high)
    im = np.where(reached, np.where(low > 0, np.sqrt(low * np.where(reached, high, 1)), high), low)
    order = np.lexsort((~reached, im))
    im, reached = im[order], reached[order]
    surviving = np.cumprod(np.concatenate([[1.0], 1 - reached / np.arange(im.size, 0, -1)]))
    every = 1 + reached.sum() // MOST_POINTS
    return im[reached][::every], (1 - (surviving[1:] + surviving[:-1]) / 2)[reached][::every]
