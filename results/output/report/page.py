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
from fragilis.results.output.report.citations import paragraph
from fragilis.results.output.report.gallery import Gallery, fill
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
    fragilities: list[list[Fragility]],
    finished: bool,
    checked: list[Difference],
    risks: list[tuple[Fragility, Risk]],
) -> Path:
    components = [component for motion in plan.motions for component in motion]
    with store.reading(folder) as stored:
        records = [stored.record(fields) for fields in components[:: math.ceil(len(components) / MOST_RECORDS) or 1]]
    every_run = [run for own in runs for run in own]
    members = [each for own in fragilities for each in own if each.limit.member and each.group == EVERY]
    stated = [each for own in fragilities for each in damage(own) if not each.fragility.limit.member]
    compared = fragilities[:MOST_CASES_DRAWN]
    fragilities = [[each for each in own if not each.limit.member] for own in fragilities]
    curves = [fragility for own in fragilities for fragility in own]
    failed = [run for run in every_run if run.outcome.failed]
    case, hazard = plan.cases[0], SiteHazard.from_data(plan.hazard) if plan.hazard else None

    recordings = len({component["recording"] for component in components})
    gallery = Gallery(folder)
    with paper_style():
        pictures = campaign_pictures(gallery, plan, records, runs, fragilities)
        pictures |= comparisons(gallery, compared)
        pictures |= hazard_page.pictures(gallery, hazard) if hazard else {}
        if any(risk.rate > 0 for _, risk in risks):
            plot_contributions((figure := new_figure(3.4)).subplots(), risks)
            caption = "The intensities that each annual rate comes from, for the first curves that share an axis."
            pictures["risk"] = [gallery.add(figure, "risk", caption)]
    gallery.tidy()

    return fill(
        folder / "report.html",
        "page.html",
        hazard=hazard,
        separations=separation_page.sections(fragilities[:MOST_CASES_DRAWN], hazard),
        updates=[
            ([each for each in own if each.group == EVERY], next((each for each in found if "stripes" in each), None))
            for own, found in zip(fragilities[:MOST_CASES_DRAWN], findings, strict=False)
            if own and own[0].prior
        ],
        plan=plan,
        risks=risks[:MOST_CURVES],
        citable=paragraph(plan, len(every_run), len(failed)),
        finished=finished,
        pictures=pictures,
        curves=curves[:MOST_CURVES],
        members=by_preset(members[:MOST_CURVES]),
        governing=Counter(
            c.place for each in curves if members for c in each.causes for _ in range(c.records) if c.place
        ),
        damage=stated[:MOST_CURVES],
        searches=_searches(plan, findings, fragilities),
        located=[
            each
            for each in curves[:MOST_CURVES]
            if each.group == EVERY and any(each.limit.any_of or c.place for c in each.causes)
        ],
        checked=checked,
        worst=largest(checked),
        engines=Counter(run.outcome.engine for run in every_run),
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
        intervals=prose.interval_text(case, recordings),
        integration=prose.integration_text(case, plan.model["reduced_modes"], plan.model["dynamics"]),
        damping=prose.damping_text(plan.model["dynamics"]),
        study=json.dumps(plan.study, indent=2, ensure_ascii=False)[:50_000],
    )


def _searches(
    plan: Plan, findings: list[list[dict[str, Any]]], fragilities: list[list[Fragility]]
) -> list[tuple[list[Fragility], dict[str, Any]]]:
    """For each limit state that FORM was used on: its curves by class, and how its searches went."""
    return [
        ([each for each in own if each.limit == limit and each.points], reliability.summary(searches))
        for case, found, own in zip(plan.cases[:MOST_CASES_DRAWN], findings, fragilities, strict=False)
        for limit in case.limits
        if any(each.points for each in own if each.limit == limit)
        and (searches := main_evidence(plan, case, [], found).about(limit, "form"))
    ]


def _measures(record: Record) -> list[float]:
    measures = (
        intensity.pga,
        intensity.pgv,
        intensity.a_over_v,
        intensity.arias_intensity,
        intensity.significant_duration,
    )
    return [measure(record) for measure in measures]
