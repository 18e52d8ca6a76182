"""Cloud analysis: a power law for the demand, with collapses treated apart (Jalayer et al. 2017)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from fragilis.motions.errors import InputError
from fragilis.motions.units import Array
from fragilis.results.curves.fits.bootstrap import Bootstrap
from fragilis.results.curves.fits.curve import Curve, from_resamples, unidentified
from fragilis.results.curves.fits.lognormal import as_brackets, checked_columns, obstacle
from fragilis.results.curves.fits.probit import maximise

LEAST_SPAN = 0.02  # of ln im; records selected for a conditional spectrum may all share one intensity


def fit_cloud(
    im: ArrayLike,
    demand: ArrayLike,
    limit: float,
    collapsed: ArrayLike = False,
    *,
    recordings: ArrayLike | None = None,
    seed: int = 0,
) -> Curve:
    """Regress ln demand on ln im, and give the probability that the demand passes `limit`.

    Collapsed runs stay out of the regression, so their demand may be NaN. They get a lognormal curve Pc of
    their own, and P = Pc + (1 − Pc) P(demand ≥ limit | no collapse). That is not lognormal: the median is
    where it reaches 50%, and beta is half the log distance from 16% to 84%.
    """
    levels, fell, demands = checked_columns(im, collapsed, np.where(collapsed, 1.0, demand))
    if limit <= 0 or (demands <= 0).any():
        raise InputError("the limit and the demands must be positive")
    return fit_ratios(levels, np.where(fell, np.inf, demands / limit), Bootstrap(recordings, seed=seed))


def power_law(im: Array, demand: Array, weights: Array) -> tuple[Array, Array, Array]:
    """Intercept, slope and standard error of ln demand on ln im, for each row of weights."""
    x, y = np.log(im), np.log(demand)
    count = weights.sum(axis=1)
    dx = x - (weights @ x / count)[:, None]
    dy = y - (weights @ y / count)[:, None]
    slope = (weights * dx * dy).sum(axis=1) / (weights * dx**2).sum(axis=1)
    scatter = np.sqrt((weights * (dy - slope[:, None] * dx) ** 2).sum(axis=1) / (count - 2))
    return (weights @ y - slope * (weights @ x)) / count, slope, scatter


def fit_ratios(im: Array, ratio: Array, bootstrap: Bootstrap) -> Curve:
    """As `fit_cloud`, from demand over limit, which is infinite for a collapse."""
    fell = np.isinf(ratio)
    standing = ~fell & (ratio > 0)
    if standing.sum() < 3 or np.ptp(np.log(im[standing])) < LEAST_SPAN:
        return unidentified("a regression needs three runs without collapse, at more than one intensity")
    weights, tail = bootstrap.draw(np.arange(im.size))
    with np.errstate(all="ignore"):
        intercept, slope, scatter = power_law(im[standing], ratio[standing], weights[:, standing])
        medians = np.exp(-intercept / slope)
        betas = np.maximum(scatter, 1e-12) / slope
        if not fell.any() or slope[0] <= 0:
            return from_resamples(medians, betas, tail, (im.min(), im.max()))

        low, high = as_brackets(im, fell)
        reason = obstacle(low, high)
        collapse_medians, collapse_betas = maximise(np.column_stack([low, 0 * im, high, 0 * im]), weights)
        if reason and low.max() <= high.min():
            step = np.sqrt(low.max() * high.min())
            collapse_medians = np.full_like(collapse_medians, step)
            collapse_betas = np.full_like(betas, 1e-6)
            note = f"They are separated from the rest, so collapse is taken as a step at {step:.3g}."
        else:
            note = "They have a curve of their own, so median and beta describe a mixture."
        share = (weights @ fell / weights.sum(axis=1))[:, None]

        def shapes(levels: Array) -> Array:
            rising = ndtr(np.log(levels / collapse_medians) / collapse_betas[:, None])
            collapse = np.where(collapse_betas[:, None] > 0, rising, share)
            return collapse + (1 - collapse) * ndtr(np.log(levels / medians[:, None]) / betas[:, None])

        under = np.full((len(weights), 3), im.min() * 1e-6)
        over = np.full((len(weights), 3), im.max() * 1e6)
        for _ in range(40):
            middle = np.sqrt(under * over)
            short = shapes(middle) < ndtr(np.array([-1.0, 0.0, 1.0]))
            under = np.where(short, middle, under)
            over = np.where(short, over, middle)
        spread = np.where(betas > 0, np.maximum(np.log(over[:, 2] / over[:, 0]) / 2, 1e-12), np.nan)
    curve = from_resamples(over[:, 1], spread, tail, (im.min(), im.max()), shapes)
    return curve.noting(f"{fell.sum()} of {im.size} runs collapsed or stopped past the limit.", note)
