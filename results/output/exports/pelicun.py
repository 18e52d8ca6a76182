"""pelicun's table of fragility parameters."""

from collections.abc import Sequence

import pandas as pd

from fragilis.results.curves.fragility import Fragility
from fragilis.results.output.exports.components import Component
from fragilis.results.output.tables.writing import csv_bytes

_DEMANDS = {"pga": ("Peak Ground Acceleration", "g"), "pgv": ("Peak Ground Velocity", "mps")}


def obstacle(fragility: Fragility) -> str | None:
    if fragility.intensity.kind not in (*_DEMANDS, "sa"):
        return f"pelicun has no {fragility.intensity.label}"
    return None if fragility.curve.lognormal else "its curve is not lognormal"


def files(components: Sequence[Component]) -> dict[str, bytes]:
    rows = []
    for component in components:
        measure = component.states[0].intensity
        demand, unit = _DEMANDS.get(measure.kind) or (f"Spectral Acceleration|{measure.period:.4g}", "g")
        row = {"ID": component.id, "Incomplete": 0, "Demand-Type": demand, "Demand-Unit": unit}
        row |= {"Demand-Offset": 0, "Demand-Directional": 1}
        for number, state in enumerate(component.states, 1):
            values = {"Family": "lognormal", "Theta_0": state.curve.median, "Theta_1": state.curve.beta}
            row |= {f"LS{number}-{key}": value for key, value in (values | {"DamageStateWeights": None}).items()}
        rows.append(row)
    return {"pelicun.csv": csv_bytes(pd.DataFrame(rows))}
