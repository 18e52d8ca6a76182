"""IDA curves and their fractiles, on to collapse."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from fragilis.results.curves.evidence import Evidence
from fragilis.results.curves.ida_fractiles import PERCENTS, Trace, fractiles, reaching
from fragilis.results.output.report.plots.style import FAINT, INK

MOST_TRACES = 200
POINTS = 90
_LOOKS = (("--", 1.1, "16% and 84%"), ("-", 1.8, "Median"), ("--", 1.1, None))


def plot_ida(ax: Axes, evidence: Evidence, edp: str, largest_limit: float) -> None:
    analysis = evidence.case.analysis
    traces = _traces(evidence)
    collapses = [reaching(trace, edp, math.inf, analysis["nonconverged"])[1] for trace in traces]
    collapsing = np.isfinite(collapses)
    cap = analysis["collapse"].get(edp, math.inf)
    to_the_cap = math.isfinite(cap) and (cap < 2 * largest_limit or collapsing.mean() >= 0.5)
    right = max(1.2 * cap, 1.03 * largest_limit) if to_the_cap else 1.35 * largest_limit

    drawn = list(zip(traces, collapses, strict=True))[:: 1 + len(traces) // MOST_TRACES]
    lines = [_line(trace, edp, collapse, right) for trace, collapse in drawn]
    ax.add_collection(LineCollection(lines, colors=FAINT, linewidths=0.6, label="Records"))

    grid = np.linspace(0, right, POINTS)
    found = fractiles(traces, edp, grid.tolist(), analysis["nonconverged"])
    known = found.known(analysis["tolerance"])
    for row, (line, width, label) in zip(known, _LOOKS, strict=True):
        ax.plot(grid, row, line, color=INK, linewidth=width, label=label)
    if collapsing.any() and np.isnan(known).any():  # with no collapse at all, a flat line would only mislead
        unknown = np.isnan(known)
        unknown[:, :-1] |= unknown[:, 1:]  # so that it joins the line before it
        bounds = ax.plot(grid, np.where(unknown, found.least, np.nan).T, ":", color=INK, linewidth=1.1)
        bounds[0].set_label("Fractile's\nlower bound")
    ax.set_xlim(0, right)
    ax.set_ylim(0, 1.04 * evidence.im.max())


def flatline_text(evidence: Evidence, edp: str) -> str:
    """For the caption: where the fractiles end."""
    case, analysis = evidence.case, evidence.case.analysis
    traces = _traces(evidence)
    collapsed = sum(math.isfinite(reaching(trace, edp, math.inf, analysis["nonconverged"])[1]) for trace in traces)
    if not collapsed:
        return "No record collapsed, so the fractiles end where the runs do."
    found = fractiles(traces, edp, [math.inf], analysis["nonconverged"])
    open_ended = np.isnan(found.known(analysis["tolerance"])[:, 0])
    levels = [
        f"{'at least ' * bool(unknown)}{im:.3g} {case.intensity.unit} ({percent}%)"
        for percent, im, unknown in zip(PERCENTS, found.least[:, 0], open_ended, strict=True)
    ]
    counted = ", as nonconverged runs are taken to" if analysis["nonconverged"] == "collapse" else ""
    text = (
        f"{collapsed} of {len(traces)} records collapsed{counted}, which is an infinite demand and a flat line. "
        f"The fractiles of collapse are {', '.join(levels)}."
    )
    if open_ended.any():
        text += " Records whose runs stopped or failed short of collapse give only a lower bound."
        cap = analysis["collapse"].get(edp)
        if cap and not any(limit.edp == edp and limit.limit >= cap for limit in case.limits):
            text += f" A limit state with {edp} at {cap:g} would trace every record to it."
    return text


def _traces(evidence: Evidence) -> list[Trace]:
    every = list(evidence.traces().values())
    return list(every[:: 1 + len(every) // (5 * MOST_TRACES)])


def _line(trace: Trace, edp: str, collapse: float, right: float) -> list[tuple[float, float]]:
    """Through the finished runs below the first collapse, and then flat."""
    standing = [(im, run) for im, run in sorted(trace.items()) if run.status == "ok" and im < collapse]
    points = [(0.0, 0.0), *((run.demands[edp], im) for im, run in standing if edp in run.demands)]
    if math.isfinite(collapse):
        demand, im = points[-1]
        points.append((max(right, demand), im))
    return points
