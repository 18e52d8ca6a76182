"""A methods paragraph for a paper, true to the campaign as it was run, and the works that it cites."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from fragilis.results.curves.fits.bootstrap import FEWEST_GROUPS
from fragilis.results.curves.fragility import Fragility
from fragilis.results.output.numbers import number
from fragilis.results.output.report.citations import cited_in
from fragilis.results.output.report.paper_methods import method_sentences
from fragilis.results.output.report.parameters import quantity, short_name, unit_of, value_text
from fragilis.results.output.report.prose import in_words, shaking_text
from fragilis.results.store.plan import Case, Plan
from fragilis.results.store.runs import Limit, Run

MOST_NAMED = 6
_COMBINATIONS = {"geomean": "geometric mean", "rotd50": "median over all orientations (RotD50)"}
_PRIORS = {"linear": "a linear analysis", "stated": "stated values", "campaign": "an earlier analysis"}


def paragraph(plan: Plan, runs: Sequence[Run], curves: Sequence[Fragility], finished: bool) -> tuple[str, list[str]]:
    """The text, and its references. `runs` has the intact structure's and the mainshocks' too."""
    case = plan.cases[0]
    of_each_method: dict[tuple[str, bool], Case] = {}
    for other in plan.cases:
        of_each_method.setdefault((other.method, other.own_levels), other)
    sentences = [
        _model(plan),
        _sweep(plan),
        _damping(plan),
        _random(plan),
        _records(plan),
        _measure(plan),
        shaking_text(case, plan),
        _limits(case),
        *map(method_sentences, of_each_method.values()),
        _sources(curves),
        _engines(runs),
        _collapse(case, runs),
        _failures(case, runs),
        *dict.fromkeys(_intervals(plan, other) for other in of_each_method.values()),
        "" if finished else "[The campaign is not finished, so these counts will change.]",
    ]
    text = " ".join(filter(None, sentences))
    return text, cited_in(text)


def _counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def _model(plan: Plan) -> str:
    title, versions = plan.model["title"], plan.versions
    structure = "structure" if "script" in plan.study["model"] else title[:1].lower() + title[1:]
    return (
        f"The {structure} was modelled in OpenSees (McKenna et al. 2010) through OpenSeesPy {versions['openseespy']} "
        f"(Zhu et al. 2018), and analysed with Fragilis {versions['fragilis']}."
    )


def _sweep(plan: Plan) -> str:
    if len(plan.cases) == 1:
        return ""
    varied = []
    for key in plan.cases[0].parameters:
        values = {value_text(case.parameters[key]): case.parameters[key] for case in plan.cases}
        *others, last = values.values()
        listed = in_words([*map(value_text, others), quantity(last, unit_of(plan, key))])
        varied.append(f"{short_name(key)} ({listed if len(values) <= MOST_NAMED else f'{len(values)} values'})")
    return f"The study had {len(plan.cases)} cases, over {in_words(varied)}; the values that follow are the first's."


def _damping(plan: Plan) -> str:
    dynamics = plan.model["dynamics"]
    period = f"Its fundamental period under gravity was {dynamics['period']:.3g} s"
    if dynamics["damping"] is None:
        usual = " (taken as 5% in every mode under a spectrum)" if plan.cases[0].method == "sov" else ""
        return f"{period}, and its damping was as the model itself defines it{usual}."
    ratio = f"{dynamics['damping'] * 100:g}%"
    if plan.cases[0].method == "sov":
        return f"{period}, with {ratio} damping."
    if dynamics["longest_step"]:
        return f"Its first impulsive mode had a period of {dynamics['period']:.3g} s and {ratio} damping."
    on_stiffness = dynamics["rayleigh"] and dynamics["rayleigh"][1]
    form = "Rayleigh damping on the mass and the committed stiffness" if on_stiffness else "mass-proportional damping"
    return f"{period}, with {form} at {ratio} of critical in that mode."


def _random(plan: Plan) -> str:
    case = plan.cases[0]
    variables = [f"{short_name(key)} ({variable['distribution']})" for key, variable in plan.study["random"].items()]
    if not variables or case.method == "sov":
        return ""
    stated = f"The random variable{'s were' if len(variables) > 1 else ' was'} {in_words(variables)}"
    if case.method == "form":
        return f"{stated}."
    return f"{stated}, and Latin hypercube sampling (McKay et al. 1979) gave {_counted(case.samples, 'model')}."


def _records(plan: Plan) -> str:
    components, case = plan.components, plan.cases[0]
    if not components or case.method == "sov":
        return ""
    recordings = len({record["recording"] for record in components})
    built_in = sum(record["format"] == "p695" for record in components)
    how_many = "all" if built_in == len(components) else built_in
    source = f", {how_many} from the record sets of FEMA P695 (FEMA 2009)" if built_in else ""
    chosen = ", selected to match the site's spectrum" if case.selected else ""
    if any(stripe["return_period"] for stripe in case.stripes):
        chosen = ", selected for the site's spectrum at each return period"
    together = ", applied in pairs" if len(plan.motions[0]) > 1 else ""
    size = f"{_counted(len(components), 'horizontal component')} of {_counted(recordings, 'recording')}"
    which = ", with the mainshocks," if case.mainshock else ""
    sentences = [f"The ground motions{which} were {size}{source}{chosen}{together}."]
    if case.groups:
        sentences.append(f"They were put into classes ({in_words(list(case.groups))}), which had equal weights.")
    return " ".join([*sentences, *_processing(plan.study["motions"].get("process") or {})])


def _processing(process: dict[str, Any]) -> list[str]:
    steps = []
    if process.get("baseline") is not None:
        steps.append(f"corrected by a polynomial baseline of degree {process['baseline']}")
    corners = [f"{corner:g}" for corner in process.get("band") or () if corner]
    if corners:
        steps.append(f"filtered at {in_words(corners)} Hz")
    if process.get("dt"):
        steps.append(f"resampled at {process['dt']:g} s")
    return [f"The records were {in_words(steps)}."] if steps else []


def _measure(plan: Plan) -> str:
    case = plan.cases[0]
    im = case.intensity
    if case.method == "sov":
        return ""
    meanings = {"pga": "the peak ground acceleration", "pgv": "the peak ground velocity"}
    meaning = meanings.get(im.kind, "the 5%-damped spectral acceleration")
    if len(im.periods) > 1:
        meaning = "the geometric mean of the 5%-damped spectral accelerations over a band of periods"
    combination = _COMBINATIONS[case.analysis["combine"]]
    paired = f", taken as the {combination} of the two components" if plan.motions and len(plan.motions[0]) > 1 else ""
    return f"The intensity measure was {meaning}, {im.label}{paired}."


def _threshold(case: Case, edp: str, value: float) -> str:
    return f"{number(float(value), 4)} {case.demands.get(edp, {}).get('unit', '')}".strip()


def _limits(case: Case) -> str:
    def stated(limit: Limit) -> str:
        if limit.any_of:
            return f"{limit.name} (any of {len(limit.any_of)} states)"
        return f"{limit.name} ({limit.edp} of {_threshold(case, limit.edp, limit.limit)})"

    limits = [limit for limit in case.limits if not limit.member]
    if len(limits) > MOST_NAMED:
        return f"There were {len(limits)} limit states."
    return f"The limit state{'s were' if len(limits) > 1 else ' was'} {in_words(list(map(stated, limits)))}."


def _sources(curves: Sequence[Fragility]) -> str:
    """Of the priors, or of the input spectra."""
    spectra = list(dict.fromkeys(fragility.group for fragility in curves if fragility.separation))
    if spectra:
        return f"The input spectr{'a were' if len(spectra) > 1 else 'um was'} {in_words(spectra)}."
    sources = dict.fromkeys(fragility.prior["source"] for fragility in curves if fragility.prior)
    named = [_PRIORS[source] for source in sources if source in _PRIORS]
    kinds = [f"came from {in_words(named)}"] * bool(named) + ["were vague"] * ("vague" in sources)
    return f"The priors {', or '.join(kinds)}." if kinds else ""


def _engines(runs: Sequence[Run]) -> str:
    ways = {
        "opensees": "directly in OpenSees",
        "compiled": "by a compiled solver of the same equations, which was checked against OpenSees on this model",
        "reduced": "on a reduced-order model derived from the OpenSees model's matrices",
    }
    engines = Counter(run.outcome.engine for run in runs).most_common()
    if not engines:
        return ""
    total = f"In all, {_counted(len(runs), 'response history was', 'response histories were')} integrated"
    parts = [(count, ways.get(engine, f"by the {engine} engine")) for engine, count in engines]
    if len(parts) == 1:
        return f"{total} {parts[0][1]}."
    return f"{total}: {'; and '.join(f'{count:,} {way}' for count, way in parts)}."


def _collapse(case: Case, runs: Sequence[Run]) -> str:
    caps = [f"{edp} passed {_threshold(case, edp, cap)}" for edp, cap in case.analysis["collapse"].items()]
    if not (caps and runs):
        return ""
    censored = any(limit.on_collapse == "censor" and not limit.member for limit in case.limits)
    exceeds = "exceeding every limit state" + (" but those that collapse censors" if censored else "")
    return f"A run in which {' or '.join(caps)} was stopped as a collapse, and counted as {exceeds}."


def _failures(case: Case, runs: Sequence[Run]) -> str:
    endings = {"nonconverged": "did not converge", "crashed": "crashed", "timeout": "ran out of time"}
    failed = Counter(run.outcome.status for run in runs if run.outcome.failed)
    if not failed:
        return "No run failed to converge or to finish." if runs else ""
    counts = in_words([f"{count:,} {endings[status]}" for status, count in failed.items()])
    rule = "counted as exceeding the limits that they had already passed, and as unknown for the rest"
    if not (failed["nonconverged"] and case.analysis["nonconverged"] == "collapse"):
        return f"Of the runs, {counts}. Such runs were {rule}, not as collapses."
    others = f", and the others were {rule}" if len(failed) > 1 else ""
    return f"Of the runs, {counts}. Those that did not converge were taken as collapses{others}."


def _intervals(plan: Plan, case: Case) -> str:
    resamples = case.analysis["resamples"]
    if case.method == "sov":
        return ""
    if case.method == "bayesian":
        return "Intervals are 90% credible intervals."
    if not resamples or len({record["recording"] for record in plan.components}) < FEWEST_GROUPS:
        return "No confidence intervals were computed."
    return (
        f"The 90% confidence intervals are expanded percentile intervals (Hesterberg 2015) from {resamples:,} "
        "bootstrap resamples of whole recordings, and are left open where the data do not bound them."
    )
