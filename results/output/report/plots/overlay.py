"""Curves of one campaign or several, on one pair of axes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from fragilis.motions.errors import InputError
from fragilis.results.curves.fragility import Fragility
from fragilis.results.output.report.plots.style import COLOURS, LINES, fitting, legend_beside, new_figure

MOST_CURVES = 24
MOST_BANDS = 6


class Line(NamedTuple):
    campaign: int
    place: int
    """Among its campaign's curves."""
    label: str
    fragility: Fragility


def plot_lines(lines: Sequence[Line], ax: Axes | None = None) -> Axes:
    if len(lines) > MOST_CURVES:
        raise InputError(f"{len(lines)} curves are too many for one plot. Choose a limit state, a preset or a case")
    measures = [line.fragility.intensity for line in lines]
    measure_labels = list(dict.fromkeys(measure.label for measure in measures))
    if len({measure.kind for measure in measures}) > 1:
        raise InputError(f"the curves are in {' and '.join(measure_labels)}, which cannot share an axis")
    mixed = len(measure_labels) > 1

    ax = ax or new_figure(3.6).subplots()
    curves = [line.fragility.curve for line in lines]
    right = max(curve.median * np.exp(1.8 * curve.beta) for curve in curves)
    grid = np.linspace(right / 400, right, 200)
    # A colour for each campaign and a dash for each of its curves, where there are enough of both.
    campaigns = len({line.campaign for line in lines})
    paired = 1 < campaigns <= len(COLOURS) and max(line.place for line in lines) < len(LINES)
    for index, (line, curve) in enumerate(zip(lines, curves, strict=True)):
        style, colour = (line.place, line.campaign) if paired else divmod(index, len(COLOURS))
        label = f"{line.label}, {line.fragility.intensity.label}" if mixed else line.label
        ax.plot(grid, curve.probability(grid), LINES[style], color=COLOURS[colour], label=fitting(label, 32))
        if len(lines) <= MOST_BANDS:
            ax.fill_between(grid, *curve.band(grid), color=COLOURS[colour], alpha=0.12, linewidth=0)
    axis = "Sa at each curve's own periods (g)" if mixed else measures[0].axis
    ax.set(xlim=(0, right), ylim=(0, 1.005), xlabel=axis, ylabel="Probability of exceedance")
    legend_beside(ax)
    return ax
