"""Warnings about a model that can be analysed, but may not be what its author meant."""

import math

from fragilis.analysis.engines.direct.modal import Modal
from fragilis.analysis.engines.direct.nodal import Nodal
from fragilis.models.script.model import USUAL_G
from fragilis.models.structure import Structure


def doubts(nodal: Nodal, modal: Modal, structure: Structure) -> list[str]:
    return [
        *_check_own_modes(modal, structure),
        *_check_g(nodal, modal, structure),
        *_check_sideways(nodal, modal, structure),
    ]


def _check_own_modes(modal: Modal, structure: Structure) -> list[str]:
    """OpenSees' default eigen solver can fail and still return numbers."""
    if not (structure.scripted and structure.scripted.eigenvalues) or structure.damping:
        return []
    true = (2 * math.pi / modal.modes[0].period) ** 2
    if any(true / 4 < value < 4 * true for value in structure.scripted.eigenvalues):
        return []
    first = structure.scripted.eigenvalues[0]
    return [
        f"The script's own eigen analysis gave ω² = {first:.4g}, but the model's first mode has {true:.4g}. "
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
