"""Vulnerability: the cost of repair against intensity, and its average in a year."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fragilis.motions.groups import EVERY
from fragilis.motions.hazard.curves import HazardCurve
from fragilis.motions.units import Array
from fragilis.results.curves.fits.curve import Curve
from fragilis.results.curves.fragility import Fragility
from fragilis.results.derived.risk import Risk, fine_grid, hazard_for, integrated, opened, starts_above_zero

POINTS = 60
REACH = 4.0  # in β, below the lowest median and above the highest


@dataclass(frozen=True, eq=False)
class Vulnerability:
    """The loss is a state's own ratio: of the costliest state that is reached."""

    states: list[Fragility]
    """From the cheapest."""
    ratios: Array

    @property
    def note(self) -> str:
        """Why there is none, if so."""
        lacking = [state.limit.name for state in self.states if not state.curve.defined]
        if not lacking:
            return ""
        return (
            f"There is no loss, since no curve is identified for {', '.join(lacking)}. "
            "The notes in fragility.csv say why. A state that matters little can be left out of losses.ratios."
        )

    def levels(self) -> Array:
        """Intensities that span the whole curve, rounded to four digits."""
        curves = [state.curve for state in self.states if state.curve.identified]
        low = min((curve.median * math.exp(-REACH * curve.beta) for curve in curves), default=0.01)
        high = max((curve.median * math.exp(REACH * curve.beta) for curve in curves), default=10.0)
        return np.unique([float(f"{level:.4g}") for level in np.geomspace(low, high, POINTS)])

    def moments(self, im: Array) -> tuple[Array, Array]:
        """The mean loss ratio, and its coefficient of variation over the damage states."""
        if self.note:
            return np.full(im.size, math.nan), np.full(im.size, math.nan)
        mean, square = (self._expected(self.ratios**power, im)[0] for power in (1, 2))
        deviation = np.sqrt(np.maximum(square - mean**2, 0))
        return mean, np.divide(deviation, mean, out=np.zeros_like(mean), where=mean > 0)

    @property
    def mean(self) -> Curve:
        """In a curve's form, for its band. The states' resamples are of the same recordings, so they add row by row."""
        return Curve(_shapes=lambda im: self._expected(self.ratios, im), _tail=self.states[0].curve._tail)

    def _expected(self, values: Array, im: Array) -> Array:
        rows = [state.curve.resampled(im) for state in self.states]
        shared = min(map(len, rows)) if len({len(own) for own in rows}) == 1 else 1
        # Where curves cross, a state is at least as likely as any that costs more.
        reached = np.maximum.accumulate([own[:shared] for own in rows[::-1]])[::-1]
        return np.tensordot(np.diff(values, prepend=0.0), reached, axes=1)

    def annual_note(self, annual: Risk) -> str:
        if not self.note and math.isnan(annual.rate):
            return "There is no annual loss, since the mainshock has caused some with no further shaking."
        return self.note or annual.note

    def annual(self, curves: Sequence[HazardCurve]) -> Risk:
        """The average annual loss, as its `rate`: ∫ mean loss |dλ|."""
        hazard = hazard_for(self.states[0], curves)
        if self.note or any(starts_above_zero(state.curve) for state in self.states):
            return Risk(math.nan, math.nan, math.nan, math.nan, np.zeros(0), np.zeros(0))
        fragilities = [state.curve for state in self.states]
        annual = integrated(self.mean, hazard, np.concatenate([fine_grid(curve) for curve in fragilities]))
        return opened(annual, fragilities, "the loss")


def vulnerabilities(fragilities: Sequence[Fragility]) -> list[Vulnerability]:
    """Of one case: one over all its motions, or one for each input spectrum."""
    by_group: dict[str, list[Fragility]] = {}
    for fragility in fragilities:
        if fragility.limit.key in fragility.case.losses and (fragility.group == EVERY or fragility.separation):
            by_group.setdefault(fragility.group, []).append(fragility)
    found = []
    for states in by_group.values():
        losses = states[0].case.losses
        states.sort(key=lambda state: losses[state.limit.key])
        found.append(Vulnerability(states, np.array([losses[state.limit.key] for state in states])))
    return found
