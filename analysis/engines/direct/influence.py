"""What each mode of a model adds to its demands."""

from dataclasses import replace

import numpy as np

from fragilis.analysis.engines.direct.correcting import find_corrections
from fragilis.analysis.engines.direct.modal import TRIAL_STEP, analyse_modes
from fragilis.analysis.engines.direct.nodal import Nodal, free_mass
from fragilis.analysis.engines.direct.readings import Readings
from fragilis.analysis.engines.dynamics import Influence
from fragilis.analysis.engines.signals import Layout
from fragilis.models.assembler import Assembler
from fragilis.models.backend import opensees
from fragilis.models.errors import ModelError
from fragilis.models.structure import Command, Model, Structure, configure
from fragilis.motions.units import Array

USUAL_DAMPING = 0.05
NUDGE = 1e-4  # g; small enough to leave a nonlinear model on its tangent


def influence(model: Model, solver: dict[str, Command], seed: int = 0) -> Influence:
    ops = opensees()
    corrections = find_corrections(model, solver, seed).corrections
    with model.built(Assembler(corrections)) as structure:
        structure = replace(structure, solver={**structure.solver, **solver})
        nodal = Nodal(ops)
        modal = analyse_modes(nodal, structure)
        nodal = Nodal(ops)
        masses = np.array([free_mass(nodal, direction) for direction in structure.directions])
        along = np.array([nodal.along(direction) for direction in structure.directions])
        modal_masses = np.array([shape @ nodal.mass_times(shape) for shape in modal.shapes])
        factors = masses @ modal.shapes.T / modal_masses
        inertia = np.array([nodal.mass_times(shape) for shape in modal.shapes])
    periods = np.array([mode.period for mode in modal.modes])
    ratios = (factors**2 * modal_masses / (masses * along).sum(axis=1, keepdims=True)).max(axis=0)
    damping = np.full(periods.size, USUAL_DAMPING if modal.dynamics.damping is None else modal.dynamics.damping)
    with model.built(Assembler(corrections)) as structure:
        demands = {
            name: demand
            for name, demand in structure.demands.items()
            if not demand.residual and not any(callable(probe.command) for signal in demand.signals for probe in signal)
        }
        if not demands:
            return Influence(
                periods, damping, ratios, modal.first, np.zeros((1, periods.size + 1, 0)), np.zeros(0), Layout({})
            )
        reader = _Reader(replace(structure, demands=demands, solver={**structure.solver, **solver}))
        signals = []
        for rigid, mass, participation in zip(along, masses, factors, strict=True):
            states = zip(participation[:, None] * inertia, participation[:, None] * modal.shapes, strict=True)
            modes = np.array([reader.under(forces, shape) for forces, shape in states])
            signals.append([*modes, reader.under(mass, rigid) - modes.sum(axis=0)])
    return Influence(periods, damping, ratios, modal.first, np.array(signals), reader.at_rest, Layout(demands))


class _Reader:
    """Reads signals after static steps on the tangent. Set displacements would not reach force-based sections."""

    def __init__(self, structure: Structure) -> None:
        self.ops, self.g, self.tag = opensees(), structure.g, structure.free_tag
        step: dict[str, Command] = {"algorithm": ("Linear", "-factorOnce"), "integrator": ("LoadControl", 0.0)}
        configure(self.ops, {**structure.solver, **TRIAL_STEP, **step}, "Static")
        self.nodal = Nodal(self.ops)
        self.ground = np.zeros((len(structure.directions), 1))
        self.readings = Readings(self.ops, Layout.signals(structure.demands), structure.directions)
        self.ops.timeSeries("Constant", self.tag)
        self.at_rest = self._read(*np.zeros((2, len(self.nodal.dofs))))

    def _read(self, forces: Array, accelerations: Array) -> Array:
        self.ops.pattern("Plain", self.tag, self.tag)
        self.nodal.apply(forces)
        if self.ops.analyze(1) != 0:
            raise ModelError("the model cannot carry a small sideways load, so it has no linear response")
        self.ops.remove("loadPattern", self.tag)
        for (node, dof), acceleration in zip(self.nodal.dofs, accelerations.tolist(), strict=True):
            self.ops.setNodeAccel(node, dof, acceleration, "-commit")
        self.readings.take()
        return self.readings.block(self.ground)[0]

    def under(self, masses: Array, shape: Array) -> Array:
        """Signals under the weight of these masses, sideways. The total acceleration, 1 g in this shape, opposes it."""
        plus, minus = (self._read(size * self.g * masses, -size * self.g * shape) for size in (NUDGE, -NUDGE))
        return (plus - minus) / (2 * NUDGE)
