"""Curves from runs that each have an intensity and a demand: as IDA curves, as stripes, or as a cloud."""

import math
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from fragilis.motions.errors import InputError
from fragilis.motions.units import Array
from fragilis.results.curves.fits.bootstrap import Bootstrap
from fragilis.results.curves.fits.cloud import fit_cloud
from fragilis.results.curves.fits.curve import Curve, unidentified
from fragilis.results.curves.fits.lognormal import as_brackets, fit_brackets

Reading = Literal["ida", "stripes", "cloud", "capacities"]
SHARED_LEVEL = 0.75  # of an IDA's records, that run at its commonest level; stripes with their own records have fewer


@dataclass(frozen=True)
class Points:
    """One entry a run. A `demand` is infinite for a collapse, and NaN where it is not known."""

    im: Array
    demand: Array
    unfinished: np.ndarray
    """Runs that stopped early, whose demand is only what they had reached."""
    records: np.ndarray | None

    def of(self, rows: np.ndarray) -> Self:
        records = None if self.records is None else self.records[rows]
        return replace(
            self, im=self.im[rows], demand=self.demand[rows], unfinished=self.unfinished[rows], records=records
        )

    def reading(self) -> Reading:
        """What the points look like: records that each climb, levels that each have several runs, or neither."""
        levels, counts = np.unique(self.im, return_counts=True)
        has_stripes = levels.size <= self.im.size / 2
        records = 0 if self.records is None else np.unique(self.records).size
        if not records or self.im.size < 1.5 * records:
            return "stripes" if has_stripes else "cloud"
        return "stripes" if levels.size <= self.im.size / 3 and counts.max() < SHARED_LEVEL * records else "ida"


def fit_points(points: Points, limit: float, reading: Reading, seed: int) -> Curve:
    """The probability that the demand reaches `limit`."""
    unknown = np.isnan(points.demand) | (points.unfinished & ~(points.demand >= limit))
    if unknown.all():
        return unidentified("no run gave an answer")

    def fitted(taken: Points) -> Curve:
        if reading == "ida":
            return _fit_ida(taken, limit, seed)
        return _fit_stripes(taken, limit, seed) if reading == "stripes" else _fit_cloud(taken, limit, seed)

    curve = fitted(points.of(~unknown))
    if not unknown.any():
        return curve
    # Runs that fail are seldom a random sample.
    worst = fitted(replace(points, demand=np.where(unknown, np.inf, points.demand)))
    otherwise = f" Taken as collapses, they give a median of {worst.median:.3g}." if worst.identified else ""
    return curve.noting(f"Runs with no answer are left out: {unknown.sum()} of {unknown.size}.{otherwise}")


def _fit_stripes(points: Points, limit: float, seed: int) -> Curve:
    curve = fit_brackets([as_brackets(points.im, points.demand >= limit)], Bootstrap(points.records, seed=seed))[0]
    return curve.noting(f"Read as stripes at {np.unique(points.im).size} levels.")


def _fit_cloud(points: Points, limit: float, seed: int) -> Curve:
    collapsed = np.isinf(points.demand)
    curve = fit_cloud(points.im, points.demand, limit, collapsed, recordings=points.records, seed=seed)
    return curve.noting(f"Read as a cloud of {points.im.size} runs.")


def _fit_ida(points: Points, limit: float, seed: int) -> Curve:
    if points.records is None:
        raise InputError("IDA curves need a column record, or a column for each record")
    if (points.demand >= limit).all():
        return unidentified(f"the limit was always exceeded, at intensities down to {points.im.min():.3g}")
    brackets = []
    for record in dict.fromkeys(points.records.tolist()):
        runs = points.of(points.records == record)
        _check_one_curve(runs, record)
        brackets.append(_capacity(runs, limit))
    low, high = np.array(brackets).T
    notes = [f"Read as the IDA curves of {low.size} records."]
    if np.isinf(high).any():
        notes.append(f"Records that never reach the limit are censored at their highest run: {np.isinf(high).sum()}.")
    return fit_brackets([(low, high)], Bootstrap(seed=seed))[0].noting(*notes)


def _check_one_curve(runs: Points, record: str) -> None:
    distinct = np.unique(np.column_stack([runs.im, runs.demand]), axis=0)
    repeated = distinct[1:, 0][np.diff(distinct[:, 0]) == 0]
    if repeated.size:
        raise InputError(
            f"the record {record!r} has two demands at {repeated[0]:g}, so it is not one IDA curve. Give each "
            "component its own name, split the table with a column case, or fit it --as stripes"
        )


def _capacity(runs: Points, limit: float) -> tuple[float, float]:
    """The bounds of the lowest intensity at which one record reaches the limit.

    The curve runs straight between its points, from the origin. Before a
    collapse it has no end to run to, so the capacity is known only to lie between the two runs.
    """
    order = np.argsort(runs.im)
    im = np.r_[0.0, runs.im[order]]
    demand = np.r_[0.0, runs.demand[order]]
    if not (demand >= limit).any():
        return float(im[-1]), math.inf
    above = int((demand >= limit).argmax())
    below = above - 1
    if math.isinf(demand[above]):
        return float(im[below]), float(im[above])
    capacity = float(np.interp(limit, demand[[below, above]], im[[below, above]]))
    return capacity, capacity
