"""The records' response spectra."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from fragilis.motions.record import Record
from fragilis.motions.spectra import response_spectrum
from fragilis.results.report.style import COLOURS, FAINT, INK, legend_beside, log_axes


def plot_spectra(ax: Axes, records: Sequence[Record], period: float | None) -> Axes:
    """Unscaled 5%-damped spectra, with their fractiles and the model's first period."""
    periods = np.geomspace(min(0.04, (period or 1) / 1.5), max(5.0, 1.5 * (period or 1)), 60)
    spectra = np.array([response_spectrum(record, periods) for record in records])
    lines = [np.column_stack([periods, spectrum]) for spectrum in spectra]
    ax.add_collection(LineCollection(lines, colors=FAINT, linewidths=0.5, label="Records"))
    low, median, high = np.percentile(spectra, [16, 50, 84], axis=0)
    ax.plot(periods, median, color=INK, label="Median")
    ax.plot(periods, low, "--", color=INK, linewidth=1, label="16% and 84%")
    ax.plot(periods, high, "--", color=INK, linewidth=1)
    if period:
        ax.axvline(period, color=COLOURS[3], linewidth=1, label=f"T1 = {period:.3g} s")
    log_axes(ax)
    ax.set(xlabel="Period (s)", ylabel="Sa, 5% damping (g)", xlim=(periods[0], periods[-1]))
    legend_beside(ax)
    return ax
