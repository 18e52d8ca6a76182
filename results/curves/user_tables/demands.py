"""Tables of demands against intensity, in long or wide form, and the limits that they are fitted at."""

import re
from dataclasses import dataclass

import numpy as np

from fragilis.motions.errors import InputError
from fragilis.motions.text import number
from fragilis.results.curves.user_tables.cells import Columns, listed
from fragilis.results.curves.user_tables.headers import Role, is_percent, level_of, names_a_record, words_of
from fragilis.results.curves.user_tables.points import Points, Reading

LEAST_PERCENT = 0.1  # a smaller limit for a column in % was more likely meant as a ratio


@dataclass(frozen=True)
class Demands:
    """A table's runs, with the table's row for each, and how its layout says that they should be read."""

    name: str
    points: Points
    rows: np.ndarray
    in_percent: bool
    reading: Reading | None = None

    def limit(self, given: float | str) -> float:
        """In the units of the demands. Text may end in %."""
        text = str(given).strip()
        value = number(text.removesuffix("%"))
        if value is None or not 0 < value < np.inf:
            raise InputError(f"--limit {text[:40]}: give a positive number, as in 0.02 or 2%")
        if text.endswith("%"):
            return value if self.in_percent else value / 100
        if self.in_percent and value < LEAST_PERCENT:
            raise InputError(
                f"--limit {text} could be read two ways, since the demands are in %. Write {100 * value:g}% or {text}%"
            )
        return value


def has_levels_across(columns: Columns) -> bool:
    """Whether each row is a record, and each column an intensity."""
    levels = [level for level in map(level_of, columns.roles) if level is not None]
    if len(levels) < 2 or columns.is_plain:
        return False
    corners = [header for header in columns.every(Role.IM) if level_of(header) is None]
    if not corners or not columns.holds_demands(corners[0]):
        return True
    if all(level.is_integer() for level in levels):  # numbered records
        return False
    raise columns.error(
        f"it could be read two ways, since both the headers and the column {corners[0]!r} could be the intensities. "
        "Head that column record, or give the others their records' names"
    )


def read_demands(columns: Columns, reading: Reading | None) -> Demands:
    if has_levels_across(columns):
        return _record_in_each_row(columns)
    im_header = columns.intensity()
    if im_header is None:
        raise columns.error("it has no column of intensities. Name it with --im")
    im = columns.numbers(im_header)
    columns.require(im >= 0, f"{im_header} must be positive")
    if columns.demand:
        return _run_in_each_row(columns, im, columns.demand)
    named = columns.every(Role.DEMAND)
    headers = [header for header in columns.every(Role.DEMAND, Role.OTHER) if columns.holds_demands(header)]
    if not headers and not named:
        raise columns.error("--limit needs a column of demands. Leave it out, or name one with --demand")
    is_long = bool(columns.every(Role.RECORD, Role.STATUS, Role.FAILURES))
    if len(headers) == 1 or (len(named) == 1 and (is_long or np.unique(im).size < im.size or not headers)):
        return _run_in_each_row(columns, im, (named if len(named) == 1 else headers)[0])
    # Drift 1 and Drift 2 may be of two storeys, or of two records.
    are_alike = len({re.sub(r"\d+", "", words_of(header)) for header in headers}) == 1
    if not is_long and (all(map(names_a_record, named)) or (are_alike and reading)):
        return _record_in_each_column(columns, im, headers)
    cure = "Choose one with --demand"
    cure += ", or if each is a record's, say so with --as stripes or --as ida" if are_alike and not is_long else ""
    choices = named if len(named) > 1 else headers
    raise columns.error(f"it could be read two ways, since {listed(choices)} could each be the demand. {cure}")


def _is_in_percent(columns: Columns, headers: list[str]) -> bool:
    """Cells that carry their own % sign are already read as ratios."""
    signed = any(cell.endswith("%") for header in headers for cell in columns.table.columns[header])
    marked = [is_percent(header) for header in headers]
    if any(marked) and not all(marked):
        raise columns.error("only some of its demands are in %. Give them all in one unit")
    return any(marked) and not signed


def _run_in_each_row(columns: Columns, im: np.ndarray, header: str) -> Demands:
    collapsed, unfinished = columns.outcomes()
    points = Points(im, np.where(collapsed, np.inf, columns.demands(header)), unfinished, columns.likely_records(im))
    is_striped = bool(columns.every(Role.STRIPE)) and np.unique(im).size <= im.size / 2
    reading: Reading | None = "stripes" if is_striped else None
    return Demands(header, points, np.arange(im.size), _is_in_percent(columns, [header]), reading)


def _record_in_each_column(columns: Columns, im: np.ndarray, headers: list[str]) -> Demands:
    demands = np.concatenate([columns.demands(header) for header in headers])
    points = Points(np.tile(im, len(headers)), demands, np.zeros(demands.size, bool), np.repeat(headers, im.size))
    rows = np.tile(np.arange(im.size), len(headers))
    return Demands("demand", points, rows, _is_in_percent(columns, headers), "stripes")


def _record_in_each_row(columns: Columns) -> Demands:
    headers = [header for header in columns.roles if level_of(header) is not None]
    im = np.repeat(np.array([level_of(header) for header in headers], float), columns.size)
    demands = np.concatenate([columns.demands(header) for header in headers])
    rows = np.tile(np.arange(columns.size), len(headers))
    records = columns.records()
    points = Points(im, demands, np.zeros(demands.size, bool), rows.astype(str) if records is None else records[rows])
    return Demands("demand", points, rows, False, "stripes")
