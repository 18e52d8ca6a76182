"""Making a study ready to run. Every check that can refuse it is made here, before anything is stored."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import accumulate, compress, islice
from pathlib import Path
from typing import Any

from fragilis.analysis.campaign.earlier import Earlier
from fragilis.analysis.campaign.engine_choice import EngineChoice, preload_engines
from fragilis.analysis.campaign.kept_solvers import with_solver
from fragilis.analysis.campaign.study_checks import check_demands, check_hazard, check_step
from fragilis.analysis.engines.table import reference_engine
from fragilis.analysis.methods.cases import Case, Specimen, Subject, first_survey, moved_limits
from fragilis.analysis.methods.table import METHODS
from fragilis.analysis.probes.replies import outcome_of, patience, value_of
from fragilis.analysis.probes.survey import ask_all, integration_of, survey
from fragilis.analysis.study import variations
from fragilis.analysis.study.compatibility import ANGLE
from fragilis.analysis.study.study import Study
from fragilis.analysis.study.suites import Suites
from fragilis.analysis.study.variations import MOST_MODELS, Variation
from fragilis.analysis.workers.child import Fault
from fragilis.analysis.workers.pool import Pool
from fragilis.analysis.workers.supervisor import Reply
from fragilis.analysis.workers.waiting import awaited
from fragilis.models.script.model import Script
from fragilis.models.structure import Model
from fragilis.motions.record import Motion


class Preparation:
    """A study's cases, the motions that they use, and the warnings that they give rise to."""

    def __init__(self, study: Study, pool: Pool, scratch: Path, campaign: Path | None = None) -> None:
        """`campaign` is the folder, which may hold an earlier start."""
        preload_engines(study, pool)
        self._earlier = Earlier.of(campaign)
        study, warnings = self._earlier.with_its_placement(study)
        self.study = study
        self.solvers = dict(self._earlier.solvers)
        self.warnings: dict[str, None] = dict.fromkeys(warnings)
        self._pool = pool
        self._suites = Suites(study, self.warnings)
        self.motions = self._suites.numbers

        swept = variations.with_medians(variations.cases(study))
        samples = self._samples(swept)
        choice = EngineChoice(pool, scratch, campaign)
        specimens = iter(choice.assign(self._surveyed(swept, samples)))
        self._warn(choice.warnings)
        self.cases = []
        for index, (variation, models) in enumerate(zip(swept, samples, strict=True)):
            case = self._case(index, variation, list(islice(specimens, len(models))))
            method = METHODS[case.study.analysis.method]
            case = method.arrange(case)
            self.cases.append(replace(case, findings=method.prepare(case, pool)))
        self.fields = self._fields()

    def _warn(self, warnings: Iterable[str]) -> None:
        self.warnings |= dict.fromkeys(warnings)

    def _samples(self, swept: list[Variation]) -> list[list[Variation]]:
        """Each case's models: the nominal one, and then any that are sampled."""
        study, counts = self.study, []
        for case in swept:
            if isinstance(case.study.model, Script) and not case.study.edps:
                raise study.error("edps", 'none given. Add one, as in roof = { kind = "displacement", node = 3 }')
            if not case.study.limits():
                raise study.error("limit_states", 'none given. Add one, as in repair = { edp = "drift", limit = 0.02 }')
            self._warn(variations.check_random(case.study))
        for case in swept:
            analysis = case.study.analysis
            records = self._suites.count(case.study)
            counts.append(0 if analysis.method == "form" else analysis.samples * records)
        if not study.random:
            return [[Variation("", {}, case.study)] for case in swept]
        if sum(counts) > MOST_MODELS:
            raise study.error("random", f"{sum(counts):,} sampled models are more than the limit of {MOST_MODELS:,}")
        return [variations.samples(case.study, count) for case, count in zip(swept, counts, strict=True)]

    def _surveyed(self, swept: list[Variation], samples: list[list[Variation]]) -> list[tuple[Study, Specimen]]:
        """Every case's specimens in one list, each with its study."""
        places = [
            (case, number, sample)
            for case, models in zip(swept, samples, strict=True)
            for number, sample in enumerate(models)
        ]
        # A sample that differs only in its angle has the model of the one before it.
        is_new = [number == 0 or set(sample.values) != {ANGLE} for _, number, sample in places]
        asked = ask_all(survey, [sample.study for _, _, sample in compress(places, is_new)], self._pool)
        answers = [asked[count - 1] for count in accumulate(is_new)]
        if all(isinstance(reply.value, Fault) for _, reply in answers):
            value_of(answers[0][1], self.study)
        specimens = [
            (sample.study, self._specimen(case, number, sample, model, reply))
            for (case, number, sample), (model, reply) in zip(places, answers, strict=True)
        ]
        return [(study, with_solver(study, specimen, self._pool, self.solvers)) for study, specimen in specimens]

    def _specimen(self, case: Variation, number: int, sample: Variation, model: Model, reply: Reply) -> Specimen:
        study, nominal = sample.study, number == 0
        case_name = f"case {case.name}" if case.values else ""
        found, unbuilt = None, None
        if isinstance(reply.value, Fault):
            fault = reply.value
            place = ", ".join(filter(None, [case_name, sample.name]))
            # An unstable sample is one of the model's outcomes, but an unstable case is a mistake in the study.
            if fault.kind == "machine" or (fault.kind == "refused" and nominal):
                value_of(reply, study, f" ({place})")
            self._warn([f"The model for {place} cannot be built, so its runs fail: {fault.message}"])
            unbuilt = replace(outcome_of(reply), seconds=0.0)
        else:
            found = reply.value
            self._warn(found.warnings)
            self._warn(check_demands(study, found.demands))
            if found.fault and nominal:
                raise study.error("model", f"{found.fault} ({case_name})" if case_name else found.fault)
        limits = moved_limits(study, case.study.limits()) if study.random else {}
        specimen = Specimen(number, sample.values, model, integration_of(study, found), found, unbuilt, limits)
        return self._earlier.with_its_period(specimen) if nominal else specimen

    def _case(self, index: int, case: Variation, specimens: list[Specimen]) -> Case:
        study, measure = case.study, case.study.analysis.measure
        # Samples share the nominal model's period, since their curve needs one intensity measure.
        built = first_survey(specimens)
        suite = self._suites.suite(study, built)
        motions = list(suite.scales)
        if suite.stripes:
            levels = tuple(stripe.im for stripe in suite.stripes)
            study = study.model_copy(update={"analysis": study.analysis.model_copy(update={"levels": levels})})
        if built:
            measure = measure.at(built.dynamics.period)
        if built and suite.hazard and suite.hazard.curves:
            self._warn(check_hazard(study, measure, suite.hazard.curves))
        if built and motions:
            self._warn(check_step(study, built.dynamics, motions))

        def alone(specimen: Specimen, motion: Motion) -> Subject:
            known = built or measure == measure.at(1.0)
            intensity = self._suites.intensity(measure, motion) if known else math.nan
            if intensity <= 0:
                raise study.error("analysis.im", f"{motion.name} has no {measure.label} to scale. Leave it out")
            return Subject(index, specimen, motion, self.motions[motion], intensity)

        def subject(specimen: Specimen, motion: Motion) -> Subject:
            levels = tuple(stripe.im for stripe in suite.stripes if motion in stripe.motions)
            mainshock = alone(specimen, suite.mainshocks[motion]) if suite.mainshocks else None
            return replace(alone(specimen, motion), scale=suite.scales[motion], levels=levels, mainshock=mainshock)

        nominal, *sampled = specimens
        subjects = [subject(nominal, motion) for motion in motions]
        subjects += [subject(specimen, motions[turn % len(motions)]) for turn, specimen in enumerate(sampled)]
        groups = {name: [self.motions[motion] for motion in members] for name, members in suite.groups.items()}
        ready = Case(case.name, case.values, study, measure, study.limits(), specimens, subjects, groups, suite.hazard)
        return replace(ready, stripes=[stripe.to_data() for stripe in suite.stripes], mainshock=_mainshock_of(study))

    def _fields(self) -> dict[str, Any]:
        """Stresses, pressures and modes for the report, where the model's engine draws them."""
        case = self.cases[0]
        nominal, analysis = case.specimens[0], case.study.analysis
        if not (nominal.survey and case.subjects and reference_engine(nominal.model).draws_fields):
            return {}
        tasks = [
            nominal.task(subject.motion, analysis.snapshot / subject.intensity)
            for subject in case.subjects
            if subject.specimen is nominal
        ]
        draw = reference_engine(nominal.model).fields
        reply = awaited(self._pool.submit(draw, tasks, timeout=patience(analysis.timeout)))
        return {**value_of(reply, case.study), "im": analysis.snapshot}


def _mainshock_of(study: Study) -> dict[str, Any] | None:
    settings, limit = study.motions.mainshock, study.mainshock_limit()
    if settings is None:
        return None
    return {"level": settings.level, "reach": limit.key if limit else None, "intact": settings.intact}
