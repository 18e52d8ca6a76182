"""Fitting a table of results from anywhere."""

import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import cast, get_args

import numpy as np

from fragilis.motions.code_pages import check_encoding
from fragilis.motions.errors import InputError
from fragilis.motions.units import Array
from fragilis.results.curves.fits.curve import Curve
from fragilis.results.curves.fits.lognormal import fit_capacities, fit_states, fit_stripes
from fragilis.results.curves.user_tables.cells import Columns, listed
from fragilis.results.curves.user_tables.demands import has_levels_across, read_demands
from fragilis.results.curves.user_tables.headers import Role, is_percent, read_results
from fragilis.results.curves.user_tables.points import Points, Reading, fit_points

Limit = float | str
_NEEDS_LIMIT = "Give the demand at which the limit state is reached, as in --limit 0.02"


def fit_table(
    path: str | PathLike[str],
    *,
    seed: int = 0,
    limit: Limit | Sequence[Limit] | None = None,
    im: str | None = None,
    demand: str | None = None,
    read_as: str | None = None,
    encoding: str | None = None,
) -> dict[str, Curve]:
    """Curves by limit state, from a CSV file whose columns say what it holds. Medians are in the table's own units.

    `im,runs,failures` are stripes, `im,censored` or `im` alone capacities, and `im,state` ordered damage states.
    With a `limit`, or several, it holds demands: IDA points by record, or stripes in long or wide form. A limit is
    in the demands' units, or is text such as "2%". A column `record` groups the rows that are resampled together,
    and `case` or `limit_state` splits the table.

    Where the table could be read two ways, `im` and `demand` name those columns, and `read_as` is "ida", "stripes",
    "cloud" or "capacities". `encoding` names the code page of a file that is not Unicode.
    """
    if read_as not in (None, *get_args(Reading)):
        raise InputError(f"--as {read_as}: use one of {', '.join(get_args(Reading))}")
    reading = cast(Reading | None, read_as)
    if encoding is not None:
        check_encoding(encoding)
    columns = Columns(read_results(Path(path), im, encoding), im, demand)
    limits = [] if limit is None else np.array(limit, dtype=object, ndmin=1).tolist()
    try:
        if limits:
            return _from_demands(columns, limits, reading, seed)
        return _from_outcomes(columns, reading, seed)
    except InputError as error:
        raise (error if str(error).startswith(str(columns.table.path)) else columns.error(str(error))) from None


def _from_demands(columns: Columns, limits: list[Limit], read_as: Reading | None, seed: int) -> dict[str, Curve]:
    if read_as == "capacities" or (columns.every(Role.RUNS) and columns.every(Role.FAILURES)):
        raise columns.error("--limit is for demands, not for capacities or counts of failures. Leave it out")
    demands = read_demands(columns, read_as)
    curves = {}
    for group, rows in columns.groups().items():
        points = demands.points.of(np.isin(demands.rows, rows) & (demands.points.im > 0))
        if not points.im.size:
            raise columns.error("every intensity is zero")
        reading = read_as or demands.reading or points.reading()
        for limit in map(demands.limit, limits):
            curves[_joined(group, f"{demands.name} >= {limit:g}")] = fit_points(points, limit, reading, seed)
    return curves


def _from_outcomes(columns: Columns, read_as: Reading | None, seed: int) -> dict[str, Curve]:
    if columns.demand or has_levels_across(columns):
        raise columns.error(f"it holds demands. {_NEEDS_LIMIT}")
    header = columns.intensity()
    assert header is not None  # the header row was found by it
    layout = _layout(columns, header)
    if layout is not Role.FAILURES and read_as not in (None, {Role.RUNS: "stripes"}.get(layout, "capacities")):
        raise columns.error(f"--as {read_as} does not suit its columns, {listed(list(columns.roles))}. Leave it out")

    # A capacity that was never reached is often written as in ">2.5".
    cells = columns.table.columns[header]
    beyond = np.array([layout is Role.CENSORED and cell.startswith((">", "≥")) for cell in cells])
    im = columns.numbers(
        header, [cell.lstrip(">≥= ") if above else cell for cell, above in zip(cells, beyond, strict=True)]
    )
    columns.require(im > 0, f"{header} must be positive")
    if layout is Role.RUNS:
        return _from_counts(columns, im, seed)
    if layout is Role.STATE:
        return _from_states(columns, im, seed)
    if layout is Role.FAILURES:
        return _from_flags(columns, header, im, read_as, seed)
    censored = columns.one(Role.CENSORED)
    if not censored and columns.roles[header] is Role.IM and not read_as:
        _check_capacities(columns)
    return _from_capacities(columns, im, beyond | (columns.flags(censored) if censored else False), seed)


def _layout(columns: Columns, im_header: str) -> Role:
    """RUNS for counts, FAILURES for a flag in each run, STATE for damage states, or CENSORED for capacities."""
    for find in (columns.exact, columns.every):
        outcomes = find(Role.FAILURES) or find(Role.FRACTION) or find(Role.SURVIVALS)
        has_counts = outcomes and (find(Role.RUNS) or (find(Role.FAILURES) and find(Role.SURVIVALS)))
        layouts = {Role.RUNS: outcomes} if has_counts else {}
        layouts |= {role: find(role) for role in (Role.CENSORED, Role.STATE) if find(role)}
        if len(layouts) > 1:
            headers = [found[0] for found in layouts.values()]
            raise columns.error(f"it could be read two ways, by {listed(headers)}. Keep only one of those columns")
        if layouts:
            return next(iter(layouts))
    if columns.every(Role.FRACTION):
        raise columns.error("a fraction does not say how many runs it is of. Add a column runs")
    if columns.every(Role.FAILURES, Role.SURVIVALS, Role.STATUS):
        return Role.FAILURES
    if columns.every(Role.RUNS):
        raise columns.error("it counts the runs, but not those that failed. Head that column failures")
    others = [header for header in columns.every(Role.DEMAND, Role.OTHER) if columns.holds_demands(header)]
    if others and columns.roles[im_header] is Role.IM:
        raise columns.error(
            f"it seems to hold demands, in {listed(others)}. {_NEEDS_LIMIT}. If the intensities are capacities, "
            "head them capacity"
        )
    return Role.CENSORED


def _check_capacities(columns: Columns) -> None:
    records = columns.records()
    for rows in columns.groups().values():
        if records is not None and np.unique(records[rows]).size < rows.size / 2:
            raise columns.error(
                "each record has several intensities, but no demand or outcome. Add a column of either, or if they "
                "are all capacities, fit it --as capacities"
            )


def _from_capacities(columns: Columns, im: Array, censored: np.ndarray, seed: int) -> dict[str, Curve]:
    records = columns.records()
    return {
        group or "failure": fit_capacities(im[rows], censored[rows], recordings=_some(records, rows), seed=seed)
        for group, rows in columns.groups().items()
    }


def _from_states(columns: Columns, im: Array, seed: int) -> dict[str, Curve]:
    header = columns.one(Role.STATE) or ""
    records = columns.records()
    state = columns.whole(header, [re.sub(r"^ds[ _]?", "", cell, flags=re.I) for cell in columns.table.columns[header]])
    columns.require(state <= 100, f"{header} must count up from 0 for no damage")
    curves: dict[str, Curve] = {}
    for group, rows in columns.groups().items():
        ordered = fit_states(im[rows], state[rows], recordings=_some(records, rows), seed=seed)
        curves |= {_joined(group, f"state {rank}"): curve for rank, curve in enumerate(ordered, 1)}
    return curves


def _from_counts(columns: Columns, im: Array, seed: int) -> dict[str, Curve]:
    runs, failures = _counts(columns)
    columns.require(failures <= runs, "there are more failures than runs")
    return {
        group or "failure": fit_stripes(im[rows], runs[rows], failures[rows], seed=seed)
        for group, rows in columns.groups().items()
    }


def _counts(columns: Columns) -> tuple[Array, Array]:
    """Runs and failures, from any two of runs, failures and survivals; or from runs and a fraction."""
    total = columns.one(Role.RUNS)
    failed = columns.one(Role.FAILURES)
    if total and failed:
        return columns.whole(total), columns.whole(failed)
    survived = columns.one(Role.SURVIVALS)
    if failed and survived:
        return columns.whole(failed) + columns.whole(survived), columns.whole(failed)
    runs = columns.whole(total or "")
    if survived:
        columns.require(columns.whole(survived) <= runs, "there are more survivals than runs")
        return runs, runs - columns.whole(survived)
    header = columns.one(Role.FRACTION) or ""
    fraction = columns.demands(header)
    if is_percent(header) and not any(cell.endswith("%") for cell in columns.table.columns[header]):
        fraction /= 100
    columns.require(fraction <= 1, f"{header} must lie from 0 to 1, or be headed with %")
    failures = np.round(fraction * runs)
    columns.require(np.abs(failures - fraction * runs) <= 0.0051 * runs, f"{header} is no whole number of the runs")
    return runs, failures


def _from_flags(columns: Columns, header: str, im: Array, read_as: Reading | None, seed: int) -> dict[str, Curve]:
    """Each row says whether it collapsed: it is a run, or the end of one record's IDA."""
    flag = columns.one(Role.FAILURES, Role.SURVIVALS, Role.STATUS) or ""
    if any(re.fullmatch(r"[2-9]|[1-9]\d+", cell) for cell in columns.table.columns[flag]):
        raise columns.error(f"{flag!r} holds counts, but no column says of how many. Add a column runs")
    collapsed, unfinished = columns.outcomes()
    if columns.roles[flag] is Role.SURVIVALS:
        collapsed = ~columns.flags(flag)
    if read_as == "capacities" or (not read_as and columns.roles[header] is Role.CAPACITY):
        return _from_capacities(columns, im, ~collapsed, seed)
    points = Points(im, np.where(collapsed, np.inf, 0.0), unfinished, columns.records())
    curves = {}
    for group, rows in columns.groups().items():
        reading = read_as or points.of(rows).reading()
        if reading == "cloud":
            raise columns.error(
                f"it could be read two ways: {header!r} may be where each record collapsed, or only where it was "
                "run. Fit it --as capacities, or --as stripes"
            )
        curves[group or "failure"] = fit_points(points.of(rows), 1.0, reading, seed)
    return curves


def _joined(group: str, name: str) -> str:
    return f"{group}, {name}" if group else name


def _some(records: np.ndarray | None, rows: np.ndarray) -> np.ndarray | None:
    return None if records is None else records[rows]
