"""A site's hazard, at the periods of the study's model if it has one."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from fragilis.analysis.engines.protocol import Survey
from fragilis.analysis.errors import warn
from fragilis.analysis.probes.survey import answer, survey
from fragilis.analysis.study.hazard_section import Hazard
from fragilis.analysis.study.loading import read_study
from fragilis.analysis.study.study import Study
from fragilis.analysis.study.suites import Suites
from fragilis.analysis.workers.pool import local_pool
from fragilis.models.structure import Model
from fragilis.motions.hazard.site import SiteHazard


def site_study(path: Path, overrides: Mapping[str, Any]) -> Study:
    """A study whose file need not have a model."""
    return read_study(path, overrides, {"model": Model()})


def hazard_of(study: Study, selecting: bool) -> SiteHazard:
    surveyed: Survey | None = None
    if type(study.model) is not Model:
        with local_pool(1) as pool:
            surveyed = answer(survey, study, pool)
    found = Suites(study, {}).hazard(study, surveyed, selecting)
    warn(found.warnings)
    return found


def hazard(source: Study | Hazard | str | PathLike[str], out: str | PathLike[str] | None = None) -> SiteHazard:
    """The hazard of a study's site, and any selection of records. Its tables and page go into `out`, if given."""
    if isinstance(source, Hazard):
        source = Study(name="site", model=Model(), hazard=source)
    study = source if isinstance(source, Study) else site_study(Path(source), {})
    if study.hazard is None:
        raise study.error("hazard", "missing. Add the site's sources, or its files: see `fragilis example containment`")
    found = hazard_of(study, selecting=True)
    if out is not None:
        from fragilis.results.output.report.hazard_page import write_hazard

        write_hazard(Path(out), study.name, found)
    return found
