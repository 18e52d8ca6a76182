"""report.html, one page that needs no network, and its figures as files."""

import json
import math
from collections import Counter
from pathlib import Path
from typing import Any

from fragilis.motions import intensity
from fragilis.motions.groups import EVERY
from fragilis.motions.hazard.site import SiteHazard
from fragilis.motions.record import Record
from fragilis.results import store
from fragilis.results.curves import reliability
from fragilis.results.curves.evidence import main_evidence
from fragilis.results.curves.fragility import Fragility
from fragilis.results.derived.damage import damage
from fragilis.results.derived.differences import Difference, largest
from fragilis.results.derived.risk import Risk
from fragilis.results.output.report import hazard_page, prose, separation_page
from fragilis.results.output.report.analyses_page import Analyses
from fragilis.results.output.report.gallery import Gallery, fill
from fragilis.results.output.report.paper import paragraph
from fragilis.results.output.report.parameters import parameter_tables, unit_of
from fragilis.results.output.report.pictures import MOST_CASES_DRAWN, by_preset, campaign_pictures, comparisons
from fragilis.results.output.report.plots.risk import plot_contributions
from fragilis.results.output.report.plots.style import new_figure, paper_style
from fragilis.results.store.plan import Plan
from fragilis.results.store.runs import KEY_LENGTH, Run

# The page stays small however large the campaign; the CSV files hold everything.
MOST_RECORDS, MOST_CURVES, MOST_FAILURES = 200, 400, 50


def write_page(
    folder: Path,
    plan: Plan,
    runs: list[list[Run]],
    findings: list[list[dict[str, Any]]],
    finished: bool,
    checked: list[Difference],
    risks: list[tuple[Fragility, Risk]],
    analyses: Analyses,
) -> Path:
    fragilities = analyses.fragilities
    components = plan.components
    stride = math.ceil(len(components) / MOST_RECORDS) or 1
    with store.reading(folder) as stored:
        records = [stored.record(fields) for fields in components[::stride]]
    every_run = [run for of_case in runs for run in of_case] + analyses.other_runs
    members = [
        fragility
        for of_case in fragilities
        for fragility in of_case
        if fragility.limit.member and fragility.group == EVERY
    ]
    stated = [state for of_case in fragilities for state in damage(of_case) if not state.fragility.limit.member]
    compared = fragilities[:MOST_CASES_DRAWN]
    fragilities = [[fragility for fragility in of_case if not fragility.limit.member] for of_case in fragilities]
    curves = [fragility for of_case in fragilities for fragility in of_case]
    failed = [run for run in every_run if run.outcome.failed]
    case = plan.cases[0]
    hazard = SiteHazard.from_data(plan.hazard) if plan.hazard else None

    recordings = len({component["recording"] for component in components})
    gallery = Gallery(folder)
    with paper_style():
        pictures = campaign_pictures(gallery, plan, records, runs, fragilities)
        pictures |= comparisons(gallery, compared)
        pictures |= analyses.pictures(gallery)
        if hazard:
            pictures |= hazard_page.pictures(gallery, hazard)
        if any(risk.rate > 0 for _, risk in risks):
            figure = new_figure(3.4)
            plot_contributions(figure.subplots(), risks)
            caption = "The intensities that each annual rate comes from, for the first curves that share an axis."
            pictures["risk"] = [gallery.add(figure, "risk", caption)]
    gallery.tidy()

    engines = Counter(run.outcome.engine for run in every_run)
    parameters, member_tables = parameter_tables(plan.model)
    return fill(
        folder / "report.html",
        "page.html",
        hazard=hazard,
        **analyses.sections(),
        separations=separation_page.sections(fragilities[:MOST_CASES_DRAWN], hazard),
        updates=_updates(findings, fragilities),
        plan=plan,
        risks=risks[:MOST_CURVES],
        citable=paragraph(plan, every_run, curves, finished),
        parameters=parameters,
        member_tables=member_tables,
        units={key: unit_of(plan, key) for key in plan.study["random"]},
        finished=finished,
        pictures=pictures,
        curves=curves[:MOST_CURVES],
        members=by_preset(members[:MOST_CURVES]),
        governing=_governing_places(curves) if members else Counter(),
        damage=stated[:MOST_CURVES],
        searches=_searches(plan, findings, fragilities),
        located=[fragility for fragility in curves[:MOST_CURVES] if _is_located(fragility)],
        checked=checked,
        worst=largest(checked),
        engines=engines,
        curve_count=len(curves),
        cases_drawn=MOST_CASES_DRAWN,
        run_count=len(every_run),
        statuses=Counter(run.outcome.status for run in every_run).most_common(),
        retried=sum(bool(run.outcome.retries) for run in every_run),
        seconds=sum(run.outcome.seconds for run in every_run),
        failed=failed[:MOST_FAILURES],
        failed_count=len(failed),
        key_length=KEY_LENGTH,
        records=[(record, _measures(record)) for record in records],
        record_count=len(components),
        recording_count=recordings,
        method=prose.method_text(case, len({run.motion for run in runs[0]}) or len(plan.motions)),
        shaking=prose.shaking_text(case, plan),
        intervals=prose.interval_text(case, recordings),
        integration=prose.integration_text(case, plan.model, engines),
        damping=prose.damping_text(plan.model["dynamics"]),
        study=json.dumps(plan.study, indent=2, ensure_ascii=False)[:50_000],
    )


def _governing_places(fragilities: list[Fragility]) -> Counter[str]:
    """In how many records each place reaches a limit first, over all the limit states."""
    records: Counter[str] = Counter()
    for fragility in fragilities:
        for cause in fragility.causes:
            if cause.place:
                records[cause.place] += cause.records
    return records


def _is_located(fragility: Fragility) -> bool:
    """Whether there is a governing component or place to name."""
    return fragility.group == EVERY and any(fragility.limit.any_of or cause.place for cause in fragility.causes)


def _updates(
    findings: list[list[dict[str, Any]]], fragilities: list[list[Fragility]]
) -> list[tuple[list[Fragility], dict[str, Any] | None]]:
    """For each case of Bayesian updating: its curves over all the motions, and how its runs were placed."""
    updates = []
    for of_case, found in zip(fragilities[:MOST_CASES_DRAWN], findings, strict=False):
        if of_case and of_case[0].prior:
            overall = [fragility for fragility in of_case if fragility.group == EVERY]
            placement = next((finding for finding in found if "stripes" in finding or "rounds" in finding), None)
            updates.append((overall, placement))
    return updates


def _searches(
    plan: Plan, findings: list[list[dict[str, Any]]], fragilities: list[list[Fragility]]
) -> list[tuple[list[Fragility], dict[str, Any]]]:
    """For each limit state that FORM was used on: its curves by class, and how its searches went."""
    summaries = []
    for case, found, of_case in zip(plan.cases[:MOST_CASES_DRAWN], findings, fragilities, strict=False):
        for limit in case.limits:
            by_class = [fragility for fragility in of_case if fragility.limit == limit and fragility.points]
            if not by_class:
                continue
            searches = main_evidence(plan, case, [], found).about(limit, "form")
            if searches:
                summaries.append((by_class, reliability.summary(searches)))
    return summaries


def _measures(record: Record) -> list[float]:
    measures = (
        intensity.pga,
        intensity.pgv,
        intensity.a_over_v,
        intensity.arias_intensity,
        intensity.significant_duration,
    )
    return [measure(record) for measure in measures]
