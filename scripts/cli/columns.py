"""The command for a folder of column tests."""

from pathlib import Path
from typing import Annotated

import typer

from fragilis.scripts.cli.common import Json, print_json, print_table

MOST_EXCLUDED = 20


def columns(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="With properties.csv and histories/<id>.csv.", show_default=False)
    ],
    percentile: Annotated[float, typer.Option(metavar="P", help="At which to propose limits, from 1 to 99.")] = 16,
    distribution: Annotated[str, typer.Option(metavar="lognormal|normal", help="To propose them from.")] = "lognormal",
    preset: Annotated[
        str | None, typer.Option(metavar="NAME", help="Also show the probability between this preset's limits.")
    ] = None,
    effective_force: Annotated[
        bool, typer.Option("--effective-force", help="Take P-delta out of the tests that give a net shear.")
    ] = False,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write.")] = Path("runs", "columns"),
    as_json: Json = False,
) -> None:
    """Propose drift limits from cyclic tests of columns. Finds and fits their yield and ultimate drifts."""
    from fragilis.analysis import ColumnTests
    from fragilis.models.parameters import suggestion
    from fragilis.motions import InputError
    from fragilis.results.output.numbers import number, span

    found = ColumnTests(folder, percentile, distribution=distribution, effective_force=effective_force)
    between = found.between
    if preset and preset not in set(between["preset"]):
        raise InputError(f"unknown preset {preset!r}. {suggestion(preset, between['preset'].unique())}")
    between = between[between["preset"] == preset] if preset else between
    page = found.report(out)
    if as_json:
        tables = {"tests": found.tests, "fits": found.fits, "between": between}
        print_json({name: table.to_dict("records") for name, table in tables.items()} | {"proposed": found.proposed})
        return
    keys = ("count", "censored", "median", "scale", "ks_p", "shapiro_p")
    print_table(
        ["detailing", "drift", "fit", "tests", "censored", "median", "deviation", "K-S p", "S-W p"],
        (
            [row["detailing"], row["quantity"], row["distribution"], *(number(row[key]) for key in keys)]
            for row in found.fits.to_dict("records")
        ),
        3,
    )
    if preset:
        print()
        rows = (
            [row.detailing, row.quantity, row.state, span(row.low, row.high), f"{row.probability:.2f}"]
            for row in between[between["distribution"] == distribution].itertuples()
        )
        print_table(["detailing", "drift", "state", "from its limit to the next", "probability"], rows, 3)
    print("", *map(found.toml, found.proposed), sep="\n")
    if len(found.proposed) < 2:
        print("A class gets no limits with fewer than four tests that lost their strength, or limits that do not rise.")
    excluded = found.tests[found.tests["excluded"] != ""]
    for test in excluded.head(MOST_EXCLUDED).itertuples():
        print(f"Excluded {test.id}: {test.excluded}")
    print(f"Used {len(found.tests) - len(excluded)} of {len(found.tests)} tests. Report: {page.absolute()}")
