"""A site's hazard as tidy tables."""

import math

import pandas as pd

from fragilis.motions.hazard.conditional import ConditionalSpectrum
from fragilis.motions.hazard.site import SiteHazard


def hazard_tables(hazard: SiteHazard | None) -> dict[str, pd.DataFrame]:
    """By file name. Without a hazard they are all empty."""
    hazard = hazard or SiteHazard(None, "", [], {}, [], {}, None, [])
    conditional = {
        name: spectrum for name, spectrum in hazard.spectra.items() if isinstance(spectrum, ConditionalSpectrum)
    }
    chosen = hazard.selection
    selected = zip(chosen.names, chosen.scales, strict=True) if chosen else ()
    rows = {
        "hazard_curves": [
            {"period": curve.period, "sa": sa, "rate": rate}
            for curve in hazard.curves
            if curve.kind == "sa"
            for sa, rate in zip(curve.levels, curve.rates, strict=True)
        ],
        "hazard_spectra": [
            {
                "spectrum": name,
                "period": period,
                "sa": sa,
                "sigma": conditional[name].sigma[n] if name in conditional else math.nan,
            }
            for name, spectrum in hazard.spectra.items()
            for n, (period, sa) in enumerate(zip(spectrum.periods, spectrum.sa, strict=True))
        ],
        "deaggregation": [
            {"period": deaggregation.period, "magnitude": scenario.magnitude_bin, "distance": scenario.distance_bin}
            | ({"epsilon": float(epsilon)} if epsilon else {})
            | {"share": share}
            for deaggregation in hazard.deaggregations
            for scenario in deaggregation.scenarios
            for epsilon, share in (scenario.by_epsilon or {"": scenario.share}).items()
        ],
        "scenarios": [
            {"spectrum": name, **row} for name, spectrum in conditional.items() for row in spectrum.scenarios
        ],
        "simulated_spectra": [
            {"spectrum": name, "simulation": number, "period": period, "sa": sa}
            for name, simulations in hazard.simulated.items()
            for number, simulation in enumerate(simulations, 1)
            for period, sa in zip(conditional[name].periods, simulation, strict=True)
        ],
        "selection": [{"record": name, "scale": scale} for name, scale in selected],
    }
    return {name: pd.DataFrame(table) for name, table in rows.items()}
