"""One maximum-likelihood solver for every lognormal fit, for many resamples at once.

State k is reached at intensity x with probability Φ(z), where z = (ln x − ln median_k)/beta. Each observation
has the likelihood Φ(z_upper) − Φ(z_lower), or the density at z_upper where it is exact. In the parameters
1/beta and ln median_k/beta the log-likelihood is concave (Pratt 1981), so Newton's method finds its one peak.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr

from fragilis.motions.units import Array

_LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)


@dataclass(frozen=True)
class _Likelihood:
    upper: Array
    lower: Array
    has_upper: NDArray[np.bool_]
    has_lower: NDArray[np.bool_]
    exact: NDArray[np.bool_]

    def terms(self, theta: Array) -> tuple[Array, Array, Array]:
        """z at both ends, and each observation's log-likelihood; NaN where `theta` is impossible."""
        z_upper, z_lower = theta @ self.upper.T, theta @ self.lower.T
        top = np.where(self.has_upper, z_upper, np.inf)
        bottom = np.where(self.has_lower, z_lower, -np.inf)
        flip = bottom > 0  # Φ is precise in its lower tail only
        log_top = log_ndtr(np.where(flip, -bottom, top))
        log_bottom = log_ndtr(np.where(flip, -top, bottom))
        between = log_top + np.log1p(-np.exp(log_bottom - log_top))
        return z_upper, z_lower, np.where(self.exact, np.log(theta[:, :1]) - z_upper**2 / 2, between)

    def newton_step(self, theta: Array, weights: Array) -> tuple[Array, Array]:
        """The step, and the log-likelihood that it starts from."""
        z_upper, z_lower, log_p = self.terms(theta)
        up = np.where(self.has_upper & ~self.exact, np.exp(-(z_upper**2) / 2 - _LOG_ROOT_TWO_PI - log_p), 0)
        down = np.where(self.has_lower & ~self.exact, np.exp(-(z_lower**2) / 2 - _LOG_ROOT_TWO_PI - log_p), 0)
        gradient = (weights * (up - self.exact * z_upper)) @ self.upper - (weights * down) @ self.lower

        def outer(factor: Array, left: Array, right: Array) -> Array:
            return np.tensordot(weights * factor, left[:, :, None] * right[:, None, :], 1)

        cross = outer(up * down, self.upper, self.lower)
        information = (
            outer(up * (up + z_upper) + self.exact, self.upper, self.upper)
            + outer(down * (down - z_lower), self.lower, self.lower)
            - cross
            - cross.transpose(0, 2, 1)
        )
        if self.exact.any():
            exact_weight = weights @ self.exact
            gradient[:, 0] += exact_weight / theta[:, 0]
            information[:, 0, 0] += exact_weight / theta[:, 0] ** 2
        information += 1e-12 * np.eye(theta.shape[1])
        step: Any = np.linalg.solve(information, gradient[..., None])
        return step[..., 0], (weights * log_p).sum(axis=1)


def maximise(observations: Array, weights: Array) -> tuple[Array, Array]:
    """Medians (one row for each row of `weights`, one column a state) and the beta that they share.

    An observation is (lower intensity, lower state, upper intensity, upper state), with states from 0. A lower
    intensity of 0 or an upper one of infinity leaves that end open. Beta is negative where exceedance falls
    as intensity rises.
    """
    low, low_state, high, high_state = observations.T
    has_lower = low > 0
    has_upper = np.isfinite(high)
    logs = np.log(np.concatenate([low[has_lower], high[has_upper]]))
    centre = logs.mean()
    spread = logs.std() or 1.0
    states = int(observations[:, [1, 3]].max()) + 1

    def design(im: Array, state: Array, present: NDArray[np.bool_]) -> Array:
        scaled = (np.log(np.where(present, im, 1)) - centre) / spread
        return np.column_stack([scaled, -np.eye(states)[state.astype(int)]]) * present[:, None]

    exact = (low == high) & (low_state == high_state)
    likelihood = _Likelihood(
        design(high, high_state, has_upper), design(low, low_state, has_lower), has_upper, has_lower, exact
    )
    # A trace of every observation keeps a resample finite when it happens to be separated or to lack a state.
    weights = np.maximum(weights, 1e-6)
    start = np.concatenate([[1.0], 0.3 * (np.arange(states) - (states - 1) / 2)])
    with np.errstate(all="ignore"):
        estimate = _climb(likelihood, start[None], weights[:1])
        theta = np.vstack([estimate, _climb(likelihood, estimate.repeat(len(weights) - 1, 0), weights[1:])])
        return np.exp(centre + spread * theta[:, 1:] / theta[:, :1]), spread / theta[:, 0]


def _climb(likelihood: _Likelihood, theta: Array, weights: Array) -> Array:
    theta = theta.copy()
    moving = np.arange(len(theta))
    for _ in range(200):
        if not moving.size:
            break
        step, before = likelihood.newton_step(theta[moving], weights[moving])
        gain = np.zeros(moving.size)
        trying = np.arange(moving.size)
        for _ in range(40):
            rows = moving[trying]
            after = (weights[rows] * likelihood.terms(theta[rows] + step[trying])[2]).sum(axis=1)
            better = after >= before[trying] - 1e-12
            theta[rows[better]] += step[trying[better]]
            gain[trying[better]] = (after - before[trying])[better]
            trying = trying[~better]
            if not trying.size:
                break
            step[trying] /= 2
        moving = moving[gain > 1e-11]
    return theta
