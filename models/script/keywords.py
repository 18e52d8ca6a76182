"""The defaults of a function's keywords, read from its file's text with no run."""

import ast
import math
from typing import Any


def keyword_defaults(source: bytes, function: str) -> dict[str, Any]:
    """A default that is no plain number, text or switch is given as it is written."""
    try:
        body = ast.parse(source).body
    except (SyntaxError, ValueError):
        return {}
    definitions = [node for node in body if isinstance(node, ast.FunctionDef) and node.name == function]
    if not definitions:
        return {}
    arguments = definitions[-1].args
    positional = [*arguments.posonlyargs, *arguments.args]
    defaulted = positional[len(positional) - len(arguments.defaults) :]
    pairs = zip([*defaulted, *arguments.kwonlyargs], [*arguments.defaults, *arguments.kw_defaults], strict=True)
    return {argument.arg: _value(default) for argument, default in pairs if default}


def _value(default: ast.expr) -> Any:
    value = default.value if isinstance(default, ast.Constant) else None
    plain = isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value))
    return value if plain else ast.unparse(default)
