"""Intervals as upright lines."""

import math
from collections.abc import Iterable

from matplotlib.axes import Axes


def plot_intervals(ax: Axes, places: Iterable[float], ends: Iterable[tuple[float, float]], colour: str) -> None:
    """An open end, which is NaN, runs to the edge of the axes and has an arrowhead. Set their limits first."""
    bottom, top = ax.get_ylim()
    for place, (low, high) in zip(places, ends, strict=True):
        reach = [bottom if math.isnan(low) else low, top if math.isnan(high) else high]
        ax.plot([place, place], reach, color=colour, linewidth=0.8, alpha=0.7, scaley=False)
        for end, edge, arrowhead in ((low, bottom, "v"), (high, top, "^")):
            if math.isnan(end):
                ax.plot(place, edge, arrowhead, color=colour, markersize=4, clip_on=False, scaley=False)
