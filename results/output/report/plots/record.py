"""Records, and their response spectra."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from fragilis.motions.intensity import velocity
from fragilis.motions.record import Record
from fragilis.motions.spectra import response_spectrum
from fragilis.motions.units import G
from fragilis.results.output.report.plots.style import (
    COLOURS,
    FAINT,
    INK,
    fitting,
    legend_beside,
    log_axes,
    new_figure,
    paper_style,
    save,
)


def plot_spectra(ax: Axes, records: Sequence[Record], period: float | None, damping: float = 0.05) -> Axes:
    """Unscaled spectra, with their fractiles and the model's first period."""
    periods = np.geomspace(min(0.04, (period or 1) / 1.5), max(5.0, 1.5 * (period or 1)), 60)
    spectra = np.array([response_spectrum(record, periods, damping) for record in records])
    lines = [np.column_stack([periods, spectrum]) for spectrum in spectra]
    ax.add_collection(LineCollection(lines, colors=FAINT, linewidths=0.5, label="Records"))
    low, median, high = np.percentile(spectra, [16, 50, 84], axis=0)
    ax.plot(periods, median, color=INK, label="Median")
    ax.plot(periods, low, "--", color=INK, linewidth=1, label="16% and 84%")
    ax.plot(periods, high, "--", color=INK, linewidth=1)
    if period:
        ax.axvline(period, color=COLOURS[3], linewidth=1, label=f"T1 = {period:.3g} s")
    log_axes(ax)
    ax.set(xlabel="Period (s)", ylabel=f"Sa, {damping * 100:g}% damping (g)", xlim=(periods[0], periods[-1]))
    legend_beside(ax)
    return ax


def record_figure(record: Record, damping: float) -> Figure:
    """Its acceleration, velocity and displacement, beside its spectrum."""
    figure = new_figure(4.0)
    time = np.arange(record.npts) * record.dt
    axes = figure.subplot_mosaic([["a", "sa"], ["v", "sa"], ["d", "sa"]], width_ratios=[3, 2])
    speed = velocity(record)
    series = {"a": (record.acceleration / G, "g"), "v": (speed, "m/s"), "d": (np.cumsum(speed) * record.dt, "m")}
    for (key, (values, unit)), name in zip(series.items(), ("Acceleration", "Velocity", "Displacement"), strict=True):
        axes[key].plot(time, values, color=COLOURS[0], linewidth=0.5)
        axes[key].set(ylabel=f"{name}\n({unit})", xlim=(0, time[-1]))
    axes["d"].set_xlabel("Time (s)")
    periods = np.geomspace(0.02, 10, 150)
    axes["sa"].plot(periods, response_spectrum(record, periods, damping), color=COLOURS[0])
    log_axes(axes["sa"], "x")
    axes["sa"].set(xlabel="Period (s)", ylabel=f"Sa, {damping * 100:g}% damping (g)", ylim=(0, None))
    figure.suptitle(fitting(record.name, 80), fontsize=9)
    return figure


def save_records(path: Path, records: Sequence[Record], damping: float) -> None:
    """One record in full, or the spectra of several."""
    with paper_style():
        figure = new_figure(3.6) if records[1:] else record_figure(records[0], damping)
        if records[1:]:
            plot_spectra(figure.subplots(), records, None, damping)
        save(figure, path)
