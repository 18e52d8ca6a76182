"""Lognormal curves by maximum likelihood: from stripes, from capacities, and from ordered damage states."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from fragilis.motions.errors import InputError
from fragilis.motions.units import Array
from fragilis.results.curves.fits.bootstrap import Bootstrap
from fragilis.results.curves.fits.curve import Curve, from_resamples, unidentified
from fragilis.results.curves.fits.open_ends import limiting_values
from fragilis.results.curves.fits.probit import maximise


def fit_stripes(im: ArrayLike, runs: ArrayLike, failures: ArrayLike, *, seed: int = 0) -> Curve:
    """Binomial likelihood for `failures` out of `runs` at each intensity (Baker 2015).

    Counts do not say which record failed where, so the interval takes the runs as independent.
    """
    levels, total, failed = checked_columns(im, runs, failures)
    if ((failed < 0) | (failed > total)).any():
        raise InputError("failures must lie between 0 and runs")
    low, high = as_brackets(np.tile(levels, 2), np.repeat([True, False], levels.size))
    return fit_brackets([(low, high)], Bootstrap(seed=seed), np.concatenate([failed, total - failed]))[0]


def fit_capacities(
    im: ArrayLike, censored: ArrayLike = False, *, recordings: ArrayLike | None = None, seed: int = 0
) -> Curve:
    """Likelihood of IDA capacities. A `censored` one is known only to lie above its `im` (Baker 2015).

    Capacities with one label in `recordings` are resampled together.
    """
    levels, above = checked_columns(im, censored)
    return fit_brackets([(levels, np.where(above, np.inf, levels))], Bootstrap(recordings, seed=seed))[0]


def fit_states(im: ArrayLike, state: ArrayLike, *, recordings: ArrayLike | None = None, seed: int = 0) -> list[Curve]:
    """Multinomial likelihood of ordered damage states, 0 for none, with one beta (Shinozuka et al. 2003).

    Gives the curves for reaching states 1, 2 and so on. They cannot cross.
    """
    levels, reached = checked_columns(im, state)
    if ((reached < 0) | (reached > 100) | (reached % 1 != 0)).any():
        raise InputError("damage states must be whole numbers from 0 to 100")
    return fit_state_ranges(levels, reached, reached, max(int(reached.max()), 1), Bootstrap(recordings, seed=seed))


def checked_columns(im: ArrayLike, *others: ArrayLike) -> list[Array]:
    try:
        columns = [np.array(column, dtype=float).ravel() for column in np.broadcast_arrays(im, *others)]
    except ValueError:
        raise InputError("the columns must be numbers, and of one length") from None
    if not columns[0].size or not np.isfinite(columns).all() or (columns[0] <= 0).any():
        raise InputError("intensities must be positive, and no value may be missing")
    return columns


def as_brackets(im: Array, exceeded: ArrayLike) -> tuple[Array, Array]:
    """A run that exceeds a limit puts its record's capacity below `im`; one that survives, above."""
    return np.where(exceeded, 0.0, im), np.where(exceeded, im, np.inf)


def obstacle(low: Array, high: Array) -> str | None:
    """Why capacities known to lie in (low, high] give no curve: the likelihood then has no finite peak."""
    if not ((low > 0) | np.isfinite(high)).any():
        return "no run gave an answer"
    if np.isinf(high).all():
        return f"the limit was never reached, at intensities up to {low.max():.3g}"
    if not low.any():
        return f"the limit was always exceeded, at intensities down to {high.min():.3g}"
    if (low == high).any() and np.ptp(high[np.isfinite(high)]) == 0:
        return f"the only capacity found is {high.min():.3g}"
    if low.max() < high.min():
        return f"the data are perfectly separated, and put the median between {low.max():.3g} and {high.min():.3g}"
    if low.max() == high.min():
        edge = low.max()
        under = low[(low > 0) & (low < edge)]
        over = high[np.isfinite(high) & (high > edge)]
        bracket = f", between {under.max():.3g} and {over.min():.3g}" if under.size and over.size else ""
        return f"outcomes are mixed at {edge:.3g} alone{bracket}, which fixes no beta. Add levels near it"
    if ((low == 0) | np.isinf(high)).all() and high[np.isfinite(high)].max() <= low[low > 0].min():
        return "exceedance does not rise with intensity"
    return None


def _has_both_outcomes(low: Array, high: Array) -> bool:
    return bool(low.any() and np.isfinite(high).any())


def _fit(observations: Array, bootstrap: Bootstrap, counts: Array | None = None, ordered: bool = False) -> list[Curve]:
    distinct, rows = np.unique(observations, axis=0, return_inverse=True)
    weights, tail = bootstrap.draw(rows.ravel(), counts)
    medians, betas, separated = limiting_values(distinct, weights, *maximise(distinct, weights), ordered)
    ims = distinct[:, [0, 2]]
    ims = ims[(ims > 0) & np.isfinite(ims)]
    return [from_resamples(column, betas, tail, (ims.min(), ims.max()), separated=separated) for column in medians.T]


def _shared_beta(brackets: Sequence[tuple[Array, Array]]) -> tuple[list[Curve], list[int]]:
    """Each state's reason for having no curve, and the states that get one after all.

    One state that fixes beta is enough for every state that was both reached and survived.
    """
    reasons = [obstacle(low, high) for low, high in brackets]
    fitted = [k for k, bracket in enumerate(brackets) if None in reasons and _has_both_outcomes(*bracket)]
    return [unidentified(reason or "") for reason in reasons], fitted


def fit_brackets(
    brackets: Sequence[tuple[Array, Array]], bootstrap: Bootstrap, counts: Array | None = None
) -> list[Curve]:
    """Curves with one beta, for limit states whose capacities lie in (low, high], or at low = high."""
    present = np.ones(len(brackets[0][0]), bool) if counts is None else counts > 0
    curves, fitted = _shared_beta([(low[present], high[present]) for low, high in brackets])
    if not fitted:
        return curves
    blocks = []
    sources = []
    for state, k in enumerate(fitted):
        low, high = brackets[k]
        rows = np.flatnonzero(present & ((low > 0) | np.isfinite(high)))
        blocks.append(np.column_stack(np.broadcast_arrays(low[rows], state, high[rows], state)))
        sources.append(rows)
    source = np.concatenate(sources)
    found = _fit(np.vstack(blocks), bootstrap.of(source), None if counts is None else counts[source])
    for k, curve in zip(fitted, found, strict=True):
        curves[k] = curve
    return curves


def fit_state_ranges(im: Array, least: Array, most: Array, count: int, bootstrap: Bootstrap) -> list[Curve]:
    """Ordered curves 1 to `count`, from runs whose damage state is known to lie from `least` to `most`."""
    states = range(1, count + 1)
    curves, fitted = _shared_beta([(np.where(most < k, im, 0.0), np.where(least >= k, im, np.inf)) for k in states])
    if not fitted:
        return curves
    # A state that no run ended in has the same curve as the next: the likelihood peaks on that boundary.
    distinct = [k + 1 for k in fitted if k == fitted[-1] or ((least == k + 1) & (most == k + 1)).any()]
    place = np.searchsorted(distinct, np.arange(count + 2))
    last = len(distinct) - 1
    reached = np.minimum(least, distinct[-1]).astype(int)
    missed = np.maximum(most + 1, fitted[0] + 1).astype(int)
    upper = np.where(reached > fitted[0], im, np.inf)
    lower = np.where(missed <= distinct[-1], im, 0.0)
    observations = np.column_stack([lower, place[missed].clip(max=last), upper, place[reached]])
    informative = (lower > 0) | np.isfinite(upper)
    found = _fit(observations[informative], bootstrap.of(informative), ordered=True)
    for k in fitted:
        merged = "" if k + 1 in distinct else "No run ended in this state, so its curve is the next one's."
        curves[k] = found[place[k + 1]].noting(merged)
    return curves
