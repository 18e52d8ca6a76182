"""Comparing the engine with OpenSees on one model: its laws, its period, and a short motion that yields it."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from fragilis.analysis.engines.compiled.assembly import Spring
from fragilis.analysis.engines.compiled.equations import Equations
from fragilis.analysis.engines.compiled.laws.table import LAWS
from fragilis.analysis.engines.compiled.materials import Term, terms_of
from fragilis.analysis.engines.compiled.parts import deformed, packed
from fragilis.analysis.engines.compiled.rayleigh import Rayleigh
from fragilis.analysis.engines.compiled.sparse import Rows
from fragilis.analysis.engines.compiled.stepping import CompiledShaking
from fragilis.analysis.engines.compiled.trace import Trace
from fragilis.analysis.engines.direct.stepping import DirectShaking
from fragilis.analysis.engines.dynamics import Dynamics
from fragilis.analysis.engines.protocol import OutOfReach
from fragilis.analysis.engines.signals import Layout
from fragilis.analysis.engines.task import Integration, Task
from fragilis.models.backend import OpenSees
from fragilis.models.structure import Model, Structure
from fragilis.motions.record import Motion, Record
from fragilis.motions.units import Array

SYSTEM = ("UmfPack",)  # a script's own solver may take seconds a step
LAW_TOLERANCE = 1e-6  # of the largest stress
PERIOD_TOLERANCE = 1e-3
MOTION_TOLERANCE = 0.01  # of a demand's peak, at any step
CYCLES, STEPS_A_CYCLE = 3, 80
WEAKEST, STRONGEST = 0.02, 10.0  # g
YIELDED = 0.5  # the share of its elastic force that some spring must have lost


@dataclass(frozen=True)
class Check:
    """The largest differences from OpenSees, as ratios."""

    laws: float
    period: float
    motion: float
    pga: float
    """Of that motion, in g."""

    def __str__(self) -> str:
        return (
            f"Checked against OpenSees on this model, its materials' stresses differ by {self.laws:.1e} of their "
            f"largest, its period by {self.period:.1e}, and its demands by {self.motion:.1e} of their peaks at the "
            f"worst step of a {self.pga:.2g} g motion at that period."
        )


def check_laws(ops: OpenSees, trace: Trace, tags: set[int]) -> float:
    """Cycle each distinct material to growing strains. OpenSees works on a copy, so the model is left as it is."""
    worst = 0.0
    for terms, tag in {terms_of(trace, tag): tag for tag in sorted(tags)}.items():
        if all(term.linear for term in terms):
            continue
        strains = _cycles(terms)
        ops.testUniaxialMaterial(tag)
        theirs = []
        for strain in strains:
            ops.setStrain(float(strain))
            theirs.append(ops.getStress())
        parts, response = packed([Spring({}, terms, 1.0, Rayleigh())], [], [])
        ours = []
        for strain in strains:
            response = deformed(parts, response, np.array([strain]))
            ours.append(response.forces[0])
        difference = float(np.abs(np.subtract(ours, theirs)).max() / (np.abs(theirs).max() or 1.0))
        _require(difference, LAW_TOLERANCE, f"its stress in uniaxialMaterial {tag}")
        worst = max(worst, difference)
    return worst


def _cycles(terms: tuple[Term, ...]) -> Array:
    yielding = [term for term in terms if not term.linear]
    reach = max(LAWS[term.law].reach(term.parameters) for term in yielding)
    progress = np.linspace(0, 1, 301)[1:]
    return reach * progress**3 * np.sin(45 * progress) * (0.8 + 0.2 * np.cos(170 * progress))


def check_period(equations: Equations, period: float) -> float:
    """Against the engine's own nearest period, found by inverse iteration."""
    system, parts = equations.system, equations.parts
    size, rows = equations.size, len(equations.deformations)
    mass, compatibility = _matrix(system.mass, size), _matrix(system.compatibility, size)
    places = parts.tangent_rows, parts.tangent_columns
    tangents = sparse.csr_matrix((equations.response.tangents, places), shape=(rows, rows))
    stiffness = _matrix(system.stiffness, size) + compatibility.T @ tangents @ compatibility
    shift = (2 * math.pi / period) ** 2 * (1 - 1e-6)  # just off, so that an exact match is not singular
    try:
        shifted = splu(sparse.csc_matrix(stiffness - shift * mass))
    except RuntimeError:
        raise OutOfReach("its stiffness is singular") from None
    shape = shifted.solve(_matrix(system.ground_load, size).toarray()[0])
    for _ in range(3):
        shape = shifted.solve(mass @ shape / np.abs(shape).max())
    eigenvalue = (shape @ stiffness @ shape) / (shape @ mass @ shape)
    difference = abs(2 * math.pi / math.sqrt(abs(eigenvalue)) / period - 1)
    _require(difference, PERIOD_TOLERANCE, "its period")
    return difference


def _matrix(rows: Rows, columns: int) -> sparse.csr_matrix:
    arrays = rows.values, rows.columns.astype(int), rows.starts.astype(int)
    return sparse.csr_matrix(arrays, shape=(len(rows.starts) - 1, columns))


def check_motion(
    equations: Equations, structure: Structure, model: Model, dynamics: Dynamics, integration: Integration
) -> tuple[float, float]:
    """The difference, and the motion's peak in g. It shakes the model that stands in OpenSees."""
    demands = {name: replace(demand, residual=False) for name, demand in structure.demands.items()}
    equations = replace(equations, layout=Layout(demands))
    whole = replace(integration, trim=False, max_step=None, collapse={})
    task = Task(model, dynamics, _burst(dynamics.period), WEAKEST, whole, chosen_solver={"system": SYSTEM})
    while True:
        ours = CompiledShaking(task, equations, keep_history=True)
        ours.run()
        if ours.status != "ok":
            raise OutOfReach(f"it did not get through a trial motion of {task.scale:.2g} g")
        if _has_yielded(equations, ours) or task.scale > STRONGEST / 1.5 or not equations.parts.springs:
            break
        task = replace(task, scale=task.scale * 1.5)

    theirs = DirectShaking(task, replace(structure, demands=demands), keep_history=True)
    if theirs.run().status != "ok":
        raise OutOfReach(f"it cannot be checked, since OpenSees did not get through a motion of {task.scale:.2g} g")
    worst = 0.0
    for name in demands:
        expected = equations.layout.of(name, theirs.signals)
        error = np.abs(equations.layout.of(name, ours.signals) - expected).max()
        difference = float(error / (np.abs(expected).max() or 1.0))
        _require(difference, MOTION_TOLERANCE, f"its {name} under a trial motion")
        worst = max(worst, difference)
    return worst, task.scale


def _burst(period: float) -> Motion:
    """Growing cycles at this period with a ripple for the higher modes, of peak 1 g. It ends near a peak of sway."""
    phase = np.linspace(0, 2 * math.pi * CYCLES, CYCLES * STEPS_A_CYCLE + 1)[1:]
    acceleration = phase * (np.sin(phase) + 0.3 * np.sin(3.3 * phase))
    return Motion((Record("trial", period / STEPS_A_CYCLE, acceleration / np.abs(acceleration).max(), "g"),))


def _has_yielded(equations: Equations, shaking: CompiledShaking) -> bool:
    """Whether a tenth of the springs, or at least one, ended far from their elastic line."""
    springs = slice(equations.parts.springs)
    moved = (shaking.state.deformations - equations.deformations)[springs]
    elastic = equations.response.tangents[springs] * moved
    lost = elastic - (shaking.state.response.forces - equations.response.forces)[springs]
    yielded = (np.abs(lost) > YIELDED * np.abs(elastic)) & (elastic != 0)
    return yielded.sum() >= max(1, equations.parts.springs // 10)


def _require(difference: float, tolerance: float, what: str) -> None:
    if not difference <= tolerance:
        raise OutOfReach(f"{what} differs from OpenSees' by {difference:.2g}, where {tolerance:g} is allowed")
