"""Response-spectrum analysis: modal peaks, combined."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from fragilis.analysis.engines.dynamics import Influence
from fragilis.motions.errors import InputError
from fragilis.motions.hazard.spectrum import RIGID, Spectrum, covers, period_text, span_text
from fragilis.motions.units import Array

MASS_THAT_MATTERS = 0.05
SHARE_THAT_MATTERS = 0.1  # of a demand; it would add 0.5% to a root sum of squares


@dataclass(frozen=True, eq=False)
class SpectrumResponse:
    """Each demand's peak under a spectrum, gravity included, in `demands`; and at each of its places, in `peaks`."""

    demands: dict[str, float]
    peaks: dict[str, Array]
    modes: list[dict[str, Any]]
    """Each one's `period`, `mass_ratio`, `damping`, `sa` in g and `demands`. Period 0 is the missing mass."""


def modal_correlation(periods: Array, damping: Array) -> Array:
    """Der Kiureghian's (1981) coefficients for the complete quadratic combination."""
    r = periods[:, None] / periods
    zeta_i, zeta_j = damping[:, None], damping
    numerator = 8 * np.sqrt(zeta_i * zeta_j) * (zeta_i + r * zeta_j) * r**1.5
    return numerator / ((1 - r**2) ** 2 + 4 * zeta_i * zeta_j * r * (1 + r**2) + 4 * (zeta_i**2 + zeta_j**2) * r**2)


class Combined:
    """The peak of each signal, without gravity. Modes above the spectrum's highest frequency follow the ground."""

    def __init__(self, influence: Influence, spectrum: Spectrum, combination: str, missing_mass: bool) -> None:
        self.influence, self.spectrum = influence, spectrum
        self.inside = inside = covers(spectrum.periods, influence.periods)
        self.sa = spectrum.at(influence.periods[inside], influence.damping[inside])
        self.modal = influence.signals[:, :-1][:, inside] * self.sa[:, None]
        rigid = ~inside & (influence.periods < spectrum.periods[-1])
        # Modes that were not found may still be amplified, though hardly more than the last that was.
        self.rigid_sa = missing_mass * (spectrum.zero_period if not inside[-1] else float(self.sa[-1]))
        self.rigid = self.rigid_sa * influence.signals[:, np.append(rigid, True)].sum(axis=1)
        correlation = np.eye(inside.sum())
        if combination == "cqc":
            correlation = modal_correlation(influence.periods[inside], influence.damping[inside])
        self.signals = np.sqrt(
            ((self.modal * (correlation @ self.modal)).sum(axis=1) + self.rigid**2).sum(axis=0).clip(0)
        )
        self._check_reach(rigid)

    def _check_reach(self, rigid: np.ndarray) -> None:
        """A mode outside the spectrum must be too small to matter, or else stiff enough to be rigid."""
        influence, spectrum = self.influence, self.spectrum
        for mode in np.flatnonzero(~self.inside):
            period, ratio = influence.periods[mode], influence.mass_ratios[mode]
            if rigid[mode] and period <= 1 / RIGID and spectrum.periods[0] <= 1.01 / RIGID and self.rigid_sa:
                continue
            nearest = np.abs(np.log(np.maximum(spectrum.periods, 1e-3) / period)).argmin()
            modal_peaks = np.abs(influence.signals[:, mode]).max(axis=0) * spectrum.sa[nearest]
            moved = [
                name
                for name, columns in influence.layout.columns.items()
                if modal_peaks[columns].max() > SHARE_THAT_MATTERS * self.signals[columns].max()
            ]
            if ratio >= MASS_THAT_MATTERS or (moved and not rigid[mode]):
                reason = f"moves {ratio:.0%} of the mass" if ratio >= MASS_THAT_MATTERS else f"matters to {moved[0]}"
                raise InputError(
                    f"the spectrum {spectrum.name} has {span_text(spectrum.periods)}, and misses the mode at "
                    f"{period_text(period)}, which {reason}. Extend the spectrum"
                )

    def peaks(self, name: str, scale: float = 1.0) -> Array:
        """At each place. Where a demand takes several signals, their peaks are joined with the worst signs."""
        layout = self.influence.layout
        width, columns = layout.width(name), layout.columns[name]
        rest, reach = (signals[columns].reshape(-1, width) for signals in (self.influence.at_rest, self.signals))
        corners = np.array(list(product((-1.0, 1.0), repeat=width)))[:, None]
        return layout.at_places(name, rest + scale * corners * reach, slice(None)).max(axis=0)

    def scale_to(self, name: str, limit: float) -> float:
        """The factor on the spectrum at which the demand reaches this limit: 0 if gravity does, or infinite."""
        from scipy.optimize import brentq

        def excess(logarithm: float) -> float:
            return float(self.peaks(name, np.exp(logarithm)).max()) / limit - 1

        if excess(-20) >= 0:
            return 0.0
        if excess(20) <= 0:
            return np.inf
        return float(np.exp(brentq(excess, -20, 20, xtol=1e-10)))

    def response(self) -> SpectrumResponse:
        influence, columns = self.influence, self.influence.layout.columns
        peaks = {name: self.peaks(name) for name in columns}
        mass_ratios = influence.mass_ratios[self.inside]
        missing_mass = max(1 - float(mass_ratios.sum()), 0.0)
        table = np.array([influence.periods[self.inside], mass_ratios, influence.damping[self.inside], self.sa])
        rows = [*table.T.tolist(), [0.0, missing_mass, 0.0, self.rigid_sa]]
        signals = np.abs(np.concatenate([self.modal, self.rigid[:, None]], axis=1)).max(axis=0)
        modes = [
            dict(zip(("period", "mass_ratio", "damping", "sa"), row, strict=True))
            | {"demands": {name: float(modal_peaks[where].max()) for name, where in columns.items()}}
            for row, modal_peaks in zip(rows, signals, strict=True)
        ]
        demands = {name: max(float(at_places.max()), 0.0) for name, at_places in peaks.items()}
        return SpectrumResponse(demands, peaks, modes)
