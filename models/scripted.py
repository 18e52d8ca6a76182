"""What is learnt of a model from running a user's script."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Trace:
    """A script's commands in brief: a digest of their order, and a sum over the logarithms of their numbers."""

    digest: str
    logarithms: float

    def matches(self, other: "Trace") -> bool:
        """Whether two builds were the same, but for round-off such as an eigen solver's."""
        return self.digest == other.digest and abs(self.logarithms - other.logarithms) < 2e-3


@dataclass(frozen=True)
class Scripted:
    """What was learnt from running a user's script."""

    trace: Trace
    draws_random: bool
    own_earthquake: str
    """Where it was stopped at an earthquake of its own, as a file and a line; else empty."""
    excitations: tuple[tuple[int | None, float], ...]
    """That earthquake's directions, each with the factor on its record."""
    damped: bool
    """Whether it sets Rayleigh or modal damping."""
    eigenvalues: tuple[float, ...]
    """All that it asked for, in (rad/s)². Its damping usually comes from them."""
