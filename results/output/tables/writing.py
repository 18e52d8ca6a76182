"""CSV files that are safe to open in a spreadsheet."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from fragilis.results.output.files import remove_outdated, write_whole


def write_tables(folder: Path, tables: Mapping[str, pd.DataFrame]) -> None:
    """A table with no columns does not apply, and any earlier file of it goes."""
    for name, table in tables.items():
        if table.columns.size:
            write_whole(folder / f"{name}.csv", csv_bytes(table))
        else:
            remove_outdated(folder / f"{name}.csv")


def _inert(cell: Any) -> Any:
    """A leading apostrophe stops a spreadsheet from running text as a formula."""
    formula = isinstance(cell, str) and cell.lstrip(" ")[:1] in tuple("=+-@\t\r\n")
    return f"'{cell}" if formula else cell


def csv_bytes(table: pd.DataFrame) -> bytes:
    safe = table.copy()
    for column in safe.select_dtypes(exclude=["number", "bool"]):
        safe[column] = safe[column].map(_inert)
    text = safe.rename(columns=_inert).to_csv(index=False, lineterminator="\n")
    # Excel reads UTF-8 only after a byte-order mark, which other readers are better off without.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", errors="replace")
