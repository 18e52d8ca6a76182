"""A site's hazard, and a model's response to a spectrum, outside any campaign."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from fragilis.analysis.campaign.progress import warn
from fragilis.analysis.engines.direct.examination import Survey
from fragilis.analysis.engines.direct.influence import influences
from fragilis.analysis.probes.modal_combination import Combined, SpectrumResponse
from fragilis.analysis.probes.modes import Analysable, study_of
from fragilis.analysis.probes.surveying import survey_all, value_of
from fragilis.analysis.study.hazard_section import Hazard, Sov
from fragilis.analysis.study.loading import checked, read_study
from fragilis.analysis.study.site import spectrum_named
from fragilis.analysis.study.study import Study
from fragilis.analysis.study.suites import Suites
from fragilis.analysis.workers.pool import local_pool
from fragilis.models.structure import Model
from fragilis.motions.hazard.site import SiteHazard
from fragilis.motions.hazard.spectrum import Spectrum


def site_study(path: Path, overrides: Mapping[str, Any]) -> Study:
    """A study whose file need not have a model."""
    return read_study(path, overrides, {"model": Model()})


def _hazard(study: Study, selecting: bool) -> SiteHazard:
    survey: Survey | None = None
    if type(study.model) is not Model:
        with local_pool(1) as pool:
            ((_, reply),) = survey_all([study], pool)
        survey = value_of(reply, study)
    found = Suites(study, {}).hazard(study, survey, selecting)
    warn(found.warnings)
    return found


def hazard(source: Study | Hazard | str | PathLike[str], out: str | PathLike[str] | None = None) -> SiteHazard:
    """The hazard of a study's site, and any selection of records. Its tables and page go into `out`, if given."""
    if isinstance(source, Hazard):
        source = Study(name="site", model=Model(), hazard=source)
    study = source if isinstance(source, Study) else site_study(Path(source), {})
    if study.hazard is None:
        raise study.error("hazard", "missing. Add the site's sources, or its files: see `fragilis example containment`")
    found = _hazard(study, selecting=True)
    if out is not None:
        from fragilis.results.output.report.hazard_page import write_hazard

        write_hazard(Path(out), study.name, found)
    return found


def spectrum_response(
    source: Analysable,
    spectrum: Spectrum | str | None = None,
    *,
    combination: str | None = None,
    missing_mass: bool | None = None,
) -> SpectrumResponse:
    """Response-spectrum analysis of a model, under a spectrum or one of its study's by name, by default the first.

    `combination` is "cqc" or "srss". It and `missing_mass` default to those in the study's `[analysis.sov]`.
    """
    study = study_of(source)
    given = {"combination": combination, "missing_mass": missing_mass}
    settings = checked(Sov, dict(study.analysis.sov) | {k: v for k, v in given.items() if v is not None}, "")
    if not isinstance(spectrum, Spectrum):
        site = _hazard(study, selecting=False)
        spectrum = spectrum_named(study, "spectrum", spectrum or next(iter(site.spectra)), site)
    with local_pool(1) as pool:
        (found,) = influences([study], pool)
    if not found.layout.demands:
        raise study.error("edps", "a spectrum gives no residual demand, nor a function's. Add one of another kind")
    return Combined(found, spectrum, settings.combination, settings.missing_mass).response()
