"""A limit state's runs and its prior, as a posterior curve with what the reader should be warned of."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fragilis.results.curves.fits.curve import Curve, from_resamples, unidentified
from fragilis.results.curves.fits.posterior import PARTICLES, Margins, Posterior, Prior, discounted, update
from fragilis.results.store.runs import Limit, Outcome, Run

CONFLICT = 2.0  # standard deviations
FAR_OUTSIDE = 1.5  # a factor on the intensity
NEAR = 2.0  # a factor on the limit
LEAST_RATIO = 1e-6


def _bounds(limit: Limit, outcome: Outcome, failed_as: bool | None) -> tuple[float, float]:
    """On ln(demand/limit). A run that stopped early would have gone at least as far as it had come."""
    ratio = limit.ratio(outcome)
    verdict = limit.verdict(outcome, failed_as)
    reached = math.log(ratio) if ratio > LEAST_RATIO else -math.inf
    if outcome.status == "ok" and ratio > LEAST_RATIO:
        return reached, reached
    if verdict is None:
        return reached, math.inf
    return (max(reached, 0.0), math.inf) if verdict else (-math.inf, 0.0)


def margins_of(
    runs: Sequence[Run], limit: Limit, recordings: Sequence[str], weights: Mapping[int, float], failed_as: bool | None
) -> Margins:
    """`recordings` names each run's, and `weights` are by motion. Runs that say nothing are left out."""
    traces = {trace: number for number, trace in enumerate(sorted({(run.sample, run.motion) for run in runs}))}
    columns = [
        (traces[run.sample, run.motion], run.im, *_bounds(limit, run.outcome, failed_as), weights[run.motion])
        for run in runs
    ]
    margins = Margins(*np.array(columns).reshape(-1, 5).T)
    known = np.isfinite(margins.bound)
    return discounted(margins.of(known), np.array(recordings)[known])


def out_of_reach(margins: Margins) -> str | None:
    """Why a posterior would be little but the prior."""
    if np.count_nonzero(margins.exact | (margins.low >= 0) | (margins.high <= 0)) < 3:
        return "fewer than three runs say anything of this limit"
    most = math.exp(margins.low.max())
    if most < 1 / NEAR:
        return f"no run came near the limit, in stripes up to {margins.im.max():.3g}: the nearest reached {most:.0%}"
    if (margins.low >= 0).all() and margins.high.min() > math.log(NEAR):
        return f"every run went far past the limit, even at {margins.im.min():.3g}"
    return None


def posterior_curve(prior: Prior, margins: Margins, seed: int, particles: int = PARTICLES) -> Curve:
    if reason := out_of_reach(margins):
        return unidentified(reason)
    posterior = update(prior, margins, seed, particles)
    medians, betas = np.exp(np.vstack([np.median(posterior.draws, axis=0), posterior.draws])).T
    curve = from_resamples(medians, betas, 0.05, (0, math.inf))
    return replace(curve, note=" ".join(_cautions(posterior, margins, curve.median))) if curve.identified else curve


def _cautions(posterior: Posterior, margins: Margins, median: float) -> list[str]:
    prior = posterior.prior
    alone = np.exp(np.median(posterior.alone, axis=0))
    cautions = [
        f"Warning: the prior's {name} of {stated:.3g} conflicts with the runs, which alone give {found:.3g}."
        for name, stated, found, apart in zip(
            ("median", "β"), (prior.median, prior.beta), alone, posterior.conflicts, strict=True
        )
        if abs(apart) > CONFLICT
    ]
    low, high = margins.im.min(), margins.im.max()
    if not low / FAR_OUTSIDE <= median <= high * FAR_OUTSIDE:
        span = f"{low:.3g} to {high:.3g}" if high > low else f"{low:.3g}"
        cautions.append(f"Warning: the median lies far outside the stripes that were run, at {span}.")
    return cautions
