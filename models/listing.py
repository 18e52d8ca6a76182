"""Parameters with their meanings, for the report and the reference."""

import ast
import inspect
import textwrap
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import Any

from pydantic import BaseModel


@cache
def meanings(definition: type[BaseModel]) -> dict[str, str]:
    """Each field's docstring. pydantic can find them too, but at import, which slows every worker's start."""
    found: dict[str, str] = {}
    for base in reversed(definition.__bases__):
        found |= meanings(base) if issubclass(base, BaseModel) and base is not BaseModel else {}
    try:
        (node,) = ast.parse(textwrap.dedent(inspect.getsource(definition))).body
    except (OSError, TypeError):  # typed into a notebook
        return found
    assert isinstance(node, ast.ClassDef)
    for pair in pairwise(node.body):
        match pair:
            case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                found[name] = inspect.cleandoc(text)
    return found


def members(table: BaseModel, name: str) -> dict[str, Any]:
    """The tables that a field holds, by dotted key. One that stands alone, or alone in a list, has the field's."""
    held = getattr(table, name)
    if isinstance(held, BaseModel):
        return {name: held}
    labelled = held if isinstance(held, dict) else dict(enumerate(held)) if isinstance(held, tuple) else {}
    tables = {f"{name}.{label}": member for label, member in labelled.items() if isinstance(member, BaseModel)}
    return {name: held[0]} if isinstance(held, tuple) and len(tables) == 1 else tables


def listing(table: BaseModel, prefix: str = "") -> Iterator[tuple[str, Any, str]]:
    """Each parameter's dotted key, value and meaning, with those of the tables inside it."""
    unused = getattr(table, "unused_keys", ())
    for name, value in table.model_dump(mode="json").items():
        inner = members(table, name)
        for key, member in inner.items():
            yield from listing(member, f"{prefix}{key}.")
        if not inner and name not in unused:
            yield prefix + name, value, meanings(type(table)).get(name, "").replace("`", "")


def under(key: str, values: dict[str, Any]) -> dict[str, Any]:
    """A table's values, by their keys in the model."""
    return {f"{key}.{name}": value for name, value in values.items()}
