"""Building a model once before its campaign: to find its faults, its modes and what to draw."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fragilis.analysis.direct.modal import Dynamics, Modal, Mode, Nodal, analyse_modes
from fragilis.models.backend import opensees
from fragilis.models.demands import Demand
from fragilis.models.structure import Command, Model, Structure

MODES_DRAWN = 3


@dataclass(frozen=True)
class Survey:
    modes: list[Mode]
    dynamics: Dynamics
    demands: dict[str, Demand]
    """Without their signals, which mean nothing outside the worker."""
    geometry: dict[str, Any]
    warnings: list[str]


def survey(model: Model, solver: dict[str, Command]) -> Survey:
    with model.built() as structure:
        nodal = Nodal(opensees())
        modal = analyse_modes(nodal, replace(structure, solver={**structure.solver, **solver}))
        demands = {name: replace(demand, signals=()) for name, demand in structure.demands.items()}
        warnings = [*structure.warnings, *_check_g(nodal, modal, structure)]
        return Survey(modal.modes, modal.dynamics, demands, _geometry(nodal, modal), warnings)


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
        "so it must be in the script's units: 9.80665 for m, 9806.65 for mm, 386.09 for in, 32.174 for ft."
    ]


def _geometry(nodal: Nodal, modal: Modal) -> dict[str, Any]:
    """Nodes, elements, supports and the modes that move most mass, by position in the list of nodes."""
    ops = nodal.ops
    position = {node: index for index, node in enumerate(nodal.nodes)}
    dimensions = max(len(ops.nodeCoord(node)) for node in nodal.nodes)
    points = [(ops.nodeCoord(node) + [0.0] * dimensions)[:dimensions] for node in nodal.nodes]
    drawn = sorted(np.argsort([-mode.mass_ratio for mode in modal.modes], kind="stable")[:MODES_DRAWN].tolist())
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
