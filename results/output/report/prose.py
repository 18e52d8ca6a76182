"""The report's sentences on how the curves were found, from the study as it was run."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from fragilis.results.curves.fits.bootstrap import FEWEST_GROUPS
from fragilis.results.store.plan import Case, Plan


def in_words(items: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def method_text(case: Case, motions: int) -> str:
    analysis, im = case.analysis, case.intensity
    if case.method == "ida":
        return (
            f"Incremental dynamic analysis. Each of the {motions} motions was scaled up in {im.label} until it passed "
            f"every limit, collapsed the model or reached {analysis['max_im']:g} {im.unit}. Each capacity was then "
            f"bracketed to within {analysis['tolerance'] * 100:g}%. Where a curve crosses a limit more than once, the "
            "lowest crossing found is the capacity. A lognormal distribution was fitted to the capacities by maximum "
            "likelihood, with a motion that never reached a limit taken as censored."
        )
    if case.method == "p695":
        return (
            f"FEMA P695. The {motions} motions were normalised by their peak ground velocities and scaled together, so "
            f"the intensity is the set's median {im.label}. Each was scaled up until it collapsed the model or that "
            f"median reached {analysis['max_im']:g} g, and its capacity was bracketed to within "
            f"{analysis['tolerance'] * 100:g}%. The median collapse intensity is counted, not fitted."
        )
    if case.method == "sov":
        missing = ", with the missing mass" if analysis["sov"]["missing_mass"] else ""
        return (
            "Separation of variables (EPRI TR-103959). Demands come from response-spectrum analysis of the model's "
            f"modes, combined by {analysis['sov']['combination'].upper()}{missing}. The median capacity is the "
            "spectrum's ordinate times the strength factor and the inelastic energy absorption factor. Each variable's "
            "β is the logarithm of the capacity that is lost when it moves by one standard deviation. Spectra are "
            "corrected for damping by Newmark and Hall's median factor."
        )
    if case.own_levels:
        return (
            f"Bayesian updating. Each of the {motions} motions was scaled to a few levels of {im.label} of its own: "
            "the first from a spread over the priors, and each later one where its earlier runs put its capacities. "
            "Those capacities were inferred from the ratios of demand to limit, with each motion's response taken as "
            "a shifted copy of a common curve, and a run that collapsed or failed censored at what it had reached. "
            "They updated each curve's lognormal priors on its median and β. The table gives posterior medians."
        )
    if case.method == "bayesian":
        return (
            f"Bayesian updating. All {motions} motions were scaled to each of a few levels of {im.label}, placed "
            "where they would best fix the motions' capacities. Each curve's lognormal priors on its median and β were "
            "updated by a likelihood of the ratios of demand to limit, in which one motion's runs are correlated, "
            "and a run that collapsed or failed is censored at what it had reached. The table gives posterior medians."
        )
    levels = ", ".join(f"{level:g}" for level in sorted(set(analysis["levels"])))
    if case.method == "form":
        correction = ""
        if analysis["form"].get("correct"):
            correction = (
                "The limit surface was probed round each design point. Where it had other design points, or left its "
                f"tangent plane by enough to risk an error of {analysis['form']['accuracy']:g} in the probability, "
                "that was corrected for curvature or found by line sampling. "
            )
        return (
            f"The first-order reliability method. Each of the {motions} motions was scaled to {im.label} of {levels} "
            f"{im.unit}. At each, the design point of each limit state was found by the HL-RF iteration with a line "
            f"search, with differences of {analysis['form']['step']:g} standard deviations. {correction}The "
            "probabilities were averaged over the motions, and a lognormal curve was fitted to them by maximum "
            "likelihood."
        )
    if case.method == "stripes":
        likelihood = "multinomial" if analysis["common_beta"] else "binomial"
        scaling = f"Each of the {motions} motions was scaled to {im.label} of {levels} {im.unit}."
        if case.stripes:
            scaling = f"Each level of {im.label}, {levels} {im.unit}, had its own motions: {motions} in all."
        fit = f"Lognormal curves were fitted to the exceedances by maximum {likelihood} likelihood."
        return f"Multiple stripes. {scaling} {fit}"
    scaled = "at its selected scale" if case.selected else "at its listed scale" if case.listed_scales else "unscaled"
    return (
        f"Cloud analysis. Each of the {motions} motions was applied {scaled}, and the logarithm of the demand was "
        f"regressed on that of {im.label}. Collapsed runs were kept out of the regression, and given a curve "
        "of their own."
    )


def shaking_text(case: Case, plan: Plan) -> str:
    """What came with each motion, or before it."""
    sentences = []
    if case.angle and "motions.angle" not in plan.study["random"]:
        sentences.append(
            f"The horizontal components were turned by {case.angle:g}°, at the scale found for them as recorded."
        )
    if any(plan.verticals):
        sentences.append("Each recording's vertical component acted too, with the same scale factor.")
    if case.mainshock:
        level, reach = case.mainshock["level"], case.mainshock["reach"]
        size = f"to just reach {reach.partition(':')[2]}" if reach else f"to {level:g} {case.intensity.unit}"
        sentences.append(
            f"Before each run came a mainshock, scaled {size}, after which the structure came to rest. "
            "Demands are the peaks in the aftershock, measured from the undamaged position."
        )
    return " ".join(sentences)


def interval_text(case: Case, recordings: int) -> str:
    analysis = case.analysis
    if case.method == "sov":
        return "Intervals of the median, and bands, are the 5% and 95% levels of confidence that βu gives."
    if case.method == "bayesian":
        few = "runs of each" if case.own_levels else "stripes"
        return (
            f"Intervals and bands are 90% credible, by sequential Monte Carlo (seed {analysis['seed']}). They show the "
            f"uncertainty from having few records and few {few}, not that of the model."
        )
    common_beta = analysis["common_beta"] and (case.incremental or case.method == "stripes")
    shared = "The states of each preset or demand share one β. " if common_beta else ""
    if not analysis["resamples"]:
        return shared
    if recordings < FEWEST_GROUPS:
        return f"{shared}There are no intervals: they need at least {FEWEST_GROUPS} recordings."
    return (
        f"{shared}Intervals are 90%, from {analysis['resamples']:,} resamples of the recordings (seed "
        f"{analysis['seed']}), with the components of a recording drawn together. They show the uncertainty from "
        "having few records, not that of the model. One that reads “above” or “below” is open: the data do not bound "
        "its other end."
    )


def _engine_text(model: dict[str, Any]) -> str:
    """Empty for OpenSees. Format 1 did not keep the engine's own sentence, only the size of a reduction."""
    if "engine" in model or not model["reduced_modes"]:
        return model.get("engine", "")
    return f"The OpenSees model was reduced to {model['reduced_modes']} modes and a static remainder."


def integration_text(case: Case, model: dict[str, Any], engines: Counter[str]) -> str:
    """`engines` counts the runs of each."""
    analysis, dynamics = case.analysis, model["dynamics"]
    if case.method == "sov":
        return ""
    scheme = " ".join(map(str, analysis["solver"]["integrator"] or ()))
    caps = " or ".join(f"{edp} passed {cap:g}" for edp, cap in analysis["collapse"].items())
    directly = "Runs were integrated directly in OpenSees" + (f", with the integrator {scheme}." if scheme else ".")
    sentences = [_engine_text(model) or directly]
    if model.get("checked") and not engines["compiled"]:  # it was ready, but the folder had OpenSees' runs
        sentences = [directly]
    elif model.get("checked") and engines["opensees"]:
        sentences.append(f"In all, OpenSees made {engines['opensees']:,} of the runs.")
    if dynamics["longest_step"]:
        step = analysis["max_step"] or dynamics["longest_step"]
        sentences.append(
            f"Each whole record, and the free motion after it, was integrated in steps of at most {step:.2g} s."
        )
    elif analysis["trim"]:
        sentences.append(
            "A record's quiet ends were cut, and its step lengthened, only where linear oscillators of the model's "
            "periods changed by under 1%."
        )
    else:
        sentences.append("Every sample of each record was integrated.")
    if analysis["max_step"] and not dynamics["longest_step"]:
        sentences.append(f"Steps were split to at most {analysis['max_step']:g} s.")
    sentences.append(f"A run stopped as collapsed once {caps}." if caps else "No demand was capped, so none collapsed.")
    return " ".join(sentences)


def damping_text(dynamics: dict[str, Any]) -> str:
    if not dynamics["rayleigh"]:
        return "Damping is whatever the model sets for itself."
    on_mass, on_stiffness = dynamics["rayleigh"]
    if dynamics["longest_step"]:
        surface = f", and {on_mass:.4g} times the free surface's mass" if on_mass else ""
        return f"Damping is {on_stiffness:.4g} times the wall's stiffness{surface}. The table gives each mode's ratio."
    stiffness = f" + {on_stiffness:.4g} K, with the committed stiffness" if on_stiffness else ""
    return f"Damping is {dynamics['damping'] * 100:g}% in the first mode: C = {on_mass:.4g} M{stiffness}."
