"""Stored campaigns, fragility fits and reports. Nothing here needs OpenSees."""

import importlib
from typing import TYPE_CHECKING, Any

from fragilis.results.campaign import Results, load
from fragilis.results.history import RunHistory

if TYPE_CHECKING:
    from fragilis.results.curves.fits.cloud import fit_cloud
    from fragilis.results.curves.fits.curve import Curve
    from fragilis.results.curves.fits.lognormal import fit_capacities, fit_states, fit_stripes
    from fragilis.results.curves.fits.separated import SeparatedCurve
    from fragilis.results.curves.user_tables.table import fit_table
    from fragilis.results.derived.risk import Risk, annual_risk
    from fragilis.results.output.exports.formats import Export
    from fragilis.results.plots import plot_curves, plot_risk

__all__ = [
    "Curve",
    "Export",
    "Results",
    "Risk",
    "RunHistory",
    "SeparatedCurve",
    "annual_risk",
    "fit_capacities",
    "fit_cloud",
    "fit_states",
    "fit_stripes",
    "fit_table",
    "load",
    "plot_curves",
    "plot_risk",
]

# The fits load SciPy, which would slow the start of every worker.
_ON_FIRST_USE = {
    "Curve": "curves.fits.curve",
    "Export": "output.exports.formats",
    "Risk": "derived.risk",
    "annual_risk": "derived.risk",
    "plot_curves": "plots",
    "plot_risk": "plots",
    "SeparatedCurve": "curves.fits.separated",
    "fit_capacities": "curves.fits.lognormal",
    "fit_cloud": "curves.fits.cloud",
    "fit_states": "curves.fits.lognormal",
    "fit_stripes": "curves.fits.lognormal",
    "fit_table": "curves.user_tables.table",
}


def __getattr__(name: str) -> Any:
    if name not in _ON_FIRST_USE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_ON_FIRST_USE[name]}"), name)


def __dir__() -> list[str]:
    return __all__
