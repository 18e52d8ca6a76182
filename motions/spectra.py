"""The exact response of a linear oscillator, and response spectra."""

import math

import numpy as np
from numpy.typing import ArrayLike

from fragilis.motions.errors import InputError
from fragilis.motions.record import Record
from fragilis.motions.units import Array, G

# PEER's rule, so that Sa agrees with its published spectra. Finer sampling finds peaks up to about 1% higher.
SAMPLES_PER_PERIOD = 10
MOST_SUBDIVISIONS = 10


def pseudo_acceleration(acceleration: Array, dt: float, period: float, damping: float = 0.05) -> Array:
    """History of ω²u for ü + 2ζωu̇ + ω²u = −a, in the units of `acceleration`, along its last axis.

    Exact for ground motion that is linear between samples (Nigam and Jennings 1969). Short periods are
    sampled more finely than the record, and half a cycle of free motion follows it.
    """
    from scipy.signal import lfilter  # a second to import, which workers never need

    if period == 0:
        return -acceleration
    parts = min(math.ceil(SAMPLES_PER_PERIOD * dt / period - 1e-9), MOST_SUBDIVISIONS)
    free = math.ceil(min(0.6 * period / dt, 1e6))
    ground = np.pad(acceleration, [(0, 0)] * (acceleration.ndim - 1) + [(1, free)])
    if parts > 1:
        between = ground[..., :-1, None] + np.diff(ground)[..., None] * np.arange(parts) / parts
        ground = between.reshape(*ground.shape[:-1], -1)
    step, omega = dt / parts, 2 * np.pi / period

    # u = Im(z)/ω_d, where ż = s z − a; integrating a linear a over one step gives the two weights.
    root = complex(-damping * omega, omega * math.sqrt(1 - damping**2))
    growth = np.exp(root * step)
    at_end = (np.expm1(root * step) / (root * step) - 1) / root
    at_start = np.expm1(root * step) / root - at_end
    numerator = np.convolve([at_end, at_start], [1, -growth.conjugate()]).imag * (-(omega**2) / root.imag)
    return lfilter(numerator, [1, -2 * growth.real, abs(growth) ** 2], ground)


def response_spectrum(record: Record, periods: ArrayLike, damping: float = 0.05) -> Array:
    """Pseudo-spectral acceleration in g at `periods` in seconds. A period of 0 gives the PGA."""
    periods = np.atleast_1d(np.asarray(periods, dtype=float))
    if not (np.isfinite(periods) & (periods >= 0)).all():
        raise InputError("periods must be zero or positive, in seconds")
    if not 0 <= damping < 1:
        raise InputError(f"damping is a ratio from 0 to below 1, not {damping:g}: write 0.05 for 5%")
    histories = (pseudo_acceleration(record.acceleration, record.dt, period, damping) for period in periods)
    return np.array([np.abs(history).max() for history in histories]) / G
