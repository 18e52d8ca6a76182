"""The command that describes a record, or a whole set."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fragilis.scripts.cli.common import Encoding, Json, print_json, print_table

if TYPE_CHECKING:
    from fragilis.motions import Record, RecordSet

_LABELS = {
    "format": "format",
    "event": "event",
    "station": "station",
    "component": "component",
    "npts": "samples",
    "dt": "step (s)",
    "pga": "PGA (g)",
    "pgv": "PGV (m/s)",
    "a_over_v": "a/v (g per m/s)",
    "arias": "Arias intensity (m/s)",
    "significant_duration": "5-95% duration (s)",
    "avg_sa": "geometric mean of Sa (g)",
}


def record(
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE", help="A record; or a folder, glob, zip, manifest or built-in set.", show_default=False
        ),
    ],
    dt: Annotated[float | None, typer.Option(metavar="S", help="Time step, if the file does not state it.")] = None,
    units: Annotated[
        str | None,
        typer.Option(metavar="U", help="If the file does not state them: g, m/s2, cm/s2, gal, mm/s2 or in/s2."),
    ] = None,
    channel: Annotated[int, typer.Option(metavar="N", min=0, help="Which of the file's channels, from 0.")] = 0,
    column: Annotated[int | None, typer.Option(metavar="N", min=0, help="The acceleration's column, from 0.")] = None,
    skip_rows: Annotated[int, typer.Option(metavar="N", min=0, help="Lines to pass over at the top.")] = 0,
    periods: Annotated[str, typer.Option(metavar="T,T", help="Periods in s at which to give Sa.")] = "",
    damping: Annotated[float, typer.Option(metavar="Z", help="Damping ratio for Sa.")] = 0.05,
    baseline: Annotated[int | None, typer.Option(metavar="N", help="Take away a baseline of this order.")] = None,
    band: Annotated[str, typer.Option(metavar="HZ,HZ", help="Filter between these corners; 0 for none.")] = "",
    resample: Annotated[float | None, typer.Option(metavar="S", help="Resample at this step.")] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="PATH", help="Draw it with its spectrum, as a .png, .svg or .pdf file.")
    ] = None,
    encoding: Encoding = None,
    as_json: Json = False,
) -> None:
    """Show a record's size and intensity measures, or summarise a set."""
    from fragilis import motions
    from fragilis.analysis.errors import warn
    from fragilis.motions.processing import doubts, processed
    from fragilis.motions.sets.gathering import is_set

    asked, corners = _numbers("--periods", periods, "0.2,1.0"), _numbers("--band", band, "0.1,25", 2)
    options: dict[str, Any] = {"dt": dt, "units": units, "column": column, "skip_rows": skip_rows, "encoding": encoding}
    whole = motions.load_records(file, **options) if is_set(file) else None
    if whole and channel:
        raise motions.InputError("--channel picks from one file. For a set, give a manifest with a column channel")
    records = [
        processed(each, baseline, (corners[0], corners[1]) if corners else None, resample)
        for each in whole or [motions.read(file, channel=channel, **options)]
    ]
    rows = [_facts(each, asked, damping) for each in records]
    warnings = [*(whole.warnings if whole else ()), *(doubt for each in records for doubt in doubts(each))]
    if plot:
        from fragilis.results.output.report.plots.record import save_records

        save_records(plot, records, damping)
    warn(warnings)
    if as_json:
        left_out = [{"file": name, "reason": reason} for name, reason in whole.left_out] if whole else []
        print_json(({"records": rows, "left_out": left_out} if whole else rows[0]) | {"warnings": warnings})
    elif whole:
        _print_set(whole, rows, asked)
    else:
        cells = [(label, rows[0][key]) for key, label in _LABELS.items() if rows[0].get(key, "") != ""]
        cells += [(f"Sa({period:g} s) (g)", sa) for period, sa in zip(asked, rows[0]["sa"], strict=True)]
        print_table([records[0].name, ""], ([label, _cell(value)] for label, value in cells))


def _numbers(option: str, text: str, example: str, count: int | None = None) -> list[float]:
    from fragilis.motions import InputError

    try:
        values = [float(each) for each in text.split(",") if each.strip()]
    except ValueError:
        values = []
    if text.strip() and len(values) != (count or len(values) or 1):
        raise InputError(f"{option} {text}: give numbers with commas between, as in {example}")
    return values


def _facts(own: "Record", periods: list[float], damping: float) -> dict[str, Any]:
    import numpy as np

    from fragilis import motions

    spectrum = motions.response_spectrum(own, periods, damping)
    names = ("name", "format", "event", "station", "component", "recording", "label", "weight", "npts", "dt")
    return {
        **{name: getattr(own, name) for name in names},
        "pga": motions.pga(own),
        "pgv": motions.pgv(own),
        "a_over_v": motions.a_over_v(own),
        "arias": motions.arias_intensity(own),
        "significant_duration": motions.significant_duration(own),
        **({"avg_sa": float(np.exp(np.log(spectrum).mean()))} if len(periods) > 1 else {}),
        "periods": periods,
        "sa": spectrum.tolist(),
    }


def _cell(value: Any) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def _print_set(whole: "RecordSet", rows: list[dict[str, Any]], periods: list[float]) -> None:
    from collections import Counter

    keys = ("format", "component", "npts", "dt", "pga", "pgv")
    print_table(
        ["record", *(_LABELS[key] for key in keys), *(f"Sa({period:g} s)" for period in periods)],
        (list(map(_cell, [row["name"], *(row[key] for key in keys), *row["sa"]])) for row in rows),
        3,
    )
    sizes = Counter(each.recording for each in whole)
    print(
        f"\nRecords: {len(rows):,}. Recordings: {len(sizes):,}, of which {list(sizes.values()).count(2):,} are pairs."
    )
    for name, reason in whole.left_out:
        print(f"Left out {name}: {reason}")
