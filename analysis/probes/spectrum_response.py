"""Response-spectrum analysis of a study's model."""

from fragilis.analysis.engines.dynamics import Influence
from fragilis.analysis.engines.table import reference_engine
from fragilis.analysis.probes.modal_combination import Combined, SpectrumResponse
from fragilis.analysis.probes.replies import value_of
from fragilis.analysis.probes.site_hazard import hazard_of
from fragilis.analysis.probes.survey import ask_all
from fragilis.analysis.study.hazard_section import Sov
from fragilis.analysis.study.loading import Analysable, checked, study_of
from fragilis.analysis.study.site import spectrum_named
from fragilis.analysis.study.study import Study
from fragilis.analysis.workers.pool import Pool, local_pool
from fragilis.models.structure import Command, Model
from fragilis.motions.hazard.spectrum import Spectrum


def _influence(model: Model, solver: dict[str, Command], seed: int) -> Influence:
    return reference_engine(model).influence(model, solver, seed)


def influences(studies: list[Study], pool: Pool) -> list[Influence]:
    """What each mode adds to each demand, for each study's model."""
    answers = ask_all(_influence, studies, pool)
    return [value_of(reply, study) for (_, reply), study in zip(answers, studies, strict=True)]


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
    changes = {key: value for key, value in given.items() if value is not None}
    settings = checked(Sov, dict(study.analysis.sov) | changes, "")
    if not isinstance(spectrum, Spectrum):
        site = hazard_of(study, selecting=False)
        spectrum = spectrum_named(study, "spectrum", spectrum or next(iter(site.spectra)), site)
    with local_pool(1) as pool:
        (found,) = influences([study], pool)
    if not found.layout.demands:
        raise study.error("edps", "a spectrum gives no residual demand, nor a function's. Add one of another kind")
    return Combined(found, spectrum, settings.combination, settings.missing_mass).response()
