"""A campaign's cases from its store alone, so that it can go on without its study's files."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from fragilis.analysis.campaign.engine_choice import assign_engines
from fragilis.analysis.campaign.solver_choice import assign_solvers
from fragilis.analysis.campaign.stored_plan import describe_case, describe_model
from fragilis.analysis.engines.direct.examination import Survey, survey
from fragilis.analysis.engines.shaking import Integration
from fragilis.analysis.methods.cases import Case, Specimen, Subject
from fragilis.analysis.probes.surveying import patience, value_of
from fragilis.analysis.study.loading import validate
from fragilis.analysis.study.sections import Analysis
from fragilis.analysis.study.study import Study
from fragilis.analysis.workers.pool import Pool
from fragilis.models.registry import restore
from fragilis.models.structure import Model
from fragilis.motions.errors import InputError
from fragilis.motions.intensity import IntensityMeasure
from fragilis.motions.record import Motion
from fragilis.results.store import Store
from fragilis.results.store import plan as planned
from fragilis.results.store.runs import Outcome

_VARIED = {"model", "edps", "limit_states", "random"}


def case_data(case: Case) -> dict[str, Any]:
    """What the plan lacks to make the case again. Only FORM, which thinks of new models as it goes, needs the study."""
    places = {id(specimen): place for place, specimen in enumerate(case.specimens)}
    return {
        "study": case.study.model_dump(mode="json", include=_VARIED) if case.study.analysis.method == "form" else None,
        "specimens": [
            {"digest": own.digest, "surroundings": own.model.surroundings()}
            | {"sample": own.sample, "values": own.values, "limits": own.limits}
            for own in case.specimens
        ],
        "subjects": [[places[id(own.specimen)], own.motion_index, own.intensity, own.scale] for own in case.subjects],
        "findings": case.findings,
    }


def stored_cases(stored: Store, plan: planned.Plan, pool: Pool, scratch: Path) -> list[Case]:
    motions = [Motion(tuple(map(stored.record, components))) for components in plan.motions]
    cases = []
    for index, (case, data) in enumerate(zip(plan.cases, stored.get("cases"), strict=True)):
        study = _study(plan.name, case, data["study"])
        specimens = _specimens(stored, study, data["specimens"], pool, scratch)
        subjects = [
            Subject(index, specimens[place], motions[motion], motion, intensity, scale)
            for place, motion, intensity, scale in data["subjects"]
        ]
        measure = IntensityMeasure.parse(study.analysis.im, study.analysis.combine)
        period = _period(specimens)
        measure = measure.at(period) if period else measure
        if period and _was_corrected(specimens, data) and list(measure.periods) != case.intensity.periods:
            subjects = [replace(subject, intensity=measure.of(subject.motion)) for subject in subjects]
        if _was_corrected(specimens, data) and (case.selected or case.method == "sov") and period != case.period:
            raise InputError("this model's period has been corrected since the campaign began. Run its study again")
        fixed = case.name, case.parameters, study, measure, case.limits
        cases.append(Case(*fixed, specimens, subjects, case.groups, findings=data["findings"]))
    return cases


def _period(specimens: list[Specimen]) -> float | None:
    return next((each.survey.dynamics.period for each in specimens if isinstance(each.survey, Survey)), None)


def _was_corrected(specimens: list[Specimen], data: dict[str, Any]) -> bool:
    """Whether a model now has a correction that it was stored without."""
    return any(
        specimen.integration.corrections.to_data() and specimen.digest != kept["digest"]
        for specimen, kept in zip(specimens, data["specimens"], strict=True)
    )


def corrected_plan(plan: planned.Plan, kept: list[dict[str, Any]], cases: list[Case]) -> planned.Plan:
    """The plan, with the periods and the warnings of models whose stored runs were wrong."""
    described, warnings = list(plan.cases), dict.fromkeys(plan.warnings)
    for index, (case, data) in enumerate(zip(cases, kept, strict=True)):
        if _was_corrected(case.specimens, data):
            described[index] = replace(describe_case(case), selected=plan.cases[index].selected)
            surveys = [each.survey for each in case.specimens if isinstance(each.survey, Survey)]
            warnings |= dict.fromkeys(warning for found in surveys for warning in found.warnings)
    if warnings == dict.fromkeys(plan.warnings) and described == plan.cases:
        return plan
    current = [warning for warning in warnings if "two different models" not in warning]
    return replace(plan, cases=described, warnings=current, model={**plan.model, **describe_model(cases)})


def _study(name: str, case: planned.Case, tables: dict[str, Any] | None) -> Study:
    analysis = Analysis.model_validate(case.analysis)
    if tables is None:
        return Study(name=name, model=Model(), analysis=analysis)
    return validate({"name": name, **tables, "analysis": analysis}, None)


def _specimens(stored: Store, study: Study, kept: list[dict[str, Any]], pool: Pool, scratch: Path) -> list[Specimen]:
    described = [json.loads(stored.content(each["digest"])) for each in kept]
    if study.analysis.method == "form" and described[0]["model"].get("functions"):
        raise InputError("FORM on a Python function cannot go on from the store alone. Run its study again")
    models = [
        restore(own["model"], each["surroundings"], stored.content) for own, each in zip(described, kept, strict=True)
    ]
    solver, timeout = study.analysis.solver.commands(), patience(study.analysis.timeout)
    futures = [
        None if "unbuilt" in own else pool.submit(survey, model, solver, study.analysis.seed, timeout=timeout)
        for own, model in zip(described, models, strict=True)
    ]
    specimens = []
    for each, own, model, future in zip(kept, described, models, futures, strict=True):
        found: Survey | Outcome = (
            value_of(future.result(), study) if future else Outcome("crashed", message=own["unbuilt"])
        )
        integration = replace(Integration.from_data(own["integration"]), engine="opensees")
        if isinstance(found, Survey):
            integration = replace(integration, corrections=found.corrections)
        specimens.append(
            (study, Specimen(each["sample"], each["values"], model, integration, found, limits=each["limits"]))
        )
    solvers = stored.get("solvers") or {}
    specimens = assign_solvers(specimens, pool, solvers)
    stored.set("solvers", solvers)
    return assign_engines(specimens, pool, scratch)[0]
