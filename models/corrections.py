"""What Fragilis does differently for a model, so that its answer is right."""

from dataclasses import dataclass
from typing import Any, Self

Command = tuple[str | int | float, ...]
"""The arguments of an OpenSees analysis command, such as ("Penalty", 1e12, 1e12)."""

PENALTIES: Command = ("Auto", "-autoPenalty", 4)
"""The handler for chains of ties: each gets a penalty 10⁴ times the stiffness at its nodes."""
FIXED_PENALTIES: tuple[Command, ...] = tuple(("Auto", "-userPenalty", 10.0**power) for power in (11, 14, 17, 20))
"""To try in turn where that fails, as it does if a tied node has no element."""


@dataclass(frozen=True)
class Corrections:
    """Each one that is made is part of a run's key, so runs that were stored without it are not reused."""

    seed: int | None = None
    """For a script whose structure depends on random numbers that it does not seed."""
    handler: Command | None = None
    """The constraint handler of every analysis, gravity's included, in place of the model's own."""
    restate_ties: bool = False
    """Tie each node straight to the end of its chain, and move a diaphragm's nodes by round-off into its plane."""
    earlier_models: int = 0
    """How many a script builds and wipes before its last. The handler and the restating leave those alone."""
    nodal_loads: bool = False
    """Apply the earthquake as the nodal loads −M r a(t), and not as a `UniformExcitation`."""
    own_earthquake: bool = False
    """The script was stopped at an earthquake of its own."""

    @property
    def penalties(self) -> bool:
        return self.handler is not None and self.handler[0] == "Auto"

    def to_data(self) -> dict[str, Any]:
        usual = vars(Corrections())
        return {name: value for name, value in vars(self).items() if value != usual[name]}

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> Self:
        handler = data.get("handler")
        return cls(**{**data, "handler": handler and tuple(handler)})
