"""Make the study file's reference page from the definitions that validate it.

python -m fragilis.scripts.reference > docs/study-file.md
"""

import inspect
import json
from collections.abc import Iterator
from typing import Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from fragilis.analysis.study.bayesian_section import Bayesian, StatedPrior
from fragilis.analysis.study.hazard_section import Hazard, SeismicSource, Select, Sov, Variable
from fragilis.analysis.study.losses_section import Losses
from fragilis.analysis.study.motions_section import Mainshock, Motions, Process
from fragilis.analysis.study.p695_section import P695
from fragilis.analysis.study.random_variables import RandomVariable
from fragilis.analysis.study.sections import Analysis, Form, LimitStates, Solver
from fragilis.analysis.workers.slurm.settings import Slurm
from fragilis.models.concrete.bents import Abutment, Bent, Wall
from fragilis.models.containment.stick import Level
from fragilis.models.limits import DAMAGE_STATES, PRESETS, LimitState
from fragilis.models.listing import meanings
from fragilis.models.piping.joint import Joint
from fragilis.models.piping.layout import Branch, Main, Riser
from fragilis.models.registry import MODELS
from fragilis.models.script.edps import KINDS
from fragilis.models.script.model import Script
from fragilis.models.steel.pipe import Loop, Pipe
from fragilis.models.tank.mesh import Mesh
from fragilis.results.output.numbers import number

_INTRODUCTION = """\
# The study file

<!-- Made by `python -m fragilis.scripts.reference`. Change the definitions, not this page. -->

A study is a TOML file. Paths in it are relative to the file. Built-in models take N, m, s, kg and Pa, and
accelerations are in g. An unknown key is an error. A top-level `name` names the report and the default folder;
without it the file's name does.

Any key can be changed for one command with `--set model.height=7`, or from Python with
`load_study(path, {"model.height": 7})`. A key that is set is no longer swept or sampled.
"""

# Each table's title, the class that defines its keys, and the level of its heading.
_MODEL_TABLES: list[tuple[str, type[BaseModel], int]] = [
    ("A bridge's bent, `[model.bents.NAME]`", Bent, 3),
    ("A bridge's wall", Wall, 3),
    ("An abutment", Abutment, 3),
    ("A pipe, `[model.pipes.NAME]`", Pipe, 3),
    ("An expansion loop", Loop, 3),
    ("A tank's `[model.mesh]`", Mesh, 3),
    ("A level of a containment's `stick`", Level, 3),
    ("The piping's `[model.riser]`", Riser, 3),
    ("A main, `[[model.mains]]`", Main, 3),
    ("A branch, `[model.branches.NAME]`", Branch, 3),
    ("The piping's `[model.joint]`", Joint, 3),
    ("`[model]` with `script`", Script, 2),
]
_STUDY_TABLES: list[tuple[str, type[BaseModel], int]] = [
    ("`[motions]`", Motions, 2),
    ("`[motions.process]`", Process, 3),
    ("`[motions.select]`", Select, 3),
    ("`[motions.mainshock]`", Mainshock, 3),
    ("`[hazard]`", Hazard, 2),
    ("A source, `[hazard.sources.NAME]`", SeismicSource, 3),
    ("`[analysis]`", Analysis, 2),
    ("`[analysis.solver]`", Solver, 3),
    ("`[analysis.form]`", Form, 3),
    ("`[analysis.bayesian]`", Bayesian, 3),
    ("A prior", StatedPrior, 3),
    ("`[analysis.sov]`", Sov, 3),
    ("A variable", Variable, 3),
    ("`[analysis.p695]`", P695, 3),
    ("`[losses]`", Losses, 2),
    ("`[limit_states]`", LimitStates, 2),
    ("A limit state", LimitState, 3),
]


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if isinstance(value, dict):
        entries = list(value.values())
    elif isinstance(value, tuple):
        entries = list(value)
    else:
        entries = [value]
    if value is None or not entries or isinstance(entries[0], BaseModel):
        return ""
    if isinstance(value, tuple) and len(value) == 1:
        value = value[0]
    return f"`{number(value, 6) if isinstance(value, float) else json.dumps(value)}`"


def _table(title: str, definition: type[BaseModel], level: int = 2) -> Iterator[str]:
    yield f"{'#' * level} {title}\n\n{inspect.getdoc(definition)}\n\n| Key | Default | Meaning |\n|---|---|---|"
    for name, field in definition.model_fields.items():
        if meaning := meanings(definition).get(name):
            choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
            options = f" One of {', '.join(f'`{choice}`' for choice in choices)}." * bool(choices)
            yield f"| `{name}` | {_default(field)} | {meaning}{options} |"
    yield ""


def _sections() -> Iterator[str]:
    yield _INTRODUCTION
    for name, model in MODELS.items():
        yield from _table(f'`[model]` with `type = "{name}"`', model)
    for title, table, level in _MODEL_TABLES:
        yield from _table(title, table, level)
    yield '## `[edps]`\n\nA script\'s demands, by name: `roof = { kind = "displacement", node = 3 }`.\n'
    for definition in dict.fromkeys(KINDS.values()):
        kinds = " or ".join(f'`"{kind}"`' for kind, each in KINDS.items() if each is definition)
        yield from _table(f"Kind {kinds}", definition, 3)
    for title, table, level in _STUDY_TABLES:
        yield from _table(title, table, level)
    yield f"### Presets\n\n| Preset | {' | '.join(DAMAGE_STATES)} | Source |\n|---|---|---|---|---|---|"
    for name, preset in PRESETS.items():
        yield f"| `{name}` | {' | '.join(map(str, preset.drifts))} | {preset.source} |"
    yield "\n## `[sweep]`\n\nLists by dotted key, and a `table` of cases: see [parametric studies](sweeps.md).\n"
    yield from _table("An entry of `[random]`", RandomVariable)
    yield from _table("`[slurm]`", Slurm)


def page() -> str:
    return "\n".join(_sections())


if __name__ == "__main__":
    print(page(), end="")
