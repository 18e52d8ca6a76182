"""Record files. Each format has a detector and a reader; `read` tells them apart by content."""

from os import PathLike
from pathlib import Path

from fragilis.motions.errors import InputError
from fragilis.motions.formats import columns, peer
from fragilis.motions.formats.options import Options
from fragilis.motions.record import Record
from fragilis.motions.text import read_text

FORMATS = ((peer.detect, peer.read),)


def read(
    path: str | PathLike[str],
    *,
    dt: float | None = None,
    units: str | None = None,
    channel: int = 0,
    column: int | None = None,
    skip_rows: int = 0,
) -> Record:
    """Read one accelerogram.

    `dt` (s) and `units` serve only where the file does not state them; neither is ever guessed. `channel`
    picks among several in one file, `column` among a table's columns (time included), both from 0.
    `skip_rows` passes over lines at the top of a plain text file.
    """
    path = Path(path)
    lines = read_text(path).split("\n")
    options = Options(path.stem, dt, units, column, skip_rows)
    reader = next((reader for detect, reader in FORMATS if detect(lines)), columns.read)
    try:
        records = reader(lines, options)
        if not 0 <= channel < len(records):
            raise InputError(f"there is no channel {channel}: the file has {len(records)}, counted from 0")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return records[channel]
