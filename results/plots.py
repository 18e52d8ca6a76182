"""Plots of campaigns, on axes that the caller may go on to change."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from fragilis.motions.errors import InputError
from fragilis.results.campaign import HazardSource, Results
from fragilis.results.curves.fragility import Fragility, distinct_labels
from fragilis.results.output.report.plots.risk import plot_contributions
from fragilis.results.output.report.plots.style import COLOURS, LINES, fitting, legend_beside, new_figure

Campaign = Results | str | PathLike[str]
MOST_CURVES = 24
MOST_BANDS = 6


class _Line(NamedTuple):
    campaign: int
    place: int
    """Among its campaign's curves."""
    label: str
    fragility: Fragility


def _opened(campaign: Campaign) -> Results:
    return campaign if isinstance(campaign, Results) else Results(campaign)


def _labelled(campaigns: Campaign | Iterable[Campaign] | Mapping[str, Campaign]) -> Mapping[str, Campaign]:
    """By the name of each folder, or by its whole path where two have one name."""
    if isinstance(campaigns, Mapping):
        return campaigns
    if isinstance(campaigns, Results | str | PathLike):
        campaigns = [campaigns]
    opened = [_opened(campaign) for campaign in campaigns]
    names = [results.folder.name for results in opened]
    return {
        name if names.count(name) == 1 else str(results.folder): results
        for name, results in zip(names, opened, strict=True)
    }


def plot_curves(
    campaigns: Campaign | Iterable[Campaign] | Mapping[str, Campaign],
    limit_states: str | Sequence[str] = (),
    *,
    preset: str | None = None,
    case: str | None = None,
    group: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The fragility curves of one campaign or several, as Results or folders. A mapping gives their labels.

    The other arguments choose among the curves, by the names in fragility.csv. A few curves get their 90% bands.
    Without `ax` it makes a new figure, which `ax.figure.savefig` saves.
    """
    campaigns = _labelled(campaigns)
    several = len(campaigns) > 1
    wanted = [limit_states] if isinstance(limit_states, str) else limit_states
    lines = []
    for number, (name, campaign) in enumerate(campaigns.items()):
        matching = _opened(campaign)._matching(wanted, case, preset, group)
        fragilities = [fragility for fragility in matching if fragility.curve.identified]
        if not fragilities:
            raise InputError(f"{name} has no identified curve for {', '.join(wanted) or 'any limit state'}")
        labels = [""] if several and len(fragilities) == 1 else distinct_labels(fragilities)
        prefix = name if several else ""
        for place, fragility in enumerate(fragilities):
            label = ": ".join(filter(None, (prefix, labels[place])))
            lines.append(_Line(number, place, label, fragility))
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
    paired = several and len(campaigns) <= len(COLOURS) and max(line.place for line in lines) < len(LINES)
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


def plot_risk(campaign: Campaign, hazard: HazardSource = None, *, ax: Axes | None = None) -> Axes:
    """Which intensities each limit state's annual rate comes from. `hazard` is as for `Results.risk`."""
    return plot_contributions(ax or new_figure(3.4).subplots(), _opened(campaign)._risks(hazard))
