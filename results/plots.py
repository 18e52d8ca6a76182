"""Plots of campaigns, on axes that the caller may go on to change."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike

import numpy as np
from matplotlib.axes import Axes

from fragilis.motions.errors import InputError
from fragilis.results.campaign import HazardSource, Results
from fragilis.results.curves.fragility import distinct_labels
from fragilis.results.output.report.plots.risk import plot_contributions
from fragilis.results.output.report.plots.style import COLOURS, LINES, fitting, legend_beside, new_figure

Campaign = Results | str | PathLike[str]
MOST_CURVES, MOST_BANDS = 24, 6


def _opened(campaign: Campaign) -> Results:
    return campaign if isinstance(campaign, Results) else Results(campaign)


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
    if not isinstance(campaigns, Mapping):
        opened = list(map(_opened, [campaigns] if isinstance(campaigns, Results | str | PathLike) else campaigns))
        names = [each.folder.name for each in opened]
        campaigns = {
            each.folder.name if names.count(each.folder.name) == 1 else str(each.folder): each for each in opened
        }
    wanted, lines = [limit_states] if isinstance(limit_states, str) else limit_states, []
    for number, (name, campaign) in enumerate(campaigns.items()):
        own = [each for each in _opened(campaign)._matching(wanted, case, preset, group) if each.curve.identified]
        if not own:
            raise InputError(f"{name} has no identified curve for {', '.join(wanted) or 'any limit state'}")
        labels = distinct_labels(own) if own[1:] or len(campaigns) == 1 else [""]
        prefix = name * (len(campaigns) > 1)
        lines += [
            (number, place, ": ".join(filter(None, (prefix, labels[place]))), each) for place, each in enumerate(own)
        ]
    if len(lines) > MOST_CURVES:
        raise InputError(f"{len(lines)} curves are too many for one plot. Choose a limit state, a preset or a case")
    measures = [each.intensity for *_, each in lines]
    if len({each.kind for each in measures}) > 1:
        labels = list(dict.fromkeys(each.label for each in measures))
        raise InputError(f"the curves are in {' and '.join(labels)}, which cannot share an axis")

    ax = ax or new_figure(3.6).subplots()
    right = max(each.curve.median * np.exp(1.8 * each.curve.beta) for *_, each in lines)
    grid, mixed = np.linspace(right / 400, right, 200), len({each.label for each in measures}) > 1
    # A colour for each campaign and a dash for each of its curves, where there are enough of both.
    paired = 1 < len(campaigns) <= len(COLOURS) and max(place for _, place, *_ in lines) < len(LINES)
    for index, (number, place, label, each) in enumerate(lines):
        style, colour = (place, number) if paired else divmod(index, len(COLOURS))
        label += f", {each.intensity.label}" * mixed
        ax.plot(grid, each.curve.probability(grid), LINES[style], color=COLOURS[colour], label=fitting(label, 32))
        if len(lines) <= MOST_BANDS:
            ax.fill_between(grid, *each.curve.band(grid), color=COLOURS[colour], alpha=0.12, linewidth=0)
    axis = "Sa at each curve's own periods (g)" if mixed else measures[0].axis
    ax.set(xlim=(0, right), ylim=(0, 1.005), xlabel=axis, ylabel="Probability of exceedance")
    legend_beside(ax)
    return ax


def plot_risk(campaign: Campaign, hazard: HazardSource = None, *, ax: Axes | None = None) -> Axes:
    """Which intensities each limit state's annual rate comes from. `hazard` is as for `Results.risk`."""
    return plot_contributions(ax or new_figure(3.4).subplots(), _opened(campaign)._risks(hazard))
