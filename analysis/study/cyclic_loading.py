"""The loading protocol of a cyclic pushover."""

import re
from pathlib import Path

from fragilis.motions.errors import InputError
from fragilis.motions.tables import read_table
from fragilis.motions.text import number, read_text

_COLUMN = re.compile(r"(drift|disp|displacement)(_(ratio|percent|m|cm|mm))?")
_FACTORS = {"%": 0.01, "percent": 0.01, "mm": 0.001, "cm": 0.01}


def read_protocol(path: Path) -> tuple[list[float], bool]:
    """The targets, and whether they are drifts rather than displacements.

    The file is a bare list of displacements, or a table with a column `displacement` or `drift`. Millimetres
    or centimetres in that header become metres, and a percentage a ratio.
    """
    text = read_text(path)
    if not re.search(r"drift|disp", re.sub(r"#.*", "", text), re.I):
        return _bare_list(path, text), False
    table = read_table(
        path,
        lambda names: sum(bool(_COLUMN.fullmatch(name)) for name in names) == 1,
        "one column named displacement or drift",
    )
    name = next(name for name in table.columns if _COLUMN.fullmatch(name))
    unit = re.search(r"%|percent|[mc]m\b", table.headers[name].lower())
    factor = _FACTORS[unit[0]] if unit else 1
    return (table.numbers(name) * factor).tolist(), name.startswith("drift")


def _bare_list(path: Path, text: str) -> list[float]:
    targets = []
    for line_number, line in enumerate(text.split("\n"), 1):
        cell = line.partition("#")[0].strip(' \t",;')
        if not cell:
            continue
        value = number(cell)
        if value is None:
            raise InputError(
                f"{path}, line {line_number}: {cell[:40]!r} is not a number. Give one displacement a line, "
                "or a table with a column named displacement or drift"
            )
        targets.append(value)
    return targets
