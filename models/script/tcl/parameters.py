"""[model.parameters] in a Tcl script: each takes the place of the first top-level `set` of its name."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from fragilis.models.errors import ModelError
from fragilis.models.parameters import suggestion
from fragilis.models.script.liberties import Liberties
from fragilis.models.script.tcl.dialect import word

_SET_AGAIN = "The script sets {} again, to a value of its own that replaces the study's from there on."


def tcl_value(value: Any) -> Any:
    """What tkinter makes a Tcl word or list of."""
    if isinstance(value, dict):
        value = [part for pair in value.items() for part in pair]
    if isinstance(value, list):
        return tuple(map(tcl_value, value))
    return int(value) if isinstance(value, bool) else value


class TclParameters:
    def __init__(self, values: Mapping[str, Any], liberties: Liberties) -> None:
        self.values, self._liberties = values, liberties
        self._used: set[str] = set()
        self._own: dict[str, str] = {}

    def used(self, name: str, operation: str, value: str, command: str) -> bool:
        """Told of each use of a parameter. True if the study's value should replace the one just written."""
        self._used.add(name)
        if operation == "read":
            return False
        if name not in self._own:
            self._own[name] = value
            return True
        if re.search(r"[$\[]", command) or not command.startswith(("set", "pset", "variable")):
            return False  # worked out, perhaps from the study's value
        if word(value) == word(self._own[name]):
            return True  # the same line once more, as scripts that are pieced together have
        self._liberties.take(_SET_AGAIN, name)
        return False

    def check_used(self, file: str, variables: Iterable[str]) -> None:
        for name in self.values.keys() - self._used:
            advice = suggestion(name, [variable for variable in variables if variable not in self.values])
            raise ModelError(f"model.parameters.{name}: {file} has no top-level `set {name}` to replace. {advice}")
