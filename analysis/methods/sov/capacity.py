"""The factor on a spectrum at which a structure reaches a limit state, by EPRI TR-103959."""

import math
from dataclasses import dataclass, field

from fragilis.analysis.methods.sov.hooks import linear_limit_of, reserve_of
from fragilis.analysis.probes.modal_combination import Combined
from fragilis.models.reserve import Reserve
from fragilis.models.structure import Model
from fragilis.results.store.runs import Limit


@dataclass(frozen=True)
class Capacity:
    """The strength factor Fs and the inelastic energy absorption factor Fμ, with the steps that gave them."""

    edp: str
    strength: float
    absorption: float = 1.0
    steps: dict[str, float] = field(default_factory=dict)
    working: dict[str, list[float]] = field(default_factory=dict)

    @property
    def factor(self) -> float:
        return self.strength * self.absorption


def capacity(model: Model, limit: Limit, combined: Combined, limit_factor: float = 1.0) -> Capacity:
    """Of the part that is reached first. A model with no reserve to offer is taken as linear up to its limit."""
    found = []
    peaks = {name: combined.peaks(name) for name in combined.influence.layout.demands}
    for part in limit.parts:
        allowed = part.limit * limit_factor
        reserve = reserve_of(model, part.edp, allowed, peaks)
        if reserve:
            found.append(_inelastic(part.edp, reserve, combined))
        else:
            strength = combined.scale_to(part.edp, linear_limit_of(model, part.edp, allowed))
            found.append(Capacity(part.edp, strength))
    return min(found, key=lambda capacity: capacity.factor)


def _inelastic(edp: str, reserve: Reserve, combined: Combined) -> Capacity:
    """The effective frequency and effective damping method: Fμ = (fe/fs)² Sa(f, ζ) / Sa(fe, ζe)."""
    influence = combined.influence
    period, damping = float(influence.periods[influence.first]), float(influence.damping[influence.first])
    secant = math.sqrt(reserve.at_limit / reserve.at_yield / reserve.ductility)
    weight = min(1.9 * (1 - secant), 0.85)
    effective = 1 - weight + weight * secant
    effective_damping = (secant / effective) ** 2 * (damping + 0.11 * (1 - secant))
    elastic, softened = combined.spectrum.at([period, period / effective], [damping, effective_damping]).tolist()
    steps = {
        "at_limit": reserve.at_limit,
        "ductility": reserve.ductility,
        "secant_ratio": secant,
        "effective_ratio": effective,
        "effective_frequency": effective / period,
        "effective_damping": effective_damping,
        "sa_elastic": elastic,
        "sa_effective": softened,
    }
    return Capacity(edp, reserve.at_yield, (effective / secant) ** 2 * elastic / softened, steps, reserve.working)
