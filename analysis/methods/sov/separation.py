"""Separation of variables (EPRI TR-103959): a median capacity for each spectrum, and each variable's share of β."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from fragilis.analysis.engines.dynamics import Influence
from fragilis.analysis.methods.cases import Case
from fragilis.analysis.methods.sov.capacity import Capacity, capacity
from fragilis.analysis.methods.sov.hooks import capacity_variables_of
from fragilis.analysis.probes.modal_combination import Combined
from fragilis.analysis.probes.spectrum_response import influences
from fragilis.analysis.study import variations
from fragilis.analysis.study.site import spectrum_named
from fragilis.analysis.study.study import Study
from fragilis.analysis.workers.pool import Pool
from fragilis.models.structure import Model
from fragilis.motions.errors import InputError
from fragilis.motions.hazard.conditional import ConditionalSpectrum
from fragilis.motions.hazard.site import DESIGN
from fragilis.motions.hazard.spectrum import Spectrum, covers
from fragilis.results.store.runs import Limit

# Park and Park's (2019) Table 3, but for damping, whose 0.05 there seems to be the ratio itself.
RESPONSE_VARIABLES: dict[str, dict[str, Any]] = {
    "spectral_shape": {"beta_r": 0.20, "moves": "spectrum"},
    "horizontal_direction": {"beta_r": 0.12},
    "damping": {"beta_u": 0.35, "moves": "damping"},
    "frequency": {"beta_u": 0.05, "moves": "frequency"},
    "mode_shape": {"beta_u": 0.15},
    "torsion": {"beta_u": 0.05},
    "mode_combination": {"beta_r": 0.10},
    "time_history": {"beta_u": 0.05},
    "incoherence": {"beta_u": 0.05},
    "soil_interaction": {"beta_u": 0.05},
}
KINDS = ("beta_r", "beta_u")


@dataclass(frozen=True)
class _State:
    """A model, with all that its capacities depend on but the spectrum."""

    model: Model
    limits: list[Limit]
    influence: Influence
    limit_factor: float = 1.0


def variables(study: Study) -> dict[str, dict[str, Any]]:
    """The built-in rows with the user's changes. A row with no spread is dropped."""
    table = RESPONSE_VARIABLES | capacity_variables_of(study.model)
    for name, row in study.analysis.sov.variables.items():
        table[name] = table.get(name, {}) | row.model_dump(exclude_none=True)
    filled = {name: {"beta_r": 0.0, "beta_u": 0.0, "moves": "response"} | row for name, row in table.items()}
    return {name: row for name, row in filled.items() if row["beta_r"] or row["beta_u"]}


def prepare(case: Case, pool: Pool) -> list[dict[str, Any]]:
    """One finding for each limit state and spectrum."""
    study, hazard = case.study, case.hazard
    assert hazard
    names = study.analysis.sov.spectra or [name for name in hazard.spectra if name != DESIGN] or [DESIGN]
    spectra = [spectrum_named(study, "analysis.sov.spectra", name, hazard) for name in dict.fromkeys(names)]
    separation = Separation(case, pool)
    for number, limit in enumerate(case.limits):
        if not separation.can_give(number):
            message = f"a spectrum gives no residual demand, nor a function's, for {limit.name}"
            raise study.error("limit_states", message)
    try:
        return [separation.finding(number, spectrum) for number in range(len(case.limits)) for spectrum in spectra]
    except InputError as error:
        raise study.error("analysis.sov", str(error)) from None


class Separation:
    """A case's linear analysis, with one more for each model that a variable moves."""

    def __init__(self, case: Case, pool: Pool) -> None:
        study = case.study
        self.case, self.settings, self.variables = case, study.analysis.sov, variables(study)
        moved = dict(self._moved_models())
        studies = [study, *moved.values()]
        self.nominal, *others = (
            _State(variant.model, variant.limits(), influence)
            for variant, influence in zip(studies, influences(studies, pool), strict=True)
        )
        self.moved = dict(zip(moved, others, strict=True))

    def can_give(self, number: int) -> bool:
        """Whether a spectrum gives all the demands of the limit state at this position."""
        return all(part.edp in self.nominal.influence.layout.demands for part in self.case.limits[number].parts)

    def capacity(self, number: int, spectrum: Spectrum) -> Capacity:
        return self._capacity(self.nominal, number, spectrum)

    def _moved_models(self) -> Iterator[tuple[tuple[str, float], Study]]:
        study = self.case.study
        vary, stated = variations.varying(study), variations.stated(study)
        for name, row in self.variables.items():
            key, where = row["moves"], f"analysis.sov.variables.{name}"
            if key.startswith("model.") and type(stated.get(key)) not in (int, float):
                raise study.error(f"{where}.moves", f"{key} is not a number of this model. Give it a value to move")
            for shift in (sign * row[kind] for kind in KINDS for sign in (1, -1)):
                if shift and key.startswith("model."):
                    yield (key, shift), vary({key: stated[key] * math.exp(shift)}, f" (moved one sigma by {where})")

    def _combined(self, state: _State, spectrum: Spectrum) -> Combined:
        return Combined(state.influence, spectrum, self.settings.combination, self.settings.missing_mass)

    def _capacity(self, state: _State, number: int, spectrum: Spectrum) -> Capacity:
        return capacity(state.model, state.limits[number], self._combined(state, spectrum), state.limit_factor)

    def _state(self, moves: str, shift: float) -> _State:
        nominal, influence = self.nominal, self.nominal.influence
        factor = math.exp(shift)
        if moves == "limit":
            return replace(nominal, limit_factor=factor)
        if moves == "damping":
            return replace(nominal, influence=replace(influence, damping=(influence.damping * factor).clip(0.005, 0.2)))
        if moves == "frequency":  # only the ordinates that are read from the spectrum change
            return replace(nominal, influence=replace(influence, periods=influence.periods / factor))
        return self.moved[moves, shift]

    def _effect(self, row: dict[str, Any], kind: str, number: int, spectrum: Spectrum, median: Capacity) -> float:
        """The logarithm of the capacity lost when the variable moves by one sigma, in whichever way loses more."""
        if row["moves"] == "spectrum" and kind == "beta_r" and row[kind] and isinstance(spectrum, ConditionalSpectrum):
            raised = self._capacity(self.nominal, number, spectrum.fractile(1))
            elastic = self.settings.shape_effect == "elastic"
            return abs(math.log(median.strength / raised.strength if elastic else median.factor / raised.factor))
        if row["moves"] in ("response", "spectrum") or not row[kind]:
            return row[kind]
        states = [self._state(row["moves"], sign * row[kind]) for sign in (1, -1)]
        least = min(self._capacity(state, number, spectrum).factor for state in states)
        if not least:
            raise InputError(f"one sigma of {row['moves']} brings the structure to its limit under gravity alone")
        return abs(math.log(median.factor / least))

    def _reference(self, spectrum: Spectrum) -> float:
        """The period at which the capacity is stated."""
        if isinstance(spectrum, ConditionalSpectrum):
            return spectrum.control_period
        return self.case.measure.periods[0] if self.case.measure.periods else 0.0

    def betas(self, number: int, spectrum: Spectrum, median: Capacity) -> list[dict[str, Any]]:
        """Each variable's input, and its effect."""
        rows = []
        for name, row in self.variables.items() if 0 < median.factor < math.inf else ():
            effects = {kind: self._effect(row, kind, number, spectrum, median) for kind in KINDS}
            from_spectrum = row["moves"] == "spectrum" and isinstance(spectrum, ConditionalSpectrum)
            inputs = {"input_beta_r": None if from_spectrum else row["beta_r"], "input_beta_u": row["beta_u"]}
            rows.append({"variable": name, "moves": row["moves"], **inputs, **effects})
        if median.steps:
            gain = max(median.absorption - 1, 0)
            effects = {"beta_r": 0.4 * (0.06 + 0.03 * gain), "beta_u": self.settings.absorption_uncertainty * gain}
            rows.append(
                {"variable": "inelastic_model", "moves": "Fμ", "input_beta_r": None, "input_beta_u": None, **effects}
            )
        return rows

    def finding(self, number: int, spectrum: Spectrum) -> dict[str, Any]:
        median, period = self.capacity(number, spectrum), self._reference(spectrum)
        response = self._combined(self.nominal, spectrum).response()
        if not covers(spectrum.periods, period):
            raise InputError(f"the spectrum {spectrum.name} has no {self.case.measure.label}. Change analysis.im")
        return {
            "limit": number,
            "spectrum": spectrum.name,
            "period": period,
            "sa": float(spectrum.at(period)),
            **vars(median),
            "variables": self.betas(number, spectrum, median),
            "demands": response.demands,
            "modes": response.modes,
        }
