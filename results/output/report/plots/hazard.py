"""Hazard curves, deaggregations, and smooth spectra against frequency."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from fragilis.motions.hazard.conditional import ConditionalSpectrum
from fragilis.motions.hazard.curves import Deaggregation
from fragilis.motions.hazard.site import DESIGN, UHS, SiteHazard
from fragilis.motions.hazard.spectrum import Spectrum, period_text
from fragilis.results.output.report.plots.style import (
    COLOURS,
    FAINT,
    INK,
    fitting,
    legend_beside,
    log_axes,
    look,
    new_figure,
)

MOST_CURVES = 7
MOST_SIMULATED = 60


def spectrum_look(name: str, index: int) -> tuple[str, str]:
    """Colour and line. A control frequency has one colour, dashed for its single scenario."""
    if name in (UHS, DESIGN):
        return (INK, "-") if name == UHS else ("#8a8a8a", ":")
    if name[1:4] == "CMS" and name[4:].isdigit():
        return look(int(name[4:]) - 1)[0], "--" if name[0] == "S" else "-"
    return look(index + 3)[0], "-."


def plot_hazard_curves(ax: Axes, hazard: SiteHazard) -> Axes:
    controls = list(dict.fromkeys(deaggregation.period for deaggregation in hazard.deaggregations))
    others = [0.0, 1.0, 0.2] if len(hazard.curves) > MOST_CURVES else [curve.period for curve in hazard.curves]
    by_period = {curve.period: curve for curve in hazard.curves}
    drawn = [by_period[p] for p in dict.fromkeys([*controls, *others[: 2 if controls else None]]) if p in by_period]
    drawn = drawn[:MOST_CURVES] or hazard.curves[:MOST_CURVES]
    rate = 1 / (hazard.return_period or 1e4)
    for index, curve in enumerate(drawn):
        shown = (curve.rates > rate / 1e3) & (curve.levels >= min(0.003, curve.levels[-1] / 100))
        ax.plot(curve.levels[shown], curve.rates[shown], color=look(index)[0], label=curve.label)
    ax.axhline(rate, color=INK, linewidth=0.8, linestyle="--", label=f"{1 / rate:,.0f} years")
    log_axes(ax)
    spectral = all(curve.kind == "sa" for curve in drawn)
    ax.set(
        xlabel="Sa, 5% damping (g)" if spectral else "Intensity (g, or m/s for PGV)", ylabel="Annual rate of exceedance"
    )
    legend_beside(ax)
    return ax


def _by_frequency(periods: ArrayLike, sa: ArrayLike) -> np.ndarray:
    periods = np.asarray(periods)
    return np.column_stack([1 / periods[periods > 0], np.asarray(sa)[periods > 0]])


def _frequency_axes(ax: Axes) -> Axes:
    ax.autoscale_view()
    log_axes(ax)
    ax.set(xlabel="Frequency (Hz)", ylabel="Sa, 5% damping (g)")
    return ax


def plot_site_spectra(ax: Axes, spectra: Sequence[Spectrum]) -> Axes:
    for index, spectrum in enumerate(spectra):
        colour, line = spectrum_look(spectrum.name, index)
        points = _by_frequency(spectrum.periods, spectrum.sa).T
        marker = "o" if points.shape[1] < 4 else ""
        ax.plot(*points, line + marker, color=colour, linewidth=1.2, label=fitting(spectrum.name))
        if isinstance(spectrum, ConditionalSpectrum) and spectrum.control_period:
            ax.plot(
                1 / spectrum.control_period,
                spectrum.at(spectrum.control_period),
                "o",
                color=colour,
                markersize=4,
                zorder=3,
            )
    legend_beside(ax)
    return _frequency_axes(ax)


def plot_about_target(ax: Axes, target: Spectrum, periods: ArrayLike, rows: Sequence[ArrayLike], what: str) -> Axes:
    """Simulated or selected spectra, round the one that they should match."""
    lines = [_by_frequency(periods, row) for row in rows[:MOST_SIMULATED]]
    ax.add_collection(LineCollection(lines, colors=FAINT, linewidths=0.5, label=what))
    ax.plot(
        *_by_frequency(periods, np.exp(np.log(np.array(rows)).mean(axis=0))).T, color=COLOURS[3], label="Their median"
    )
    ax.plot(*_by_frequency(periods, target.at(periods)).T, color=INK, label=fitting(target.name))
    if isinstance(target, ConditionalSpectrum):
        for sign, label in ((1, "2.5% and 97.5%"), (-1, None)):
            bound = target.at(periods) * np.exp(sign * 1.96 * target.sigma_at(periods))
            ax.plot(*_by_frequency(periods, bound).T, "--", color=INK, linewidth=0.8, label=label)
    return _frequency_axes(ax)


def deaggregation_figure(deaggregations: Sequence[Deaggregation]) -> Figure:
    """Shares by magnitude and distance, and under each the shares by epsilon."""
    with_epsilon = all(deaggregation.scenarios[0].by_epsilon for deaggregation in deaggregations)
    figure = new_figure(3.0 + 1.2 if with_epsilon else 3.0)
    ratios = [3, 1] if with_epsilon else [3]
    axes = figure.subplots(len(ratios), len(deaggregations), squeeze=False, sharey="row", height_ratios=ratios)
    largest = 100 * max(deaggregation.scenarios[0].share for deaggregation in deaggregations)
    for column, deaggregation in zip(axes.T, deaggregations, strict=True):
        bins = np.array([[s.distance_bin, s.magnitude_bin, 100 * s.share] for s in deaggregation.scenarios])
        distance, magnitude, share = bins[bins[:, 2] >= min(0.1, bins[0, 2])].T
        dots = column[0].scatter(
            distance, magnitude, 170 * share / largest, share, cmap=colormaps["viridis_r"], vmin=0, vmax=largest
        )
        column[0].set(title=period_text(deaggregation.period), xlabel="Distance (km)", xlim=(0, 1.15 * distance.max()))
        column[0].margins(y=0.1)
        if with_epsilon:
            shares: dict[float, float] = defaultdict(float)
            for scenario in deaggregation.scenarios:
                for epsilon, part in scenario.by_epsilon.items():
                    shares[float(epsilon)] += 100 * part
            width = 0.85 * np.diff(sorted(shares)).min(initial=1.5)
            column[1].bar(list(shares), list(shares.values()), width, color=COLOURS[0])
            column[1].set(xlabel="ε")
    for ax, label in zip(axes[:, 0], ("Magnitude", "Share (%)"), strict=False):
        ax.set_ylabel(label)
    figure.colorbar(dots, ax=list(axes[0]), label="Share of the hazard (%)", aspect=25)
    return figure
