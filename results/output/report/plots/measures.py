"""How intensity measures compare: their dispersions, and the trends in their residuals."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from fragilis.results.derived.measures import CAUSES, Restated
from fragilis.results.output.report.plots.intervals import plot_intervals
from fragilis.results.output.report.plots.style import INK, fitting, legend_beside, log_axes, look, new_figure

MOST_STATES, MOST_MEASURES = 8, 6
_AXES = {"magnitude": "Magnitude", "distance": "Distance (km)", "scale": "Scale factor to the median"}


def dispersion_figure(rows: Sequence[Restated]) -> Figure:
    """Of one case."""
    limits = list(dict.fromkeys(row.limit for row in rows))[:MOST_STATES]
    names = sorted({row.name for row in rows})
    figure = new_figure(3.4)
    ax = figure.subplots()
    ax.set_ylim(0, 1.05 * np.nanmax([(row.curve.beta, row.curve.beta_high) for row in rows]))
    width = 0.8 / len(names)
    for index, name in enumerate(names):
        own = [row for row in rows if row.name == name and row.limit in limits]
        places = np.array([limits.index(row.limit) for row in own]) + width * (index + 0.5) - 0.4
        ax.bar(places, [row.curve.beta for row in own], width, color=look(index)[0], label=own[0].measure.label)
        if all(row.curve.has_intervals for row in own):
            plot_intervals(ax, places, [(row.curve.beta_low, row.curve.beta_high) for row in own], INK)
    ax.set_xticks(range(len(limits)), [fitting(limit.name, 12) for limit in limits])
    ax.set(ylabel="β, with its 90% interval")
    legend_beside(ax)
    return figure


def trend_figure(rows: Sequence[Restated]) -> Figure | None:
    """Of one limit state: a row of panels for each measure, and a column for each cause that is known."""
    rows = rows[:MOST_MEASURES]
    causes = [cause for cause in CAUSES if any(np.isfinite(row.trends[cause].slope) for row in rows)]
    if not causes:
        return None
    figure = new_figure(0.6 + 1.3 * len(rows))
    panels = figure.subplots(len(rows), len(causes), sharey=True, sharex="col", squeeze=False)
    for row, axes in zip(rows, panels, strict=True):
        axes[0].set_ylabel(f"Residual in\n{fitting(row.measure.label, 16)}")
        for cause, ax in zip(causes, axes, strict=True):
            trend = row.trends[cause]
            values = np.sort(trend.values)
            shown = np.array if cause == "magnitude" else np.exp
            ax.plot(shown(trend.values), trend.residuals, "o", color=look(0)[0], markersize=2.5)
            if np.isfinite(trend.slope):
                ax.plot(shown(values), trend.intercept + trend.slope * values, color=INK, linewidth=1)
                ax.set_title(f"p = {trend.p_value:.2g}", loc="right", fontsize=8)
    for cause, ax in zip(causes, panels[-1], strict=True):
        ax.set_xlabel(_AXES[cause])
        if cause != "magnitude":
            log_axes(ax, "x")
    return figure
