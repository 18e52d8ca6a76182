"""What separation of variables asks of a model. One that has none of these methods is taken as linear to its limits."""

from collections.abc import Mapping
from typing import Any, Protocol

from fragilis.models.reserve import Reserve
from fragilis.models.structure import Model


class HasCapacity(Protocol):
    def reserve(self, edp: str, limit: float, peaks: Mapping[str, Any]) -> Reserve | None:
        """From each demand's peaks at its places under a spectrum. None takes the model as linear up to this limit."""

    def linear_limit(self, edp: str, limit: float) -> float:
        """What stands for a limit in a linear analysis. By default itself, by the rule of equal displacements."""

    def capacity_variables(self) -> dict[str, dict[str, Any]]:
        """The model's own rows in the table of variables."""


def reserve_of(model: Model, edp: str, limit: float, peaks: Mapping[str, Any]) -> Reserve | None:
    reserve = getattr(model, "reserve", None)
    return reserve(edp, limit, peaks) if reserve else None


def linear_limit_of(model: Model, edp: str, limit: float) -> float:
    linear_limit = getattr(model, "linear_limit", None)
    return linear_limit(edp, limit) if linear_limit else limit


def capacity_variables_of(model: Model) -> dict[str, dict[str, Any]]:
    return getattr(model, "capacity_variables", dict)()
