"""Separation of variables in a report: its curves, and its steps laid out for a checker."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from fragilis.motions.hazard.conditional import ConditionalSpectrum
from fragilis.motions.hazard.site import UHS, SiteHazard
from fragilis.results.curves.fits.separated import SeparatedCurve
from fragilis.results.curves.fragility import Fragility
from fragilis.results.output.report.gallery import Gallery, Picture
from fragilis.results.output.report.plots.hazard import spectrum_look
from fragilis.results.output.report.plots.style import fitting, log_axes, new_figure

MOST_LIMITS, COLUMNS = 4, 3


def _by_limit(fragilities: Sequence[Fragility]) -> list[list[Fragility]]:
    found = [each for each in fragilities if each.separation and each.curve.identified]
    limits = list(dict.fromkeys(each.limit for each in found))[:MOST_LIMITS]
    return [[each for each in found if each.limit == limit] for limit in limits]


def curves_figure(fragilities: Sequence[Fragility]) -> Figure:
    """A panel for each intensity measure."""
    measures = sorted({each.intensity.period or 0: each.intensity.axis for each in fragilities}.items(), reverse=True)
    rows, columns = math.ceil(len(measures) / COLUMNS), min(len(measures), COLUMNS)
    figure = new_figure(3.4 * rows)
    axes = figure.subplots(rows, columns, squeeze=False, sharey=True).ravel()
    for ax, (_, axis) in zip(axes, measures, strict=False):
        for index, each in enumerate(fragilities):
            curve, (colour, line) = each.curve, spectrum_look(each.group, index)
            if each.intensity.axis == axis and isinstance(curve, SeparatedCurve):
                grid = curve.median * np.exp(np.linspace(-1, 1, 200) * (2 * (curve.beta_r + curve.beta_u) + 0.1))
                ax.plot(grid, curve.at_confidence(grid, 0.5), line, color=colour, label=fitting(each.group, 14))
                ax.plot(grid, np.transpose(curve.band(grid)), line, color=colour, linewidth=0.5)
                ax.plot(curve.hclpf, 0.05, "o", color=colour, markersize=3.5, markerfacecolor="white")
        log_axes(ax, "x")
        ax.set(xlabel=axis, ylim=(0, 1.005), ylabel="Probability of failure" * (ax in axes[::columns]))
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2 if columns > 1 else 5)
    for ax in axes[len(measures) :]:
        ax.remove()
    return figure


def pictures(gallery: Gallery, fragilities: Sequence[Fragility], suffix: str, where: str) -> list[Picture]:
    by_limit = _by_limit(fragilities)
    return [
        gallery.add(
            curves_figure(own),
            "fragility" + f"_{own[0].limit.name}" * (len(by_limit) > 1) + suffix,
            f"Curves for {own[0].limit.name} at 50% confidence, and thinner at 95% and 5%. Circles mark HCLPF.{where}",
        )
        for own in by_limit
    ]


def sections(by_case: Sequence[Sequence[Fragility]], hazard: SiteHazard | None) -> list[dict[str, Any]]:
    """For each limit state, its curves; and each conditional spectrum's beside the UHS's at the same frequency."""
    found = []
    for own in (own for fragilities in by_case for own in _by_limit(fragilities)):
        uniform, compared = next((each for each in own if each.group == UHS), None), []
        for each in own if hazard and uniform and uniform.separation else ():
            assert each.separation and uniform and uniform.separation and hazard
            if isinstance(hazard.spectra.get(each.group), ConditionalSpectrum):
                compared.append((each, uniform.curve, each.separation["sa"] / uniform.separation["sa"]))
        compared.sort(key=lambda row: -(row[0].intensity.period or 0))
        found.append({"curves": own, "compared": compared})
    return found
