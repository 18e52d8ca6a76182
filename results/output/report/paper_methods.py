"""For a paper: how each method chose its runs, and fitted its curves."""

from collections.abc import Callable

from fragilis.results.output.report.prose import in_words
from fragilis.results.store.plan import Case


def method_sentences(case: Case) -> str:
    return _METHODS[case.method](case)


def _levels(case: Case) -> str:
    levels = sorted(set(case.analysis["levels"]))
    label, unit = case.intensity.label, case.intensity.unit
    if len(levels) == 1:
        return f"a {label} of {levels[0]:.3g} {unit}"
    return f"{len(levels)} levels of {label}, from {levels[0]:.3g} to {levels[-1]:.3g} {unit}"


def _shared_beta(case: Case) -> str:
    return ", with one dispersion for each set of damage states" if case.analysis["common_beta"] else ""


def _stripes(case: Case) -> str:
    scaling = "with a set of records for each of" if case.stripes else "with every record scaled to"
    likelihood = "multinomial likelihood" if case.analysis["common_beta"] else "binomial likelihood (Baker 2015)"
    return (
        f"Fragility was found by multiple-stripe analysis, {scaling} {_levels(case)}. Lognormal curves were fitted to "
        f"the exceedances by maximising the {likelihood}{_shared_beta(case)}."
    )


def _ida(case: Case) -> str:
    analysis, im = case.analysis, case.intensity
    return (
        f"Fragility was found by incremental dynamic analysis (Vamvatsikos and Cornell 2002). Each record was scaled "
        f"in {im.label} until it passed every limit state, caused collapse or reached {analysis['max_im']:g} "
        f"{im.unit}, and its lowest crossing of each limit was bracketed to a tolerance of "
        f"{analysis['tolerance'] * 100:g}%. Lognormal curves were fitted to these capacities by maximum likelihood"
        f"{_shared_beta(case)}, and any record that did not reach a limit was censored (Baker 2015)."
    )


def _p695(case: Case) -> str:
    analysis = case.analysis
    settings = analysis["p695"]
    ductility = "as stated" if settings["period_ductility"] else "from a pushover"
    ratings = in_words([settings[name] for name in ("design_requirements", "test_data", "modeling")])
    return (
        "Collapse was assessed by the methodology of FEMA P695 (FEMA 2009). The records were normalised by peak ground "
        f"velocity and scaled together, by their median {case.intensity.label}, in an incremental dynamic analysis "
        f"(Vamvatsikos and Cornell 2002) up to {analysis['max_im']:g} g, with a tolerance of "
        f"{analysis['tolerance'] * 100:g}%. The median collapse intensity was counted, and the collapse margin ratio "
        f"for seismic design category {settings['sdc']} was adjusted for spectral shape, with the period-based "
        f"ductility {ductility}. The design requirements, test data and modelling were rated {ratings}. Lognormal "
        f"curves were also fitted to the capacities by maximum likelihood (Baker 2015){_shared_beta(case)}."
    )


def _cloud(case: Case) -> str:
    factor = "selected" if case.selected else "listed" if case.listed_scales else ""
    scaled = f"at its {factor} scale factor" if factor else "unscaled"
    return (
        f"Fragility was found by cloud analysis, with each record applied {scaled}. The logarithm of the demand was "
        f"regressed on that of {case.intensity.label} over the runs without collapse. Any collapses were given a "
        "lognormal curve of their own, and the two were combined by total probability (after Jalayer et al. 2017)."
    )


def _form(case: Case) -> str:
    correction = ""
    if case.analysis["form"].get("correct"):
        correction = (
            " Where the limit surface was not plane or had several design points, the probability was corrected for "
            "curvature or found by line sampling."
        )
    return (
        f"For each record, scaled to {_levels(case)}, the probability of reaching each limit state was found by the "
        f"first-order reliability method, with the HL-RF iteration (Rackwitz and Fiessler 1978).{correction} Sampling "
        "stood in for any search that failed. The probabilities were averaged over the records, and summarised by a "
        "lognormal curve of maximum likelihood."
    )


def _bayesian(case: Case) -> str:
    label = case.intensity.label
    runs = f"All the records were scaled to a few levels of {label}, each chosen from the runs before it."
    if case.own_levels:
        runs = f"Each record was scaled to a few levels of {label} of its own, chosen from its earlier runs."
    return (
        f"Fragility was found by Bayesian updating of lognormal curves (after Kwag et al. 2020). {runs} Lognormal "
        "priors on each median and dispersion were updated with the ratios of demand to limit, by sequential Monte "
        "Carlo (Del Moral et al. 2006), and the curves have the posterior medians."
    )


def _sov(case: Case) -> str:
    settings = case.analysis["sov"]
    missing = " and the missing mass" if settings["missing_mass"] else ""
    return (
        "Fragility was found by separation of variables (Reed and Kennedy 1994), from response-spectrum analysis with "
        f"the {settings['combination'].upper()} combination of modes{missing}. The median capacity is the spectral "
        "ordinate times the strength factor and any inelastic energy absorption factor. The logarithmic standard "
        "deviations for randomness, βr, and uncertainty, βu, were found by moving each variable by one standard "
        "deviation, and the HCLPF capacity is the median times exp(−1.65 (βr + βu))."
    )


_METHODS: dict[str, Callable[[Case], str]] = {
    "stripes": _stripes,
    "ida": _ida,
    "p695": _p695,
    "cloud": _cloud,
    "form": _form,
    "bayesian": _bayesian,
    "sov": _sov,
}
