"""The 16%, 50% and 84% IDA curves, on to their flatlines (Vamvatsikos and Cornell 2002).

A fractile is of the intensity at which the records first reach each demand. A record that collapses has an infinite
demand from there on, so its curve is flat from its last run that stood. A record whose runs stopped or failed short
of a demand says only that it takes more, and the fractile is then known only where such records cannot change it.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fragilis.motions.units import Array
from fragilis.results.curves.capacity import first_crossing
from fragilis.results.store.runs import Limit, Outcome

PERCENTS = (16, 50, 84)
Trace = Mapping[float, Outcome]


@dataclass(frozen=True, eq=False)
class Fractiles:
    """Bounds on the intensity, with a row for each of `PERCENTS` and a column for each demand."""

    least: Array
    most: Array

    def known(self, tolerance: float) -> Array:
        """The fractiles where their bounds agree, and NaN elsewhere."""
        return np.where(self.most <= self.least * (1 + tolerance) * (1 + 1e-5), self.least, np.nan)


def reaching(trace: Trace, edp: str, demand: float, nonconverged: str = "unknown") -> tuple[float, float]:
    """Bounds on the intensity at which one record first reaches a demand. An infinite demand is collapse."""
    if not demand:
        return 0.0, 0.0
    bracket = first_crossing(trace, Limit("", edp, demand, nonconverged=nonconverged))
    inside = [run for im, run in trace.items() if bracket.low < im <= bracket.high]
    if math.isinf(bracket.high) or any(run.status != "ok" for run in inside):
        return bracket.low, bracket.high  # a run that stopped early gives nothing to interpolate to
    if bracket.low:
        return bracket.estimate, bracket.estimate
    linear = bracket.high * demand / trace[bracket.high].demands[edp]  # as the response is below the first run
    return linear, linear


def fractiles(traces: Sequence[Trace], edp: str, demands: Sequence[float], nonconverged: str = "unknown") -> Fractiles:
    bounds = np.array([[reaching(trace, edp, demand, nonconverged) for demand in demands] for trace in traces])
    return Fractiles(percentiles(bounds[..., 0]), percentiles(bounds[..., 1]))


def percentiles(values: Array) -> Array:
    """`PERCENTS` down the first axis, interpolated between ranks. One that leans on an infinite value is infinite."""
    huge = 1e300
    found = np.percentile(np.minimum(values, huge), PERCENTS, axis=0)
    return np.where(found < huge * 1e-100, found, np.inf)
