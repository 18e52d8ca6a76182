"""Plots of campaigns, on axes that the caller may go on to change."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike

from matplotlib.axes import Axes

from fragilis.motions.errors import InputError
from fragilis.results.campaign import HazardSource, Results
from fragilis.results.curves.fragility import distinct_labels
from fragilis.results.output.report.plots.overlay import Line, plot_lines
from fragilis.results.output.report.plots.risk import plot_contributions
from fragilis.results.output.report.plots.style import new_figure

Campaign = Results | str | PathLike[str]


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
            lines.append(Line(number, place, label, fragility))
    return plot_lines(lines, ax)


def plot_risk(campaign: Campaign, hazard: HazardSource = None, *, ax: Axes | None = None) -> Axes:
    """Which intensities each limit state's annual rate comes from. `hazard` is as for `Results.risk`."""
    return plot_contributions(ax or new_figure(3.4).subplots(), _opened(campaign)._risks(hazard))
