"""Building a model once before its campaign: to find its faults, its modes and what to draw."""

import hashlib
import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fragilis.analysis.engines.direct.correcting import find_corrections
from fragilis.analysis.engines.direct.modal import Dynamics, Modal, Mode, Nodal, analyse_modes
from fragilis.models.assembler import Assembler
from fragilis.models.backend import opensees
from fragilis.models.corrections import Corrections
from fragilis.models.demands import Demand
from fragilis.models.script.bound import BoundScript
from fragilis.models.script.model import USUAL_G
from fragilis.models.structure import Command, CoupledModel, Model, Structure, Yielding
from fragilis.models.ties import tied_pairs

MODES_DRAWN = 3
SMALLEST_WORTH_A_TRIAL = 100  # degrees of freedom; with fewer, every solver is quick


@dataclass(frozen=True)
class Survey:
    modes: list[Mode]
    dynamics: Dynamics
    demands: dict[str, Demand]
    """Without their signals, which mean nothing outside the worker."""
    geometry: dict[str, Any]
    warnings: list[str]
    obstacle: str | None
    """To the reduced engine."""
    fault: str | None = None
    """Why the model is not worth shaking, though it can be built."""
    corrections: Corrections = field(default_factory=Corrections)
    notes: list[str] = field(default_factory=list)
    """For the report, on how the model was taken."""
    topology: str = ""
    """Of a user's model that is large enough for its solver to matter: a digest of its nodes and elements."""


def survey(model: Model, solver: dict[str, Command], seed: int = 0) -> Survey:
    if isinstance(model, CoupledModel):
        return _survey_coupled(model)
    corrected = find_corrections(model, solver, seed)
    with model.built(Assembler(corrected.corrections)) as structure:
        nodal = Nodal(opensees())
        modal = analyse_modes(nodal, replace(structure, solver={**structure.solver, **solver}))
        demands = {name: replace(demand, signals=()) for name, demand in structure.demands.items()}
        warnings = [
            *model.warnings(),
            *structure.warnings,
            *corrected.warnings,
            *_check_repeats(model, structure, corrected.corrections),
            *_check_own_modes(modal, structure),
            *_check_g(nodal, modal, structure),
            *_check_sideways(nodal, modal, structure),
        ]
        return Survey(
            modes=modal.modes,
            dynamics=modal.dynamics,
            demands=demands,
            geometry=_geometry(nodal, modal),
            warnings=warnings,
            obstacle=_obstacle_to_reduction(structure, corrected.corrections),
            corrections=corrected.corrections,
            notes=_notes(structure),
            topology=_topology(nodal) if structure.scripted else "",
        )


def _survey_coupled(model: CoupledModel) -> Survey:
    from fragilis.analysis.engines.coupled.cache import system_of  # loads SciPy
    from fragilis.analysis.engines.coupled.system import Modes

    system, stiffness = system_of(model), model.reference()[1]
    every, kept = Modes(system, stiffness, every=True), Modes(system, stiffness)
    at_rest = {name: float(system.layout.sizes(name, kept.at_rest[None]).max()) for name in system.layout.demands}
    modes = [every.mode(index) for index in every.listed()]
    return Survey(modes, kept.dynamics, system.layout.demands, {}, model.warnings(), None, model.fault_at_rest(at_rest))


def _obstacle_to_reduction(structure: Structure, corrections: Corrections) -> str | None:
    """Why the reduced engine cannot take this model, as far as can be told without trying."""
    if not isinstance(structure.yielding, Yielding):
        return structure.yielding
    if corrections.to_data():
        return "its ties or its elements' masses need correcting"
    if structure.damping is None or structure.damping.form != "mass":
        return "its damping is not proportional to mass"
    linear = ("nodeDisp", "eleForce", "basicForce", "basicDeformation")
    for name, demand in structure.demands.items():
        if any(probe.command not in linear for signal in demand.signals for probe in signal):
            return f"its demand {name} is not linear in the displacements"
    return None


def _notes(structure: Structure) -> list[str]:
    if not (structure.scripted and structure.scripted.own_earthquake):
        return []
    return [
        f"The model is taken as it stands at the first step of the script's own earthquake "
        f"({structure.scripted.own_earthquake}), without that earthquake or its recorders."
    ]


def _topology(nodal: Nodal) -> str:
    if len(nodal.dofs) < SMALLEST_WORTH_A_TRIAL:
        return ""
    ops = nodal.ops
    elements = [(ops.getEleClassTags(element), ops.eleNodes(element)) for element in ops.getEleTags()]
    return hashlib.sha256(repr([nodal.dofs, elements, sorted(tied_pairs(ops))]).encode()).hexdigest()


def _check_repeats(model: Model, structure: Structure, corrections: Corrections) -> list[str]:
    """Corrected ties change the modes, and so any damping that the script takes from them."""
    if not (isinstance(model, BoundScript) and structure.scripted) or corrections.restate_ties or corrections.handler:
        return []
    if model.sources.trace is None or model.sources.trace.matches(structure.scripted.trace):
        return []
    return [
        "The script built two different models in two tries. Do not seed its random numbers from the clock, and list "
        "in model.files any file that it looks for but does not open."
    ]


def _check_own_modes(modal: Modal, structure: Structure) -> list[str]:
    """OpenSees' default eigen solver can fail and still return numbers."""
    if not (structure.scripted and structure.scripted.eigenvalues) or structure.damping:
        return []
    true = (2 * math.pi / modal.modes[0].period) ** 2
    if any(true / 4 < own < 4 * true for own in structure.scripted.eigenvalues):
        return []
    own = structure.scripted.eigenvalues[0]
    return [
        f"The script's own eigen analysis gave ω² = {own:.4g}, but the model's first mode has {true:.4g}. "
        "If its damping comes from that, it is wrong: give model.damping."
    ]


def _check_g(nodal: Nodal, modal: Modal, structure: Structure) -> list[str]:
    """A frame may shake several times the mass that it carries, but never much less."""
    axes = range(1, len(nodal.ops.nodeCoord(nodal.nodes[0])) + 1)
    weight = max(
        (abs(nodal.at_rest @ nodal.along(axis)) for axis in axes if axis not in structure.directions), default=0
    )
    implied = weight / (modal.mass @ nodal.along(structure.directions[0]))
    if not structure.weight_is_mass or implied < 1e-4 * structure.g or 0.2 < implied / structure.g < 2.5:
        return []
    return [
        f"model.g is {structure.g:g}, but the gravity loads over the mass give {implied:.3g}. Records are scaled by g, "
        f"so it must be in the script's units: {USUAL_G}."
    ]


def _check_sideways(nodal: Nodal, modal: Modal, structure: Structure) -> list[str]:
    weight = structure.g * (modal.mass @ nodal.along(structure.directions[0]))
    load = max(abs(nodal.at_rest @ nodal.along(direction)) for direction in structure.directions)
    warning = (
        f"A load of {load:.3g} along the shaking stays on through every earthquake. If it is a pushover's, take it out."
    )
    return [warning] if load > 1e-3 * weight else []


def _geometry(nodal: Nodal, modal: Modal) -> dict[str, Any]:
    """Nodes, elements, supports and the first modes, by position in the list of nodes."""
    ops = nodal.ops
    position = {node: index for index, node in enumerate(nodal.nodes)}
    dimensions = max(len(ops.nodeCoord(node)) for node in nodal.nodes)
    points = [(ops.nodeCoord(node) + [0.0] * dimensions)[:dimensions] for node in nodal.nodes]
    drawn = sorted({modal.first, *range(min(MODES_DRAWN - (modal.first >= MODES_DRAWN), len(modal.modes)))})
    shapes = {}
    for mode in drawn:
        shape = np.zeros((len(points), dimensions))
        for (node, dof), value in zip(nodal.dofs, modal.shapes[mode], strict=True):
            if dof <= dimensions:
                shape[position[node], dof - 1] = value
        shapes[str(mode)] = (shape / (np.abs(shape).max() or 1)).round(4).tolist()
    return {
        "points": points,
        "elements": [[position[node] for node in ops.eleNodes(element)] for element in ops.getEleTags()],
        "supports": [position[node] for node in ops.getFixedNodes() if 1 in ops.getFixedDOFs(node)],
        "masses": sorted({position[node] for (node, _), mass in zip(nodal.dofs, modal.mass, strict=True) if mass}),
        "shapes": shapes,
    }
