"""The built-in structures, by the `type` that a study file gives."""

from fragilis.models.concrete.pier import Pier
from fragilis.models.structure import Model

MODELS: dict[str, type[Model]] = {"pier": Pier}
