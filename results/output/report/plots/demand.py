"""Demand against intensity: IDA curves, stripes and clouds."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import FuncFormatter

from fragilis.motions.units import Array
from fragilis.results.curves.evidence import Evidence
from fragilis.results.curves.fits.cloud import LEAST_SPAN, power_law
from fragilis.results.curves.ida_fractiles import percentiles
from fragilis.results.output.numbers import number
from fragilis.results.output.report.plots.ida import MOST_TRACES, plot_ida
from fragilis.results.output.report.plots.style import FAINT, INK, fitting, legend_beside, log_axes, look

MOST_POINTS = 3000
MOST_LIMITS = 8


def plot_demands(ax: Axes, evidence: Evidence, edp: str) -> Axes:
    """One demand along the bottom and intensity up the side, with its limits and the runs that did not finish."""
    case = evidence.case
    demand = np.array([run.outcome.demands.get(edp, np.nan) for run in evidence.runs])
    status = np.array([run.outcome.status for run in evidence.runs])
    first_preset = next(limit.preset for limit in case.limits if limit.edp == edp)
    limits = [limit for limit in case.limits if limit.edp == edp and limit.preset in (first_preset, "")]
    largest = max(limit.limit for limit in limits)
    if case.incremental:
        plot_ida(ax, evidence, edp, largest)
    else:
        _points(ax, demand, evidence.im, status == "ok", marker="o", color=FAINT, label="Runs")
        ok = (status == "ok") & (demand > 0)
        if case.method == "cloud":
            _regression(ax, evidence.im[ok], demand[ok])
        elif case.own_levels:
            _joined(ax, evidence, edp)
        else:
            _stripe_fractiles(ax, evidence.im, np.where(status == "collapsed", np.inf, np.where(ok, demand, np.nan)))
    shown = demand <= (ax.get_xlim()[1] if case.incremental else np.inf)
    _points(ax, demand, evidence.im, shown & (status == "collapsed"), marker=">", color=INK, label="Collapsed")
    _points(ax, demand, evidence.im, ~np.isin(status, ("ok", "collapsed")), marker="x", color="#c00000", label="Failed")
    for limit in limits[:MOST_LIMITS]:
        colour, _ = look([other for other in case.limits if other.preset == limit.preset].index(limit))
        ax.axvline(limit.limit, color=colour, linewidth=1, label=fitting(limit.name))
    if case.method == "cloud" and (demand > 0).any():
        log_axes(ax)
    else:
        ax.set_xlim(left=0)
        ax.set_ylim(bottom=0)
    about = case.demands[edp]
    unit = f" ({about['unit']})" if about["unit"] else ""
    ax.set(xlabel=fitting(about["label"], 60) + unit, ylabel=case.intensity.axis)
    if ax.get_xscale() == "linear":
        ax.locator_params(axis="x", nbins=6)
        if ax.get_xlim()[1] >= 1e5:  # a factor in the corner is easily missed
            ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: number(float(value))))
    legend_beside(ax)
    return ax


def _points(ax: Axes, demand: Array, im: Array, chosen: np.ndarray, **style: str) -> None:
    rows = np.flatnonzero(chosen & np.isfinite(demand))
    if rows.size > MOST_POINTS:
        rows = np.random.default_rng(0).choice(rows, MOST_POINTS, replace=False)
    if rows.size:
        ax.plot(demand[rows], im[rows], linestyle="", markersize=3, **style)  # type: ignore[arg-type]


def _draw_fractiles(ax: Axes, demands: Sequence[Array], ims: Sequence[Array]) -> None:
    ax.plot(demands[1], ims[1], color=INK, linewidth=1.8, label="Median")
    ax.plot(demands[0], ims[0], "--", color=INK, linewidth=1.1, label="16% and 84%")
    ax.plot(demands[2], ims[2], "--", color=INK, linewidth=1.1)


def _joined(ax: Axes, evidence: Evidence, edp: str) -> None:
    """Each record's finished runs, with a line through them."""
    traces = list(evidence.traces().values())
    lines = [
        [(run.demands[edp], im) for im, run in sorted(trace.items()) if run.status == "ok" and edp in run.demands]
        for trace in traces[:: 1 + len(traces) // MOST_TRACES]
    ]
    ax.add_collection(LineCollection(list(filter(None, lines)), colors=FAINT, linewidths=0.6, label="Records"))


def _stripe_fractiles(ax: Axes, im: Array, demand: Array) -> None:
    levels = np.unique(im[~np.isnan(demand)])
    if levels.size:
        fractiles = np.array([percentiles(demand[(im == level) & ~np.isnan(demand)]) for level in levels])
        _draw_fractiles(ax, list(np.where(np.isinf(fractiles), np.nan, fractiles).T), [levels] * 3)


def _regression(ax: Axes, im: Array, demand: Array) -> None:
    if im.size > 2 and np.ptp(np.log(im)) >= LEAST_SPAN:
        (intercept,), (slope,), (scatter,) = power_law(im, demand, np.ones((1, im.size)))
        ends = np.array([im.min(), im.max()])
        _draw_fractiles(ax, [np.exp(intercept + z * scatter) * ends**slope for z in (-1, 0, 1)], [ends] * 3)
