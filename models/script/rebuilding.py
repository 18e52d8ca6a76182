"""Building a script's model for another run, from the commands that it gave this worker before."""

from dataclasses import dataclass

import numpy as np

from fragilis.models.assembler import Assembler
from fragilis.models.backend import opensees
from fragilis.models.script.recording import Commands, displacements, replay
from fragilis.models.structure import Structure

MODELS_KEPT = 8
SAME_STATE = 1e-6  # of the largest displacement under gravity, where another solver is used for it


@dataclass(frozen=True)
class Blueprint:
    commands: Commands
    earlier_models: int
    structure: Structure
    displacements: np.ndarray
    """As the script itself left them."""

    def rebuild(self, assembler: Assembler) -> bool:
        """False if that did not lead to the script's own state."""
        try:
            replay(self.commands, self.earlier_models, assembler)
        except opensees().OpenSeesError:
            return False
        allowed = SAME_STATE * np.abs(self.displacements).max() if assembler.system else 0.0
        found = displacements()
        return found.shape == self.displacements.shape and np.abs(found - self.displacements).max() <= allowed


_latest: dict[str, Blueprint] = {}


def recall(key: str) -> Blueprint | None:
    return _latest.get(key)


def keep(key: str, blueprint: Blueprint) -> None:
    _latest[key] = blueprint
    if len(_latest) > MODELS_KEPT:
        del _latest[next(iter(_latest))]
