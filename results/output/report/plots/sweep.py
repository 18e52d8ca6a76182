"""Median and beta against a swept parameter."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from fragilis.results.curves.fragility import Fragility
from fragilis.results.output.report.plots.style import fitting, look, new_figure

MOST_LIMITS = 8
MOST_DETAILED = 60
MOST_POINTS = 1000


def sweep_figure(fragilities: Sequence[Fragility], key: str) -> Figure:
    """A line joins the cases that differ in this parameter alone."""
    values = [fragility.case.parameters[key] for fragility in fragilities]
    numeric = all(isinstance(value, int | float) and not isinstance(value, bool) for value in values)
    categories = {text: place for place, text in enumerate(dict.fromkeys(map(str, values)))}
    by_limit: dict[str, dict[str, list[Fragility]]] = defaultdict(lambda: defaultdict(list))
    several_presets = len({fragility.limit.preset for fragility in fragilities}) > 1
    for fragility in fragilities:
        limit = fragility.limit
        name = f"{limit.name} ({limit.preset})" if several_presets and limit.preset else limit.name
        others = [value for other, value in fragility.case.parameters.items() if other != key]
        by_limit[name][str(others)].append(fragility)

    figure = new_figure(2.9)
    medians, betas = figure.subplots(1, 2)
    for index, (name, families) in enumerate(list(by_limit.items())[:MOST_LIMITS]):
        colour, marker = look(index)
        rows: list[tuple[float, ...]] = []
        for family in families.values():
            points = []
            for fragility in family:
                value = fragility.case.parameters[key]
                curve = fragility.curve
                x = value if numeric else categories[str(value)]
                points.append((x, curve.median, curve.beta, curve.median_low, curve.median_high))
            if len(rows) < MOST_POINTS:
                rows += [*sorted(points), (np.nan,) * 5]  # the gap parts one line from the next
        x, median, beta, low, high = np.array(rows).T
        medians.plot(x, median, color=colour, marker=marker, markersize=3.5, linewidth=1, label=fitting(name, 20))
        betas.plot(x, beta, color=colour, marker=marker, markersize=3.5, linewidth=1)
        if len(rows) <= MOST_DETAILED:
            medians.vlines(x, low, high, color=colour, linewidth=0.8, alpha=0.6)
    units = {fragility.case.intensity.unit for fragility in fragilities}
    labels = {fragility.case.intensity.label for fragility in fragilities}
    medians.set_ylabel(f"Median {labels.pop() if len(labels) == 1 else 'intensity'} ({', '.join(sorted(units))})")
    betas.set_ylabel("Dispersion β")
    for ax in (medians, betas):
        ax.set_xlabel(fitting(key, 36))
        ax.set_ylim(0, 1.08 * ax.get_ylim()[1])
        ax.locator_params(axis="x", nbins=5)
        if not numeric:
            shown = list(categories)[:: 1 + len(categories) // 9]
            ax.set_xticks([categories[text] for text in shown], [fitting(text, 16) for text in shown], fontsize=7)
            ax.tick_params(axis="x", labelrotation=90 if sum(map(len, shown)) > 30 else 0)
    figure.legend(loc="outside right upper")
    return figure
