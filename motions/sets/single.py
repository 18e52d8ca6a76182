"""Reading one record, with whatever its neighbours say of it."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

from fragilis.motions.code_pages import check_encoding
from fragilis.motions.errors import InputError, NotAcceleration, NotARecord
from fragilis.motions.formats import channels
from fragilis.motions.formats.options import Options
from fragilis.motions.record import Record
from fragilis.motions.sets.files import readable
from fragilis.motions.sets.neighbours import Listing, Neighbours
from fragilis.motions.text import decoded, log_warning, read_bytes


def read(
    path: str | PathLike[str],
    *,
    dt: float | None = None,
    units: str | None = None,
    channel: int = 0,
    column: int | None = None,
    skip_rows: int = 0,
    encoding: str | None = None,
) -> Record:
    """Read one accelerogram: PEER, ESM, ITACA, K-NET, KiK-net, CSMIP V2, COSMOS V2, SMC, GeoNet V2A, Turkish, or text.

    `dt` (s) and `units` serve only where neither the file nor a neighbouring one states them; neither is ever
    guessed. `channel` picks among several in one file, `column` among a table's columns (time included), both
    from 0. `skip_rows` passes over lines at the top of a plain text file. `encoding` names the code page of a file
    that is not Unicode, as in "gbk".
    """
    if encoding is not None:
        check_encoding(encoding)
    doubts: list[str] = []
    text = decoded(read_bytes(Path(path)), Path(path), encoding, warn=doubts.append)
    path = readable(Path(path), encoding)
    options = Options(path.stem, dt, units, column, skip_rows)
    (record,), _ = listed_channels(text, path, options, Neighbours(encoding), channel)
    if doubts and has_foreign_names(record):
        log_warning(doubts[0])
    return record


def listed_channels(
    text: str, path: Path, options: Options, neighbours: Neighbours, only: int | None, own_step: float | None = None
) -> tuple[list[Record], Listing | None]:
    """A file's records, and what its neighbours say of it.

    A step in the file itself comes first, then its neighbours', and last the user's. A fault in the neighbours
    is passed over where the file states its step, or a manifest gives its `own_step`.
    """
    neighbours.check_is_record(path)
    try:
        listing = neighbours.listing(path)
    except NotAcceleration:
        raise
    except InputError as fault:
        try:
            return channels(text, str(path), replace(options, dt=own_step), only), None
        except (NotARecord, NotAcceleration):
            raise
        except InputError:
            raise fault from None
    if listing is None:
        return channels(text, str(path), options, only), None
    records = channels(text, str(path), replace(options, dt=listing.dt or options.dt), only)
    return [listing.applied(record, path) for record in records], listing


def has_foreign_names(record: Record) -> bool:
    """Whether a wrong code page could have spoilt what the header says of it."""
    return not f"{record.event}{record.station}{record.component}".isascii()
