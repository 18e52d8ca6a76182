"""The laws by OpenSees' names. A new one gets a line in `LAWS`, and a branch at the same place in `respond`."""

from types import ModuleType

from numba import njit

from fragilis.analysis.engines.compiled.laws import (
    elastic,
    elastic_pp,
    hysteretic,
    imk_bilin,
    imk_peak_oriented,
    steel01,
    steel02,
)
from fragilis.motions.units import Array

LAWS: dict[str, ModuleType] = {
    "Elastic": elastic,
    "ElasticPP": elastic_pp,
    "Steel01": steel01,
    "Steel02": steel02,
    "Hysteretic": hysteretic,
    "IMKBilin": imk_bilin,
    "IMKPeakOriented": imk_peak_oriented,
}


@njit(cache=True)
def respond(law: int, parameters: Array, committed: Array, trial: Array, strain: float) -> tuple[float, float]:
    """The stress and the tangent of the law at this place in `LAWS`."""
    if law == 0:
        return elastic.respond(parameters, committed, trial, strain)
    if law == 1:
        return elastic_pp.respond(parameters, committed, trial, strain)
    if law == 2:
        return steel01.respond(parameters, committed, trial, strain)
    if law == 3:
        return steel02.respond(parameters, committed, trial, strain)
    if law == 4:
        return hysteretic.respond(parameters, committed, trial, strain)
    if law == 5:
        return imk_bilin.respond(parameters, committed, trial, strain)
    return imk_peak_oriented.respond(parameters, committed, trial, strain)
