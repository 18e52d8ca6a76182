"""Limit states, and the published sets of them."""

from dataclasses import dataclass
from typing import Literal, Self

from pydantic import model_validator

from fragilis.models.parameters import Parameters, Positive, key_error

DAMAGE_STATES = ("slight", "moderate", "extensive", "complete")


class LimitState(Parameters):
    """Reached in a run whose demand equals or passes the limit; or, with `any_of`, that reaches any of those."""

    edp: str | None = None
    """Name of the demand."""
    limit: Positive | None = None
    """In the demand's own unit; drifts and strains are ratios."""
    any_of: tuple[str, ...] = ()
    """In place of `edp` and `limit`: names of other limit states. "preset:name" picks one preset's."""
    on_collapse: Literal["exceed", "censor"] = "exceed"
    """Whether a collapsed run exceeds this limit, or tells only what it had reached by then."""

    @model_validator(mode="after")
    def _check_form(self) -> Self:
        for key in ("edp", "limit"):
            if self.any_of and getattr(self, key) is not None:
                raise key_error(key, "cannot stand beside any_of. Make it a limit state of its own, and list that")
            if not self.any_of and getattr(self, key) is None:
                raise key_error(key, "missing. Give edp and limit, or any_of")
        return self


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
_KIM = "HAZUS, as given by Kim, Hong and Hwang (2023)"
PRESETS = {
    "hazus-nonseismic": Preset(f"HAZUS, as given by {_JEON}", (0.005, 0.010, 0.020, 0.050)),
    "hazus-seismic": Preset(f"HAZUS, as given by {_JEON}", (0.010, 0.025, 0.050, 0.075)),
    "dutta-nonseismic": Preset(f"Dutta, as given by {_JEON}", (0.007, 0.015, 0.025, 0.050)),
    "dutta-seismic": Preset(f"Dutta, as given by {_JEON}", (0.010, 0.025, 0.050, 0.075)),
    "jeon2014-nonseismic": Preset(_JEON, (0.005, 0.010, 0.015, 0.040)),
    "jeon2014-seismic": Preset(_JEON, (0.006, 0.015, 0.040, 0.070)),
    "hazus-s1l": Preset(_KIM, (0.006, 0.012, 0.03, 0.08)),
    "hazus-s1m": Preset(_KIM, (0.004, 0.008, 0.02, 0.0533)),
    "hazus-s1h": Preset(_KIM, (0.003, 0.006, 0.015, 0.04)),
    "hazus-s2l": Preset(_KIM, (0.005, 0.01, 0.03, 0.08)),
    "hazus-s2m": Preset(_KIM, (0.0033, 0.0067, 0.02, 0.0533)),
    "hazus-s2h": Preset(_KIM, (0.0025, 0.005, 0.015, 0.04)),
}
