"""The response of a coupled model's modes to one motion, and its peaks at any scale."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from scipy.signal import lfilter

from fragilis.analysis.engines.coupled.system import Modes
from fragilis.motions.units import Array

BLOCK = 32


@dataclass(frozen=True)
class Peak:
    value: float
    step: int
    place: int


class UnitResponse:
    """Stepped by Newmark's average acceleration, as a digital filter, so that both engines take the same steps."""

    def __init__(self, modes: Modes, ground: Array, dt: float) -> None:
        self.modes = modes
        self.steps = ground.size
        series = np.zeros((modes.omega.size + 1, -(-ground.size // BLOCK) * BLOCK))
        for row, k, damping in zip(series, 2 / (dt * modes.omega), modes.damping, strict=False):
            poles = [k * k + 2 * damping * k + 1, 2 - 2 * k * k, k * k - 2 * damping * k + 1]
            row[: ground.size] = lfilter([1, 2, 1], poles, ground)
        series[-1, : ground.size] = ground
        self.series = series
        """A row for each of the modes' outputs, and a column for each step."""

    @cached_property
    def _ranges(self) -> tuple[Array, Array]:
        """The centre and half-width of each series in each block of steps."""
        blocks = self.series.reshape(len(self.series), -1, BLOCK)
        low, high = blocks.min(axis=2).T, blocks.max(axis=2).T
        return (high + low) / 2, (high - low) / 2

    @cached_property
    def _likely(self) -> np.ndarray:
        return np.unique([self.series.argmax(axis=1), self.series.argmin(axis=1)])

    def outputs(self, scale: float, steps: slice) -> Array:
        return self.modes.at_rest + scale * self.series[:, steps].T @ self.modes.outputs

    def peak(self, name: str, scale: float) -> Peak:
        """The demand's exact peak, found without forming its history at every place.

        The instants at which single modes peak give a value to beat. Places, and then blocks of steps, are passed
        over where a bound shows that they cannot beat it.
        """
        layout = self.modes.system.layout
        width = layout.width(name)
        columns = layout.columns[name]
        at_rest = self.modes.at_rest[columns].reshape(-1, width)
        outputs = self.modes.outputs[:, columns].reshape(len(self.series), -1, width)
        places = np.arange(len(at_rest))

        def times(series: Array, matrix: Array) -> Array:
            return (scale * series @ matrix.reshape(len(matrix), -1)).reshape(len(series), -1, width)

        def largest(steps: np.ndarray) -> Peak:
            sizes = layout.at_places(name, at_rest[places] + times(self.series[:, steps].T, outputs), places)
            step, place = np.unravel_index(sizes.argmax(), sizes.shape)
            return Peak(float(sizes[step, place]), int(steps[step]), int(places[place]))

        def bound(centre: Array, half: Array) -> Array:
            # Every form of demand is convex or monotonic in each signal, so it is largest at a corner of a box.
            corners = np.array(list(product((-1.0, 1.0), repeat=width)))[:, None, None]
            middle = at_rest[places] + times(centre, outputs)
            reach = times(half, np.abs(outputs))
            return layout.at_places(name, middle + corners * reach, places).max(axis=0)

        centre, half = self._ranges
        low = (centre - half).min(axis=0, keepdims=True)
        high = (centre + half).max(axis=0, keepdims=True)
        best = largest(self._likely)
        hopeful = bound((high + low) / 2, (high - low) / 2)[0] > best.value
        if hopeful.any():
            places, outputs = places[hopeful], outputs[:, hopeful]
            bounds = bound(centre, half)
            by_block = bounds.max(axis=1)
            order = np.argsort(-by_block)
            for blocks in np.split(order, range(4, order.size, 16)):
                if by_block[blocks[0]] <= best.value:
                    break
                found = largest((blocks[:, None] * BLOCK + np.arange(BLOCK)).ravel())
                best = found if found.value > best.value else best
        return best
