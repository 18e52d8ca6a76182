"""Reading signals from OpenSees after each step."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from fragilis.models.backend import OpenSees
from fragilis.models.demands import Signal
from fragilis.motions.units import Array


class Readings:
    """Calls each distinct command once a step, and turns blocks of steps into signals.

    Nothing passes through recorder files, which can lose rows and which workers would have to keep apart.
    """

    def __init__(self, ops: OpenSees, signals: Sequence[Signal], directions: tuple[int, ...]) -> None:
        self._terms = [probe for signal in signals for probe in signal]
        self._weights = np.array([weight for signal in signals for weight in signal.values()])
        self._starts = np.cumsum([0, *map(len, signals)])[:-1]
        self._ground_share = np.array([[p.ground == direction for p in self._terms] for direction in directions], float)
        self._buffers: dict[tuple[Any, ...], list[Any]] = {(p.command, p.arguments): [] for p in self._terms}
        numbers = {source: number for number, source in enumerate(self._buffers)}
        self._sources = np.array([numbers[p.command, p.arguments] for p in self._terms], dtype=int)
        self._items = np.array([p.index or 0 for p in self._terms], dtype=int)
        self._calls: list[tuple[Callable[[Any], Any], Callable[[], Any]]] = [
            (buffer.append, partial(getattr(ops, command) if isinstance(command, str) else command, *arguments))
            for (command, arguments), buffer in self._buffers.items()
        ]
        if any(probe.command == "nodeReaction" for probe in self._terms):
            self._calls.insert(0, (bool, ops.reactions))

    def take(self) -> None:
        for keep, call in self._calls:
            keep(call())

    def block(self, ground: Array) -> Array:
        """The signals at each step taken since the last block. `ground` has a column for each of those steps."""
        arrays = [np.array(buffer, float).reshape(len(buffer), -1) for buffer in self._buffers.values()]
        for buffer in self._buffers.values():
            buffer.clear()
        first_columns = np.cumsum([0, *(array.shape[1] for array in arrays)])
        values = np.hstack(arrays)[:, first_columns[self._sources] + self._items]
        return np.add.reduceat((values + ground.T @ self._ground_share) * self._weights, self._starts, axis=1)
