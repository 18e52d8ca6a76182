"""A campaign's store, read once, and what is fitted to its runs as it is first needed."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fragilis.motions.errors import InputError
from fragilis.motions.intensity import IntensityMeasure
from fragilis.motions.record import Motion
from fragilis.results import store
from fragilis.results.store.mainshocks import Mainshock, mainshocks_of
from fragilis.results.store.runs import Run

# SciPy loads on first use: workers import this package, and do not need it.
if TYPE_CHECKING:
    from fragilis.results.curves.evidence import Evidence
    from fragilis.results.curves.fragility import Fragility
    from fragilis.results.derived.collapse_margin import Margin
    from fragilis.results.derived.loss import Vulnerability
    from fragilis.results.derived.measures import Restated

_ORDER = ("limit", "motion", "im")  # findings are stored as they come, which depends on the workers


class Fitted:
    """A list of lists is by case, as is `evidence`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.absolute()
        with store.reading(folder) as stored:
            self.plan = stored.plan()
            self.runs = stored.runs()
            self.intact_runs = stored.runs("intact")
            self.mainshock_runs = stored.runs("mainshock")
            self._every_finding = sorted(stored.findings(), key=lambda row: [row[1].get(key, 0) for key in _ORDER])
            self.repeats = stored.get("verification") or {}
            self.finished: bool = stored.get("finished")
            self.new_runs: int = stored.get("new_runs") or 0
            self.runs_left: int | None = stored.get("runs_left")
        self.findings = self._findings_of("", "aftershock")

    def motions(self) -> list[Motion]:
        with store.reading(self.folder) as stored:
            return stored.motions(self.plan)

    def restated(self, more: Sequence[str]) -> list["Restated"]:
        from fragilis.results.derived.measures import restated

        cases = [evidence for evidence in self.evidence if evidence.case.incremental]
        if not cases:
            method = self.plan.cases[0].method
            raise InputError(f"{self.folder}: only an IDA can be restated, and this campaign's method is {method}")
        if not any(evidence.runs for evidence in cases):
            raise InputError(f"{self.folder}: no run has been made yet")
        motions = self.motions()
        return [row for evidence in cases if evidence.case.period for row in restated(evidence, motions, more)]

    def _of_each_case(self, runs: list[Run]) -> list[list[Run]]:
        by_case: list[list[Run]] = [[] for _ in self.plan.cases]
        for run in runs:
            by_case[run.case].append(run)
        return by_case

    def _findings_of(self, *stages: str) -> list[list[dict[str, Any]]]:
        """By case. Those that need no run have no stage, and serve the intact structure and the damaged one."""
        by_case: list[list[dict[str, Any]]] = [[] for _ in self.plan.cases]
        for case, data in self._every_finding:
            if data.get("stage", "") in stages:
                by_case[case].append(data)
        return by_case

    @cached_property
    def by_case(self) -> list[list[Run]]:
        return self._of_each_case(self.runs)

    @cached_property
    def evidence(self) -> list["Evidence"]:
        from fragilis.results.curves.evidence import main_evidence

        cases = zip(self.plan.cases, self.by_case, self.findings, strict=True)
        return [main_evidence(self.plan, *parts) for parts in cases]

    @cached_property
    def mainshocks(self) -> list[list[Mainshock]]:
        return list(map(mainshocks_of, self._of_each_case(self.mainshock_runs), self._findings_of("mainshock")))

    @property
    def every_mainshock(self) -> list[Mainshock]:
        return [mainshock for of_case in self.mainshocks for mainshock in of_case]

    @cached_property
    def fragilities(self) -> list[list["Fragility"]]:
        return [self._fit(index, runs) for index, runs in enumerate(self.by_case)]

    @cached_property
    def for_a_site(self) -> list[list["Fragility"]]:
        """The same; but P695's are restated in each record's own Sa, which is what a hazard curve has."""
        if not any(case.method == "p695" for case in self.plan.cases):
            return self.fragilities
        from fragilis.results.derived.measures import in_measure

        motions, found = self.motions(), list(self.fragilities)
        for index, case in enumerate(self.plan.cases):
            if case.method == "p695" and case.intensity.periods:
                measure = IntensityMeasure("sa", tuple(case.intensity.periods), case.analysis["combine"])
                found[index] = self._fit(index, in_measure(self.by_case[index], motions, measure)[0])
        return found

    def _fit(self, index: int, runs: list[Run]) -> list["Fragility"]:
        from fragilis.results.curves.fragility import beside_intact, fit_case

        case = self.plan.cases[index]
        own = fit_case(self.plan, case, runs, self.finished, self.findings[index])
        if not case.mainshock:
            return own
        intact_runs = [run for run in self.intact_runs if run.case == index]
        findings = self._findings_of("", "intact")[index]
        intact = fit_case(self.plan, case, intact_runs, self.finished, findings) if intact_runs else []
        return beside_intact(own, intact, self.mainshocks[index])

    @cached_property
    def margins(self) -> list["Margin"]:
        from fragilis.results.derived.collapse_margin import margin_of

        return list(filter(None, (margin_of(evidence, self.finished) for evidence in self.evidence)))

    @cached_property
    def vulnerabilities(self) -> list["Vulnerability"]:
        from fragilis.results.derived.loss import vulnerabilities

        if not any(case.losses for case in self.plan.cases):
            return []
        return [own for of_case in self.for_a_site for own in vulnerabilities(of_case)]
