"""Which figures a campaign's report has, and their captions."""

from dataclasses import replace
from typing import Any

from fragilis.motions.groups import EVERY
from fragilis.motions.record import Record
from fragilis.results.curves.evidence import Evidence, main_evidence
from fragilis.results.curves.fragility import Fragility
from fragilis.results.output.report import separation_page, updating_page
from fragilis.results.output.report.gallery import Gallery, Picture
from fragilis.results.output.report.parameters import short_name, unit_of
from fragilis.results.output.report.plots import tank as tank_plots
from fragilis.results.output.report.plots.comparison import states_figure
from fragilis.results.output.report.plots.demand import plot_demands
from fragilis.results.output.report.plots.fragility import plot_fragility
from fragilis.results.output.report.plots.ida import flatline_text
from fragilis.results.output.report.plots.model import model_figure
from fragilis.results.output.report.plots.record import plot_spectra
from fragilis.results.output.report.plots.style import new_figure
from fragilis.results.output.report.plots.sweep import sweep_figures
from fragilis.results.store.plan import Case, Plan
from fragilis.results.store.runs import Run

MOST_CASES_DRAWN = 4
CURVES_IN_A_FIGURE = 7
MOST_DEMANDS = 4


def by_preset(fragilities: list[Fragility]) -> list[list[Fragility]]:
    found: dict[tuple[str, str], list[Fragility]] = {}
    for fragility in fragilities:
        found.setdefault((fragility.case.name, fragility.limit.preset), []).append(fragility)
    return list(found.values())


def _overall(fragilities: list[Fragility]) -> list[Fragility]:
    return [fragility for fragility in fragilities if fragility.group == EVERY]


def _identified(fragilities: list[Fragility]) -> list[Fragility]:
    return [fragility for fragility in fragilities if fragility.curve.identified]


def _state_names(fragilities: list[Fragility]) -> list[str]:
    return [fragility.limit.name for fragility in fragilities]


def case_labels(case: Case, index: int, count: int) -> tuple[str, str]:
    """The ends of a figure's name and of its caption, which tell several cases apart."""
    return (f"_case{index + 1}", f" Case {case.name}.") if count > 1 else ("", "")


def comparisons(gallery: Gallery, fragilities: list[list[Fragility]]) -> dict[str, list[Picture]]:
    """Presets that have the same states, and the members under the first preset."""
    pictures: dict[str, list[Picture]] = {"presets": [], "members": []}
    for index, of_case in enumerate(fragilities):
        sets = by_preset(_overall(of_case))
        medians = [fragility.curve.median for states in sets for fragility in _identified(states)]
        if not medians:
            continue
        case = of_case[0].case
        suffix, where = case_labels(case, index, len(fragilities))
        right = max(case.analysis["levels"], default=1.5 * max(medians))

        names = _state_names(sets[0])
        alike = [states for states in sets if not states[0].limit.member and _state_names(states) == names]
        if len(alike) > 1:
            figure = states_figure({states[0].limit.preset or "the study's own": states for states in alike}, right)
            pictures["presets"].append(gallery.add(figure, f"presets{suffix}", f"The sets of limits, compared.{where}"))

        of_members = [states for states in sets if states[0].limit.member]
        if of_members:
            preset = of_members[0][0].limit.preset.rpartition("/")[0]
            in_preset = [states for states in sets if states[0].limit.preset.partition("/")[0] == preset]
            figure = states_figure({states[0].limit.member or "whole": states for states in in_preset}, right)
            under = f", under the limits {preset}" if preset else ""
            caption = f"The whole structure and each member{under}.{where}"
            pictures["members"].append(gallery.add(figure, f"members{suffix}", caption))
    return pictures


def _tank_pictures(gallery: Gallery, fields: dict[str, Any], case: Case) -> list[Picture]:
    when = (
        f"{fields['time']:.2f} s into {fields['record']}, the record that stresses it most at a {case.intensity.label} "
        f"of {fields['im']:g} {case.intensity.unit}"
    )
    pictures = [
        gallery.add(tank_plots.modes_figure(fields), "tank_modes", "The first modes of each kind, in section."),
        gallery.add(
            tank_plots.stress_figure(fields),
            "tank_stress",
            f"The wall, unrolled, on its worse face: at rest, and {when}. The peak is {fields['place']}.",
        ),
    ]
    if "pressure" in fields:
        caption = "Pressure at that instant, on the side where the stress peaks."
        pictures.append(gallery.add(tank_plots.pressure_figure(fields), "tank_pressure", caption))
    return pictures


def _preset_pictures(
    gallery: Gallery, overall: list[Fragility], evidence: Evidence, suffix: str, where: str
) -> list[Picture]:
    """Each preset's curves, a few to a figure."""
    pictures = []
    presets = list(dict.fromkeys(fragility.limit.preset for fragility in overall))
    for preset in presets:
        states = [fragility for fragility in overall if fragility.limit.preset == preset]
        if len(states) > CURVES_IN_A_FIGURE:
            states = _identified(states)
        name = f"fragility_{preset or 'own'}" if len(presets) > 1 else "fragility"
        limits = f" for the limits {preset}" if preset else ""
        bands = ", with 90% bands" if any(state.curve.has_intervals for state in states) else ""
        for first in range(0, len(states), CURVES_IN_A_FIGURE):
            figure = new_figure(3.6)
            plot_fragility(figure.subplots(), states[first : first + CURVES_IN_A_FIGURE], evidence)
            caption = f"Fragility curves{limits}{bands}. {_POINTS[_kind(evidence.case)]}{where}"
            pictures.append(gallery.add(figure, name + suffix, caption))
    return pictures


def _class_pictures(
    gallery: Gallery, fragilities: list[Fragility], evidence: Evidence, suffix: str, where: str
) -> list[Picture]:
    """For the first limit states, the curve of each class of motion."""
    pictures = []
    for average in _identified(_overall(fragilities))[:MOST_DEMANDS]:
        band = " with its 90% band" if average.curve.has_intervals else ""
        caption = f"Each class of motion, and their equal-weight average{band}.{where}"
        by_class = [fragility for fragility in fragilities if fragility.limit == average.limit]
        figure = new_figure(3.6)
        plot_fragility(figure.subplots(), by_class[: CURVES_IN_A_FIGURE + 1], evidence)
        pictures.append(gallery.add(figure, f"classes_{average.limit.name}{suffix}", caption))
    return pictures


def _demand_pictures(
    gallery: Gallery, overall: list[Fragility], evidence: Evidence, suffix: str, where: str
) -> list[Picture]:
    """The first limit state's demand, and those of the others that have a curve."""
    method = evidence.case.method
    if method == "form":
        evidence = replace(evidence, runs=[run for run in evidence.runs if not run.sample])
    simple = [fragility for fragility in overall if fragility.limit.edp]
    demands = dict.fromkeys(fragility.limit.edp for fragility in simple[:1] + _identified(simple))
    pictures = []
    for edp in list(demands)[:MOST_DEMANDS]:
        figure = new_figure(3.6)
        plot_demands(figure.subplots(), evidence, edp)
        flatlines = f" {flatline_text(evidence, edp)}" if evidence.case.incremental else ""
        caption = _DEMANDS[_kind(evidence.case)] + flatlines + where
        pictures.append(gallery.add(figure, f"{method}_{edp}{suffix}", caption))
    return pictures


def campaign_pictures(
    gallery: Gallery, plan: Plan, records: list[Record], runs: list[list[Run]], fragilities: list[list[Fragility]]
) -> dict[str, list[Picture]]:
    drawn = (
        "The model, to scale."
        if plan.model["sketch"]
        else "The first modes, with their shares of the mass along the shaking."
    )
    pictures = {
        "model": [gallery.add(model_figure(plan.model), "model", drawn)],
        "spectra": [],
        "fragility": [],
        "demands": [],
        "sweep": [],
        "risk": [],
        "updating": [],
    }
    if records:
        figure = new_figure(3.2)
        plot_spectra(figure.subplots(), records, plan.model["dynamics"]["period"])
        pictures["spectra"].append(gallery.add(figure, "spectra", "Response spectra of the records, before scaling."))
    if plan.model["fields"]:
        pictures["model"] += _tank_pictures(gallery, plan.model["fields"], plan.cases[0])
    for index, case in enumerate(plan.cases[:MOST_CASES_DRAWN]):
        evidence = main_evidence(plan, case, runs[index])
        suffix, where = case_labels(case, index, len(plan.cases))
        if case.method == "sov":
            pictures["fragility"] += separation_page.pictures(gallery, fragilities[index], suffix, where)
        if not evidence.runs or not case.demands:
            continue
        overall = _overall(fragilities[index])
        if overall[0].prior:
            pictures["updating"].append(updating_page.picture(gallery, overall, evidence, suffix, where))
        pictures["fragility"] += _preset_pictures(gallery, overall, evidence, suffix, where)
        if case.groups:
            pictures["fragility"] += _class_pictures(gallery, fragilities[index], evidence, suffix, where)
        pictures["demands"] += _demand_pictures(gallery, overall, evidence, suffix, where)
    pictures["sweep"] = _sweep_pictures(gallery, plan, fragilities)
    return pictures


def _sweep_pictures(gallery: Gallery, plan: Plan, fragilities: list[list[Fragility]]) -> list[Picture]:
    swept = [fragility for of_case in fragilities for fragility in of_case if fragility.group == of_case[0].group]
    units = {key: unit_of(plan, key) for key in plan.cases[0].parameters}
    interval = ", with its 90% interval," if any(fragility.curve.has_intervals for fragility in swept) else ""
    is_open = any(fragility.curve.open_below or fragility.curve.open_above for fragility in swept)
    arrows = " An arrowhead is an end that the data do not bound." if is_open else ""
    pictures = []
    for key in units if swept else ():
        caption = f"Median{interval} and β against {short_name(key)}. Lines join cases that differ in it alone.{arrows}"
        pictures += [gallery.add(figure, f"sweep_{key}", caption) for figure in sweep_figures(swept, key, units)]
    return pictures


def _kind(case: Case) -> str:
    """Its key in the captions below."""
    return "own_levels" if case.own_levels else case.method


_POINTS = {
    "form": "Points are the computed probabilities, and lines the lognormal curves nearest them.",
    "ida": "Points are the records' capacities, as an empirical distribution.",
    "p695": "Points are the records' capacities, as an empirical distribution.",
    "stripes": "Points are the share of runs that exceeded each limit.",
    "bayesian": "Points are the share of runs that exceeded each limit.",
    "own_levels": "Points are the records' capacities as estimated from their runs, as an empirical distribution.",
    "cloud": "Points are the share that exceeded each limit, in groups of neighbouring runs.",
}
_DEMANDS = {
    "form": "Demands at each level with every parameter at its median, and their fractiles.",
    "ida": "IDA curves, with fractiles of the intensity at which each demand is first reached.",
    "p695": "IDA curves against the whole set's median intensity, with their fractiles.",
    "stripes": "Demands in each stripe, with their fractiles.",
    "bayesian": "Demands in each stripe, with their fractiles.",
    "own_levels": "Demands at each record's own levels, joined by straight lines.",
    "cloud": "The cloud, with its regression and one standard error on each side.",
}
