"""[model.parameters] in a Tcl script: each takes the place of the first top-level `set` of its name."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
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
    def __init__(self, values: Mapping[str, Any], files: Sequence[Path], liberties: Liberties) -> None:
        """`files` grows as the script sources more."""
        self.values, self._files, self._liberties = values, files, liberties
        self._used: set[str] = set()
        self._own: dict[str, str] = {}

    def used(self, name: str, operation: str, value: str) -> bool:
        """Told of each use of a parameter. True if the study's value should replace the one just written."""
        self._used.add(name)
        if operation == "read":
            return False
        if name not in self._own:
            self._own[name] = value
            return True
        written_out = self._literals(name).count(word(value))
        if word(value) == word(self._own[name]):
            return written_out > 1  # the same line once more, as scripts that are pieced together have
        if written_out:
            self._liberties.take(_SET_AGAIN, name)
        return False

    def _literals(self, name: str) -> list[int | float | str]:
        """The plain values that the script's text gives this name. Others are worked out, perhaps from the study's."""
        command = re.compile(rf"(?:^|[;{{])[ \t]*p?set\s+{re.escape(name)}[ \t]+([^\s;$\[}}]+)", re.M)
        texts = [file.read_text(encoding="utf-8", errors="replace") for file in dict.fromkeys(self._files)]
        return [word(value.strip('"')) for text in texts for value in command.findall(text)]

    def check_used(self, file: str, variables: Iterable[str]) -> None:
        for name in self.values.keys() - self._used:
            advice = suggestion(name, [variable for variable in variables if variable not in self.values])
            raise ModelError(f"model.parameters.{name}: {file} has no top-level `set {name}` to replace. {advice}")
