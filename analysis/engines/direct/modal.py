"""Periods, participating mass and damping of the model that stands in OpenSees."""

import io
import math
import sys
from collections.abc import Mapping
from contextlib import redirect_stderr
from dataclasses import dataclass, replace

import numpy as np

from fragilis.analysis.engines.direct.nodal import Nodal, free_mass
from fragilis.analysis.engines.dynamics import Dynamics, Mode
from fragilis.models.assembler import sparse_system
from fragilis.models.backend import OpenSees
from fragilis.models.demands import Demand, Probe
from fragilis.models.errors import ModelError
from fragilis.models.structure import Command, Damping, Structure, configure
from fragilis.models.ties import tangled_nodes
from fragilis.motions.units import Array

MODE_COUNTS = (12, 48)
MASS_THAT_MATTERS = 0.9
MODES_CHECKED = 4
MAIN_VERTICAL_SHARE = 0.1  # of the mass
SHARE_THAT_MATTERS = 0.02  # of a demand; a short period may well be shaken several times harder than a long one
ALWAYS_DENSE, EVER_DENSE = 120, 1500  # equations; the dense solver's time grows with their cube
LONGEST_PERIOD = 300.0  # s; beyond it the stiffness is round-off

TRIAL_STEP: dict[str, Command] = {
    "test": ("NormDispIncr", 1.0, 1),
    "algorithm": ("Linear",),
    "integrator": ("Newmark", 0.5, 0.25),
}

UNSTABLE = (
    "the model is unstable: it is a mechanism, or it buckles under gravity. "
    "Check its supports and loads, and that every degree of freedom has stiffness or is fixed"
)


@dataclass(frozen=True)
class Modal:
    modes: list[Mode]
    dynamics: Dynamics
    shapes: Array
    """A row for each mode, over `Nodal.dofs`."""
    first: int
    mass: Array
    """Mass that moves with the ground along the first direction, over `Nodal.dofs`."""


def rounded(value: float) -> float:
    """ARPACK's last digits depend on what it solved before, and a run must not."""
    return float(f"{value:.8g}")


def _check_mass(nodal: Nodal, masses: list[Array], directions: tuple[int, ...]) -> None:
    for node in nodal.nodes:
        if min(nodal.ops.nodeMass(node)) < 0:
            raise ModelError(f"node {node} has a negative mass. A mass is a weight over g, with no sign")
    for mass, direction in zip(masses, directions, strict=True):
        total = mass @ nodal.along(direction)
        if total < 0:
            raise ModelError("the model's mass is negative. Check the elements' mass densities")
        if total == 0:
            raise ModelError(f"the model has no mass in direction {direction}, so it has no period. Give it a mass")


def _vertical_mass(nodal: Nodal, structure: Structure) -> Array:
    """M r for the vertical component, if there is one."""
    vertical = structure.vertical
    if not vertical:
        return np.zeros(0)
    dimensions = len(nodal.ops.nodeCoord(nodal.nodes[0]))
    if vertical > dimensions:
        raise ModelError(
            f"model.vertical_direction: the model has {dimensions} dimensions, so {vertical} is not an axis"
        )
    mass = free_mass(nodal, vertical)
    horizontal = free_mass(nodal, structure.directions[0]).sum()
    if mass @ nodal.along(vertical) < 1e-4 * horizontal:  # scripts give the other directions a token mass
        raise ModelError(
            f"model.vertical_direction: the model has no mass in direction {vertical}, so a vertical component would "
            "not move it. Give its masses in that direction too"
        )
    return mass


def _eigenvalues(ops: OpenSees, count: int, penalties: bool) -> dict[int, float]:
    """Up to `count` values of ω², by their index among OpenSees' modes."""
    size = ops.systemSize()
    # ARPACK needs about twice as many degrees of freedom with mass as modes.
    sparse = [("-genBandArpack", n) for n in (count, 6, 3, 1)]
    dense = [("-fullGenLapack", size if penalties else min(count, size))] * (size <= EVER_DENSE)
    for solver, number in sparse[:2] * (size > ALWAYS_DENSE) + dense + sparse[2:]:
        if solver == "-genBandArpack" and 2 * number >= size:
            continue
        try:
            values = ops.eigen(solver, number)
        except ops.OpenSeesError:
            continue
        # Very stiff members beside very soft springs can leave the dense solver with no true mode at all.
        if solver == "-fullGenLapack" and not any(0 < value < 1e300 for value in values):
            continue
        real = _without_false_modes(values) if penalties else list(enumerate(values))
        if any(value < (2 * math.pi / LONGEST_PERIOD) ** 2 for _, value in real):
            raise ModelError(UNSTABLE)
        if finite := [(index, value) for index, value in real if value < min(1e13 * real[0][1], 1e300)]:
            return dict(finite[:count])
    raise ModelError(UNSTABLE)


def _without_false_modes(values: list[float]) -> list[tuple[int, float]]:
    """The dense solver adds each penalty to the mass as well, which makes a false mode at ω² = 1.

    Its round-off may also leave a massless degree of freedom a tiny negative mass, and so a vast negative ω².
    """
    modes = [(index, value) for index, value in enumerate(values) if abs(value - 1) >= 0.01]
    lowest = min((abs(value) for _, value in modes), default=0.0)
    return [(index, value) for index, value in modes if value >= -1e8 * lowest]


def _handler(ops: OpenSees, structure: Structure) -> Command:
    """The constraint handler for the eigen solvers, which penalties blunt and multipliers bring down."""
    own = structure.solver["constraints"]
    if own[0] in ("Plain", "Transformation"):
        return own
    if own[0] in ("Penalty", "Auto") and (structure.tied_twice or tangled_nodes(ops)):
        return own
    return ("Transformation",)


def _system(ops: OpenSees, own: Command) -> Command:
    """The linear solver under ARPACK. SparseSYM gives wrong modes there, SuperLU crashes, and UmfPack is slow."""
    if own[0] not in ("SparseSYM", "SparseSPD", "SparseGeneral", "SparseGEN", "SuperLU", "UmfPack"):
        return own
    ops.wipeAnalysis()
    return sparse_system()


def _prepare(ops: OpenSees, solver: Mapping[str, Command]) -> None:
    configure(ops, {**solver, **TRIAL_STEP, "system": _system(ops, solver["system"])}, "Transient")
    with redirect_stderr(io.StringIO()) as said:
        failed = ops.analyze(1, 1e-9) != 0
    print(said.getvalue(), end="", file=sys.stderr)
    if failed or "singular" in said.getvalue():  # LAPACK's solvers report success if the first pivot is the zero
        raise ModelError(UNSTABLE)


def _last_mode_of(demand: Demand, nodal: Nodal, static: Array) -> int:
    """The highest mode that matters to a demand, from each mode's displacements under a unit acceleration.

    A mode of little mass can govern one, as in the storeys above an isolator, or in light equipment.
    """

    def along(node: int | str, dof: int | str) -> Array:
        return static[:, nodal.index[node, dof]] if (node, dof) in nodal.index else np.zeros(len(static))

    def share(probe: Probe) -> Array:
        if probe.command == "nodeDisp":
            return along(*probe.arguments)
        if probe.command == "eleResponse":  # taken to follow how far the element's ends move apart
            first, *_, last = nodal.ops.eleNodes(probe.arguments[0]) * 2
            return np.linalg.norm([along(last, dof) - along(first, dof) for dof in range(1, 7)], axis=0)
        return np.zeros(len(static))

    sizes: Array = np.abs(
        [np.sum([weight * share(probe) for probe, weight in signal.items()], axis=0) for signal in demand.signals]
    ).max(axis=0)
    return int(np.flatnonzero(sizes > SHARE_THAT_MATTERS * sizes.max()).max(initial=0))


def analyse_modes(nodal: Nodal, structure: Structure) -> Modal:
    """Modes about the state under gravity."""
    ops, directions = nodal.ops, structure.directions
    masses = [free_mass(nodal, direction) for direction in directions]
    _check_mass(nodal, masses, directions)
    vertical_mass = _vertical_mass(nodal, structure)
    handler = _handler(ops, structure)
    _prepare(ops, {**structure.solver, "constraints": handler})
    nodal = Nodal(ops)
    totals = np.array([mass @ nodal.along(direction) for mass, direction in zip(masses, directions, strict=True)])
    for count in MODE_COUNTS:
        values = _eigenvalues(ops, count, handler[0] in ("Penalty", "Auto"))
        omega = np.sqrt(list(values.values()))
        shapes = np.array([nodal.shape(mode) for mode in values])
        modal_mass = np.array([shape @ nodal.mass_times(shape) for shape in shapes])
        found = omega.size
        # Penalties can leave the dense solver with modes that move no mass.
        omega, shapes, modal_mass = (values[modal_mass > 0] for values in (omega, shapes, modal_mass))
        ratios = ((np.array(masses) @ shapes.T) ** 2 / modal_mass / totals[:, None]).clip(0, 1)
        if found < count or (ratios.sum(axis=1) >= MASS_THAT_MATTERS).all():
            break
    firsts = [int(np.argmax(row >= row.max() / 2)) for row in ratios]
    last = min(max(int((np.cumsum(row) < MASS_THAT_MATTERS).sum()) for row in ratios), omega.size - 1)
    factors = (np.array(masses) @ shapes.T) / modal_mass
    static = shapes * (np.abs(factors).max(axis=0) / omega**2)[:, None]
    highest = max([last, *(_last_mode_of(demand, nodal, static) for demand in structure.demands.values())])
    period = 2 * math.pi / np.exp(np.log(omega[firsts]).mean())
    shortest = 2 * math.pi / omega[highest]

    heaviest = {*firsts, *np.argsort(-ratios.max(axis=0)[: highest + 1])[:MODES_CHECKED].tolist()}
    periods = tuple(rounded(2 * math.pi / omega[mode]) for mode in sorted(heaviest))
    dynamics = Dynamics(rounded(period), rounded(shortest), periods=periods)
    vertical, vertical_share = None, 0.0
    if structure.vertical:
        shares = (shapes @ vertical_mass) ** 2 / modal_mass / (vertical_mass @ nodal.along(structure.vertical))
        if shares.max() >= MAIN_VERTICAL_SHARE:
            vertical, vertical_share = int(shares.argmax()), float(shares.max())
    damping_ratios: list[float | None] = [None] * omega.size
    if structure.damping:
        ops.rayleigh(0.0, 0.0, 0.0, 1.0)
        damped = np.array([shape @ nodal.damping_times(shape) for shape in shapes]) / modal_mass
        anchor = vertical if structure.damping.form == "vertical" and vertical is not None else last
        on_mass, on_stiffness = _rayleigh_factors(structure.damping, omega, damped, min(firsts), anchor)
        rayleigh = rounded(on_mass), rounded(on_stiffness)
        dynamics = replace(dynamics, damping=structure.damping.ratio, rayleigh=rayleigh)
        damping_ratios = ((on_mass + on_stiffness * damped) / (2 * omega)).tolist()
    modes = [
        Mode(rounded(2 * math.pi / frequency), round(mass_ratio, 8), damping_ratio)
        for frequency, mass_ratio, damping_ratio in zip(omega, ratios[0].tolist(), damping_ratios, strict=True)
    ]
    if vertical is not None:
        dynamics = replace(dynamics, vertical=replace(modes[vertical], mass_ratio=round(vertical_share, 8)))
    return Modal(modes, dynamics, shapes, firsts[0], masses[0])


def _rayleigh_factors(damping: Damping, omega: Array, damped: Array, first: int, last: int) -> tuple[float, float]:
    """On mass and on stiffness. `damped` is each mode's ω², from just the elements that take stiffness damping."""
    # Rayleigh's second anchor is the last mode that matters, and at least three times the first's frequency.
    second = max(omega[last], 3 * omega[first]) if damping.form != "mass" else math.inf
    on_stiffness = 2 * damping.ratio / (omega[first] + second)
    # Springs and trusses take no stiffness-proportional damping, so the mass term makes up their share.
    on_mass = 2 * damping.ratio * omega[first] - on_stiffness * damped[first]
    return on_mass, on_stiffness
