"""Figures of one run."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure

from fragilis.motions.units import Array
from fragilis.results.output.report.plots.style import COLOURS, fitting, legend_beside, look, new_figure

MOST_PANELS = 10


def history_figure(histories: Mapping[str, Array], drawn: Sequence[str], title: str) -> Figure:
    """The `drawn` columns against time, one under another. The numbered columns of one demand share a panel."""
    panels = defaultdict(list)
    for column in drawn:
        name = column.rpartition("[")[0] if column.endswith("]") else column
        panels[name].append(column)
    shown = list(panels.items())[:MOST_PANELS]
    figure = new_figure(0.7 + 1.05 * len(shown))
    axes = figure.subplots(len(shown), sharex=True, squeeze=False)[:, 0]
    for ax, (name, columns) in zip(axes, shown, strict=True):
        for index, column in enumerate(columns):
            ax.plot(histories["time"], histories[column], color=look(index)[0], linewidth=0.7, label=str(index + 1))
        ax.set_ylabel(fitting(name.replace("_", " "), 13))
        if 1 < len(columns) <= 4:
            legend_beside(ax)
    axes[0].set_title(fitting(title, 80))
    axes[-1].set_xlabel("Time in the record (s)")
    figure.align_ylabels()
    return figure


def hysteresis_figure(displacement: Array, shear: Array, title: str) -> Figure:
    figure = new_figure(4.0)
    ax = figure.subplots()
    ax.plot(displacement, shear, color=COLOURS[0], linewidth=0.8)
    ax.set(xlabel="Displacement of the control node (model units)", ylabel="Base shear (model units)")
    ax.set_title(fitting(title, 80))
    return figure
