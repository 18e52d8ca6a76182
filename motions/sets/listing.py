"""A set of records as a table, for a notebook."""

from collections.abc import Sequence

from fragilis.motions import display
from fragilis.motions.intensity import pga, pgv
from fragilis.motions.record import Record

_HEADERS = ("record", "event", "station", "dt (s)", "duration (s)", "PGA (g)", "PGV (m/s)")


def records_html(records: Sequence[Record], notes: Sequence[str]) -> str:
    rows = []
    for record in records[: display.MOST_ROWS]:
        numbers = f"{record.dt:g}", f"{record.npts * record.dt:.1f}", f"{pga(record):.3f}", f"{pgv(record):.3f}"
        rows.append((record.name, record.event, record.station, *numbers))
    return display.shown(
        display.heading(f"{len(records):,} record{'s' * (len(records) != 1)}"),
        display.table(_HEADERS, rows, text_columns=3, total=len(records)),
        display.paragraphs(notes),
    )
