"""What a model tells separation of variables of its strength beyond first yield."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Reserve:
    """How a structure goes from first yield to a limit, as its forces under a spectrum are scaled up."""

    at_yield: float
    at_limit: float
    """Factors on those forces."""
    ductility: float
    """ΣWδ at the limit, over ΣWδ at first yield."""
    working: dict[str, list[float]]
    """Columns of a table, for a checker."""
