"""A campaign's cases from its store alone, so that it can go on without its study's files."""

import json
from dataclasses import replace
from typing import Any

from fragilis.analysis.campaign.earlier import in_stripes
from fragilis.analysis.campaign.engine_choice import EngineChoice
from fragilis.analysis.campaign.kept_solvers import with_solver
from fragilis.analysis.campaign.stored_plan import describe_case, describe_model
from fragilis.analysis.engines.task import OPENSEES, Integration
from fragilis.analysis.methods.cases import Case, Specimen, Subject, first_survey
from fragilis.analysis.probes.replies import value_of
from fragilis.analysis.probes.survey import ask, survey
from fragilis.analysis.study.loading import validate
from fragilis.analysis.study.sections import Analysis
from fragilis.analysis.study.study import Study
from fragilis.analysis.workers.pool import Pool
from fragilis.analysis.workers.waiting import awaited
from fragilis.models.registry import restore
from fragilis.models.storage import surroundings_of
from fragilis.models.structure import Model
from fragilis.motions.errors import InputError
from fragilis.motions.record import Motion
from fragilis.results.store import Store
from fragilis.results.store import plan as planned
from fragilis.results.store.runs import Outcome

_VARIED = {"model", "edps", "limit_states", "random"}


def case_data(case: Case) -> dict[str, Any]:
    """What the plan lacks to make the case again. Only FORM, which thinks of new models as it goes, needs the study."""
    places = {id(specimen): place for place, specimen in enumerate(case.specimens)}
    searches = case.study.analysis.method == "form"
    return {
        "study": case.study.model_dump(mode="json", include=_VARIED) if searches else None,
        "specimens": [_specimen_data(specimen) for specimen in case.specimens],
        "subjects": [[places[id(subject.specimen)], *_subject_data(subject)] for subject in case.subjects],
        "findings": case.findings,
    }


def _subject_data(subject: Subject) -> list[Any]:
    mainshock = subject.mainshock and _subject_data(subject.mainshock)
    return [subject.motion_index, subject.intensity, subject.scale, subject.levels, mainshock]


def _subject(case: int, specimen: Specimen, motions: list[Motion], data: list[Any]) -> Subject:
    motion, intensity, scale, *more = data
    levels, first = more or ((), None)  # which formats 1 and 2 lack
    mainshock = _subject(case, specimen, motions, first) if first else None
    return Subject(case, specimen, motions[motion], motion, intensity, scale, tuple(levels), mainshock)


def _specimen_data(specimen: Specimen) -> dict[str, Any]:
    return {
        "digest": specimen.digest,
        "surroundings": surroundings_of(specimen.model),
        "sample": specimen.sample,
        "values": specimen.values,
        "limits": specimen.limits,
    }


def stored_cases(stored: Store, plan: planned.Plan, pool: Pool, engines: EngineChoice) -> list[Case]:
    motions = stored.motions(plan)
    cases = []
    for index, (case, data) in enumerate(zip(plan.cases, stored.get("cases"), strict=True)):
        study = _study(plan.name, case, data["study"])
        specimens = engines.assign(
            [(study, specimen) for specimen in _specimens(stored, study, data["specimens"], pool)]
        )
        subjects = [_subject(index, specimens[place], motions, rest) for place, *rest in data["subjects"]]
        measure = study.analysis.measure
        built = first_survey(specimens)
        if built:
            measure = measure.at(built.dynamics.period)
        if built and built.dynamics.period != case.period and _was_corrected(specimens, data):
            if case.selected or case.stripes or case.mainshock or case.method in ("sov", "p695"):
                raise InputError("this model's period has been corrected since the campaign began. Run its study again")
            if list(measure.periods) != case.intensity.periods:
                subjects = [replace(subject, intensity=measure.of(subject.motion)) for subject in subjects]
        fixed = case.name, case.parameters, study, measure, case.limits
        cases.append(
            Case(*fixed, specimens, subjects, case.groups, findings=data["findings"], mainshock=case.mainshock)
        )
    return cases


def _was_corrected(specimens: list[Specimen], data: dict[str, Any]) -> bool:
    """Whether a model now has a correction that it was stored without."""
    return any(
        specimen.integration.corrections.to_data() and specimen.digest != kept["digest"]
        for specimen, kept in zip(specimens, data["specimens"], strict=True)
    )


def corrected_plan(plan: planned.Plan, kept: list[dict[str, Any]], cases: list[Case]) -> planned.Plan:
    """The plan, with the present engine, and the periods and the warnings of models whose stored runs were wrong."""
    present = describe_model(cases)
    plan = replace(plan, model={**plan.model, **{key: present[key] for key in ("engine", "checked", "reduced_modes")}})
    described, warnings = list(plan.cases), dict.fromkeys(plan.warnings)
    for index, (case, data) in enumerate(zip(cases, kept, strict=True)):
        if _was_corrected(case.specimens, data):
            now = describe_case(case)
            described[index] = replace(
                described[index], intensity=now.intensity, period=now.period, demands=now.demands
            )
            surveys = [specimen.survey for specimen in case.specimens if specimen.survey]
            warnings |= dict.fromkeys(warning for found in surveys for warning in found.warnings)
    if warnings == dict.fromkeys(plan.warnings) and described == plan.cases:
        return plan
    current = [warning for warning in warnings if "two different models" not in warning]
    return replace(plan, cases=described, warnings=current, model={**plan.model, **present})


def _study(name: str, case: planned.Case, tables: dict[str, Any] | None) -> Study:
    # A FORM campaign from before there were corrections ends as it began, and as its plan describes it.
    form = {"correct": False, **case.analysis.get("form", {})}
    analysis = Analysis.model_validate({**case.analysis, "form": form})
    if case.method == "bayesian" and not case.own_levels:
        analysis = in_stripes(analysis)
    if tables is None:
        return Study(name=name, model=Model(), analysis=analysis)
    return validate({"name": name, **tables, "analysis": analysis}, None)


def _specimens(stored: Store, study: Study, kept: list[dict[str, Any]], pool: Pool) -> list[Specimen]:
    descriptions = [json.loads(stored.content(data["digest"])) for data in kept]
    if study.analysis.method == "form" and descriptions[0]["model"].get("functions"):
        raise InputError("FORM on a Python function cannot go on from the store alone. Run its study again")
    asked = []
    for data, description in zip(kept, descriptions, strict=True):
        model = restore(description["model"], data["surroundings"], stored.content)
        integration = replace(Integration.from_data(description["integration"]), engine=OPENSEES)
        unbuilt = Outcome("crashed", message=description["unbuilt"]) if "unbuilt" in description else None
        specimen = Specimen(data["sample"], data["values"], model, integration, None, unbuilt, data["limits"])
        asked.append((specimen, None if unbuilt else ask(survey, model, study, pool)))

    specimens = []
    for specimen, future in asked:
        if future:
            found = value_of(awaited(future), study)
            corrected = replace(specimen.integration, corrections=found.corrections)
            specimen = replace(specimen, survey=found, integration=corrected)
        specimens.append(specimen)
    solvers = stored.get("solvers") or {}
    specimens = [with_solver(study, specimen, pool, solvers) for specimen in specimens]
    stored.set("solvers", solvers)
    return specimens
