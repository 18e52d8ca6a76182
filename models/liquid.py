"""The base of a model that holds liquid."""

from collections.abc import Mapping
from typing import Self

from fragilis.models.structure import Model


class CoupledModel(Model):
    """A linear model that holds liquid. Its Structure has a `coupling`."""

    def reference(self) -> tuple[Self, float]:
        """A model that differs from this one only in the stiffness of all its solid, and this one's over that."""
        return self, 1.0

    def fault_at_rest(self, demands: Mapping[str, float]) -> str | None:
        """Why a model with these demands under gravity alone is not worth shaking."""
        return None

    def hydrostatic_gradient(self) -> float:
        """In Pa for each metre of depth."""
        raise NotImplementedError
