"""Concrete confined by a spiral: Mander, Priestley and Park (1988). Stresses in Pa, compression positive."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class ConfinedConcrete:
    strength: float
    peak_strain: float
    ultimate_strain: float
    """Where the spiral is expected to break."""


def effectiveness(clear_pitch: float, core_diameter: float, bar_ratio: float) -> float:
    """ke: the confined share of the core, given the arching between turns. `bar_ratio` is of the core."""
    return max(1 - clear_pitch / (2 * core_diameter), 0) / (1 - bar_ratio)


def confined_concrete(
    strength: float, peak_strain: float, spiral_ratio: float, spiral_yield: float, ke: float
) -> ConfinedConcrete:
    """The core's properties, from unconfined ones and the spiral's volumetric ratio.

    The ultimate strain is Priestley, Seible and Calvi's (1996), with the spiral breaking at 9% strain.
    """
    # The strength surface turns over past this pressure, far beyond any real spiral.
    pressure = min(0.5 * ke * spiral_ratio * spiral_yield / strength, 2.0)
    gain = -1.254 + 2.254 * math.sqrt(1 + 7.94 * pressure) - 2 * pressure
    return ConfinedConcrete(
        strength=gain * strength,
        peak_strain=peak_strain * (1 + 5 * (gain - 1)),
        ultimate_strain=0.004 + 1.4 * spiral_ratio * spiral_yield * 0.09 / (gain * strength),
    )
