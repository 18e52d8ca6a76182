"""Separation of variables in a report: its curves, and its steps laid out for a checker."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from fragilis.motions.hazard.conditional import ConditionalSpectrum
from fragilis.motions.hazard.site import UHS, SiteHazard
from fragilis.results.curves.fits.curve import Curve
from fragilis.results.curves.fits.separated import SeparatedCurve
from fragilis.results.curves.fragility import Fragility
from fragilis.results.output.report.gallery import Gallery, Picture
from fragilis.results.output.report.plots.hazard import spectrum_look
from fragilis.results.output.report.plots.style import fitting, log_axes, new_figure

MOST_LIMITS = 4
COLUMNS = 3


def _by_limit(fragilities: Sequence[Fragility]) -> list[list[Fragility]]:
    found = [fragility for fragility in fragilities if fragility.separation and fragility.curve.identified]
    limits = list(dict.fromkeys(fragility.limit for fragility in found))[:MOST_LIMITS]
    return [[fragility for fragility in found if fragility.limit == limit] for limit in limits]


def curves_figure(fragilities: Sequence[Fragility]) -> Figure:
    """A panel for each intensity measure."""
    measures = sorted(
        {fragility.intensity.period or 0: fragility.intensity.axis for fragility in fragilities}.items(), reverse=True
    )
    rows, columns = math.ceil(len(measures) / COLUMNS), min(len(measures), COLUMNS)
    figure = new_figure(3.4 * rows)
    axes = figure.subplots(rows, columns, squeeze=False, sharey=True).ravel()
    for ax, (_, axis) in zip(axes, measures, strict=False):
        for index, fragility in enumerate(fragilities):
            curve = fragility.curve
            colour, line = spectrum_look(fragility.group, index)
            if fragility.intensity.axis == axis and isinstance(curve, SeparatedCurve):
                grid = curve.median * np.exp(np.linspace(-1, 1, 200) * (2 * (curve.beta_r + curve.beta_u) + 0.1))
                ax.plot(grid, curve.at_confidence(grid, 0.5), line, color=colour, label=fitting(fragility.group, 14))
                ax.plot(grid, np.transpose(curve.band(grid)), line, color=colour, linewidth=0.5)
                ax.plot(curve.hclpf, 0.05, "o", color=colour, markersize=3.5, markerfacecolor="white")
        log_axes(ax, "x")
        ax.set(xlabel=axis, ylim=(0, 1.005), ylabel="Probability of failure" if ax in axes[::columns] else "")
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2 if columns > 1 else 5)
    for ax in axes[len(measures) :]:
        ax.remove()
    return figure


def pictures(gallery: Gallery, fragilities: Sequence[Fragility], suffix: str, where: str) -> list[Picture]:
    by_limit = _by_limit(fragilities)
    drawn = []
    for curves in by_limit:
        limit = curves[0].limit.name
        name = f"fragility_{limit}" if len(by_limit) > 1 else "fragility"
        caption = f"Curves for {limit} at 50% confidence, and thinner at 95% and 5%. Circles mark HCLPF.{where}"
        drawn.append(gallery.add(curves_figure(curves), name + suffix, caption))
    return drawn


def sections(by_case: Sequence[Sequence[Fragility]], hazard: SiteHazard | None) -> list[dict[str, Any]]:
    """For each limit state, its curves; and each conditional spectrum's beside the UHS's at the same frequency."""
    return [
        {"curves": curves, "compared": _beside_uniform(curves, hazard)}
        for fragilities in by_case
        for curves in _by_limit(fragilities)
    ]


def _beside_uniform(
    fragilities: Sequence[Fragility], hazard: SiteHazard | None
) -> list[tuple[Fragility, Curve, float]]:
    """Each conditional spectrum's fragility, the UHS's curve, and the ratio of their ordinates, by falling period."""
    uniform = next((fragility for fragility in fragilities if fragility.group == UHS), None)
    if not (hazard and uniform and uniform.separation):
        return []
    compared = [
        (fragility, uniform.curve, fragility.separation["sa"] / uniform.separation["sa"])
        for fragility in fragilities
        if fragility.separation and isinstance(hazard.spectra.get(fragility.group), ConditionalSpectrum)
    ]
    return sorted(compared, key=lambda row: -(row[0].intensity.period or 0))
