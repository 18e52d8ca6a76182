"""The table of formats, and writing a campaign's curves in one of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from fragilis.motions.errors import InputError
from fragilis.results.curves.fragility import Fragility
from fragilis.results.output.exports import openquake, pelicun
from fragilis.results.output.exports.components import components
from fragilis.results.output.files import write_whole

FORMATS = {"pelicun": pelicun, "openquake": openquake}


@dataclass(frozen=True)
class Export:
    """The files that were written, and a sentence on each curve that the format cannot hold."""

    paths: list[Path]
    left_out: list[str]


def export(name: str, fragilities: Sequence[Sequence[Fragility]], to: str, folder: Path) -> Export:
    if to not in FORMATS:
        raise InputError(f"unknown format {to!r}. Choose from: {', '.join(FORMATS)}")
    kept, left_out = components(name, fragilities, FORMATS[to].obstacle)
    if not kept:
        raise InputError("\n".join([f"{to} can hold none of the curves.", *left_out]))
    files = FORMATS[to].files(kept)
    for file, content in files.items():
        write_whole(folder / file, content)
    return Export([folder / file for file in files], left_out)
