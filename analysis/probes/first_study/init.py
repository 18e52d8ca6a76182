"""Writing a first study beside a model."""

import math
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from fragilis.analysis.errors import warn
from fragilis.analysis.probes.first_study.inference import Examination, examine
from fragilis.analysis.probes.first_study.study_text import account, study_text, to_fill_in
from fragilis.analysis.probes.first_study.units import Gravity
from fragilis.analysis.probes.survey import answer
from fragilis.analysis.study.study import Study
from fragilis.analysis.workers.pool import local_pool
from fragilis.models.script.bound import BoundScript
from fragilis.models.script.model import Script
from fragilis.models.script.python_files import split_reference
from fragilis.motions.errors import InputError

SUFFIXES = (".py", ".tcl", ".ipynb")


@dataclass(frozen=True)
class Started:
    """The study `file` that was written, what was `inferred` as (value, reason), and the keys `to_fill_in`."""

    file: Path
    inferred: dict[str, tuple[str, str]]
    to_fill_in: dict[str, str]


def init(model: str | PathLike[str], *, g: float | None = None) -> Started:
    """Look at a .py, .tcl or .ipynb model, and write a commented study beside it. Nothing is overwritten.

    A function is named as in "frame.py:build". `g` is gravity in the model's units, where that cannot be inferred.
    """
    name, function = split_reference(str(model))
    path = Path(name)
    if not path.is_file():
        raise InputError(f"{path}: there is no such file. Name a model's {', '.join(SUFFIXES)} file")
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: not a model. Name a {', '.join(SUFFIXES)} file")
    if g is not None and not 0 < g < math.inf:
        raise InputError(f"g must be a positive number, not {g:g}")
    target = path.with_suffix(".toml")
    refusal = InputError(f"{target} is already there, and is left as it is. Rename or delete it to write a new one")
    if target.exists():
        raise refusal
    reference = f"{path.name}:{function}" if function else path.name
    found = _examine(path, reference)
    if g is not None:
        found = replace(found, gravity=Gravity(g, "you gave it"))
    warn(found.warnings)
    try:
        with target.open("x", encoding="utf-8") as file:
            file.write(study_text(reference, found))
    except FileExistsError:
        raise refusal from None
    return Started(target, account(found), to_fill_in(found))


def _examine(path: Path, reference: str) -> Examination:
    study = Study(model=Script(script=reference), file=path.absolute())
    with local_pool(1) as pool:
        return answer(_examine_in_a_worker, study, pool)


def _examine_in_a_worker(model: BoundScript, *_: object) -> Examination:
    return examine(model)
