"""Median and beta against a swept parameter."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from fragilis.results.curves.fragility import Fragility
from fragilis.results.output.numbers import number
from fragilis.results.output.report.parameters import quantity, short_name, value_text
from fragilis.results.output.report.plots.intervals import plot_intervals
from fragilis.results.output.report.plots.style import COLOURS, FAINT, LINES, fitting, look, new_figure

MOST_LIMITS = 8
ROWS_IN_A_FIGURE = 3
MOST_LABELLED = 12
MOST_DETAILED = 60
MOST_LINES = 200

Family = list[Fragility]
"""One limit state's curves in the cases that differ in the plotted parameter alone."""


def sweep_figures(fragilities: Sequence[Fragility], key: str, units: Mapping[str, str]) -> list[Figure]:
    """A line is a limit state; or, where other parameters are swept too, each state has a row and a line is a family.

    `units` has each swept key's.
    """
    by_limit = list(_families(fragilities, key, units).items())[:MOST_LIMITS]
    axis = _Axis(key, units[key], fragilities)
    families = by_limit[0][1]
    if len(families) == 1 or all(len(family) == 1 for family in families.values()):
        return [_figure({"": {name: list(own.values()) for name, own in by_limit}}, axis)]
    figures = []
    for first in range(0, len(by_limit), ROWS_IN_A_FIGURE):
        states = by_limit[first : first + ROWS_IN_A_FIGURE]
        rows = {name: {label: [family] for label, family in own.items()} for name, own in states}
        figures.append(_figure(rows, axis))
    return figures


def _families(fragilities: Sequence[Fragility], key: str, units: Mapping[str, str]) -> dict[str, dict[str, Family]]:
    """By limit state, and then by the other parameters' names, values and units."""
    several_presets = len({fragility.limit.preset for fragility in fragilities}) > 1
    found: dict[str, dict[str, Family]] = {}
    for fragility in fragilities:
        limit = fragility.limit
        name = f"{limit.name} ({limit.preset})" if several_presets and limit.preset else limit.name
        others = [
            f"{short_name(other)} = {quantity(value, units[other])}"
            for other, value in fragility.case.parameters.items()
            if other != key
        ]
        found.setdefault(name, {}).setdefault("\n".join(others), []).append(fragility)
    return found


class _Axis:
    """The swept parameter: its numbers, or else a place for each of its values."""

    def __init__(self, key: str, unit: str, fragilities: Sequence[Fragility]) -> None:
        self.key = key
        values = [fragility.case.parameters[key] for fragility in fragilities]
        numeric = all(isinstance(value, int | float) and not isinstance(value, bool) for value in values)
        self.categories = [] if numeric else list(dict.fromkeys(map(value_text, values)))
        self.numbers = sorted(set(values)) if numeric else []
        self.label = fitting(short_name(key), 34) + (f" ({unit})" if unit else "")

    def place(self, fragility: Fragility) -> float:
        value = fragility.case.parameters[self.key]
        return self.categories.index(value_text(value)) if self.categories else value

    def mark(self, ax: Axes) -> None:
        ax.set_xlabel(self.label)
        first, last = (self.numbers[0], self.numbers[-1]) if self.numbers else (0, len(self.categories) - 1)
        margin = 0.08 * (last - first or abs(first) or 1)
        ax.set_xlim(first - margin, last + margin)  # so that a case with no curve still has its place
        if self.categories:
            places = range(0, len(self.categories), 1 + len(self.categories) // 9)
            shown = [self.categories[place] for place in places]
            ax.set_xticks(places, [fitting(text, 16) for text in shown], fontsize=7)
            ax.tick_params(axis="x", labelrotation=90 if sum(map(len, shown)) > 30 else 0)
        else:
            ax.locator_params(axis="x", nbins=4)
            if 1 < len(self.numbers) < 5 and np.diff(self.numbers).min() > np.ptp(self.numbers) / 4:
                ax.set_xticks(self.numbers)
            ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: number(float(value), 5)))


def _figure(rows: Mapping[str, Mapping[str, list[Family]]], axis: _Axis) -> Figure:
    """`rows` has, under each row's title, the families that share each label."""
    labels = list(dict.fromkeys(label for lines in rows.values() for label in lines))[:MOST_LINES]
    entries = [_entry(label) for label in labels[:MOST_LABELLED]]
    if len(labels) > MOST_LABELLED:
        entries.append("The other cases")
    widest = max(len(line) for entry in entries for line in entry.splitlines())
    columns = min(max(100 // (widest + 9), 1), len(entries))
    legend_lines = -(-len(entries) // columns) * max(entry.count("\n") + 1.4 for entry in entries)
    figure = new_figure(0.8 + 1.9 * len(rows) + 0.13 * legend_lines)
    panels = figure.subplots(len(rows), 2, sharex=True, squeeze=False)
    handles: dict[int, Any] = {}
    for (title, lines), (medians, betas) in zip(rows.items(), panels, strict=True):
        drawn = [(labels.index(label), family) for label in labels for family in lines.get(label, [])[:MOST_LINES]]
        for index, family in drawn:
            handles.setdefault(min(index, MOST_LABELLED), _plot_family(medians, betas, family, axis, _look(index)))
        fragilities = [fragility for _, family in drawn for fragility in family]
        _finish(medians, betas, fragilities, title)
        if len(fragilities) <= MOST_DETAILED:
            _plot_intervals(medians, drawn, axis)
    for ax in panels[-1]:
        axis.mark(ax)
    shown = sorted(handles)
    named = [handles[index] for index in shown], [entries[index] for index in shown]
    figure.legend(*named, loc="outside upper center", ncols=columns, handlelength=2.6)
    return figure


def _entry(label: str) -> str:
    return "\n".join(fitting(line, 40) for line in label.splitlines())


def _look(index: int) -> dict[str, Any]:
    if index >= MOST_LABELLED:
        return {"color": FAINT, "marker": ".", "zorder": 1}
    colour, marker = look(index)
    return {"color": colour, "marker": marker, "linestyle": LINES[index // len(COLOURS)]}


def _plot_family(medians: Axes, betas: Axes, family: Family, axis: _Axis, style: dict[str, Any]) -> Any:
    points = sorted((axis.place(fragility), fragility.curve.median, fragility.curve.beta) for fragility in family)
    places, median, beta = np.array(points).T
    betas.plot(places, beta, markersize=3.5, linewidth=1, **style)
    return medians.plot(places, median, markersize=3.5, linewidth=1, **style)[0]


def _finish(medians: Axes, betas: Axes, fragilities: Sequence[Fragility], title: str) -> None:
    units = {fragility.case.intensity.unit for fragility in fragilities}
    labels = {fragility.case.intensity.label for fragility in fragilities}
    measure = labels.pop() if len(labels) == 1 else "intensity"
    medians.set_ylabel(fitting(f"Median {measure} ({', '.join(sorted(units))})"))
    medians.set_title(fitting(title, 40), loc="left", fontweight="bold", pad=8)
    betas.set_ylabel("Dispersion β")
    for ax in (medians, betas):
        ax.set_ylim(0, 1.08 * ax.get_ylim()[1])
    if len(fragilities) <= MOST_DETAILED:
        highest = np.nanmax([0.0, *(fragility.curve.median_high for fragility in fragilities)])
        medians.set_ylim(0, max(medians.get_ylim()[1], 1.05 * highest))


def _plot_intervals(ax: Axes, drawn: Sequence[tuple[int, Family]], axis: _Axis) -> None:
    for index, family in drawn:
        bounded = [fragility for fragility in family if fragility.curve.has_intervals]
        ends = [(fragility.curve.median_low, fragility.curve.median_high) for fragility in bounded]
        plot_intervals(ax, [axis.place(fragility) for fragility in bounded], ends, _look(index)["color"])
