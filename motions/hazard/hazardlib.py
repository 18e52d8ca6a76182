"""OpenQuake's ground-motion models, for point ruptures. The library is an extra, and loads only when one is named."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from functools import partial
from typing import Any

import numpy as np

from fragilis.motions.errors import InputError
from fragilis.motions.hazard.ground_motion import GroundMotionModel
from fragilis.motions.units import Array

USUAL_PERIODS = (0, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5)
DEFAULT_INPUTS = {"vs30": 760.0, "vs30measured": False, "rake": 0.0, "dip": 90.0, "width": 1.0, "rx": 0.0}
"""Rock, and a vertical strike-slip rupture of no size."""
_OF_THE_RUPTURE = ("mag", "rrup", "rhypo", "rjb", "repi", "ry0", "hypo_depth", "ztor")


def named_model(name: str, inputs: Mapping[str, float], periods: Sequence[float] = ()) -> GroundMotionModel:
    """`inputs` go by hazardlib's names. The `periods`, in s, are by default the usual ones that the model has."""
    gsim = _instance(name)
    needs = {*gsim.REQUIRES_SITES_PARAMETERS, *gsim.REQUIRES_RUPTURE_PARAMETERS, *gsim.REQUIRES_DISTANCES}
    needs -= set(_OF_THE_RUPTURE)
    unused = sorted(set(inputs) - needs - set(DEFAULT_INPUTS))
    if unused:
        raise InputError(f"{name} has no input {unused[0]}. It takes: {', '.join(sorted(needs)) or 'none'}")
    known = {**DEFAULT_INPUTS, **_basin_depths(inputs.get("vs30", DEFAULT_INPUTS["vs30"])), **inputs}
    lacking = sorted(needs - set(known))
    if lacking:
        raise InputError(f"{name} needs {' and '.join(lacking)}. Give that in hazard.ground_motion_inputs")
    values = {key: known[key] for key in sorted(needs)}
    function = partial(_predict, gsim, values)
    stated = ", ".join(f"{key} {value:.4g}" for key, value in values.items())
    title = f"OpenQuake's {name}" + (f" ({stated})" if stated else "")
    return GroundMotionModel(title, function, np.unique(periods or _periods_of(function, name)))


def _instance(name: str) -> Any:
    try:
        from openquake.hazardlib import valid
        from openquake.hazardlib.gsim.base import registry
    except ImportError as error:
        raise InputError(
            f"{name!r} is not built in, and OpenQuake, whose models can be named, does not load ({error}). "
            'Install it with pip install ".[openquake]", or use "atkinson-boore-2006"'
        ) from None
    if name not in registry:
        near = get_close_matches(name, list(registry), n=1)
        raise InputError(f"OpenQuake has no model {name!r}." + (f" Did you mean {near[0]!r}?" if near else ""))
    try:
        return valid.gsim(name)
    except Exception as error:  # each model has its own complaints
        raise InputError(f"{name} needs more than its name ({error}). Wrap it in a function of your own") from None


def _basin_depths(vs30: float) -> dict[str, float]:
    """For California: z1.0 in m by Chiou and Youngs (2014), and z2.5 in km by Campbell and Bozorgnia (2014)."""
    if vs30 <= 0:
        raise InputError(f"vs30 must be a positive number of m/s, not {vs30:g}")
    z1pt0 = ((vs30**4 + 571.0**4) / (1360.0**4 + 571.0**4)) ** (-7.15 / 4)
    return {"z1pt0": z1pt0, "z2pt5": float(np.exp(7.089 - 1.144 * np.log(vs30)))}


def _periods_of(function: Any, name: str) -> list[float]:
    found, complaint = [], ""
    for period in USUAL_PERIODS:
        try:
            median, sigma = function(np.array([6.0]), np.array([30.0]), period, np.array([10.0]))
        except Exception as error:  # each model refuses a period in its own way
            complaint = f" ({type(error).__name__}: {error})"
        else:
            found += [float(period)] if np.isfinite(median + sigma).all() and sigma.min() > 0 else []
    if not found:
        raise InputError(f"{name} gives neither PGA nor Sa{complaint}")
    return found


def _predict(
    gsim: Any, values: Mapping[str, float], magnitude: Array, distance: Array, period: float, depth: Array
) -> tuple[Array, Array]:
    """The median in g, and the total standard deviation of its logarithm."""
    from openquake.hazardlib.contexts import simple_cmaker

    measure = f"SA({period:.6g})" if period else "PGA"
    if measure.partition("(")[0] not in {kind.__name__ for kind in gsim.DEFINED_FOR_INTENSITY_MEASURE_TYPES}:
        raise ValueError("it does not give that measure")
    maker = simple_cmaker([gsim], [measure], mags=[f"{value:.2f}" for value in np.unique(magnitude)])
    horizontal = np.sqrt(np.maximum(distance**2 - depth**2, 0))
    # In the order of _OF_THE_RUPTURE. The site lies along the strike, on neither wall.
    rupture = magnitude, distance, distance, horizontal, horizontal, horizontal, depth, depth
    context = maker.new_ctx(magnitude.size)
    for key, value in {**dict(zip(_OF_THE_RUPTURE, rupture, strict=True)), **values}.items():
        if key in context.dtype.names:
            context[key] = value
    order = np.argsort(magnitude, kind="stable")  # some models take one magnitude at a time
    mean, sigma = np.empty((2, magnitude.size))
    mean[order], sigma[order] = maker.get_mean_stds([context[order]])[:2, 0, 0]
    return np.exp(mean), sigma
