"""A model reduced to its modes and hinges: all that a run needs, with no OpenSees."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fragilis.analysis.engines.signals import Layout
from fragilis.motions.units import Array


def factorised(stiffness: Any) -> Any:
    """A function that solves K u = f."""
    from scipy.sparse.linalg import splu  # workers of other models never load SciPy

    return splu(stiffness.copy(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True}).solve


@dataclass(frozen=True)
class Reduction:
    """Its outputs are the hinges' moments, then the guards' signals, then the demands' signals."""

    eigenvalues: Array
    participation: Array
    """A row for each mode, and a column for each direction."""
    modal: Array
    """Outputs for a unit of each mode, a row each."""
    stiffness: Any
    rows: Any
    plastic_rows: Any
    """Sparse: K, and the outputs from displacements and from plastic rotations."""
    at_rest: Array
    strength: Array
    hardening: Array
    guard_bounds: Array
    """Two rows: least and greatest."""
    guard_names: tuple[str, ...]
    layout: Layout
    g: float

    @cached_property
    def _solve(self) -> Any:
        return factorised(self.stiffness)

    @cached_property
    def _remainders(self) -> dict[int, Array]:
        return {}

    def remainder(self, hinge: int) -> Array:
        """Outputs for a unit plastic rotation of a hinge, with the modes held.

        Found when first wanted: few hinges ever yield, and all of them would make a dense matrix of the whole model.
        """
        if hinge not in self._remainders:
            # A hinge's row is kB, so it is also the load that its plastic rotation applies.
            load = self.rows[[hinge]].toarray()[0]
            static = self.rows @ self._solve(load) + self.plastic_rows[:, [hinge]].toarray()[:, 0]
            self._remainders[hinge] = static - (np.asarray(self.modal[:, hinge]) / self.eigenvalues) @ self.modal
        return self._remainders[hinge]
