"""Commands that need no study."""

from pathlib import Path
from typing import Annotated

import typer

from fragilis.scripts.cli.common import Json, print_json, print_table


def example(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="The example to copy.", show_default=False)
    ] = None,
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to copy it.")] = Path(),
) -> None:
    """List the example studies, or copy one. Nothing is overwritten."""
    from fragilis.scripts import examples

    if name is None:
        print_table(["example", "what it shows"], examples.summaries().items(), text_columns=2)
        return
    for path, written in examples.copy(name, folder).items():
        print(f"Wrote {path}" if written else f"Kept {path}, which was already there")
    print(f"Next: fragilis run {folder / name}.toml")


def record(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A PEER AT2 file, or columns of text.", show_default=False)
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
    as_json: Json = False,
) -> None:
    """Show a record's size and intensity measures."""
    import numpy as np

    from fragilis import motions

    try:
        asked = [float(period) for period in periods.split(",") if period.strip()]
    except ValueError:
        raise motions.InputError(f"--periods {periods}: give seconds with commas between, as in 0.2,1.0") from None
    found = motions.read(file, dt=dt, units=units, channel=channel, column=column, skip_rows=skip_rows)
    spectrum = motions.response_spectrum(found, asked, damping)
    facts = {
        "format": ("format", found.format),
        "npts": ("samples", found.npts),
        "dt": ("step (s)", found.dt),
        "pga": ("PGA (g)", motions.pga(found)),
        "pgv": ("PGV (m/s)", motions.pgv(found)),
        "a_over_v": ("a/v (g per m/s)", motions.a_over_v(found)),
        "arias": ("Arias intensity (m/s)", motions.arias_intensity(found)),
        "significant_duration": ("5-95% duration (s)", motions.significant_duration(found)),
    }
    if len(asked) > 1:
        facts["avg_sa"] = "geometric mean of Sa (g)", float(np.exp(np.log(spectrum).mean()))
    if as_json:
        print_json({key: value for key, (_, value) in facts.items()} | {"periods": asked, "sa": spectrum.tolist()})
        return
    rows = [*facts.values(), *((f"Sa({period:g} s) (g)", sa) for period, sa in zip(asked, spectrum, strict=True))]
    print_table(
        [found.name, ""], ([label, f"{value:.4g}" if isinstance(value, float) else str(value)] for label, value in rows)
    )


def fit(
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="A CSV file with a header row.", show_default=False)],
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Seeds the intervals.")] = 0,
    as_json: Json = False,
) -> None:
    """Fit curves to results from anywhere.

    The columns im,runs,failures are stripes; im,censored are capacities; im,state are ordered damage states,
    with 0 for none.
    """
    from fragilis.results import fit_table
    from fragilis.results.numbers import number, span

    curves = fit_table(table, seed=seed)
    if as_json:
        keys = ("median", "beta", "median_low", "median_high", "beta_low", "beta_high", "note")
        rows = [{"limit_state": name} | {key: getattr(curve, key) for key in keys} for name, curve in curves.items()]
        print_json({"curves": rows})
        return
    print_table(
        ["limit state", "median", "90% interval", "beta"],
        ([name, number(c.median), span(c.median_low, c.median_high), number(c.beta)] for name, c in curves.items()),
    )
    for name, curve in curves.items():
        if curve.note:
            print(f"{name}: {curve.note}")
