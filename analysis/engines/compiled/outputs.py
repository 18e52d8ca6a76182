"""A model's signals, as linear functions of the displacements, the accelerations and the parts' forces."""

import numpy as np
from scipy import sparse

from fragilis.analysis.engines.compiled.assembly import Assembly, combine
from fragilis.analysis.engines.compiled.unsupported import Unsupported
from fragilis.models.demands import Probe, Signal
from fragilis.models.ties import Combination
from fragilis.motions.units import Array

_AT_NODES = ("nodeDisp", "nodeAccel", "nodeReaction")
_DEFORMATIONS = ("deformation", "deformations", "basicDeformation")


def weights(assembly: Assembly, signals: list[Signal], command: str) -> sparse.csr_matrix:
    """For each signal, its weights on what this command gives at every degree of freedom."""
    rows = []
    for signal in signals:
        probes = [(weight, *_at_nodes(assembly, probe)) for probe, weight in signal.items()]
        rows.append(combine(*((weight, row) for weight, name, row in probes if name == command)))
    return assembly.rows(rows)


def ground_shares(signals: list[Signal], directions: tuple[int, ...]) -> Array:
    """For each direction of shaking, how much of the ground's acceleration each signal adds."""
    shares = np.zeros((len(directions), len(signals)))
    for column, signal in enumerate(signals):
        for probe, weight in signal.items():
            shares[:, column] += [weight * (probe.ground == direction) for direction in directions]
    return shares


def _at_nodes(assembly: Assembly, probe: Probe) -> tuple[str, Combination]:
    if callable(probe.command):
        raise Unsupported("a demand is a function, which asks OpenSees")
    if probe.command in _AT_NODES and probe.index is None:
        node, dof = probe.arguments
        return probe.command, {(int(node), int(dof)): 1.0}
    if probe.command == "eleResponse":
        element, *words = probe.arguments
        if element in assembly.deformations and len(words) == 1 and words[0] in _DEFORMATIONS:
            return "nodeDisp", assembly.deformations[int(element)][probe.index or 0]
    raise Unsupported(f"it cannot give {' '.join(map(str, (probe.command, *probe.arguments)))} as a demand")
