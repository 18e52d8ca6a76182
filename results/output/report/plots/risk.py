"""Which intensities an annual rate comes from."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from fragilis.results.curves.fragility import Fragility, distinct_labels
from fragilis.results.derived.risk import Risk
from fragilis.results.output.report.plots.style import fitting, legend_beside, log_axes, look

MOST_CURVES = 8


def plot_contributions(ax: Axes, risks: Sequence[tuple[Fragility, Risk]]) -> Axes:
    """Each curve has an area of 1 over ln im. Those of the first intensity measure are drawn."""
    drawn = [(fragility, risk) for fragility, risk in risks if risk.rate > 0 and not fragility.limit.member]
    drawn = [pair for pair in drawn if pair[0].intensity == drawn[0][0].intensity][:MOST_CURVES]
    labels = distinct_labels([fragility for fragility, _ in drawn])
    for index, ((_, risk), label) in enumerate(zip(drawn, labels, strict=True)):
        shown = np.flatnonzero(risk.contributions > 0.003 * risk.contributions.max())
        span = slice(shown[0], shown[-1] + 1)
        label = f"{fitting(label)}\n{risk.rate:.2g} a year"
        ax.plot(risk.levels[span], risk.contributions[span] / risk.rate, color=look(index)[0], label=label)
    if drawn:
        log_axes(ax, "x")
        ax.set(xlabel=drawn[0][0].intensity.axis, ylabel="Share of the rate, for each unit of ln IM", ylim=(0, None))
    legend_beside(ax)
    return ax
