"""The compiled inner loop: Newmark's average acceleration on the modes, with the hinges solved at each step."""

import numpy as np
from numba import njit

from fragilis.motions.units import Array

TOLERANCE = 1e-7  # of a hinge's strength
MOST_SWEEPS = 20_000


@njit(cache=True, fastmath=True)
def advance(
    load: Array,
    dt: float,
    damping: float,
    compliance: Array,
    state: Array,
    rotation: Array,
    offset: Array,
    coupling: Array,
    remainder: Array,
    resistance: Array,
    strength: Array,
    history: Array,
) -> int:
    """Take a step for each row of the modal `load`. Returns how many converged.

    `state` holds q, q' and q'', and with `rotation` is updated in place. For the hinges that may yield: `offset`
    is the moment under gravity, `coupling` is P, `remainder` gives f − Hθ from θ with the modes held, and
    `resistance` is how f − Hθ falls with θ within a step. Each row of `history` gets q, then θ.
    """
    modes = state.shape[1]
    hinges = rotation.size
    q, velocity, acceleration = state[0], state[1], state[2]
    plastic_load = np.zeros(modes)
    held = offset.copy()
    for i in range(hinges):
        plastic_load += rotation[i] * coupling[i]
        held += rotation[i] * remainder[i]
    ahead = np.empty(modes)
    moment = np.empty(hinges)
    flow = np.empty(hinges)

    for step in range(len(load)):
        for m in range(modes):
            inertia = (4 / dt + 2 * damping) / dt * q[m] + (4 / dt + damping) * velocity[m] + acceleration[m]
            ahead[m] = compliance[m] * (load[step, m] + plastic_load[m] + inertia)
        yielding = False
        for i in range(hinges):
            total = held[i]
            for m in range(modes):
                total += coupling[i, m] * ahead[m]
            moment[i] = total
            yielding |= abs(total) > strength[i]
        if yielding:
            if not _return_to_yield(moment, flow, resistance, strength):
                return step
            for i in range(hinges):
                if flow[i] != 0:
                    rotation[i] += flow[i]
                    for m in range(modes):
                        plastic_load[m] += flow[i] * coupling[i, m]
                        ahead[m] += compliance[m] * flow[i] * coupling[i, m]
                    for j in range(hinges):
                        held[j] += flow[i] * remainder[i, j]
        for m in range(modes):
            gained = 2 / dt * (ahead[m] - q[m]) - 2 * velocity[m]
            acceleration[m] = 2 / dt * gained - acceleration[m]
            velocity[m] += gained
            q[m] = history[step, m] = ahead[m]
        history[step, modes:] = rotation
    return len(load)


@njit(cache=True, fastmath=True)
def _return_to_yield(moment: Array, flow: Array, resistance: Array, strength: Array) -> bool:
    """Projected Gauss-Seidel for the step's plastic rotations. It converges since `resistance` is positive definite."""
    flow[:] = 0.0
    for _ in range(MOST_SWEEPS):
        settled = True
        for i in range(flow.size):
            unrelieved = moment[i] + resistance[i, i] * flow[i]
            excess = max(abs(unrelieved) - strength[i], 0.0)
            change = np.copysign(excess, unrelieved) / resistance[i, i] - flow[i]
            if abs(change) * resistance[i, i] > TOLERANCE * strength[i]:
                settled = False
                flow[i] += change
                for j in range(flow.size):
                    moment[j] -= change * resistance[i, j]
        if settled:
            return True
    return False
