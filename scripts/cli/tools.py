"""Commands that need no study."""

from pathlib import Path
from typing import Annotated

import typer

from fragilis.scripts.cli.common import Encoding, Json, print_json, print_table


def example(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="The example to copy.", show_default=False)
    ] = None,
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to copy it.")] = Path(),
) -> None:
    """List the example studies, or copy one. Nothing is overwritten."""
    from fragilis.scripts import examples

    if name is None:
        print_table(["example", "what it shows"], examples.listing().items(), text_columns=2)
        return
    for path, written in examples.copy(name, folder).items():
        print(f"Wrote {path}" if written else f"Kept {path}, which was already there")
    if name == examples.NOTEBOOK:
        print(f"Next: open {folder / name}.ipynb in Jupyter")
    else:
        print(f"Next: fragilis run {folder / name}.toml")


def fit(
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="A CSV file with a header row.", show_default=False)],
    limit: Annotated[
        list[str] | None,
        typer.Option(metavar="X", help="The demand at a limit state, in the table's units or as in 2%. Repeatable."),
    ] = None,
    im: Annotated[str | None, typer.Option(metavar="COLUMN", help="The intensity, where that is not plain.")] = None,
    demand: Annotated[str | None, typer.Option(metavar="COLUMN", help="The demand, where there are several.")] = None,
    read_as: Annotated[
        str | None, typer.Option("--as", metavar="KIND", help="Read the runs as ida, stripes, cloud or capacities.")
    ] = None,
    encoding: Encoding = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Seeds the intervals.")] = 0,
    as_json: Json = False,
) -> None:
    """Fit curves to results from anywhere.

    The columns im,runs,failures are stripes; im,censored or im alone are capacities; im,state are ordered damage
    states, with 0 for none. With --limit, the table holds demands: IDA points by record, or stripes in long or wide
    form. Headers such as "Sa(T1) [g]", "GM", "No. of collapses" and "Max drift" are understood.
    """
    from fragilis.results import fit_table
    from fragilis.results.output.numbers import number, span

    curves = fit_table(table, seed=seed, limit=limit, im=im, demand=demand, read_as=read_as, encoding=encoding)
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
