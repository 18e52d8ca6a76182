"""One run on a reduced model."""

from typing import Any

import numpy as np

from fragilis.analysis.engines.hinges.kernel import advance
from fragilis.analysis.engines.hinges.reduction import Reduction
from fragilis.analysis.engines.shaking import Shaking
from fragilis.analysis.engines.task import Task
from fragilis.motions.units import Array

BLOCK = 128
WATCH_FROM = 0.85  # of a hinge's strength


class ReducedShaking(Shaking):
    """The kernel follows only the hinges that have come near yield.

    The others are checked a block of steps at a time, in the same matrix product that gives the demands. If one
    turns out to have yielded, it is watched from then on and the block is taken again.
    """

    def __init__(self, task: Task, reduction: Reduction, guarded: bool = True, keep_history: bool = False) -> None:
        super().__init__(task, reduction.layout, reduction.g, keep_history)
        self.reduction, self.guarded = reduction, guarded
        self.hinge_use = 0.0
        """The largest moment of a hinge that is not watched, over what gravity leaves of its strength."""
        self._hinges = reduction.strength.size
        self._first_signal = self._hinges + len(reduction.guard_names)
        self._damping = task.dynamics.rayleigh[0] if task.dynamics.rayleigh else 0.0
        self._compliance = 1 / (4 / self.dt**2 + 2 * self._damping / self.dt + np.asarray(reduction.eigenvalues))
        self._state = np.zeros((3, reduction.eigenvalues.size))
        self._rotation = np.zeros(0)
        self._watched = np.zeros(0, dtype=int)
        # Single precision halves the time of the product that gives the outputs. The stepping is in double.
        self._outputs, self._output_offset = reduction.modal.astype(np.float32), reduction.at_rest.astype(np.float32)
        self._watch(self._watched)

    def _at_rest(self) -> Array:
        return np.array(self.reduction.at_rest[None, self._first_signal :])

    def _watch(self, hinges: np.ndarray) -> None:
        reduction = self.reduction
        watched = self._watched = np.concatenate([self._watched, hinges])
        self._rotation = np.pad(self._rotation, (0, hinges.size))
        coupling = np.ascontiguousarray(reduction.modal[:, watched].T)
        rows = [reduction.remainder(hinge) for hinge in watched.tolist()]
        self._outputs = np.vstack([self._outputs, *rows[len(rows) - hinges.size :]], dtype=np.float32)
        moments = np.array([row[watched] for row in rows]).reshape(len(rows), len(rows))
        among = moments - np.diag(reduction.hardening[watched])
        resistance = -among - (coupling * self._compliance) @ coupling.T
        self._matrices = (
            np.array(reduction.at_rest[watched]),
            coupling,
            among,
            resistance,
            np.array(reduction.strength[watched]),
        )

    def _take_block(self, most: int) -> None:
        reduction, count = self.reduction, min(BLOCK, most)
        load = np.ascontiguousarray(-self.ground_at(self.steps + 1, count).T @ reduction.participation.T)
        at_rest = reduction.at_rest[: self._hinges]
        while True:
            state, rotation = self._state.copy(), self._rotation.copy()
            history = np.empty((count, len(self._outputs)))
            taken = advance(load, self.dt, self._damping, self._compliance, state, rotation, *self._matrices, history)
            outputs: Any = history[:taken].astype(np.float32) @ self._outputs
            outputs += self._output_offset
            moments = outputs[:, : self._hinges]
            largest = np.maximum(moments.max(axis=0, initial=0), -moments.min(axis=0, initial=0))
            largest[self._watched] = 0
            if (largest <= reduction.strength).all():
                break
            # What follows the first yield in this block is wrong, so it must not choose hinges as well.
            use = np.abs(moments) / reduction.strength
            use[:, self._watched] = 0
            first = int((use.max(axis=1) > 1).argmax())
            self._watch(np.flatnonzero(use[: first + 4].max(axis=0) > WATCH_FROM))
        self._state, self._rotation = state, rotation
        self.hinge_use = float(
            ((largest - np.abs(at_rest)) / (reduction.strength - np.abs(at_rest))).max(initial=self.hinge_use)
        )

        guards = outputs[:, self._hinges : self._first_signal]
        outside = self.guarded & ((guards < reduction.guard_bounds[0]) | (guards > reduction.guard_bounds[1]))
        valid = int(outside.any(axis=1).argmax()) if outside.any() else taken
        self._keep(outputs[:valid, self._first_signal :])
        if valid < count and self.status == "ok":
            self.beyond_reach = True
            what = reduction.guard_names[outside[valid].argmax()] if valid < taken else "its hinges did not settle"
            self._stop("nonconverged", f"The reduced engine cannot follow the model once {what}")
