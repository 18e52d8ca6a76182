"""The compiled loop: Newmark's method, or Hilber, Hughes and Taylor's, with Newton's iterations.

The iteration matrix is factorised again only when a spring's tangent has moved, or convergence is slow. Whatever the
parts do beyond that matrix's prediction is the next residual, so an iteration needs no product with K, C or M.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from fragilis.analysis.engines.compiled.parts import Parts, Response, determine
from fragilis.analysis.engines.compiled.sparse import (
    Pattern,
    Rows,
    add_product,
    add_transposed_product,
    factorise,
    solve,
)
from fragilis.motions.units import Array

MOST_ITERATIONS = 50
PATIENCE = 3  # iterations on an old factor
STALE = 0.05  # the change in a spring's tangent that calls for a new factor
OVERSHOOT = 0.5  # of the work at the start of a line search, that may remain at its end
MOST_BISECTIONS = 12


class Scheme(NamedTuple):
    """Equilibrium holds at `alpha` of the way through a step, as OpenSees defines it. At 1 this is Newmark's."""

    alpha: float
    gamma: float
    beta: float


class System(NamedTuple):
    """In the order of elimination."""

    mass: Rows
    damping: Rows
    stiffness: Rows
    compatibility: Rows
    """B."""
    ground_load: Rows
    """−M r, with a row for each component of the motion."""
    gravity_forces: Array
    pattern: Pattern
    triangles: Array
    """The lower triangles of M, C and K in the factor's pattern, a row each."""
    spread: Rows
    """What a unit of each tangent adds to that triangle."""


class Outputs(NamedTuple):
    """Each has a row for each signal."""

    displacements: Rows
    accelerations: Rows
    forces: Rows


class State(NamedTuple):
    displacement: Array
    velocity: Array
    acceleration: Array
    deformations: Array
    response: Response


class _Work(NamedTuple):
    """Room for one step. All but the first five are over the parts' deformations."""

    linear: Array
    factor: Array
    factorised: Array
    """The tangents that are in the factor, with their damping."""
    residual: Array
    correction: Array
    start_rates: Array
    moved: Array
    direction: Array
    deformations: Array
    forces: Array
    new_forces: Array
    surprise: Array
    """The change in the forces that the factor did not foresee."""


@njit(cache=True, error_model="numpy")
def advance(
    system: System,
    parts: Parts,
    outputs: Outputs,
    scheme: Scheme,
    state: State,
    ground: Array,
    dt: float,
    tolerance: float,
    signals: Array,
) -> int:
    """Step from each row of `ground` to the next, and fill a row of `signals`. Returns how many steps converged.

    `state` is left at the last of those. `tolerance` is on the norm of a correction to the displacements.
    """
    alpha, gamma, beta = scheme
    to_velocity, to_acceleration = gamma / (beta * dt), 1 / (beta * dt**2)
    displacement, velocity, acceleration, deformations, committed = state
    size = len(displacement)
    work = _room(system, state, to_acceleration, alpha * to_velocity, alpha)
    trial = Response(committed.forces.copy(), committed.tangents.copy(), committed.histories.copy())
    increment, end_velocity = np.zeros(size), np.zeros(size)
    end_acceleration, mid_velocity = np.zeros(size), np.zeros(size)

    for step in range(len(signals)):
        # As they would be if nothing moved in the step.
        for dof in range(size):
            end_velocity[dof] = (1 - gamma / beta) * velocity[dof] + dt * (1 - gamma / (2 * beta)) * acceleration[dof]
            end_acceleration[dof] = (1 - 1 / (2 * beta)) * acceleration[dof] - velocity[dof] / (beta * dt)
            mid_velocity[dof] = velocity[dof] + alpha * (end_velocity[dof] - velocity[dof])
        work.residual.fill(0.0)
        add_transposed_product(work.residual, 1 - alpha, system.ground_load, ground[step])
        add_transposed_product(work.residual, alpha, system.ground_load, ground[step + 1])
        add_product(work.residual, -1.0, system.mass, end_acceleration)
        add_product(work.residual, -1.0, system.damping, mid_velocity)
        add_product(work.residual, -1.0, system.stiffness, displacement)
        work.start_rates.fill(0.0)
        add_product(work.start_rates, 1.0, system.compatibility, mid_velocity)
        if not _balance(system, parts, state, trial, work, alpha, to_velocity, tolerance, increment):
            return step

        for dof in range(size):
            displacement[dof] += increment[dof]
            velocity[dof] = end_velocity[dof] + to_velocity * increment[dof]
            acceleration[dof] = end_acceleration[dof] + to_acceleration * increment[dof]
        for row in range(len(deformations)):
            deformations[row] += work.moved[row]
        if alpha != 1:
            determine(parts, committed, trial, deformations)
        _copy(committed.forces, trial.forces)
        _copy(committed.tangents, trial.tangents)
        _copy(committed.histories.ravel(), trial.histories.ravel())
        add_product(signals[step], 1.0, outputs.displacements, displacement)
        add_product(signals[step], 1.0, outputs.accelerations, acceleration)
        add_product(signals[step], 1.0, outputs.forces, committed.forces)
    return len(signals)


@njit(cache=True)
def _room(system: System, state: State, on_mass: float, on_damping: float, on_stiffness: float) -> _Work:
    triangles = system.triangles
    linear = np.zeros(triangles.shape[1])
    for entry in range(len(linear)):
        linear[entry] = on_mass * triangles[0, entry] + on_damping * triangles[1, entry]
        linear[entry] += on_stiffness * triangles[2, entry]
    size, rows = len(state.displacement), len(state.deformations)
    return _Work(
        linear=linear,
        factor=np.zeros(len(linear)),
        factorised=np.zeros(len(state.response.tangents)),
        residual=np.zeros(size),
        correction=np.zeros(size),
        start_rates=np.zeros(rows),
        moved=np.zeros(rows),
        direction=np.zeros(rows),
        deformations=np.zeros(rows),
        forces=np.zeros(rows),
        new_forces=np.zeros(rows),
        surprise=np.zeros(rows),
    )


@njit(cache=True, error_model="numpy")
def _balance(
    system: System,
    parts: Parts,
    state: State,
    trial: Response,
    work: _Work,
    alpha: float,
    to_velocity: float,
    tolerance: float,
    increment: Array,
) -> bool:
    """Find one step's `increment`. On entry the residual lacks only the parts' forces."""
    committed = state.response
    residual, correction = work.residual, work.correction
    increment.fill(0.0)
    work.moved.fill(0.0)
    _copy(trial.tangents, committed.tangents)
    _with_damping(work.forces, parts, committed, committed, work, 0.0, 0.0)
    for row in range(len(work.forces)):
        work.surprise[row] = work.forces[row] - system.gravity_forces[row]
    add_transposed_product(residual, -1.0, system.compatibility, work.surprise)

    for iteration in range(MOST_ITERATIONS):
        _refresh(system, parts, committed, trial, work, alpha, to_velocity, iteration >= PATIENCE)
        _copy(correction, residual)
        solve(system.pattern, work.factor, correction)
        work.direction.fill(0.0)
        add_product(work.direction, 1.0, system.compatibility, correction)
        square = _dot(correction, correction)
        if not np.isfinite(square):
            return False
        converged = square <= tolerance**2

        # Newton's method cycles round stiff hinges, so a correction that overshoots is cut back by bisection.
        start_work = _dot(correction, residual)
        share, low, high = 1.0, 0.0, 1.0
        for bisection in range(MOST_BISECTIONS + 1):
            _try(parts, state, trial, work, share, alpha, to_velocity)
            remaining = (1 - share) * start_work - _dot(work.direction, work.surprise)
            enough = remaining > -OVERSHOOT * start_work and (share == 1 or remaining < OVERSHOOT * start_work)
            if converged or enough or iteration == 0 or start_work <= 0 or bisection == MOST_BISECTIONS:
                break
            low, high = (low, share) if remaining < 0 else (share, high)
            share = (low + high) / 2

        for dof in range(len(increment)):
            increment[dof] += share * correction[dof]
            residual[dof] *= 1 - share
        for row in range(len(work.moved)):
            work.moved[row] += share * work.direction[row]
        if converged:
            return True
        _copy(work.forces, work.new_forces)
        add_transposed_product(residual, -1.0, system.compatibility, work.surprise)
    return False


@njit(cache=True, error_model="numpy")
def _try(
    parts: Parts, state: State, trial: Response, work: _Work, share: float, alpha: float, to_velocity: float
) -> None:
    """The parts' response to this share of the correction."""
    for row in range(len(work.moved)):
        work.deformations[row] = state.deformations[row] + alpha * (work.moved[row] + share * work.direction[row])
    determine(parts, state.response, trial, work.deformations)
    _with_damping(work.new_forces, parts, state.response, trial, work, share, alpha * to_velocity)
    for row in range(len(work.moved)):
        work.surprise[row] = work.new_forces[row] - work.forces[row]
    for entry, row in enumerate(parts.tangent_rows):
        work.surprise[row] -= share * work.factorised[entry] * work.direction[parts.tangent_columns[entry]]


@njit(cache=True)
def _with_damping(
    forces: Array, parts: Parts, committed: Response, trial: Response, work: _Work, share: float, to_rate: float
) -> None:
    _copy(forces, trial.forces)
    for entry, column in enumerate(parts.tangent_columns):
        rate = work.start_rates[column] + to_rate * (work.moved[column] + share * work.direction[column])
        forces[parts.tangent_rows[entry]] += _viscosity(parts, committed, trial, entry) * rate


@njit(cache=True, error_model="numpy")
def _refresh(
    system: System,
    parts: Parts,
    committed: Response,
    trial: Response,
    work: _Work,
    alpha: float,
    to_velocity: float,
    slow: bool,
) -> None:
    """Factorise anew, if the factor no longer serves."""
    stale = slow or work.factor[0] == 0
    for entry in range(parts.springs):
        if stale:
            break
        wanted = alpha * _effective(parts, committed, trial, entry, to_velocity)
        stale = abs(wanted - work.factorised[entry]) > STALE * abs(wanted)
    if not stale:
        return
    for entry in range(len(work.factorised)):
        work.factorised[entry] = alpha * _effective(parts, committed, trial, entry, to_velocity)
    _copy(work.factor, work.linear)
    add_transposed_product(work.factor, 1.0, system.spread, work.factorised)
    factorise(system.pattern, work.factor)


@njit(cache=True, inline="always")
def _effective(parts: Parts, committed: Response, trial: Response, entry: int, to_velocity: float) -> float:
    return trial.tangents[entry] + to_velocity * _viscosity(parts, committed, trial, entry)


@njit(cache=True, inline="always")
def _viscosity(parts: Parts, committed: Response, trial: Response, entry: int) -> float:
    """Rayleigh's damping on one tangent, as it is now and as it was committed."""
    on_current = parts.current_damping[entry] * trial.tangents[entry]
    return on_current + parts.committed_damping[entry] * committed.tangents[entry]


@njit(cache=True)
def _copy(target: Array, source: Array) -> None:
    """A loop compiles far sooner than a slice does."""
    for index in range(len(source)):
        target[index] = source[index]


@njit(cache=True, fastmath={"reassoc"})
def _dot(first: Array, second: Array) -> float:
    total = 0.0
    for index in range(len(first)):
        total += first[index] * second[index]
    return total
