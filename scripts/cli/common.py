"""Arguments and output that several commands share."""

import json
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from fragilis.analysis import Study

StudyFile = Annotated[Path, typer.Argument(metavar="STUDY", help="A study file, in TOML.", show_default=False)]
Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A campaign's folder.", show_default=False)]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key of the study, as in model.height=7. Repeatable."),
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="Of text that is not Unicode, as in cp1251, gbk or cp932.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]


def open_study(path: Path, settings: list[str] | None) -> "Study":
    from fragilis.analysis.study.loading import load_study, parse_setting

    return load_study(path, dict(map(parse_setting, settings or [])))


def print_json(data: Any) -> None:
    def strict(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: strict(inner) for key, inner in value.items()}
        if isinstance(value, list):
            return [strict(inner) for inner in value]
        return None if isinstance(value, float) and not math.isfinite(value) else value

    print(json.dumps(strict(data)))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
    """Text columns come first, and the rest are numbers. Cells are never read as markup."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, header in enumerate(headers):
        table.add_column(Text(header), justify="left" if index < text_columns else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    console = Console()
    (console if console.is_terminal else Console(width=200)).print(table)
