"""A tank's stress maps, pressure profile and modes."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from fragilis.results.output.report.plots.style import COLOURS, FAINT, INK, legend_beside, new_figure


def stress_figure(fields: dict[str, Any]) -> Figure:
    """The half wall unrolled, with the worse of its two faces, and its base again below at a larger scale."""
    heights = np.array(fields["heights"])
    maps = {
        "At rest": np.max(fields["at_rest"], axis=2) / 1e6,
        "At the worst instant": np.max(fields["worst"], axis=2) / 1e6,
    }
    figure = new_figure(4.4)
    axes = figure.subplots(2, 2, sharex=True, sharey="row", height_ratios=(2, 1))
    top = max(stress.max() for stress in maps.values())
    for column, (title, stress) in zip(axes.T, maps.items(), strict=True):
        angles = np.concatenate([[0], (np.arange(stress.shape[1]) + 0.5) * 180 / stress.shape[1], [180]])
        for ax in column:
            padded = np.pad(stress, [(0, 0), (1, 1)], mode="edge")
            image = ax.contourf(angles, heights, padded, np.linspace(0, top, 25), cmap="magma_r")
            ax.grid(False)
        column[0].set_title(f"{title}: up to {stress.max():.0f} MPa")
        column[1].set(ylim=(0, heights[-1] / 10), xticks=range(0, 181, 45), xlabel="Angle from the shaking (°)")
    axes[0, 0].set_ylabel("Height (m)")
    axes[1, 0].set_ylabel("Near the base (m)")
    figure.colorbar(image, ax=axes, label="Von Mises stress (MPa)", format="%.0f")
    return figure


def pressure_figure(fields: dict[str, Any]) -> Figure:
    figure = new_figure(3.0)
    ax = figure.subplots()
    heights = fields["stations"]["pressure"]
    parts = {name: np.array(values) / 1e3 for name, values in fields["pressure"].items()}
    for colour, (name, values) in zip(COLOURS, parts.items(), strict=False):
        ax.plot(values, heights, color=colour, label=name.capitalize())
    ax.plot(sum(parts.values()), heights, color=INK, label="Total")
    ax.set(xlabel="Pressure on the wall (kPa)", ylabel="Height (m)", ylim=(0, None))
    legend_beside(ax)
    return figure


def modes_figure(fields: dict[str, Any]) -> Figure:
    """Sections in the plane of the shaking. The wall moves as cos θ, so both sides go the same way."""
    stations = fields["stations"]
    modes = fields["modes"]
    heights = np.array(stations["wall"])
    radius = fields["radius"]
    figure = new_figure(min(1.0 + 3.0 * heights[-1] / radius / len(modes), 3.6))
    for ax, mode in zip(figure.subplots(1, len(modes), squeeze=False)[0], modes, strict=True):
        wall = np.array(mode["wall"])
        surface = np.array(mode.get("surface", [0.0]))
        scale = 0.15 * min(radius, heights[-1]) / (np.abs(np.concatenate([wall, surface])).max() or 1)
        if "surface" in stations:
            across = np.concatenate([-np.array(stations["surface"][::-1]), stations["surface"]])
            level = stations["pressure"][-1] + scale * np.concatenate([-surface[::-1], surface])
            ax.fill_between(across, 0, level, color="#c6dcec", linewidth=0)
            ax.plot(across, level, color=COLOURS[0], linewidth=1)
        ax.plot([-radius, -radius, radius, radius], [heights[-1], 0, 0, heights[-1]], color=FAINT, linewidth=0.8)
        for side in (-radius, radius):
            ax.plot(side + scale * wall, heights, color=INK, linewidth=1.2)
        ax.set_title(f"{mode['kind'].capitalize()}\n{mode['period']:.3g} s, {mode['mass_ratio']:.1%} of mass")
        ax.set_aspect("equal", adjustable="datalim")
        ax.set_axis_off()
    return figure
