"""What a model that is elastic but for its hinges tells the reduced engine."""

from dataclasses import dataclass

from fragilis.models.demands import Signal


@dataclass(frozen=True)
class Hinge:
    """A bilinear spring with kinematic hardening: item `index` of a zero-length element's basic forces."""

    element: int
    index: int
    stiffness: float
    strength: float
    hardening: float
    """Slope of force against plastic deformation."""


@dataclass(frozen=True)
class Guard:
    """Some part is elastic only while this signal stays within its bounds. `what` says what then happens."""

    signal: Signal
    low: float
    high: float
    what: str


@dataclass(frozen=True)
class Yielding:
    """A model's word that it is elastic but for these hinges, while its guards hold.

    Its masses must be at nodes, and its constraints only `fix` and `equalDOF`.
    """

    hinges: tuple[Hinge, ...]
    guards: tuple[Guard, ...] = ()
