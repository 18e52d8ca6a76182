"""Median and beta against a swept parameter."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from fragilis.results.curves.fragility import Fragility
from fragilis.results.output.report.plots.style import fitting, look, new_figure

MOST_LIMITS, MOST_DETAILED, MOST_POINTS = 8, 60, 1000


def sweep_figure(fragilities: Sequence[Fragility], key: str) -> Figure:
    """A line joins the cases that differ in this parameter alone."""
    values = [each.case.parameters[key] for each in fragilities]
    numeric = all(isinstance(value, int | float) and not isinstance(value, bool) for value in values)
    categories = {text: place for place, text in enumerate(dict.fromkeys(map(str, values)))}
    by_limit: dict[str, dict[str, list[Fragility]]] = defaultdict(lambda: defaultdict(list))
    several_presets = len({each.limit.preset for each in fragilities}) > 1
    for each in fragilities:
        name = f"{each.limit.name} ({each.limit.preset})" if several_presets and each.limit.preset else each.limit.name
        by_limit[name][str([value for other, value in each.case.parameters.items() if other != key])].append(each)

    figure = new_figure(2.9)
    medians, betas = figure.subplots(1, 2)
    for index, (name, families) in enumerate(list(by_limit.items())[:MOST_LIMITS]):
        colour, marker = look(index)
        rows: list[tuple[float, ...]] = []
        for family in families.values():
            points = []
            for each in family:
                value, curve = each.case.parameters[key], each.curve
                x = value if numeric else categories[str(value)]
                points.append((x, curve.median, curve.beta, curve.median_low, curve.median_high))
            if len(rows) < MOST_POINTS:
                rows += [*sorted(points), (np.nan,) * 5]  # the gap parts one line from the next
        x, median, beta, low, high = np.array(rows).T
        medians.plot(x, median, color=colour, marker=marker, markersize=3.5, linewidth=1, label=fitting(name, 20))
        betas.plot(x, beta, color=colour, marker=marker, markersize=3.5, linewidth=1)
        if len(rows) <= MOST_DETAILED:
            medians.vlines(x, low, high, color=colour, linewidth=0.8, alpha=0.6)
    units = {each.case.intensity.unit for each in fragilities}
    labels = {each.case.intensity.label for each in fragilities}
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
