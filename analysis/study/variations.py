"""The studies that one study stands for: a case for each swept combination, and its sampled models."""

import itertools
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from pydantic import BaseModel

from fragilis.analysis.study.loading import overridden, validate
from fragilis.analysis.study.random_variables import Space, latin_hypercube
from fragilis.analysis.study.study import Study
from fragilis.motions.errors import InputError
from fragilis.motions.tables import column_name, read_table
from fragilis.motions.text import number

MOST_CASES = 10_000
MOST_MODELS = 100_000
TAIL = 4.25  # standard deviations, or one chance in 100,000
_NOT_KEYS = ("case", "note", "notes", "remarks", "comment", "comments")
_SWEPT_TABLES = ("model", "motions", "hazard", "analysis", "limit_states", "edps", "losses")


@dataclass(frozen=True)
class Variation:
    name: str
    values: dict[str, Any]
    study: Study


def _plain(value: Any) -> Any:
    """Nested dictionaries in place of validated tables. Records and functions stay as they are."""
    if isinstance(value, BaseModel | dict):
        return {key: _plain(inner) for key, inner in dict(value).items()}
    return value


def _flat(tables: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat = {}
    for key, value in tables.items():
        flat[prefix + key] = value
        if isinstance(value, dict):
            flat |= _flat(value, f"{prefix}{key}.")
    return flat


def _tables(study: Study) -> dict[str, Any]:
    return {key: _plain(value) for key, value in study if key not in ("file", "slurm", "sweep", "random")}


def stated(study: Study) -> dict[str, Any]:
    """Every value by its dotted key, defaults included."""
    return _flat(_tables(study))


def _vary(study: Study, tables: dict[str, Any], values: dict[str, Any], context: str) -> Study:
    return validate({**overridden(tables, values), "random": study.random}, study.file, context)


def cases(study: Study) -> list[Variation]:
    """Every row of the sweep's table with every combination of its lists, the last key changing fastest."""
    if not study.sweep:
        return [Variation("base", {}, study)]
    tables = _tables(study)
    known = _flat(tables)
    lists = {key: values for key, values in study.sweep.items() if key != "table"}
    rows = _rows(study, known) if "table" in study.sweep else [("", {})]
    count = len(rows) * math.prod(map(len, lists.values()))
    if count > MOST_CASES:
        raise study.error("sweep", f"{count:,} cases are more than the limit of {MOST_CASES:,}. Split the study")
    for key in (*rows[0][1], *lists):
        if key.partition(".")[0] not in _SWEPT_TABLES or "." not in key:
            near = next((full for full in known if full.endswith(f".{key}")), "model.height")
            raise study.error(f'sweep."{key}"', f'not a key that can be swept. Write it in full, as in "{near}"')
        if key in study.random or (key in lists and key in rows[0][1]):
            raise study.error(f'sweep."{key}"', "is varied twice. Keep it in one list, column or [random] entry")

    variations = []
    for (label, row), combination in itertools.product(rows, itertools.product(*lists.values())):
        listed = dict(zip(lists, combination, strict=True))
        given = {key: value for key, value in row.items() if value is not None} | listed
        named = [f"{_short(key)}={_text(value)}" for key, value in (listed if label else given).items()]
        name = ", ".join([label, *named] if label else named) or "base"
        values = {key: given.get(key, known.get(key)) for key in (*row, *lists)}
        variations.append(Variation(name, values, _vary(study, tables, given, f" (in [sweep], case {name})")))
    counts = Counter(variation.name for variation in variations)
    twice = [name for name, times in counts.items() if times > 1]
    if twice:
        raise study.error("sweep", f"the case {twice[0]!r} appears twice. Remove one")
    return variations


def _short(key: str) -> str:
    return key.removeprefix("model.").removeprefix("parameters.")


def _text(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _rows(study: Study, stated: dict[str, Any]) -> list[tuple[str, dict[str, Any]]]:
    """Each row's name, and its values by key: None where a cell is empty."""
    source = study.sweep["table"]
    if not isinstance(source, str):
        return [(str(row.get("case") or ""), {k: v for k, v in row.items() if k not in _NOT_KEYS}) for row in source]
    table = read_table(
        study.folder / source,
        lambda names: any(name.partition(".")[0] in _SWEPT_TABLES and "." in name for name in names),
        'a dotted key over each column, such as "model.height"',
    )
    known = {column_name(key): key for key in stated}
    keys = {name: known.get(name, header) for name, header in table.headers.items() if name not in _NOT_KEYS}
    labels = table.columns.get("case", [""] * len(table.lines))
    if labels[-1].lower().rstrip("s:") in ("total", "sum") and any(_adds_up(table.columns[name]) for name in keys):
        raise table.error(-1, f"the row {labels[-1]!r} is the sum of those above it, not a case. Remove it")
    return [
        (label, {key: _value(table.columns[name][row], stated.get(key)) for name, key in keys.items()})
        for row, label in enumerate(labels)
    ]


def _adds_up(cells: list[str]) -> bool:
    *above, last = (number(cell) or 0.0 for cell in cells)
    return len(above) > 1 and last != 0 and math.isclose(sum(above), last, rel_tol=1e-3)


def _value(cell: str, stated: Any) -> Any:
    if cell.lower() in ("", "true", "false"):
        return {"true": True, "false": False}.get(cell.lower())
    value = number(cell)
    if value is None or isinstance(stated, str):
        return cell
    whole = isinstance(stated, int) or (stated is None and cell.lstrip("+-").isdigit())
    return int(value) if whole and value.is_integer() else value


def varying(study: Study) -> Callable[[dict[str, Any], str], Study]:
    """A function from values by dotted key, and some context for any error, to the study with those values."""
    return partial(_vary, study, _tables(study))


def _counted(study: Study) -> set[str]:
    return {f"model.{name}" for name, field in type(study.model).model_fields.items() if field.annotation is int}


def with_medians(cases: list[Variation]) -> list[Variation]:
    """The cases with each random parameter at its median, since one may set a limit."""
    return [replace(case, study=samples(case.study, 0)[0].study) if case.study.random else case for case in cases]


def check_random(study: Study) -> list[str]:
    """Refuse a variable that can turn negative where the model forbids it. Warn where only a script would know."""
    try:
        Space(study.random)
    except InputError as error:
        raise study.error("random", str(error)) from None
    warnings = []
    if study.analysis.method == "form" and not study.random:
        raise study.error("random", 'FORM needs a random parameter, as in "model.height" = { distribution = ... }')
    for key, variable in study.random.items():
        if study.analysis.method == "form" and key in _counted(study):
            raise study.error(f'random."{key}"', "is a count, but FORM needs parameters that vary smoothly")
        lowest = variable.at(-TAIL)
        if variable.at(0.0) > 0 >= lowest and lowest != variable.low:
            fault = "can turn negative. Narrow the distribution, or use a lognormal one"
            try:
                varying(study)({key: lowest}, "")
            except InputError:
                raise study.error(f'random."{key}"', fault) from None
            warnings.append(f"{key} {fault}, if the script cannot take that.")
    return warnings


def samples(study: Study, count: int) -> list[Variation]:
    """The model with every random parameter at its median, then `count` Latin hypercube samples."""
    tables = _tables(study)
    medians = {key: variable.at(0.0) for key, variable in study.random.items()}
    counted = _counted(study)
    variations = []
    for index, drawn in enumerate([medians, *latin_hypercube(study.random, count, study.analysis.seed)]):
        values = {key: round(value) if key in counted else float(f"{value:.10g}") for key, value in drawn.items()}
        context = (
            f" (sample {index} of [random]: narrow the distribution, or use a lognormal)" if index else " (in [random])"
        )
        variations.append(Variation(f"sample {index}", values, _vary(study, tables, values, context)))
    return variations
