"""A limit state's runs and its prior, as a posterior curve with what the reader should be warned of."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fragilis.results.curves.fits import capacity_posterior
from fragilis.results.curves.fits.curve import Curve, from_resamples, unidentified
from fragilis.results.curves.fits.open_ends import open_note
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


def traces_of(runs: Sequence[Run]) -> list[tuple[int, int]]:
    """The sample and motion of each record, in the order in which `Margins` numbers them."""
    return sorted({(run.sample, run.motion) for run in runs})


def _margins(runs: Sequence[Run], limit: Limit, weights: Mapping[int, float], failed_as: bool | None) -> Margins:
    numbers = {trace: number for number, trace in enumerate(traces_of(runs))}
    columns = [
        (numbers[run.sample, run.motion], run.im, *_bounds(limit, run.outcome, failed_as), weights[run.motion])
        for run in runs
    ]
    return Margins(*np.array(columns).reshape(-1, 5).T)


def known_margins(runs: Sequence[Run], limit: Limit, weights: Mapping[int, float], failed_as: bool | None) -> Margins:
    """`weights` are by motion. Runs that say nothing are left out."""
    margins = _margins(runs, limit, weights, failed_as)
    return margins.of(np.isfinite(margins.bound))


def margins_of(
    runs: Sequence[Run], limit: Limit, recordings: Sequence[str], weights: Mapping[int, float], failed_as: bool | None
) -> Margins:
    """Those of whole stripes, discounted where a recording's runs are alike. `recordings` names each run's."""
    margins = _margins(runs, limit, weights, failed_as)
    known = np.isfinite(margins.bound)
    return discounted(margins.of(known), np.array(recordings)[known])


def out_of_reach(margins: Margins, placed_in: str = "stripes") -> str | None:
    """Why a posterior would be little but the prior. `placed_in` is the reader's word for the runs' intensities."""
    if np.count_nonzero(margins.exact | (margins.low >= 0) | (margins.high <= 0)) < 3:
        return "fewer than three runs say anything of this limit"
    most = math.exp(margins.low.max())
    if most < 1 / NEAR:
        where = f"in {placed_in} up to {margins.im.max():.3g}"
        return f"no run came near the limit, {where}: the nearest reached {most:.0%}"
    if (margins.low >= 0).all() and margins.high.min() > math.log(NEAR):
        return f"every run went far past the limit, even at {margins.im.min():.3g}"
    return None


def posterior_curve(prior: Prior, margins: Margins, seed: int, particles: int = PARTICLES) -> Curve:
    """From whole stripes."""
    if reason := out_of_reach(margins):
        return unidentified(reason)
    return _summarised(update(prior, margins, seed, particles), margins, "stripes")


def curve_by_capacities(
    prior: Prior,
    margins: Margins,
    span: tuple[float, float],
    recordings: Mapping[tuple[int, int], str],
    seed: int,
    particles: int = capacity_posterior.PARTICLES,
) -> Curve:
    """From runs at each record's own levels, within `span`. `recordings` names that of each sample and motion."""
    if reason := out_of_reach(margins, "levels"):
        return unidentified(reason)
    traces = sorted(recordings)
    names = np.array([recordings[trace] for trace in traces])
    posterior = capacity_posterior.update_by_capacities(prior, margins, span, names, seed, particles)
    estimates = np.exp(np.median(posterior.capacities, axis=0)).tolist()
    capacities = {traces[record]: estimate for record, estimate in zip(posterior.records, estimates, strict=True)}
    return replace(_summarised(posterior, margins, "levels"), capacities=capacities)


def _summarised(posterior: Posterior, margins: Margins, placed_in: str) -> Curve:
    medians, betas = np.exp(np.vstack([np.median(posterior.draws, axis=0), posterior.draws])).T
    curve = from_resamples(medians, betas, 0.05, (margins.im.min(), margins.im.max()))
    if not curve.identified:
        return curve
    cautions = _cautions(posterior, margins, curve.median, placed_in)
    return replace(curve, note="").noting(*cautions, open_note("the median", curve.open_below, curve.open_above))


def _cautions(posterior: Posterior, margins: Margins, median: float, placed_in: str) -> list[str]:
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
        cautions.append(f"Warning: the median lies far outside the {placed_in} that were run, at {span}.")
    return cautions
