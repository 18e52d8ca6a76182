"""From a folder of tests to their drifts, their distributions, and the limits that follow."""

import math
from dataclasses import asdict
from itertools import pairwise, product
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fragilis.analysis.study.column_tests.envelope import Response, response
from fragilis.analysis.study.column_tests.specimens import Specimen, read_specimens
from fragilis.models.limits import DAMAGE_STATES, PRESETS, LimitState
from fragilis.motions.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from fragilis.analysis.study.column_tests.distributions import Distribution

DETAILINGS = ("nonseismic", "seismic")
QUANTITIES = ("yield", "ultimate")
ONE_SIDED = 0.2  # of the larger direction's displacement
LEAST_YIELD, MOST_YIELD, MOST_DRIFT = 0.0012, 0.08, 0.5  # beyond these, the units are more likely wrong


class ColumnTests:
    """The yield and ultimate drifts of a folder's tests, by Jeon, Shin, Shim and Lee's (2014) definitions.

    Limits are proposed at a `percentile` of the "lognormal" or "normal" `distribution`. With `effective_force`,
    P-delta is taken out of the tests that give a net shear. `tests`, `fits` and `between` are DataFrames.
    """

    def __init__(
        self,
        folder: str | PathLike[str],
        percentile: float = 16.0,
        *,
        distribution: str = "lognormal",
        effective_force: bool = False,
    ) -> None:
        import pandas as pd

        from fragilis.analysis.study.column_tests.distributions import KINDS, fit

        if not 1 <= percentile <= 99:
            raise InputError(f"the percentile is from 1 to 99, not {percentile:g}: write 16 for 16%")
        if distribution not in KINDS:
            raise InputError(f"the distribution is normal or lognormal, not {distribution!r}")
        self.percentile = percentile
        self.distribution = distribution
        self._effective = effective_force
        self._name = Path(folder).absolute().name
        self._loops: list[dict[str, Any]] = []
        self.tests: pd.DataFrame = pd.DataFrame(map(self._row, read_specimens(Path(folder))))
        """One row a test. `excluded` says why one does not count."""
        used = self.tests[self.tests["excluded"] == ""]
        if used.empty:
            first = self.tests.iloc[0]
            raise InputError(f"{folder}: none of its {len(self.tests)} tests can be used. {first.id}: {first.excluded}")
        self._fits: dict[tuple[str, str, str], Distribution] = {}
        for detailing, quantity, kind in product(DETAILINGS, QUANTITIES, KINDS):
            tests = used[used["detailing"] == detailing]
            censored = tests["censored"].to_numpy(bool) & (quantity == "ultimate")
            self._fits[detailing, quantity, kind] = fit(kind, tests[f"{quantity}_drift"].to_numpy(float), censored)
        self.fits: pd.DataFrame = pd.DataFrame(
            {"detailing": detailing, "quantity": quantity, "distribution": kind, "median": fitted.percentile(50)}
            | {key: value for key, value in asdict(fitted).items() if key != "kind"}
            for (detailing, quantity, kind), fitted in self._fits.items()
        )
        """One row a distribution. `location` and `scale` are its mean and deviation, or those of its logarithm."""

    def _row(self, specimen: Specimen) -> dict[str, Any]:
        force = specimen.effective_force if self._effective and not specimen.fault else specimen.force
        found = response(specimen.displacement, force) if force.size else None
        length = specimen.length
        row = {"id": specimen.id, "name": specimen.text.get("name", ""), "detailing": specimen.detailing or ""}
        reason = specimen.fault or _unusable(specimen, found)
        if reason:
            blank = dict.fromkeys(("peak_force", "yield_drift", "ultimate_drift"), math.nan)
            return row | blank | {"censored": None, "excluded": reason}
        assert found
        fracture = specimen.properties.get("fracture_displacement") or math.inf
        broke = fracture < (math.inf if found.censored else found.ultimate)
        drifts = {
            "yield_drift": found.yielding / length,
            "ultimate_drift": (fracture if broke else found.ultimate) / length,
        }
        measured = row | {"peak_force": found.peak, **drifts, "censored": found.censored and not broke}
        envelopes = [(side.displacement / length, side.force) for side in found.envelopes]
        self._loops.append(measured | {"drift": specimen.displacement / length, "force": force, "envelopes": envelopes})
        return measured | {"excluded": ""}

    @property
    def proposed(self) -> dict[str, dict[str, float]]:
        """By detailing, the four states' drifts. A class with too few tests, or no ordered limits, is left out.

        Slight and extensive are the percentile of the yield and of the ultimate drift, and moderate is their geometric
        mean. Complete is the ultimate drift's percentile halfway from that one to 100.
        """
        found = {}
        for detailing in DETAILINGS:
            yielding, ultimate = (self._fits[detailing, quantity, self.distribution] for quantity in QUANTITIES)
            slight = yielding.percentile(self.percentile)
            extensive = ultimate.percentile(self.percentile)
            if 0 < slight < extensive:
                drifts = slight, math.sqrt(slight * extensive), extensive, ultimate.percentile(50 + self.percentile / 2)
                found[detailing] = {
                    name: float(f"{drift:.3g}") for name, drift in zip(DAMAGE_STATES, drifts, strict=True)
                }
        return found

    def limit_states(self, detailing: str) -> dict[str, LimitState]:
        """The proposed limits, as a Study takes them."""
        if detailing not in self.proposed:
            raise InputError(
                f"no limits are proposed for {detailing!r}, only for: {', '.join(self.proposed) or 'none'}"
            )
        return {name: LimitState(edp="drift", limit=drift) for name, drift in self.proposed[detailing].items()}

    @property
    def between(self) -> "pd.DataFrame":
        """For every preset and proposal, the probability that each fit puts between neighbouring limits."""
        import pandas as pd

        proposed = {f"proposed-{name}": tuple(states.values()) for name, states in self.proposed.items()}
        limits = proposed | {name: preset.drifts for name, preset in PRESETS.items()}
        return pd.DataFrame(
            {"preset": preset, "detailing": detailing, "quantity": quantity, "distribution": kind, "state": state}
            | {"low": low, "high": high, "probability": float(np.diff(fitted.probability(np.array([low, high])))[0])}
            for preset, drifts in limits.items()
            for (detailing, quantity, kind), fitted in self._fits.items()
            for state, (low, high) in zip(DAMAGE_STATES, pairwise(drifts), strict=False)
        )

    def toml(self, detailing: str) -> str:
        """The proposed limits, to paste into a study file."""
        rows = [
            f'{name} = {{ edp = "drift", limit = {state.limit} }}'
            for name, state in self.limit_states(detailing).items()
        ]
        comment = (
            f"# {detailing.capitalize()} detailing, at percentile {self.percentile:g} of the {self.distribution} fits"
        )
        return "\n".join([comment, "[limit_states]", *rows, ""])

    def report(self, out: str | PathLike[str]) -> Path:
        """Write the tables, the limits, figures/ and columns.html into this folder. Returns the page's path."""
        from fragilis.results.output.files import remove_outdated, write_whole
        from fragilis.results.output.report.columns_page import write_columns

        snippets = {detailing: self.toml(detailing) for detailing in self.proposed}
        for detailing in DETAILINGS:
            path = Path(out, f"limits_{detailing}.toml")
            if detailing in snippets:
                write_whole(path, snippets[detailing].encode())
            else:
                remove_outdated(path)
        tables = {"tests": self.tests, "fits": self.fits, "between": self.between}
        return write_columns(Path(out), self._name, tables, self._loops, snippets, self._effective)


def _unusable(specimen: Specimen, found: Response | None) -> str | None:
    reach = sorted([specimen.displacement.max(), -specimen.displacement.min()])
    if not found or len(found.envelopes) < 2 or reach[0] < ONE_SIDED * reach[1]:
        return "it is monotonic or one-sided, and such a test overstates the cyclic capacity"
    yielding = found.yielding / specimen.length
    furthest = reach[1] / specimen.length
    if not LEAST_YIELD <= yielding <= MOST_YIELD or furthest > MOST_DRIFT:
        return f"it yields at a drift of {yielding:.2g} and reaches {furthest:.2g}, which suggests other units"
    if not specimen.detailing:
        return "its detailing is not known: give the spiral or ties and both strengths, or seismic or nonseismic"
    return None
