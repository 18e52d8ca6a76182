"""Reading a study file, changing its keys, and saying plainly what is wrong with it."""

import re
import tomllib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from fragilis.analysis.study.paths import with_slashes
from fragilis.analysis.study.study import Study, located
from fragilis.models.parameters import Parameters, suggestion
from fragilis.models.registry import MODELS
from fragilis.models.structure import Model
from fragilis.motions.code_pages import check_encoding
from fragilis.motions.errors import InputError
from fragilis.motions.text import decoded, read_bytes

Table = TypeVar("Table", bound=Parameters)
Analysable = Study | Model | str | PathLike[str]

DEEPEST = 32  # of tables and lists within one another; no study needs ten
_TOO_DEEP = f"nested too deeply: tables, lists and dotted keys may lie at most {DEEPEST} deep"
_ENCODING = re.compile(rb"""(?:^|[\n\r{,.])[ \t]*encoding[ \t]*=[ \t]*["']([-\w]+)["']""")
_TEXT_OR_COMMENT = re.compile(r'''"""[\s\S]*?"""|\'\'\'[\s\S]*?\'\'\'|"(?:\\.|[^"\\\n])*+"?|'[^'\n]*+'?|#.*''')
_LONG_KEY = re.compile(rf"\.(?:[-\w \t]*+\.){{{DEEPEST}}}")


def load_study(path: str | PathLike[str], overrides: Mapping[str, Any] | None = None) -> Study:
    """Read a study file. `overrides` replaces values by dotted key, as in {"model.height": 7.0}."""
    return read_study(Path(path), overrides or {}, {})


def read_study(path: Path, overrides: Mapping[str, Any], defaults: Mapping[str, Any]) -> Study:
    """`defaults` are tables that the file may leave out."""
    data = read_bytes(path)
    text = decoded(data, path, _own_encoding(data, overrides))
    line = _too_deep_at(text)
    if line:
        raise InputError(f"{path}, line {line}: {_TOO_DEEP}. Take out the extra brackets or dots")
    for key, value in overrides.items():
        if key.count(".") + _depth(value) > DEEPEST:
            raise InputError(f"{key[:60]}: {_TOO_DEEP}")
    try:
        tables = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}.{_toml_advice(text, str(error))}") from None
    except ValueError:  # Python's own limit on the digits of a whole number
        raise InputError(f"{path}: a number has thousands of digits. Write it as in 3e7") from None
    if _depth(tables) > 2 * DEEPEST:  # dotted keys within brackets, each of them short
        raise InputError(f"{path}: {_TOO_DEEP}. Take out the extra brackets or dots")
    tables = overridden(tables, _defaults_reached(tables, overrides) | dict(overrides))
    try:
        tables = with_slashes(tables)
    except InputError as error:
        raise InputError(located(path, "", str(error))) from None
    study = validate({"name": path.stem, **defaults, **tables}, path.absolute())
    # A value that is set is no longer varied.
    varied = {
        name: {k: v for k, v in getattr(study, name).items() if k not in overrides} for name in ("sweep", "random")
    }
    for key, variable in varied["random"].items():
        kept = {other: value for other, value in variable.correlation.items() if other not in overrides}
        varied["random"][key] = variable.model_copy(update={"correlation": kept})
    return study.model_copy(update=varied)


def _own_encoding(data: bytes, overrides: Mapping[str, Any]) -> str | None:
    """A study's text may be in the code page that it names for its records."""
    stated = _ENCODING.search(data)
    encoding = str(overrides.get("motions.encoding") or (stated[1].decode() if stated else ""))
    try:
        check_encoding(encoding)
    except InputError:  # there is none, or it is a model's parameter of that name; validation reports a misspelt one
        return None
    return encoding


def _too_deep_at(text: str) -> int | None:
    """The first line of TOML that is nested too deeply. The parser would overflow its stack, or take minutes."""
    bare = _TEXT_OR_COMMENT.sub(lambda match: "x" + "\n" * match[0].count("\n"), text)
    depth = 0
    for line_number, line in enumerate(bare.split("\n"), 1):
        for bracket in re.findall(r"[][{}]", line):
            depth += 1 if bracket in "[{" else -1
            if depth > DEEPEST:
                return line_number
        if _LONG_KEY.search(line):
            return line_number
    return None


def _depth(value: Any) -> int:
    """Of the tables and lists in a value. Counting stops well past the limit, since one may hold itself."""
    level, depth = [value], 0
    while depth <= 2 * DEEPEST:
        tables = [item.values() for item in level if isinstance(item, Mapping)]
        lists = [item for item in level if isinstance(item, list | tuple)]
        if not (tables or lists):
            break
        level = list({id(item): item for items in (*tables, *lists) for item in items}.values())
        depth += 1
    return depth


def _defaults_reached(tables: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """The default bents, pipes or branches, where a key of one of them is set: the others must stay."""
    model = tables["model"] if isinstance(tables.get("model"), dict) else {}
    kind = MODELS.get(str(overrides.get("model.type", model.get("type"))))
    found = {}
    for name, field in kind.model_fields.items() if kind else ():
        default = field.get_default(call_default_factory=True)
        entries = tuple(f"model.{name}.{entry}." for entry in default) if isinstance(default, dict) else ()
        if name not in model and any(key.replace('"', "").startswith(entries) for key in overrides):
            found[f"model.{name}"] = {entry: table.model_dump() for entry, table in default.items()}
    return found


def _toml_advice(text: str, error: str) -> str:
    place = re.search(r"at line (\d+)", error)
    line = text.split("\n")[int(place[1]) - 1].strip() if place else ""
    if "\\" in line:
        return " Write a Windows path with /, or in single quotes as in 'C:\\records'"
    if re.search(r"=\s*[-+]?(\d+,\d|\.\d|[\d.]+[dD][-+]?\d)", line):
        return f" Write a number as in 0.5 or 3e7, not as in: {line[:100]}"
    return f" The line is: {line[:100]}" if line else ""


def parse_setting(setting: str) -> tuple[str, Any]:
    """Split KEY=VALUE. The value is TOML, or else text."""
    key, equals, text = setting.partition("=")
    if not (equals and key.strip()):
        raise InputError(f"--set {setting}: write KEY=VALUE, as in --set model.height=7.0")
    if _too_deep_at(text) or key.count(".") > DEEPEST:
        raise InputError(f"--set {key.strip()[:60]}: {_TOO_DEEP}. Take out the extra brackets or dots")
    try:
        return key.strip(), tomllib.loads(f"value = {text}")["value"]
    except ValueError:
        return key.strip(), text.strip()


def overridden(tables: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A copy with values replaced by dotted key. Keys that hold dots themselves are found too."""
    result = dict(tables)
    for key, value in overrides.items():
        table, parts = result, key.replace('"', "").split(".")
        while True:
            length = next((n for n in range(len(parts), 1, -1) if ".".join(parts[:n]) in table), 1)
            name, parts = ".".join(parts[:length]), parts[length:]
            if not parts:
                table[name] = value
                break
            inner = table.get(name) or {}
            if not isinstance(inner, dict):
                raise InputError(f"{key}: {name} is a value, not a table, so it has no key {parts[0]!r}")
            table[name] = dict(inner)
            table = table[name]
    return result


def validate(tables: dict[str, Any], file: Path | None, context: str = "") -> Study:
    """The study, or one error that lists what is wrong with each key."""
    if "file" in tables:
        raise InputError(
            located(file, "file", f"unknown key. {suggestion('file', set(Study.model_fields) - {'file'})}")
        )
    try:
        return Study.model_validate({**tables, "file": file})
    except ValidationError as error:
        lines = [located(file, *_explain(problem)) + context for problem in error.errors()]
        raise InputError("\n".join(dict.fromkeys(lines))) from None


def checked(kind: type[Table], given: Any, name: str) -> Table:
    """One table on its own, for a function that takes it as an argument."""
    try:
        return kind.model_validate(given)
    except ValidationError as error:
        lines = [located(None, name, located(None, *_explain(problem))) for problem in error.errors()]
        raise InputError("\n".join(lines)) from None


def _explain(problem: ErrorDetails) -> tuple[str, str]:
    path = [part for part in problem["loc"] if isinstance(part, str)]
    details, given, kind = problem.get("ctx", {}), problem["input"], problem["type"]
    if kind == "key":
        return ".".join([*path, details["key"]]), details["message"]
    if kind == "value_error":
        message = str(details["error"])
    elif kind == "missing":
        message = "missing. Add it to the study"
    elif kind == "literal_error":
        message = (
            f"{given!r} is not known. {suggestion(str(given), re.findall(r'''[^', ]+(?=')''', details['expected']))}"
        )
    elif kind in ("model_type", "dict_type"):
        message = f"must be a table, not {given!r}"
    else:
        wanted = problem["msg"].replace("Input should be ", "").partition(", unable")[0]
        message = f"{given!r} is not allowed. " + (f"Give a value that is {wanted}" if wanted[0].islower() else wanted)
    return ".".join(path), message


def as_study(study: Study | str | PathLike[str]) -> Study:
    return study if isinstance(study, Study) else load_study(study)


def study_of(source: Analysable) -> Study:
    """A probe also takes a model alone."""
    return Study(model=source) if isinstance(source, Model) else as_study(source)
