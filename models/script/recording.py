"""The commands that a script built its model with. Giving them again is far quicker than running it again."""

import hashlib
import math
import re
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from fragilis.models.assembler import Assembler
from fragilis.models.interception import Arguments, originals
from fragilis.models.scripted import Trace

Commands = Sequence[tuple[str, Arguments]]

_QUESTIONS = re.compile(
    r"(get|print|node[A-Z]|basic|section[A-Z]|sens[A-Z]|test(Iter|Norm)|num[A-Z]|record)\w*|\w+CPU"
    r"|ele(Force|DynamicalForce|Nodes|Response|Type)|reactions|modalProperties|systemSize|version|start|stop"
)


class Recording:
    """Passes commands on, and keeps those that changed the present model."""

    def __init__(self, assembler: Assembler) -> None:
        self.assembler = assembler
        self._commands: list[tuple[str, Arguments]] = []

    def __len__(self) -> int:
        return len(self._commands)

    def hear(self, name: str, arguments: Arguments) -> Any:
        result = self.assembler.hear(name, arguments)
        if name == "wipe":
            self._commands.clear()
        elif not _QUESTIONS.fullmatch(name):
            self._commands.append((name, arguments))
        return result

    def commands(self, unwanted_series: Collection[int]) -> Commands:
        """Without those time series. An `eigen` goes too, once its values have served, unless OpenSees needs them."""
        needs_modes = any(name.startswith(("modalDamping", "responseSpectrum")) for name, _ in self._commands)
        return [
            (name, arguments)
            for name, arguments in self._commands
            if (name != "eigen" or needs_modes) and (name != "timeSeries" or arguments[1] not in unwanted_series)
        ]


def trace(commands: Commands) -> Trace:
    """Their text is left out, since it may hold a folder's name."""
    digest, logarithms = hashlib.sha256(), []
    for name, arguments in commands:
        numbers = [word for word in arguments if isinstance(word, int | float)]
        signs = [(number > 0) - (number < 0) for number in map(float, numbers)]
        digest.update(f"{name}{signs}".encode())
        logarithms += [math.log(abs(number)) for number in numbers if 0 < abs(number) < math.inf]
    # Uneven weights, so that two changes do not cancel.
    weighted = (value * (1 + place * 0.618034 % 1) for place, value in enumerate(logarithms))
    return Trace(digest.hexdigest(), math.fsum(weighted))


def displacements() -> np.ndarray:
    """Of every node, to tell whether two builds ended in the same state."""
    ops = originals()
    return np.array([value for node in ops["getNodeTags"]() for value in ops["nodeDisp"](node)])


def replay(commands: Commands, earlier_models: int, assembler: Assembler) -> None:
    assembler.hear("wipe", ())
    assembler.earlier_models = earlier_models
    for name, arguments in commands:
        assembler.hear(name, arguments)
    assembler.finish()
