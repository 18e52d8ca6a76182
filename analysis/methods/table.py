"""The methods, by the name that a study gives."""

from fragilis.analysis.methods import cloud, ida, stripes
from fragilis.analysis.methods.bayesian import priors
from fragilis.analysis.methods.bayesian import stripes as bayesian
from fragilis.analysis.methods.form import track as form
from fragilis.analysis.methods.method import Method
from fragilis.analysis.methods.sov import separation as sov

METHODS = {
    "stripes": Method.by_subject(stripes.track, stripes.expected_runs),
    "ida": Method.by_subject(ida.track, ida.expected_runs),
    "cloud": Method.by_subject(cloud.track, lambda case: 1),
    "form": Method.by_subject(form.track, form.expected_runs),
    "bayesian": Method(bayesian.tracks, priors.prepare),
    "sov": Method(lambda case: (), sov.prepare),
}
