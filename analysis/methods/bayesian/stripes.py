"""Bayesian updating: whole stripes, each placed in the light of those before it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fragilis.analysis.methods.bayesian.placement import Belief, next_level
from fragilis.analysis.methods.cases import Case, Request
from fragilis.analysis.methods.method import Finding, Track
from fragilis.motions.groups import motion_weights
from fragilis.results.store.runs import Limit, Run

DEFAULT_STRIPES, MOST_STRIPES = 3, 50
LATTICE = np.array([float(f"{level:.3g}") for level in 2 ** (np.arange(-80, 81) / 8)])


def stripes_allowed(case: Case) -> int:
    budget, size = case.study.analysis.bayesian.budget, len(case.subjects)
    linear = any(finding["source"] == "linear" for finding in case.findings)
    least = size + 1 if linear else size
    if budget is not None and budget < least:
        after = " after the linear analysis" if linear else ""
        raise case.study.error(
            "analysis.bayesian.budget",
            f"{budget} is below one stripe, which takes {size} runs{after}. "
            f"Allow at least {least}, or use fewer records",
        )
    return min(DEFAULT_STRIPES if budget is None else (budget - linear) // size, MOST_STRIPES, _levels(case).size)


def _levels(case: Case) -> np.ndarray:
    """The study's own where it has any, so that its stripes can reuse these runs."""
    analysis = case.study.analysis
    return np.unique(analysis.levels or np.append(LATTICE[analysis.max_im > LATTICE], analysis.max_im))


def tracks(case: Case) -> Iterator[tuple[Track, int]]:
    yield _track(case), stripes_allowed(case) * len(case.subjects)


def _track(case: Case) -> Track:
    levels = _levels(case)
    allowed = stripes_allowed(case)
    runs: list[Run] = []
    chosen: list[float] = []
    reason = "every level has been run" if allowed == levels.size else "the budget allows no further stripe"
    while len(chosen) < allowed:
        beliefs = [_belief(case, limit, number, runs) for number, limit in enumerate(case.limits)]
        if all(belief.settled for belief in beliefs):
            reason = "every interval is narrow enough, or its limit is out of reach"
            break
        chosen.append(next_level(levels, chosen, beliefs, allowed - len(chosen)))
        requests = [Request(subject, chosen[-1]) for subject in case.subjects]
        outcomes = yield requests
        for subject, outcome in zip(case.subjects, outcomes, strict=True):
            if subject.specimen.sample or len(case.specimens) == 1:
                runs.append(
                    Run("", subject.case, subject.specimen.sample, subject.motion_index, chosen[-1], 0, outcome)
                )
    yield Finding(case.subjects[0].case, {"stripes": chosen, "reason": reason})


def _belief(case: Case, limit: Limit, number: int, runs: list[Run]) -> Belief:
    from fragilis.results.curves.fits.posterior import Prior, update  # loads SciPy
    from fragilis.results.curves.updating import CONFLICT, margins_of, out_of_reach

    analysis, prior = case.study.analysis, Prior(**case.findings[number]["prior"])
    first = {subject.motion_index: subject.motion.components[0] for subject in case.subjects}
    weights = motion_weights({motion: record.weight for motion, record in first.items()}, case.groups)
    margins = margins_of(runs, limit, [first[run.motion].recording for run in runs], weights, None)
    if not margins.im.size:
        return Belief(prior.means[0], prior.beta_u, prior.beta)
    posterior = update(prior, margins, analysis.seed, count=1000)
    conflicting = abs(posterior.conflicts[0]) > CONFLICT
    theta, log_beta = (posterior.alone if conflicting else posterior.draws).T
    belief = Belief(float(np.median(theta)), float(theta.std()), float(np.exp(np.median(log_beta))))
    if out_of_reach(margins):
        return replace(belief, settled=_levels(case)[0 if (margins.low >= 0).all() else -1] in margins.im)
    low, high = np.quantile(theta, [0.05, 0.95])
    return replace(belief, settled=bool(np.expm1((high - low) / 2) <= analysis.bayesian.precision))
