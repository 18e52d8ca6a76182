"""The page on a folder of column tests."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.special import ndtr

from fragilis.results.output.report.gallery import Gallery, fill
from fragilis.results.output.report.plots.fragility import kaplan_meier
from fragilis.results.output.report.plots.style import COLOURS, FAINT, INK, fitting, new_figure, paper_style
from fragilis.results.output.tables.writing import write_tables

LOOPS_DRAWN = 12


def plot_drifts(ax: Axes, drifts: np.ndarray, censored: np.ndarray, fits: pd.DataFrame) -> Axes:
    """The tests' distribution, allowing for censored ones, and the fitted ones."""
    grid = np.linspace(1e-5, 1.15 * drifts.max(initial=0.01), 150)
    points, shares = kaplan_meier(drifts, np.where(censored, np.inf, drifts), np.ones(drifts.size))
    ax.plot(100 * points, shares, "o", color=INK, markersize=2.5, markerfacecolor="white", label="Tests")
    ax.plot(100 * drifts[censored], 0 * drifts[censored] + 0.03, "|", color=INK, markersize=5, label="Censored")
    for fit, colour in zip(fits.itertuples(), COLOURS, strict=False):
        values = np.log(grid) if fit.distribution == "lognormal" else grid
        ax.plot(
            100 * grid, ndtr((values - fit.location) / fit.scale), color=colour, label=fit.distribution.capitalize()
        )
    ax.set(xlim=(0, 100 * grid[-1]), ylim=(0, 1.005))
    return ax


def plot_loop(ax: Axes, loop: Mapping[str, Any]) -> Axes:
    ax.plot(100 * loop["drift"], loop["force"] / 1e3, color=FAINT, linewidth=0.5)
    for sign, (drift, force) in zip((1, -1), loop["envelopes"], strict=True):
        ax.plot(100 * sign * drift, sign * force / 1e3, color=INK, linewidth=0.9)
        ax.axvline(100 * sign * loop["yield_drift"], color=COLOURS[0], linewidth=0.8)
        ax.axvline(
            100 * sign * loop["ultimate_drift"], color=COLOURS[3], linewidth=0.8, ls=":" if loop["censored"] else "-"
        )
    ax.set_title(fitting(loop["id"]))
    return ax


def write_columns(
    folder: Path,
    name: str,
    tables: Mapping[str, pd.DataFrame],
    loops: Sequence[Mapping[str, Any]],
    snippets: Mapping[str, str],
    effective: bool,
) -> Path:
    write_tables(folder, tables)
    tests, fits, between = (tables[key] for key in ("tests", "fits", "between"))
    gallery = Gallery(folder)
    used = tests[tests["excluded"] == ""]
    with paper_style():
        figure = new_figure(4.6)
        axes = figure.subplots(2, 2, sharey=True).ravel()
        panels = fits.groupby(["detailing", "quantity"], sort=False)
        for ax, ((detailing, quantity), fitted) in zip(axes, panels, strict=True):
            rows = used[used["detailing"] == detailing]
            censored = rows["censored"].to_numpy(bool) & (quantity == "ultimate")
            plot_drifts(ax, rows[f"{quantity}_drift"].to_numpy(float), censored, fitted)
            ax.set(title=f"{detailing.capitalize()}, {len(rows)} tests", xlabel=f"{quantity.capitalize()} drift (%)")
        figure.legend(*axes[1].get_legend_handles_labels(), loc="outside upper center", ncols=4)
        figure.supylabel("Share of the columns", fontsize=9)
        pictures = {"fits": [gallery.add(figure, "drifts", "The drifts, and their fitted distributions.")]}

        drawn = loops[:: math.ceil(len(loops) / LOOPS_DRAWN)]
        count = math.ceil(len(drawn) / 3)
        figure = new_figure(0.4 + 1.6 * count)
        for index, loop in enumerate(drawn):
            plot_loop(figure.add_subplot(count, 3, index + 1), loop)
        figure.supxlabel("Drift (%)", fontsize=9)
        figure.supylabel("Force (kN)", fontsize=9)
        caption = (
            "An even sample of the tests, with their envelopes, yield (blue) and ultimate (red; dotted if censored)."
        )
        pictures["loops"] = [gallery.add(figure, "envelopes", caption)]
    gallery.tidy()
    matched = between[between["preset"].str.split("-").str[-1] == between["detailing"]]
    matched = matched[matched["state"] == matched["quantity"].map({"yield": "slight", "ultimate": "extensive"})]
    return fill(
        folder / "columns.html",
        "columns.html",
        name=name,
        pictures=pictures,
        used=used.to_dict("records"),
        excluded=tests[tests["excluded"] != ""].to_dict("records"),
        fits=fits.to_dict("records"),
        between=[rows.to_dict("records") for _, rows in matched.groupby("preset", sort=False)],
        snippets=snippets,
        effective=effective,
    )
