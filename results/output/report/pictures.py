"""Which figures a campaign's report has, and their captions."""

import math
from dataclasses import replace
from typing import Any

from fragilis.motions.groups import EVERY
from fragilis.motions.record import Record
from fragilis.results.curves.evidence import main_evidence
from fragilis.results.curves.fragility import Fragility
from fragilis.results.output.report import separation_page, updating_page
from fragilis.results.output.report.gallery import Gallery, Picture
from fragilis.results.output.report.plots import tank as tank_plots
from fragilis.results.output.report.plots.comparison import states_figure
from fragilis.results.output.report.plots.demand import plot_demands
from fragilis.results.output.report.plots.fragility import plot_fragility
from fragilis.results.output.report.plots.model import model_figure
from fragilis.results.output.report.plots.record import plot_spectra
from fragilis.results.output.report.plots.style import new_figure
from fragilis.results.output.report.plots.sweep import sweep_figure
from fragilis.results.store.plan import Case, Plan
from fragilis.results.store.runs import Run

MOST_CASES_DRAWN, CURVES_IN_A_FIGURE, MOST_DEMANDS = 4, 7, 4


def by_preset(fragilities: list[Fragility]) -> list[list[Fragility]]:
    found: dict[tuple[str, str], list[Fragility]] = {}
    for each in fragilities:
        found.setdefault((each.case.name, each.limit.preset), []).append(each)
    return list(found.values())


def comparisons(gallery: Gallery, fragilities: list[list[Fragility]]) -> dict[str, list[Picture]]:
    """Presets that have the same states, and the members under the first preset."""
    pictures: dict[str, list[Picture]] = {"presets": [], "members": []}
    for index, every in enumerate(fragilities):
        sets = by_preset([each for each in every if each.group == EVERY])
        medians = [each.curve.median for own in sets for each in own if each.curve.identified]
        if not medians:
            continue
        case, names = every[0].case, [each.limit.name for each in sets[0]]
        suffix, where = (f"_case{index + 1}", f" Case {case.name}.") if len(fragilities) > 1 else ("", "")
        right = max(case.analysis["levels"], default=1.5 * max(medians))
        alike = [own for own in sets if not own[0].limit.member and [each.limit.name for each in own] == names]
        if len(alike) > 1:
            figure = states_figure({own[0].limit.preset or "the study's own": own for own in alike}, right)
            pictures["presets"].append(gallery.add(figure, f"presets{suffix}", f"The sets of limits, compared.{where}"))
        first = next((own[0].limit.preset.rpartition("/")[0] for own in sets if own[0].limit.member), None)
        if first is not None:
            own_sets = {
                own[0].limit.member or "whole": own for own in sets if own[0].limit.preset.partition("/")[0] == first
            }
            caption = f"The whole structure and each member{f', under the limits {first}' if first else ''}.{where}"
            pictures["members"].append(gallery.add(states_figure(own_sets, right), f"members{suffix}", caption))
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
        plot_spectra((figure := new_figure(3.2)).subplots(), records, plan.model["dynamics"]["period"])
        pictures["spectra"].append(gallery.add(figure, "spectra", "Response spectra of the records, before scaling."))
    if plan.model["fields"]:
        pictures["model"] += _tank_pictures(gallery, plan.model["fields"], plan.cases[0])
    for index, case in enumerate(plan.cases[:MOST_CASES_DRAWN]):
        evidence = main_evidence(plan, case, runs[index])
        suffix, where = (f"_case{index + 1}", f" Case {case.name}.") if len(plan.cases) > 1 else ("", "")
        if case.method == "sov":
            pictures["fragility"] += separation_page.pictures(gallery, fragilities[index], suffix, where)
        if not evidence.runs or not case.demands:
            continue
        overall = [each for each in fragilities[index] if each.group == EVERY]
        if overall[0].prior:
            pictures["updating"].append(updating_page.picture(gallery, overall, evidence, suffix, where))
        presets = list(dict.fromkeys(each.limit.preset for each in overall))
        for preset in presets:
            own = [each for each in overall if each.limit.preset == preset]
            if len(own) > CURVES_IN_A_FIGURE:
                own = [each for each in own if each.curve.identified]
            for first in range(0, len(own), CURVES_IN_A_FIGURE):
                figure = new_figure(3.6)
                plot_fragility(figure.subplots(), own[first : first + CURVES_IN_A_FIGURE], evidence)
                name = "fragility" + f"_{preset or 'own'}" * (len(presets) > 1) + suffix
                bands = ", with 90% bands" * any(math.isfinite(each.curve.median_low) for each in own)
                caption = f"Fragility curves{f' for the limits {preset}' if preset else ''}{bands}."
                pictures["fragility"].append(gallery.add(figure, name, f"{caption} {_POINTS[case.method]}{where}"))
        for limit in [each.limit for each in overall if each.curve.identified and case.groups][:MOST_DEMANDS]:
            figure, own = new_figure(3.6), [each for each in fragilities[index] if each.limit == limit]
            plot_fragility(figure.subplots(), own[: CURVES_IN_A_FIGURE + 1], evidence)
            caption = f"Each class of motion, and their equal-weight average with its 90% band.{where}"
            pictures["fragility"].append(gallery.add(figure, f"classes_{limit.name}{suffix}", caption))
        if case.method == "form":
            evidence = replace(evidence, runs=[run for run in evidence.runs if not run.sample])
        simple = [each for each in overall if each.limit.edp]
        reached = [each.limit.edp for each in simple[:1] + [each for each in simple if each.curve.identified]]
        for edp in list(dict.fromkeys(reached))[:MOST_DEMANDS]:
            figure = new_figure(3.6)
            plot_demands(figure.subplots(), evidence, edp)
            pictures["demands"].append(
                gallery.add(figure, f"{case.method}_{edp}{suffix}", _DEMANDS[case.method] + where)
            )
    for key in plan.cases[0].parameters:
        figure = sweep_figure([each for own in fragilities for each in own if each.group == own[0].group], key)
        caption = f"Median, with its 90% interval, and β against {key}. Lines join cases that differ in it alone."
        pictures["sweep"].append(gallery.add(figure, f"sweep_{key}", caption))
    return pictures


_POINTS = {
    "form": "Points are the computed probabilities, and lines the lognormal curves nearest them.",
    "ida": "Points are the records' capacities, as an empirical distribution.",
    "stripes": "Points are the share of runs that exceeded each limit.",
    "bayesian": "Points are the share of runs that exceeded each limit.",
    "cloud": "Points are the share that exceeded each limit, in groups of neighbouring runs.",
}
_DEMANDS = {
    "form": "Demands at each level with every parameter at its median, and their fractiles.",
    "ida": "IDA curves, with fractiles of the intensity at which each demand is first reached.",
    "stripes": "Demands in each stripe, with their fractiles.",
    "bayesian": "Demands in each stripe, with their fractiles.",
    "cloud": "The cloud, with its regression and one standard error on each side.",
}
