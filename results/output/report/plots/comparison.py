"""One damage state in each panel, to compare sets of limits or a bridge's piers."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from fragilis.results.curves.fragility import Fragility
from fragilis.results.output.report.plots.style import LINES, fitting, look, new_figure

MOST_PANELS = 6


def states_figure(sets: Mapping[str, Sequence[Fragility]], right: float) -> Figure:
    """`sets` has each line's curves under its label. Curves of one name share a panel."""
    names = list(dict.fromkeys(fragility.limit.name for states in sets.values() for fragility in states))[:MOST_PANELS]
    rows = math.ceil(len(names) / 2)
    grid = np.linspace(right / 200, right, 120)
    figure = new_figure(1.0 + 1.8 * rows)
    for place, name in enumerate(names):
        ax = figure.add_subplot(
            rows, min(len(names), 2), place + 1, title=fitting(name), xlim=(0, right), ylim=(0, 1.005)
        )
        for index, (label, states) in enumerate(sets.items()):
            found = [fragility.curve.probability(grid) for fragility in states if fragility.limit.name == name] or [
                grid * np.nan
            ]
            ax.plot(
                grid, found[0], LINES[index % len(LINES)], color=look(index)[0], linewidth=1.3, label=fitting(label)
            )
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    figure.supxlabel(next(iter(sets.values()))[0].intensity.axis, fontsize=9)
    figure.supylabel("Probability of exceedance", fontsize=9)
    return figure
