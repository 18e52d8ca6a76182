"""The formats, and writing a campaign in one of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from fragilis.motions.errors import InputError
from fragilis.motions.groups import EVERY
from fragilis.motions.record import Motion
from fragilis.results.curves.evidence import Evidence
from fragilis.results.curves.fragility import Fragility
from fragilis.results.derived.loss import vulnerabilities
from fragilis.results.output.exports import openquake, pelicun, pelicun_demands
from fragilis.results.output.exports.components import components, plain_names
from fragilis.results.output.files import write_whole

DEMANDS, VULNERABILITY = "pelicun-demands", "openquake-vulnerability"
_OF_CURVES = {"pelicun": pelicun, "openquake": openquake}
FORMATS = (*_OF_CURVES, DEMANDS, VULNERABILITY)


@dataclass(frozen=True)
class Export:
    """The files that were written, and a sentence on each thing that the format cannot hold."""

    paths: list[Path]
    left_out: list[str]


def export_curves(name: str, fragilities: Sequence[Sequence[Fragility]], to: str, folder: Path) -> Export:
    """`fragilities` are by case. OpenQuake gets any vulnerability model too."""
    if to not in FORMATS:
        raise InputError(f"unknown format {to!r}. Choose from: {', '.join(FORMATS)}")
    files: dict[str, bytes] = {}
    left_out: list[str] = []
    if to in _OF_CURVES:
        kept, left_out = components(name, fragilities, _OF_CURVES[to].obstacle)
        files = _OF_CURVES[to].files(kept) if kept else {}
    if to in ("openquake", VULNERABILITY):
        files |= _vulnerability_file(name, fragilities, left_out)
    if not files and not left_out and to == VULNERABILITY:
        raise InputError("the study has no losses. Add [losses] with ratios, and run it again: no new run is needed")
    if not files:
        raise InputError("\n".join([f"{to} can hold none of the curves.", *left_out]))
    return _written(files, left_out, folder)


def export_demands(cases: Sequence[Evidence], motions: Sequence[Motion], im: float | None, folder: Path) -> Export:
    """A file for each case."""
    files, notes = {}, []
    for evidence, name in zip(cases, plain_names(evidence.case.name for evidence in cases), strict=True):
        content, own = pelicun_demands.sample(evidence.case, evidence.runs, motions, im)
        files[f"pelicun_demands_{name}.csv" if len(cases) > 1 else "pelicun_demands.csv"] = content
        notes += [f"{evidence.case.name}: {note}" if len(cases) > 1 else note for note in own]
    return _written(files, notes, folder)


def _vulnerability_file(name: str, fragilities: Sequence[Sequence[Fragility]], left_out: list[str]) -> dict[str, bytes]:
    titles, kept = [], []
    for vulnerability in (own for of_case in fragilities for own in vulnerabilities(of_case)):
        first = vulnerability.states[0]
        parts = name, first.case.name * (len(fragilities) > 1), first.group * (first.group != EVERY)
        title = ".".join(filter(None, parts))
        reason = vulnerability.note or openquake.obstacle(first)
        if reason:
            left_out.append(f"Left out the vulnerability of {title}: {reason.rstrip('.')}.")
        else:
            titles.append(title)
            kept.append(vulnerability)
    return {"openquake_vulnerability.xml": openquake.vulnerability_model(titles, kept)} if kept else {}


def _written(files: dict[str, bytes], left_out: list[str], folder: Path) -> Export:
    return Export([write_whole(folder / file, content) for file, content in files.items()], left_out)
