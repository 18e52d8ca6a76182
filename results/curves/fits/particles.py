"""A tempered sequential Monte Carlo sampler (Del Moral, Doucet and Jasra 2006), on all its particles at once."""

from collections.abc import Callable

import numpy as np

from fragilis.motions.units import Array

LogDensity = Callable[[Array], Array]
SURVIVING = 0.5  # the effective share of the particles after each step
MOVES = 3
LAST_MOVES = 6
FREEDOM = 6


def temper(particles: Array, base: LogDensity, factor: LogDensity, rng: np.random.Generator) -> Array:
    """Carry draws from the density `base` to draws from its product with `factor`. Both are logarithms."""

    def evaluated(points: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.column_stack([points, np.nan_to_num([base(points), factor(points)], nan=-1e30, neginf=-1e30).T])

    state = evaluated(particles)
    power = 0.0
    while power < 1:
        step = _longest_step(state[:, -1], 1 - power)
        power = 1.0 if step == 1 - power else power + step
        shares = np.cumsum(_weights(state[:, -1], step))
        state = state[
            np.searchsorted(shares, (rng.random() + np.arange(len(state))) / len(state)).clip(max=len(state) - 1)
        ]
        for move in range(MOVES if power < 1 else LAST_MOVES):
            proposed, correction = _propose(state[:, :-2], rng, independent=move % 2 == 0)
            trial = evaluated(proposed)
            accepted = np.log(rng.random(len(state))) < (trial - state)[:, -2:] @ [1, power] + correction
            state[accepted] = trial[accepted]
    return state[:, :-2]


def _weights(logs: Array, step: float) -> Array:
    weights = np.exp(step * (logs - logs.max()))
    return weights / weights.sum()


def _longest_step(logs: Array, most: float) -> float:
    step = most
    while step > 1e-9 and 1 / (_weights(logs, step) ** 2).sum() < SURVIVING * logs.size:
        step /= 1.3
    return step


def _propose(points: Array, rng: np.random.Generator, independent: bool) -> tuple[Array, Array | float]:
    """From a Student's t fitted to the cloud, or by a random walk. Returns also Hastings' correction."""
    count, size = points.shape
    centre = points.mean(axis=0)
    root = np.linalg.cholesky(np.cov(points.T) + 1e-14 * np.eye(size))
    steps = rng.standard_normal((count, size))
    if not independent:
        return points + np.exp(rng.uniform(-2.3, 0, (count, 1))) * steps @ root.T, 0.0
    steps /= np.sqrt(rng.chisquare(FREEDOM, (count, 1)) / FREEDOM)
    new, old = (
        np.log1p((offsets**2).sum(axis=1) / FREEDOM) for offsets in (steps, (points - centre) @ np.linalg.inv(root).T)
    )
    return centre + steps @ root.T, (FREEDOM + size) / 2 * (new - old)
