"""[model.parameters] in a Tcl script: each takes the place of the first top-level `set` of its name."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from fragilis.models.errors import ModelError
from fragilis.models.parameters import suggestion
from fragilis.models.script.liberties import SET_AGAIN, Liberties
from fragilis.models.script.tcl.dialect import word


def tcl_value(value: Any) -> Any:
    """What tkinter makes a Tcl word or list of."""
    if isinstance(value, dict):
        value = [part for pair in value.items() for part in pair]
    if isinstance(value, list):
        return tuple(map(tcl_value, value))
    return int(value) if isinstance(value, bool) else value


class TclParameters:
    def __init__(self, values: Mapping[str, Any], files: Sequence[Path], liberties: Liberties) -> None:
        """`files` grows as the script sources more."""
        self.values, self._files, self._liberties = values, files, liberties
        self._used: set[str] = set()
        self._unread: set[str] = set()
        self._own: dict[str, str] = {}
        """The value that the script itself first gave each."""

    def used(self, name: str, operation: str, value: str) -> bool:
        """Told of each read or write of a parameter. True if it should now be given the study's value."""
        first = name not in self._used
        self._used.add(name)
        if operation == "read":
            self._unread.discard(name)
            return first  # the script expects it from outside, or has a default for when it is not there
        if first:
            self._own[name] = value
            self._unread.add(name)
            return True
        right_sides = self._right_sides(name)
        derived = any(re.search(rf"\$(::)?\{{?{re.escape(name)}\b", side) for side in right_sides)
        if name in self._own and word(value) == word(self._own[name]) and not derived:
            return True  # the same again, as in a file that is sourced twice
        if name in self._unread or word(value) in [word(side.strip('" ')) for side in right_sides]:
            self._liberties.take(SET_AGAIN, name)
        return False

    def _right_sides(self, name: str) -> list[str]:
        """What follows each `set` of this name in the script's text."""
        command = re.compile(rf"(?:^|[;{{])[ \t]*p?set\s+{re.escape(name)}[ \t]+([^\n;]*[^\n;}}\s])", re.M)
        texts = [file.read_text(encoding="utf-8", errors="replace") for file in dict.fromkeys(self._files)]
        return [side for text in texts for side in command.findall(text)]

    def check_used(self, file: str, variables: Iterable[str]) -> None:
        for name in self.values.keys() - self._used:
            advice = suggestion(name, [variable for variable in variables if variable not in self.values])
            raise ModelError(f"model.parameters.{name}: {file} has no top-level `set {name}` to replace. {advice}")
