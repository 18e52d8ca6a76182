"""Looking at a built model, for what a study must say of it. This runs in a worker."""

from dataclasses import dataclass

import numpy as np

from fragilis.analysis.engines.direct.correcting import find_corrections
from fragilis.analysis.engines.direct.modal import analyse_modes
from fragilis.analysis.engines.direct.nodal import Nodal, free_mass
from fragilis.analysis.probes.first_study.storeys import Point, column_line, floor_levels, storey_heights
from fragilis.analysis.probes.first_study.units import Gravity, infer_gravity
from fragilis.models.assembler import Assembler
from fragilis.models.backend import opensees
from fragilis.models.errors import ModelError
from fragilis.models.script import supports
from fragilis.models.script.bound import BoundScript
from fragilis.models.scripted import Scripted
from fragilis.models.ties import tied_pairs

NEGLIGIBLE_MASS = 1e-6  # of the largest, as is given to nodes only to keep a solver happy


@dataclass(frozen=True)
class Layout:
    """Which way is up, and which way to shake."""

    vertical: int | None
    vertical_reason: str
    directions: tuple[int, ...]
    directions_reason: str


@dataclass(frozen=True)
class Examination:
    layout: Layout
    gravity: Gravity
    period: float
    line: list[Point]
    """From the foot of the first storey to the roof."""
    floors: list[int]
    has_heights: bool
    scripted: Scripted
    warnings: list[str]


def examine(model: BoundScript) -> Examination:
    ops = opensees()
    with model.built() as structure:
        assert structure.scripted
        layout = _layout(Nodal(ops), structure.scripted)
    model = model.model_copy(update={"direction": layout.directions})
    corrected = find_corrections(model, {}, 0)
    with model.built(Assembler(corrected.corrections)) as structure:
        assert structure.scripted
        nodal, direction = Nodal(ops), layout.directions[0]
        weight = abs(_applied_loads(nodal)[layout.vertical - 1]) if layout.vertical else 0.0
        modal = analyse_modes(nodal, structure)
        masses = {node: float(modal.mass[nodal.index[node, direction]]) for node in _nodes_with(nodal, direction)}
        factors = [factor for along, factor in structure.scripted.excitations if along is not None]
        sway = {node: abs(modal.shapes[modal.first][nodal.index[node, direction]]) for node in masses}
        line, floors, has_heights = _line(layout, masses, sway)
        gravity = infer_gravity(factors, weight, sum(masses.values()), storey_heights(line) if has_heights else [])
        warnings = [*structure.warnings, *corrected.warnings]
    return Examination(layout, gravity, modal.dynamics.period, line, floors, has_heights, structure.scripted, warnings)


def _nodes_with(nodal: Nodal, dof: int) -> list[int]:
    return [node for node in nodal.nodes if (node, dof) in nodal.index]


def _dimensions(nodal: Nodal) -> int:
    return max(len(nodal.ops.nodeCoord(node)) for node in nodal.nodes)


def _applied_loads(nodal: Nodal) -> list[float]:
    """Along each axis, as the supports carry them."""
    return [float(nodal.at_rest @ nodal.along(axis)) for axis in range(1, _dimensions(nodal) + 1)]


def _layout(nodal: Nodal, scripted: Scripted) -> Layout:
    axes = list(range(1, _dimensions(nodal) + 1))
    shaken = list(dict.fromkeys(direction for direction, _ in scripted.excitations if direction in axes))
    masses = {axis: float(free_mass(nodal, axis) @ nodal.along(axis)) for axis in axes}
    if max(masses.values()) <= 0:
        raise ModelError("the model has no mass, so an earthquake cannot load it. Give it masses")
    massive = [axis for axis in axes if masses[axis] > NEGLIGIBLE_MASS * max(masses.values())]
    vertical, vertical_reason = _vertical(nodal, shaken[:1] or massive[:1], max(masses.values()))
    horizontal = [axis for axis in massive if axis != vertical]
    if own := [axis for axis in shaken if axis in horizontal]:
        reason = "the script's own earthquake acts so" + "; its vertical component is left out" * (vertical in shaken)
        return Layout(vertical, vertical_reason, tuple(own), reason)
    if not horizontal:
        raise ModelError(f"the model has mass only along axis {vertical}, which is vertical. Give it horizontal mass")
    return Layout(vertical, vertical_reason, (horizontal[0],), "it is the first horizontal axis with mass")


def _vertical(nodal: Nodal, shaken: list[int], mass: float) -> tuple[int | None, str]:
    loads = np.abs(_applied_loads(nodal))
    if loads.size > 1 and loads.max() > 1e-4 * mass:
        return int(loads.argmax()) + 1, "the gravity loads act along it"
    axis = supports.vertical_axis(nodal.ops, tuple(shaken))
    if axis is None:
        return None, "the model has no extent across the shaking"
    return axis, "the model stands along it on level supports, though it has no gravity loads"


def _line(layout: Layout, masses: dict[int, float], sway: dict[int, float]) -> tuple[list[Point], list[int], bool]:
    """The nodes that bound the storeys, those of them that are floors, and whether the storeys have heights."""
    ops = opensees()
    held = supports.base_nodes(ops, layout.directions[0])
    elevations = supports.elevations(ops, layout.directions)

    def point(node: int) -> Point:
        plan = tuple(value for axis, value in enumerate(ops.nodeCoord(node), 1) if axis != layout.vertical)
        return Point(node, elevations[node], plan, masses.get(node, 0.0))

    massive = [point(node) for node, mass in masses.items() if mass > NEGLIGIBLE_MASS * max(masses.values())]
    massive = [each for each in massive if each.node not in held] or massive
    if max(each.elevation for each in massive) > 0:
        line = column_line(floor_levels(massive), list(map(point, held)), [leader for _, leader in tied_pairs(ops)])
        if len(line) > 1:
            return line, [each.node for each in line if each.node not in held], True
    # Springs between nodes in one place: the first mode gives the floors' order, and nothing gives their heights.
    floors = sorted(massive, key=lambda each: sway[each.node])
    return [*map(point, held[:1]), *floors], [each.node for each in floors], False
