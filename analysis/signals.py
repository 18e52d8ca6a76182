"""How a block of signals, a row for each step, is divided among the demands."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fragilis.models.demands import Demand, Signal
from fragilis.motions.units import Array


class Layout:
    """Demands that are given the very same list of signals share its columns."""

    def __init__(self, demands: Mapping[str, Demand]) -> None:
        self.demands = {name: replace(demand, signals=()) for name, demand in demands.items()}
        self.every_sample = any(demand.needs_every_sample for demand in demands.values())
        self.columns: dict[str, slice] = {}
        shared: dict[int, slice] = {}
        width = 0
        for name, demand in demands.items():
            if id(demand.signals) not in shared:
                shared[id(demand.signals)] = slice(width, width := width + len(demand.signals))
            self.columns[name] = shared[id(demand.signals)]

    @staticmethod
    def signals(demands: Mapping[str, Demand]) -> list[Signal]:
        """The signal of each column."""
        return [signal for own in {id(d.signals): d.signals for d in demands.values()}.values() for signal in own]

    def of(self, name: str, block: Array) -> Array:
        return block[:, self.columns[name]]

    def sizes(self, name: str, block: Array) -> Array:
        """The demand at each step, with a column for each of its places."""
        form, own = self.demands[name].form, self.of(name, block)
        if form == "resultant":
            return np.hypot(own[:, ::2], own[:, 1::2])
        if form in ("tension", "compression"):
            bending = np.sqrt(own[:, 1::3] ** 2 + own[:, 2::3] ** 2)
            return bending + own[:, ::3] if form == "tension" else bending - own[:, ::3]
        return own if form == "signed" else np.abs(own)
