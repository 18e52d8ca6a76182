"""The matrices of the coupled model that stands in OpenSees, over the shapes that it says its response is made of.

The shapes are coloured so that no two of a colour act on a third, and those of each colour are imposed at once.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from fragilis.analysis.engines.direct.modal import TRIAL_STEP
from fragilis.analysis.engines.direct.nodal import Nodal, update_elements
from fragilis.analysis.engines.direct.readings import Readings
from fragilis.models.coupling import Coupling
from fragilis.models.demands import Signal
from fragilis.models.structure import Structure, configure
from fragilis.motions.units import Array

SIZE = 1e3  # of each imposed shape: the model is linear, and gravity's round-off is lost beside it


@dataclass(frozen=True)
class Matrices:
    """The solid's shapes come first. `load` is for a unit ground acceleration, and `rows` give the signals."""

    stiffness: Array
    mass: Array
    surface_mass: Array
    """The diagonal that the free surface adds."""
    load: Array
    solid_mass: float
    rows: Any
    at_rest: Array


def with_the_ground(nodal: Nodal, coupling: Coupling, direction: int) -> Array:
    """r: a unit displacement of every solid node. The supports' share of it pushes on the liquid too."""
    solid = set(coupling.solid_nodes)
    return np.array([node in solid and dof == direction for node, dof in nodal.dofs], dtype=float)


def extract(nodal: Nodal, structure: Structure, signals: Sequence[Signal]) -> Matrices:
    coupling, direction = structure.coupling, structure.directions[0]
    assert coupling
    ops, shapes = nodal.ops, [*coupling.solid_shapes, *coupling.liquid_shapes]
    terms = np.array([(nodal.index[dof], n, value) for n, shape in enumerate(shapes) for dof, value in shape.items()])
    basis = sparse.csc_array((terms[:, 2], terms[:, :2].T.astype(int)), shape=(len(nodal.dofs), len(shapes)))

    moved_by: dict[Any, set[int]] = {node: set() for node in nodal.nodes}
    for column, shape in enumerate(shapes):
        for node, _ in shape:
            moved_by[node].add(column)
    strained_by = {tag: set().union(*(moved_by[node] for node in ops.eleNodes(tag))) for tag in ops.getEleTags()}
    sources = [{(probe.command == "nodeDisp", probe.arguments[0]) for probe in signal} for signal in signals]
    felt = [
        set().union(*((moved_by if at_node else strained_by)[tag] for at_node, tag in places)) for places in sources
    ]
    by_element = _incidence(list(strained_by.values()), len(shapes))
    by_signal = _incidence(felt, len(shapes))
    neighbours = (by_element.T @ by_element).toarray() > 0
    colours = _colours(neighbours.astype(float) @ neighbours + (by_signal.T @ by_signal).toarray() > 0)

    readings = Readings(ops, signals, (direction,))
    still = np.zeros((1, 1))
    readings.take()
    at_rest = readings.block(still)[0]
    stiffness, mass = np.zeros((2, len(shapes), len(shapes)))
    rows = sparse.csr_array((len(signals), len(shapes)))
    influence = with_the_ground(nodal, coupling, direction)
    inertia = nodal.mass_times(influence)
    choices = (colours == np.unique(colours)[:, None]).astype(float)
    for chosen in choices:
        mass += neighbours * np.outer(basis.T @ nodal.mass_times(basis @ chosen), chosen)
    configure(ops, {**structure.solver, **TRIAL_STEP}, "Transient")
    for chosen in choices:
        pattern = basis @ chosen
        moved = [(*nodal.dofs[n], ops.nodeDisp(*nodal.dofs[n]), SIZE * pattern[n]) for n in np.flatnonzero(pattern)]
        for node, dof, start, change in moved:
            ops.setNodeDisp(node, dof, start + change, "-commit")
        update_elements(ops)
        stiffness += neighbours * np.outer(basis.T @ (nodal.reactions() - nodal.at_rest) / SIZE, chosen)
        readings.take()
        rows += by_signal.multiply(chosen).multiply((readings.block(still)[0] - at_rest)[:, None] / SIZE)
        for node, dof, start, _ in moved:
            ops.setNodeDisp(node, dof, start, "-commit")
    rows.eliminate_zeros()

    on_surface = np.zeros(len(nodal.dofs))
    for node in coupling.surface_nodes:
        on_surface[nodal.index[node, 1]] = ops.nodeMass(node, 1)
    surface_mass = basis.multiply(basis).T @ on_surface
    return Matrices(
        stiffness=stiffness,
        mass=mass,
        surface_mass=surface_mass,
        load=-basis.T @ inertia,
        solid_mass=float(influence @ inertia),
        rows=rows,
        at_rest=at_rest,
    )


def _incidence(groups: Sequence[set[int]], width: int) -> Any:
    columns = [column for group in groups for column in group]
    return sparse.csr_array((np.ones(len(columns)), columns, np.cumsum([0, *map(len, groups)])), (len(groups), width))


def _colours(conflicts: np.ndarray) -> np.ndarray:
    colours = np.full(len(conflicts), -1)
    for index, others in enumerate(conflicts):
        colours[index] = min(set(range(len(others) + 1)) - set(colours[others].tolist()))
    return colours
