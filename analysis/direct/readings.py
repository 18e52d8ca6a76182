"""Reading demands from OpenSees after each step."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from fragilis.models.backend import OpenSees
from fragilis.models.demands import Demand, Probe
from fragilis.motions.units import Array


class Readings:
    """Calls each distinct command once a step, and turns blocks of steps into the demands' signals.

    Nothing passes through recorder files, which can lose rows and which workers would have to keep apart.
    """

    def __init__(self, ops: OpenSees, demands: Mapping[str, Demand], directions: tuple[int, ...] = ()) -> None:
        self.demands = demands
        signals = [signal for demand in demands.values() for signal in demand.signals]
        self._probes = list(dict.fromkeys(probe for signal in signals for probe in signal))
        row = {probe: index for index, probe in enumerate(self._probes)}
        self._weights = np.zeros((len(self._probes), len(signals)))
        for column, signal in enumerate(signals):
            for probe, weight in signal.items():
                self._weights[row[probe], column] = weight
        ends = np.cumsum([0, *(len(demand.signals) for demand in demands.values())])
        self._columns = {name: slice(ends[k], ends[k + 1]) for k, name in enumerate(demands)}
        self._ground_share = np.array(
            [[probe.ground == direction for probe in self._probes] for direction in directions], dtype=float
        )

        self._buffers: dict[tuple[Any, ...], list[Any]] = {_source(probe): [] for probe in self._probes}
        self._calls: list[tuple[Callable[[Any], Any], Callable[[], Any]]] = [
            (buffer.append, partial(getattr(ops, command) if isinstance(command, str) else command, *arguments))
            for (command, arguments), buffer in self._buffers.items()
        ]
        if any(probe.command == "nodeReaction" for probe in self._probes):
            self._calls.insert(0, (id, ops.reactions))

    def take(self) -> None:
        for keep, call in self._calls:
            keep(call())

    def block(self, ground: Array | None = None) -> Array:
        """The signals at each step taken since the last block. `ground` has a column for each of those steps."""
        arrays = {source: np.array(buffer, dtype=float) for source, buffer in self._buffers.items()}
        for buffer in self._buffers.values():
            buffer.clear()
        values = np.column_stack(
            [arrays[_source(p)] if p.index is None else arrays[_source(p)][:, p.index] for p in self._probes]
        )
        if ground is not None:
            values += ground.T @ self._ground_share
        return values @ self._weights

    def of(self, name: str, signals: Array) -> Array:
        """One demand's columns of a block."""
        return signals[:, self._columns[name]]

    def size(self, name: str, signals: Array) -> Array:
        """The demand's value at each step of a block."""
        demand, own = self.demands[name], self.of(name, signals)
        if demand.resultant:
            return np.hypot(own[:, ::2], own[:, 1::2]).max(axis=1)
        return own.max(axis=1).clip(min=0) if demand.keep == "positive" else np.abs(own).max(axis=1)


def _source(probe: Probe) -> tuple[Any, ...]:
    return probe.command, probe.arguments
