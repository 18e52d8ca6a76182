"""The methods, by the name that a study gives."""

from collections.abc import Iterable

from fragilis.analysis.methods import aftershocks, cloud, ida, p695, stripes
from fragilis.analysis.methods.bayesian import priors
from fragilis.analysis.methods.bayesian import tracks as bayesian
from fragilis.analysis.methods.cases import Case
from fragilis.analysis.methods.form import track as form
from fragilis.analysis.methods.method import Method, Track
from fragilis.analysis.methods.sov import separation as sov

METHODS = {
    "stripes": Method(stripes.tracks),
    "ida": Method.by_subject(ida.track, ida.expected_runs),
    "cloud": Method.by_subject(cloud.track, lambda case: 1),
    "form": Method.by_subject(form.track, form.expected_runs, open_ended=True),
    "bayesian": Method(bayesian.tracks, priors.prepare),
    "sov": Method(lambda case: (), sov.prepare),
    "p695": Method.by_subject(ida.track, ida.expected_runs, prepare=p695.prepare, arrange=p695.scaled_together),
}


def tracks_of(case: Case) -> Iterable[tuple[Track, int]]:
    method = METHODS[case.study.analysis.method]
    return aftershocks.tracks(case, method) if case.mainshock else method.tracks(case)
