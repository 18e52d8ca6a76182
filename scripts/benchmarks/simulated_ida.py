"""Made-up IDA curves with a known fragility, on which Bayesian updating can be tried many times.

They do not follow the likelihood's own model. Each has its own slope below the limit and another above it, and weaves.
"""

from dataclasses import dataclass

import numpy as np

from fragilis.analysis.methods.bayesian.placement import Belief, next_level
from fragilis.results.curves.fits.curve import Curve
from fragilis.results.curves.fits.posterior import Margins, Prior, update
from fragilis.results.curves.updating import posterior_curve

MEDIAN, RECORDS = 0.5, 21
LEVELS = np.geomspace(0.05, 5, 41)
CAP = np.log(4)  # a run that passes four times the limit collapses


@dataclass(frozen=True)
class Trial:
    beta: float
    prior: Prior
    curve: Curve


def trial(seed: int, prior_error: float | None = None, particles: int = 3000) -> Trial:
    """Two stripes. The prior's median is out by this factor, or else by one drawn from the prior itself."""
    rng = np.random.default_rng(seed)
    beta, error = 0.35 * np.exp(0.3 * rng.standard_normal()), np.exp(0.4 * rng.standard_normal())
    prior = Prior(MEDIAN * (prior_error or error), 0.35, 0.4, 0.4)
    capacity = np.log(MEDIAN) + beta * rng.standard_normal(RECORDS)
    below, above = np.exp(rng.uniform([0, 0], [0.5, 0.8])[:, None] + 0.25 * rng.standard_normal((2, RECORDS)))
    phase, rows = rng.uniform(0, 2 * np.pi, RECORDS), []
    belief, done = Belief(prior.means[0], prior.beta_u, prior.beta), list[float]()
    for remaining in (2, 1):
        done.append(next_level(LEVELS, done, [belief], remaining))
        past = np.log(done[-1]) - capacity
        y = past * np.where(past < 0, below, above) * (1 + 0.25 * np.sin(5 * past + phase))
        ones = np.ones(RECORDS)
        rows.append([np.arange(RECORDS), done[-1] * ones, y.clip(max=CAP), np.where(y < CAP, y, np.inf), ones])
        margins = Margins(*np.hstack(rows))
        if remaining > 1:
            theta, log_beta = update(prior, margins, count=min(particles, 1000)).draws.T
            belief = Belief(np.median(theta), theta.std(), np.exp(np.median(log_beta)))
    return Trial(beta, prior, posterior_curve(prior, margins, seed, particles))
