"""A campaign's results, read from its folder."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fragilis.motions.errors import InputError
from fragilis.motions.groups import EVERY
from fragilis.motions.hazard.curves import HazardCurve
from fragilis.motions.hazard.files import read_curves
from fragilis.motions.hazard.site import SiteHazard
from fragilis.results.derived.differences import differences
from fragilis.results.fitted import Fitted
from fragilis.results.store.runs import Run

# pandas, SciPy and matplotlib load on first use: workers import this package, and need none of them.
if TYPE_CHECKING:
    import pandas as pd

    from fragilis.results.curves.fits.curve import Curve
    from fragilis.results.curves.fragility import Fragility
    from fragilis.results.derived.risk import Risk
    from fragilis.results.output.exports.formats import Export

HazardSource = str | PathLike[str] | HazardCurve | Sequence[HazardCurve] | None
_TABLES = (
    *("runs", "fragility", "damage", "probabilities", "reliability", "factors", "betas", "verification"),
    *("stripes", "profiles", "p695", "mainshocks", "intact_runs", "vulnerability"),
)


class Results:
    """The runs and curves of a finished or partial campaign, as they stood when it was loaded."""

    def __init__(self, folder: str | PathLike[str]) -> None:
        self.folder = Path(folder).absolute()
        self._fitted = Fitted(Path(folder))
        self._plan, self._runs = self._fitted.plan, self._fitted.runs
        self.finished: bool = self._fitted.finished
        self.new_runs: int = self._fitted.new_runs
        """How many analyses the latest command made; it found the other runs in the store."""

    def __repr__(self) -> str:
        return f"<Results of {self._plan.name!r}: {len(self._runs)} runs in {self.folder}>"

    def _repr_html_(self) -> str:
        from fragilis.results.output.notebook import results_html

        runs = f"{len(self._runs):,}" + ("" if self.finished else f" of about {self.expected_runs:,}")
        state = "finished" if self.finished else "not finished"
        counts = ", ".join(f"{count:,} {status}" for status, count in self.statuses.items())
        title = f"Results of {self._plan.name}, {state}: {runs} runs" + (f" ({counts})" if counts else "")
        return results_html(title, self._matching((), None, None, None), self.warnings)

    @property
    def study(self) -> dict[str, Any]:
        """The study as it was run, defaults included."""
        return self._plan.study

    @property
    def versions(self) -> dict[str, str]:
        return self._plan.versions

    @property
    def warnings(self) -> list[str]:
        return self._plan.warnings

    @property
    def expected_runs(self) -> int:
        """How many runs the whole campaign takes; an estimate while an IDA or FORM is unfinished."""
        planned = sum(case.expected_runs for case in self._plan.cases)
        planned -= len(self._fitted.intact_runs) + len(self._fitted.mainshock_runs)
        if self._fitted.runs_left is not None:  # what the runs so far suggest
            planned = len(self._runs) + self._fitted.runs_left
        return len(self._runs) if self.finished else max(planned, len(self._runs) + 1)

    @property
    def statuses(self) -> dict[str, int]:
        """How many runs ended in each way."""
        return dict(Counter(run.outcome.status for run in self._runs).most_common())

    @cached_property
    def runs(self) -> "pd.DataFrame":
        """One row a run, as in runs.csv."""
        from fragilis.results.output.tables.campaign import runs_table

        return runs_table(self._plan, self._runs)

    @cached_property
    def fragility(self) -> "pd.DataFrame":
        """One row a curve, as in fragility.csv."""
        from fragilis.results.output.tables.campaign import fragility_table

        return fragility_table(self._all_fragilities)

    @cached_property
    def damage(self) -> "pd.DataFrame":
        """Each state's probability at the intensities in `analysis.probabilities_at`, as in damage.csv."""
        from fragilis.results.output.tables.campaign import damage_table

        return damage_table(self._fitted.fragilities)

    @cached_property
    def probabilities(self) -> "pd.DataFrame":
        """FORM's mean probability at each level, for each class and for all, as in probabilities.csv."""
        from fragilis.results.output.tables.campaign import probabilities_table

        return probabilities_table(self._all_fragilities)

    @cached_property
    def reliability(self) -> "pd.DataFrame":
        """One row for each of FORM's searches, as in reliability.csv."""
        from fragilis.results.output.tables.campaign import reliability_table

        return reliability_table(self._plan, self._fitted.findings)

    @cached_property
    def factors(self) -> "pd.DataFrame":
        """Separation of variables' steps and demands, one row for each curve, as in factors.csv."""
        from fragilis.results.output.tables.campaign import factors_table

        return factors_table(self._all_fragilities)

    @cached_property
    def betas(self) -> "pd.DataFrame":
        """Each variable's input and effect in each of those curves, as in betas.csv."""
        from fragilis.results.output.tables.campaign import betas_table

        return betas_table(self._all_fragilities)

    @cached_property
    def stripes(self) -> "pd.DataFrame":
        """Where each level has its own records, one row a level, as in stripes.csv."""
        from fragilis.results.output.tables.analyses import stripes_table

        return stripes_table(self._plan, self._fitted.by_case)

    @cached_property
    def profiles(self) -> "pd.DataFrame":
        """One row for each storey or floor of each run, as in profiles.csv."""
        from fragilis.results.output.tables.analyses import profiles_table

        return profiles_table(self._plan, self._runs)

    @cached_property
    def p695(self) -> "pd.DataFrame":
        """FEMA P695's assessment, one row a case, as in p695.csv."""
        from fragilis.results.output.tables.analyses import p695_table

        return p695_table(self._fitted.margins)

    @cached_property
    def mainshocks(self) -> "pd.DataFrame":
        """One row a mainshock, as in mainshocks.csv."""
        from fragilis.results.output.tables.analyses import mainshocks_table

        return mainshocks_table(self._plan, self._fitted.every_mainshock)

    @cached_property
    def intact_runs(self) -> "pd.DataFrame":
        """Of a study with a mainshock, the runs without it, as in intact_runs.csv."""
        import pandas as pd

        from fragilis.results.output.tables.campaign import runs_table

        return runs_table(self._plan, self._fitted.intact_runs) if self._fitted.intact_runs else pd.DataFrame()

    @cached_property
    def vulnerability(self) -> "pd.DataFrame":
        """The mean loss ratio against intensity, as in vulnerability.csv."""
        from fragilis.results.output.tables.analyses import vulnerability_table

        return vulnerability_table(self._fitted.vulnerabilities)

    @cached_property
    def hazard(self) -> SiteHazard | None:
        """The site's curves and spectra, and any selection of records. Of a sweep, the first case's."""
        return SiteHazard.from_data(self._plan.hazard) if self._plan.hazard else None

    @property
    def verification(self) -> "pd.DataFrame":
        """One row for each demand of each run that `verify` repeated."""
        import pandas as pd

        return pd.DataFrame(differences(self._plan, self._runs, self._fitted.repeats))

    def curve(
        self, limit_state: str, *, case: str | None = None, preset: str | None = None, group: str | None = None
    ) -> "Curve":
        """One curve, to evaluate. `case` and `preset` are needed only where the name alone is ambiguous."""
        found = [fragility.curve for fragility in self._matching([limit_state], case, preset, group)]
        if len(found) != 1:
            raise InputError(
                f"{len(found)} curves match {limit_state!r}. Name one by limit_state, case, preset and group, "
                "as the fragility table gives them"
            )
        return found[0]

    def risk(self, hazard: HazardSource = None, years: float = 50.0) -> "pd.DataFrame":
        """Each curve's annual rate, and its probability in so many `years`, with 90% intervals.

        `hazard` is a file of hazard curves, or such curves, and by default those of the study's own site.
        """
        from fragilis.results.output.tables.campaign import risk_table

        if not 0 < years < float("inf"):
            raise InputError(f"the years must be a positive number, not {years:g}")
        return risk_table(self._risks(hazard), years)

    def losses(self, hazard: HazardSource = None) -> "pd.DataFrame":
        """Each case's average annual loss, as a share of the replacement cost. `hazard` is as for `risk`."""
        from fragilis.results.output.tables.analyses import losses_table

        curves = self._hazard_curves(hazard)
        return losses_table((own, own.annual(curves)) for own in self._fitted.vulnerabilities)

    def measures(self, more: str | Sequence[str] = ()) -> "pd.DataFrame":
        """An IDA's curves in PGA, PGV, Sa(T1), average Sa and any `more` measures, ranked by β, with no new run."""
        from fragilis.results.output.tables.analyses import measures_table

        return measures_table(self._fitted.restated([more] if isinstance(more, str) else more))

    def export(self, to: str, out: str | PathLike[str] | None = None, *, im: float | None = None) -> "Export":
        """Write "pelicun", "pelicun-demands", "openquake" or "openquake-vulnerability" into the folder `out`.

        That is by default the campaign's. `im` keeps only the demands at one level.
        """
        from fragilis.results.output.exports.formats import DEMANDS, export_curves, export_demands

        folder = self.folder if out is None else Path(out)
        if to == DEMANDS:
            return export_demands(self._fitted.evidence, self._fitted.motions(), im, folder)
        if im is not None:
            raise InputError(f"only {DEMANDS} is written for one intensity. Leave --im out")
        return export_curves(self._plan.name, self._fitted.for_a_site, to, folder)

    def report(self) -> Path:
        """Write the tables, figures/ and report.html into the folder. Returns the page's path."""
        from fragilis.results.output.report.analyses_page import Analyses
        from fragilis.results.output.report.page import write_page
        from fragilis.results.output.tables.analyses import losses_table
        from fragilis.results.output.tables.campaign import risk_table
        from fragilis.results.output.tables.hazard import hazard_tables
        from fragilis.results.output.tables.writing import write_tables

        write_tables(self.folder, {name: getattr(self, name) for name in _TABLES})
        write_tables(self.folder, hazard_tables(self.hazard))
        try:
            risks = self._risks(None)
            losses = [(own, own.annual(self._hazard_curves(None))) for own in self._fitted.vulnerabilities]
        except InputError:  # the study was warned of this when it ran
            risks, losses = [], []
        write_tables(self.folder, {"risk": risk_table(risks, 50.0), "losses": losses_table(losses)})
        checked = differences(self._plan, self._runs, self._fitted.repeats)
        analyses = Analyses(
            evidence=self._fitted.evidence,
            fragilities=self._fitted.fragilities,
            stripes=self.stripes.to_dict("records"),
            margins=self._fitted.margins,
            mainshocks=self._fitted.every_mainshock,
            other_runs=self._fitted.intact_runs + self._fitted.mainshock_runs,
            vulnerabilities=self._fitted.vulnerabilities,
            losses=losses,
        )
        return write_page(
            self.folder,
            self._plan,
            self._fitted.by_case,
            self._fitted.findings,
            self.finished,
            checked,
            risks,
            analyses,
        )

    # What follows is for the package's own plots and checks, and is no part of the interface.

    def _runs_to_verify(self, count: int) -> list[Run]:
        """The `count` finished runs nearest each median, of different records."""
        from fragilis.results.derived.near_median import runs_near_medians

        return runs_near_medians(self._fitted.by_case, self._fitted.fragilities, count)

    def _matching(
        self, names: Sequence[str], case: str | None, preset: str | None, group: str | None
    ) -> list["Fragility"]:
        return [
            fragility
            for fragility in self._all_fragilities
            if (fragility.limit.name in names or not names)
            and (fragility.group == group if group else fragility.group == EVERY or fragility.separation)
            and case in (None, fragility.case.name)
            and (preset == fragility.limit.preset or (preset is None and not fragility.limit.member))
        ]

    def _risks(self, hazard: HazardSource) -> list[tuple["Fragility", "Risk"]]:
        curves = self._hazard_curves(hazard)  # first, so that bad input is refused before SciPy loads
        from fragilis.results.derived.risk import risks

        return risks([fragility for of_case in self._fitted.for_a_site for fragility in of_case], curves)

    def _hazard_curves(self, hazard: HazardSource) -> list[HazardCurve]:
        if isinstance(hazard, str | PathLike):
            return list(read_curves(hazard))
        if isinstance(hazard, HazardCurve):
            return [hazard]
        if hazard is not None:
            return list(hazard)
        if self.hazard and self.hazard.curves:
            return list(self.hazard.curves)
        raise InputError(f"{self.folder}: its study has no hazard curve. Give a file of them, as --hazard")

    @property
    def _all_fragilities(self) -> list["Fragility"]:
        return [fragility for of_case in self._fitted.fragilities for fragility in of_case]


def load(folder: str | PathLike[str]) -> Results:
    """Reopen a campaign. It needs neither OpenSees nor the study's files."""
    return Results(folder)
