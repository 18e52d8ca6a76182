"""All that a hazard analysis found for one site and return period."""

from dataclasses import asdict, dataclass, field
from typing import Any, Self

import numpy as np

from fragilis.motions.hazard.conditional import ConditionalSpectrum
from fragilis.motions.hazard.curves import Deaggregation, HazardCurve, Scenario
from fragilis.motions.hazard.selection import Selection
from fragilis.motions.hazard.spectrum import Spectrum

UHS, DESIGN = "UHS", "RG1.60"


@dataclass(frozen=True, eq=False)
class SiteHazard:
    """Hazard curves, spectra by name, and a deaggregation for each control frequency in turn."""

    return_period: float | None
    origin: str
    """Where the hazard came from, in words."""
    curves: list[HazardCurve]
    spectra: dict[str, Spectrum]
    deaggregations: list[Deaggregation] = field(default_factory=list)
    simulated: dict[str, list[list[float]]] = field(default_factory=dict)
    """For each conditional spectrum, rows of Sa at its periods."""
    selection: Selection | None = None
    warnings: list[str] = field(default_factory=list)

    def to_data(self) -> dict[str, Any]:
        def plain(fields: dict[str, Any]) -> dict[str, Any]:
            return {key: value.tolist() if isinstance(value, np.ndarray) else value for key, value in fields.items()}

        return vars(self) | {
            "curves": [plain(vars(curve)) for curve in self.curves],
            "spectra": {name: plain(vars(spectrum)) for name, spectrum in self.spectra.items()},
            "deaggregations": list(map(asdict, self.deaggregations)),
            "selection": self.selection and asdict(self.selection),
        }

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> Self:
        restored: dict[str, Any] = {
            "curves": [
                HazardCurve(
                    c["period"], np.array(c["levels"]), np.array(c["rates"]), c["kind"], tuple(c.get("band", ()))
                )
                for c in data["curves"]
            ],
            "spectra": {
                name: (ConditionalSpectrum if "covariance" in fields else Spectrum)(**fields)
                for name, fields in data["spectra"].items()
            },
            "deaggregations": [
                Deaggregation(each["period"], [Scenario(**fields) for fields in each["scenarios"]])
                for each in data["deaggregations"]
            ],
            "selection": data["selection"] and Selection(**data["selection"]),
        }
        return cls(**data | restored)
