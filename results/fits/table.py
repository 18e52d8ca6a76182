"""Fitting a table of results from anywhere."""

from os import PathLike
from pathlib import Path

import numpy as np

from fragilis.motions.tables import Table, read_table
from fragilis.motions.text import number
from fragilis.motions.units import Array
from fragilis.results.fits.curve import Curve
from fragilis.results.fits.lognormal import fit_capacities, fit_states, fit_stripes

_LAYOUTS = ({"im", "runs", "failures"}, {"im", "censored"}, {"im", "state"})
_EXPECTED = "the columns im,runs,failures (stripes), im,censored (capacities) or im,state (damage states)"
_WORDS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}


def fit_table(path: str | PathLike[str], *, seed: int = 0) -> dict[str, Curve]:
    """Curves by limit state, from a CSV file whose columns say what it holds.

    `im,runs,failures` are stripes, `im,censored` capacities, and `im,state` ordered damage states. A column
    `record` groups the rows that are resampled together, and `case` or `limit_state` splits the table.
    """
    table = read_table(Path(path), lambda names: sum(keys <= set(names) for keys in _LAYOUTS) == 1, _EXPECTED)
    im = table.numbers("im")
    _require(table, im > 0, "im must be positive")
    records = np.array(table.columns["record"]) if "record" in table.columns else None
    labels = [table.columns[name] for name in ("case", "limit_state") if name in table.columns]
    names = np.array([", ".join(row) for row in zip(*labels, strict=True)] or ["failure"] * im.size)
    _require(
        table,
        np.array([all(row) for row in zip(names, *labels, strict=True)]),
        "give case and limit_state in every row",
    )
    groups = {str(name): names == name for name in dict.fromkeys(names)}
    if "state" in table.columns:
        state = _whole(table, "state")
        _require(table, state <= 100, "state must count up from 0 for no damage")
        return {
            f"{name}, " * bool(labels) + f"state {k}": curve
            for name, rows in groups.items()
            for k, curve in enumerate(fit_states(im[rows], state[rows], recordings=_some(records, rows), seed=seed), 1)
        }
    if "censored" in table.columns:
        flags = np.array([_WORDS.get(cell.lower(), number(cell)) for cell in table.columns["censored"]], float)
        _require(table, (flags == 0) | (flags == 1), "censored must be 0 or 1, or true or false")
        return {
            name: fit_capacities(im[rows], flags[rows], recordings=_some(records, rows), seed=seed)
            for name, rows in groups.items()
        }
    runs, failures = _whole(table, "runs"), _whole(table, "failures")
    _require(table, failures <= runs, "there are more failures than runs")
    return {name: fit_stripes(im[rows], runs[rows], failures[rows], seed=seed) for name, rows in groups.items()}


def _some(records: np.ndarray | None, rows: np.ndarray) -> np.ndarray | None:
    return None if records is None else records[rows]


def _whole(table: Table, name: str) -> Array:
    values = table.numbers(name)
    _require(table, (values >= 0) & (values < 1e12) & (values % 1 == 0), f"{name} must be a whole number from 0")
    return values


def _require(table: Table, holds: np.ndarray, message: str) -> None:
    if not holds.all():
        raise table.error(int(holds.argmin()), message)
