"""Each case's motions: read once for all the cases, then selected for its site and classed."""

from dataclasses import dataclass, replace

from fragilis.analysis.engines.protocol import Survey
from fragilis.analysis.study.sections import Motions
from fragilis.analysis.study.site import Site
from fragilis.analysis.study.study import Study
from fragilis.motions.errors import InputError
from fragilis.motions.groups import classify
from fragilis.motions.hazard.site import SiteHazard
from fragilis.motions.processing import doubts, processed
from fragilis.motions.record import Motion
from fragilis.motions.sets.gathering import load_records
from fragilis.motions.sets.pairs import pair_components


@dataclass(frozen=True)
class Suite:
    scales: dict[Motion, float]
    """The motions in order, each with the factor that fits it to the site; 1 without a selection."""
    groups: dict[str, list[Motion]]
    hazard: SiteHazard | None


class Suites:
    def __init__(self, study: Study, warnings: dict[str, None]) -> None:
        self.study, self.warnings = study, warnings
        self.numbers: dict[Motion, int] = {}
        """Of the motions that some case uses."""
        self._loaded: list[tuple[tuple[Motions, int], list[Motion]]] = []
        self._sites: list[Site] = []

    def count(self, study: Study) -> int:
        """How many motions the case will have. This reads them, so bad files are found before any model is built."""
        if study.analysis.method == "sov":
            return 0
        motions = self.candidates(study)
        return study.motions.select.count if study.motions.select else len(self._classed(study.motions, motions)[0])

    def candidates(self, study: Study) -> list[Motion]:
        settings, components = study.motions, study.model.components
        key = settings.model_copy(update=dict.fromkeys(("first", "groups", "per_group", "select"))), components
        every = next((motions for known, motions in self._loaded if known == key), None)
        if every is None:
            options = settings.model_dump(include={"dt", "units", "column", "skip_rows", "encoding"})
            try:
                found = load_records(settings.records, folder=self.study.folder, **options)
                process = settings.process
                records = [processed(record, process.baseline, process.band, process.dt) for record in found]
                every = pair_components(records) if components == 2 else [Motion((record,)) for record in records]
            except InputError as error:
                raise self.study.error("motions.records", str(error)) from None
            self.warnings |= dict.fromkeys(found.summary())
            self._loaded.append((key, every))
        return every[: settings.first]

    def hazard(self, study: Study, survey: Survey | None, selecting: bool = True) -> SiteHazard:
        site = next((site for site in self._sites if site.study.hazard == study.hazard), None)
        if site is None:
            site = Site(study)
            self._sites.append(site)
        found = site.hazard(survey, study.analysis.seed)
        if study.motions.select and selecting:
            selection = site.select(study, found, self.candidates(study), survey.dynamics.period if survey else None)
            found = replace(found, selection=selection, warnings=found.warnings + selection.warnings())
        self.warnings |= dict.fromkeys(found.warnings)
        return found

    def suite(self, study: Study, survey: Survey | None) -> Suite:
        if study.analysis.method == "sov":
            return Suite({}, {}, self.hazard(study, survey, selecting=False))
        motions = self.candidates(study)
        hazard = self.hazard(study, survey) if study.hazard or study.motions.select else None
        selection = hazard.selection if hazard else None
        scales = dict(zip(selection.names, selection.scales, strict=True)) if selection else {}
        chosen = [motion for motion in motions if not scales or motion.name in scales]
        motions, groups = self._classed(study.motions, chosen)
        for motion in motions:
            if motion not in self.numbers:
                self.numbers[motion] = len(self.numbers)
                self.warnings |= dict.fromkeys(doubt for record in motion.components for doubt in doubts(record))
        return Suite({motion: scales.get(motion.name, 1.0) for motion in motions}, groups, hazard)

    def _classed(self, settings: Motions, motions: list[Motion]) -> tuple[list[Motion], dict[str, list[Motion]]]:
        if not settings.groups:
            return motions, {}
        try:
            groups = {
                name: members[: settings.per_group] for name, members in classify(motions, settings.groups).items()
            }
        except InputError as error:
            raise self.study.error("motions.groups", str(error)) from None
        for name, members in groups.items():
            if len(members) < (settings.per_group or 1):
                count = (
                    f"only {len(members)} of the {settings.per_group} records asked for" if members else "no records"
                )
                effect = "" if members else ", so the average leaves it out"
                self.warnings[f"The class {name} has {count}{effect}."] = None
        return [motion for members in groups.values() for motion in members], groups
