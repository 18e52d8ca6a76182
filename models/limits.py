"""Limit states, and the published sets of them."""

from dataclasses import dataclass
from typing import Literal

from fragilis.models.parameters import Parameters, Positive

DAMAGE_STATES = ("slight", "moderate", "extensive", "complete")


class LimitState(Parameters):
    """Reached in a run whose demand equals or passes the limit."""

    edp: str
    """Name of the demand."""
    limit: Positive
    """In the demand's own unit; drifts and strains are ratios."""
    on_collapse: Literal["exceed", "censor"] = "exceed"
    """Whether a collapsed run exceeds this limit, or tells only what it had reached by then."""


@dataclass(frozen=True)
class Preset:
    """Drift limits for the four damage states, least severe first."""

    source: str
    drifts: tuple[float, float, float, float]

    @property
    def limit_states(self) -> dict[str, LimitState]:
        pairs = zip(DAMAGE_STATES, self.drifts, strict=True)
        return {name: LimitState(edp="drift", limit=drift) for name, drift in pairs}


_JEON = "Jeon, Shin, Shim and Lee (2014)"
PRESETS = {
    "hazus-nonseismic": Preset(f"HAZUS, as given by {_JEON}", (0.005, 0.010, 0.020, 0.050)),
    "hazus-seismic": Preset(f"HAZUS, as given by {_JEON}", (0.010, 0.025, 0.050, 0.075)),
    "dutta-nonseismic": Preset(f"Dutta, as given by {_JEON}", (0.007, 0.015, 0.025, 0.050)),
    "dutta-seismic": Preset(f"Dutta, as given by {_JEON}", (0.010, 0.025, 0.050, 0.075)),
    "jeon2014-nonseismic": Preset(_JEON, (0.005, 0.010, 0.015, 0.040)),
    "jeon2014-seismic": Preset(_JEON, (0.006, 0.015, 0.040, 0.070)),
}
