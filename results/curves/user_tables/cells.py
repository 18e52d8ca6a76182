"""Choosing among the columns of a table of results, and reading their cells."""

import math
import re
from dataclasses import replace

import numpy as np

from fragilis.motions.errors import InputError
from fragilis.motions.tables import Table, column_name
from fragilis.motions.text import number
from fragilis.motions.units import Array
from fragilis.results.curves.user_tables.headers import Role, is_named, is_plain, is_summary, role_of

_YES = ("true", "yes", "y")
_NO = ("false", "no", "n")
_COLLAPSE = re.compile(r"collapsed?|col|c|[-+]?(inf|infinity|∞)", re.I)
_NO_ANSWER = re.compile(r"[-–—]*|#?n/?a|nan|none|null|(non|not|un)[- _]?converge\w*|crashed|timeout", re.I)
_STOOD = re.compile(r"ok|converged|finished|completed?|success\w*|surviv\w+|(no|non|not)[- _]?collapsed?", re.I)


class Columns:
    """A table whose columns each have a role. `im` and `demand` are headers that the user named."""

    def __init__(self, table: Table, im: str | None = None, demand: str | None = None) -> None:
        self.table = table
        self.roles = {header: role_of(header) for header in table.columns}
        self.is_plain = is_plain(table.columns)
        if im:
            chosen = self._named(im, "--im")
            role = Role.CAPACITY if self.roles[chosen] is Role.CAPACITY else Role.IM
            self.roles |= dict.fromkeys(self.every(Role.IM, Role.CAPACITY), Role.ASIDE) | {chosen: role}
        self.demand = self._named(demand, "--demand") if demand else None
        if self.demand:
            self.roles[self.demand] = Role.DEMAND

    @property
    def size(self) -> int:
        return len(self.table.lines)

    def error(self, message: str) -> InputError:
        return InputError(f"{self.table.path}: {message}")

    def require(self, holds: np.ndarray, message: str) -> None:
        if not holds.all():
            raise self.table.error(int(holds.argmin()), message)

    def _named(self, wanted: str, option: str) -> str:
        found = [header for header in self.roles if is_named(header, wanted)]
        if len(found) != 1:
            raise self.error(f"{option} {wanted} must name one of its columns: {listed(found or list(self.roles), 12)}")
        return found[0]

    def every(self, *roles: Role) -> list[str]:
        return [header for header, role in self.roles.items() if role in roles]

    def exact(self, role: Role) -> list[str]:
        """The columns that are headed with the role's own name."""
        return [header for header in self.every(role) if column_name(header) == role.value]

    def one(self, *roles: Role, cure: str = "Rename or remove one") -> str | None:
        """The only column with such a role. A header that needs no guessing comes before any other."""
        found = self.exact(roles[0]) or self.every(*roles)
        if len(found) > 1:
            what = "intensity" if roles[0] is Role.IM else roles[0].value.replace("_", " ")
            raise self.error(f"it could be read two ways, since {listed(found)} could each be the {what}. {cure}")
        return found[0] if found else None

    def intensity(self) -> str | None:
        return self.one(Role.IM, Role.CAPACITY, cure="Choose one with --im")

    def records(self) -> np.ndarray | None:
        """Each row's record. Of a number and a name, the one that tells more rows apart."""
        headers = self.exact(Role.RECORD) or self.every(Role.RECORD)
        if not headers:
            return None
        labels = max((self.table.columns[header] for header in headers), key=lambda cells: len(set(cells)))
        for row, label in enumerate(labels):
            if is_summary(label) and not self.is_plain:
                raise self.table.error(row, f"the row {label!r} sums up the others, and is no record. Remove it")
        # A spreadsheet's merged cells leave the name in the first row alone.
        named = np.maximum.accumulate([row if label else 0 for row, label in enumerate(labels)])
        return np.array(labels)[named]

    def likely_records(self, im: Array) -> np.ndarray | None:
        """The records; or under any other header, the one column whose labels each recur at several intensities."""
        if self.every(Role.RECORD):
            return self.records()
        found = []
        for header in self.every(Role.OTHER, Role.ASIDE):
            cells = self.table.columns[header]
            is_label = column_name(header) in ("id", "no", "no.", "run", "name") or not self.holds_demands(header)
            is_once_a_level = len(set(zip(cells, im.tolist(), strict=True))) == self.size
            if is_label and is_once_a_level and all(cells) and 3 <= len(set(cells)) <= self.size / 2:
                found.append(cells)
        return np.array(found[0]) if len(found) == 1 else None

    def groups(self) -> dict[str, np.ndarray]:
        """The rows of each case and limit state; or all of them, under ""."""
        roles = [role for role in (Role.CASE, Role.LIMIT_STATE) if self.exact(role) or not self.is_plain]
        headers = [self.one(role) for role in roles]
        labels = [self.table.columns[header] for header in headers if header]
        if not labels:
            return {"": np.arange(self.size)}
        rows = list(zip(*labels, strict=True))
        if set(rows) == {("",) * len(labels)}:  # a campaign with no sweep
            return {"": np.arange(self.size)}
        self.require(np.array([all(row) for row in rows]), "give case and limit_state in every row")
        names = np.array([", ".join(row) for row in rows])
        return {name: np.flatnonzero(names == name) for name in dict.fromkeys(names.tolist())}

    def numbers(self, header: str, cells: list[str] | None = None) -> Array:
        """`cells` stand for the column's own."""
        name = column_name(header) if self.exact(self.roles[header]) else header
        columns = self.table.columns | {name: self.table.columns[header] if cells is None else cells}
        return replace(self.table, columns=columns).numbers(name)

    def whole(self, header: str, cells: list[str] | None = None) -> Array:
        values = self.numbers(header, cells)
        self.require((values >= 0) & (values < 1e12) & (values % 1 == 0), f"{header} must be a whole number from 0")
        return values

    def flags(self, header: str) -> np.ndarray:
        words = dict.fromkeys(_YES, 1.0) | dict.fromkeys(_NO, 0.0)
        values = np.array([words.get(cell.lower(), number(cell)) for cell in self.table.columns[header]], float)
        self.require((values == 0) | (values == 1), f"{header} must be 0 or 1, or true or false")
        return values == 1

    def holds_demands(self, header: str) -> bool:
        cells = self.table.columns[header]
        return any(number(cell.rstrip("% ")) is not None or _COLLAPSE.fullmatch(cell) for cell in cells)

    def demands(self, header: str) -> Array:
        """Absolute values: infinite for a collapse, and NaN for a run with no answer. "2%" is 0.02."""
        cells = self.table.columns[header]
        words: dict[int, float] = {}
        for row, cell in enumerate(cells):
            if _COLLAPSE.fullmatch(cell) or _NO_ANSWER.fullmatch(cell):
                words[row] = math.inf if _COLLAPSE.fullmatch(cell) else math.nan
            elif number(cell.rstrip("% ")) is None:
                message = f"{header} is {cell[:40]!r}. Write a number, collapse, or nothing for a run with no answer"
                raise self.table.error(row, message)
        values = np.abs(
            self.numbers(header, ["0" if row in words else cell.rstrip("% ") for row, cell in enumerate(cells)])
        )
        values[[cell.endswith("%") for cell in cells]] /= 100
        values[list(words)] = list(words.values())
        return values

    def outcomes(self) -> tuple[np.ndarray, np.ndarray]:
        """Which rows collapsed, and which did not finish, by a column of flags or of statuses."""
        collapsed = np.zeros(self.size, bool)
        unfinished = np.zeros(self.size, bool)
        flag = self.one(Role.FAILURES)
        status = self.one(Role.STATUS)
        if flag:
            collapsed |= self.flags(flag)
        if status:
            cells = self.table.columns[status]
            collapsed |= np.array([bool(_COLLAPSE.fullmatch(cell)) for cell in cells])
            unfinished = np.array([bool(cell) and not _STOOD.fullmatch(cell) for cell in cells]) & ~collapsed
        return collapsed, unfinished


def listed(headers: list[str], most: int = 4) -> str:
    shown = [repr(header) for header in headers[:most]]
    if len(headers) > most:
        shown.append("others")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
