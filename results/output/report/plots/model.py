"""Drawings of the structure and of its modes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon

from fragilis.motions.units import Array
from fragilis.results.output.report.plots.style import COLOURS, FAINT, INK, new_figure

_FILLS = {"concrete": "#e4e2dc", "steel": INK, "ground": "#a9a69e", "accent": "#c6dcec"}


def model_figure(model: dict[str, Any]) -> Figure:
    """The model's own sketch, or else its frame in its first modes."""
    panels = model["sketch"] or list(model["geometry"]["shapes"])
    drawn = [point for shape in panels[0]["shapes"] for point in shape["points"]] if model["sketch"] else None
    length, *others = np.ptp(drawn or model["geometry"]["points"], axis=0)
    long = length > (5 if drawn else 2.5) * max(others, default=length)
    figure = new_figure(1.6 * len(panels) if long else 2.9)
    axes = figure.subplots(*((len(panels), 1) if long else (1, len(panels))), squeeze=False).ravel()
    for ax, panel in zip(axes, panels, strict=True):
        if model["sketch"]:
            _sketch(ax, panel)
        else:
            _mode(ax, model["geometry"], panel, model["modes"][int(panel)])
        ax.set_aspect("equal", adjustable="datalim")
        ax.margins(0.02 if long else 0.1)
        ax.set_axis_off()
    return figure


def _sketch(ax: Axes, panel: dict[str, Any]) -> None:
    ax.set_title(panel["title"])
    for shape in panel["shapes"]:
        points = shape["points"]
        if shape["kind"] == "label":
            ax.annotate(shape["text"], points[0], ha=shape["align"], va="center", fontsize=8)
            ax.update_datalim(points)
        else:
            patch = Circle(points[0], shape["radius"]) if shape["kind"] == "circle" else Polygon(points)
            patch.set(facecolor=_FILLS[shape["fill"]], edgecolor=INK, linewidth=0.6)
            ax.add_patch(patch)
    ax.autoscale_view()


def _mode(ax: Axes, geometry: dict[str, Any], index: str, mode: dict[str, float]) -> None:
    points = np.array(geometry["points"])
    shape = np.array(geometry["shapes"][index])
    if not np.ptp(points, axis=0).any() or points.shape[1] == 1:  # springs in a chain: stack them up
        points = np.column_stack([np.zeros(len(points)), np.arange(len(points))])
        shape = np.column_stack([shape[:, 0], np.zeros(len(points))])
    extent = np.sort(np.ptp(points, axis=0))
    moved = points + min(0.12 * extent[-1], 0.3 * extent[-2] or np.inf) * shape
    rest = _projected(points, geometry)
    moved = _projected(moved, geometry)
    outlines = [nodes if len(nodes) < 3 else [*nodes, nodes[0]] for nodes in geometry["elements"]]
    weight = 1.2 if len(outlines) < 200 else 0.4
    for drawn, colour, width in ((rest, FAINT, 0.6 * weight), (moved, COLOURS[0], weight)):
        ax.add_collection(LineCollection([drawn[nodes] for nodes in outlines], colors=colour, linewidths=width))
    if len(geometry["masses"]) < 60:
        ax.plot(*moved[geometry["masses"]].T, "o", color=COLOURS[0], markersize=3)
    ax.plot(*rest[geometry["supports"]].T, "^", color=INK, markersize=4)
    ax.set_title(f"Mode {int(index) + 1}: {mode['period']:.3g} s, {mode['mass_ratio']:.0%} of mass")


def _projected(points: Array, geometry: dict[str, Any]) -> Array:
    """An oblique view of a 3D model. Up is the axis along which its supports are level."""
    if points.shape[1] == 2:
        return points
    supports = np.array(geometry["points"])[geometry["supports"] or slice(None)]
    spread = np.ptp(supports, axis=0)
    extent = np.ptp(geometry["points"], axis=0)
    up = 1 if spread[1] < spread[2] or (spread[1] == spread[2] and extent[1] > extent[2]) else 2
    return points[:, [0, up]] + points[:, [3 - up]] * [0.45, 0.3]
