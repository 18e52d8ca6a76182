"""Making a study ready to run. Every check that can refuse it is made here, before anything is stored."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from fragilis.analysis.campaign.engine_choice import assign_engines
from fragilis.analysis.campaign.solver_choice import Choices, assign_solvers
from fragilis.analysis.engines.direct.examination import Survey
from fragilis.analysis.engines.shaking import Integration, Task
from fragilis.analysis.engines.table import draw_fields
from fragilis.analysis.methods import METHODS
from fragilis.analysis.methods.cases import Case, Specimen, Subject, moved_limits
from fragilis.analysis.probes.surveying import patience, survey_all, value_of
from fragilis.analysis.study import variations
from fragilis.analysis.study.study import Study
from fragilis.analysis.study.suites import Suites
from fragilis.analysis.study.variations import MOST_MODELS, Variation
from fragilis.analysis.workers.child import Fault
from fragilis.analysis.workers.pool import Pool
from fragilis.analysis.workers.supervisor import Reply
from fragilis.models.demands import Demand
from fragilis.models.parameters import suggestion
from fragilis.models.script.model import Script
from fragilis.models.structure import CoupledModel, Model
from fragilis.motions.errors import InputError
from fragilis.motions.hazard.curves import HazardCurve, curve_for
from fragilis.motions.intensity import IntensityMeasure
from fragilis.motions.record import Motion
from fragilis.results.store.runs import Outcome

STEPS_IN_A_PERIOD = 10  # fewer, and Newmark's method lengthens the period by over 3%


class Preparation:
    """A study's cases, the motions that they use, and the warnings that they give rise to."""

    def __init__(self, study: Study, pool: Pool, scratch: Path, solvers: Choices | None = None) -> None:
        """`solvers` are those that the campaign has chosen before."""
        self.study = study
        self.solvers = dict(solvers or {})
        self.warnings: dict[str, None] = {}
        self._suites = Suites(study, self.warnings)
        self.motions = self._suites.numbers
        self._intensity: Callable[[IntensityMeasure, Motion], float] = cache(IntensityMeasure.of)

        cases = variations.with_medians(variations.cases(study))
        for case in cases:
            if isinstance(case.study.model, Script) and not case.study.edps:
                raise study.error("edps", 'none given. Add one, as in roof = { kind = "displacement", node = 3 }')
            if not case.study.limits():
                raise study.error("limit_states", 'none given. Add one, as in repair = { edp = "drift", limit = 0.02 }')
            self.warnings |= dict.fromkeys(variations.check_random(case.study))
        counts = [
            each.analysis.samples * self._suites.count(each) * (each.analysis.method != "form")
            for each in (case.study for case in cases)
        ]
        if study.random and sum(counts) > MOST_MODELS:
            raise study.error("random", f"{sum(counts):,} sampled models are more than the limit of {MOST_MODELS:,}")
        models = [
            variations.samples(case.study, count) if study.random else [Variation("", {}, case.study)]
            for case, count in zip(cases, counts, strict=True)
        ]
        surveyed = survey_all([model.study for own in models for model in own], pool)
        if all(isinstance(reply.value, Fault) for _, reply in surveyed):
            value_of(surveyed[0][1], study)
        each_model = [
            (case, sample, model) for case, own in zip(cases, models, strict=True) for sample, model in enumerate(own)
        ]
        specimens = [
            (place[2].study, self._specimen(*place, *found)) for place, found in zip(each_model, surveyed, strict=True)
        ]
        assigned, warnings = assign_engines(assign_solvers(specimens, pool, self.solvers), pool, scratch)
        self.warnings |= dict.fromkeys(warnings)
        ready = iter(assigned)
        self.cases = []
        for index, (variation, own) in enumerate(zip(cases, models, strict=True)):
            made = self._case(index, variation, [next(ready) for _ in own])
            self.cases.append(replace(made, findings=METHODS[made.study.analysis.method].prepare(made, pool)))
        self.fields = self._fields(pool)

    def _fields(self, pool: Pool) -> dict[str, Any]:
        """A tank's stresses, pressures and modes, for the report."""
        case = self.cases[0]
        nominal, analysis = case.specimens[0], case.study.analysis
        if not isinstance(nominal.model, CoupledModel) or not isinstance(nominal.survey, Survey) or not case.subjects:
            return {}
        fixed = nominal.model, nominal.survey.dynamics
        tasks = [
            Task(
                *fixed,
                each.motion,
                analysis.snapshot / each.intensity,
                nominal.integration,
                reduction=nominal.reduction,
            )
            for each in case.subjects
            if each.specimen is nominal
        ]
        reply = pool.submit(draw_fields, nominal.model, tasks, timeout=patience(analysis.timeout)).result()
        return {**value_of(reply, case.study), "im": analysis.snapshot}

    def _specimen(self, case: Variation, sample: int, variation: Variation, model: Model, reply: Reply) -> Specimen:
        study, found = variation.study, reply.value
        analysis = study.analysis
        integration = Integration(analysis.trim, analysis.max_step, study.collapse, analysis.solver.commands())
        if isinstance(found, Fault):
            place = ", ".join(filter(None, [f"case {case.name}" * bool(case.values), variation.name]))
            # An unstable sample is one of the model's outcomes, but an unstable case is a mistake in the study.
            if found.kind == "machine" or (found.kind == "refused" and not sample):
                value_of(reply, study, f" ({place})")
            self.warnings[f"The model for {place} cannot be built, so its runs fail: {found.message}"] = None
            found = Outcome("timeout" if found.kind == "timeout" else "crashed", message=reply.explained())
        else:
            self.warnings |= dict.fromkeys(found.warnings)
            integration = replace(integration, corrections=found.corrections)
            self._check_demands(study, found.demands)
            if found.fault and not sample:
                raise study.error("model", found.fault + f" (case {case.name})" * bool(case.values))
        limits = moved_limits(study, case.study.limits()) if study.random else {}
        return Specimen(sample, variation.values, model, integration, found, limits=limits)

    def _case(self, index: int, case: Variation, specimens: list[Specimen]) -> Case:
        study, analysis = case.study, case.study.analysis
        measure = IntensityMeasure.parse(analysis.im, analysis.combine)
        # Samples share the nominal model's period, since their curve needs one intensity measure.
        built = next((each.survey for each in specimens if isinstance(each.survey, Survey)), None)
        suite = self._suites.suite(study, built)
        motions = list(suite.scales)
        if built:
            measure = measure.at(built.dynamics.period)
        if built and suite.hazard and suite.hazard.curves:
            self._check_hazard(study, measure, suite.hazard.curves)
        if built and motions:
            self._check_step(study, built, motions)

        def subject(specimen: Specimen, motion: Motion) -> Subject:
            known = built or measure == measure.at(1.0)
            intensity = self._intensity(measure, motion) if known else math.nan
            if intensity <= 0:
                raise study.error("analysis.im", f"{motion.name} has no {measure.label} to scale. Leave it out")
            return Subject(index, specimen, motion, self.motions[motion], intensity, suite.scales[motion])

        subjects = [subject(specimens[0], motion) for motion in motions]
        subjects += [subject(specimen, motions[n % len(motions)]) for n, specimen in enumerate(specimens[1:])]
        indices = {name: [self.motions[motion] for motion in own] for name, own in suite.groups.items()}
        return Case(case.name, case.values, study, measure, study.limits(), specimens, subjects, indices, suite.hazard)

    def _check_hazard(self, study: Study, measure: IntensityMeasure, curves: list[HazardCurve]) -> None:
        try:
            period = measure.periods[0] if measure.kind == "sa" else 0.0
            curve_for(curves, measure.kind, period, measure.label, measure.periods)
        except InputError as error:
            if study.hazard and study.hazard.curves and not study.motions.select and study.analysis.method != "sov":
                raise study.error("hazard.curves", str(error)) from None
            self.warnings[f"There is no annual risk: {error}."] = None

    def _check_demands(self, study: Study, demands: dict[str, Demand]) -> None:
        def check(edp_key: str, limit_key: str, edp: str, limit: float) -> None:
            if edp not in demands:
                raise study.error(edp_key, f"the model has no demand {edp!r}. {suggestion(edp, demands)}")
            if limit > (demands[edp].plausible or math.inf):
                raise study.error(
                    limit_key, f"{edp} is a ratio, not a percentage: write {limit / 100:g} for {limit:g}%"
                )

        for edp, cap in study.collapse.items():
            check("analysis.collapse", f"analysis.collapse.{edp}", edp, cap)
            if demands[edp].residual:
                raise study.error("analysis.collapse", f"{edp} is known only after a run. Cap a peak demand instead")
        for state in (state for state in study.limits() if not state.any_of and not state.member):
            preset, name = state.preset, state.name
            key = "limit_states.presets" if preset else f"limit_states.{name}"
            check(key if preset else f"{key}.edp", f"{key}.limit", state.edp, state.limit)
            if state.limit > (cap := study.collapse.get(state.edp, math.inf)):
                warning = f"Runs stop as collapsed at a {state.edp} of {cap:g}, short of the limit for {name}."
                self.warnings[f"{warning} Raise analysis.collapse to tell the two apart."] = None

    def _check_step(self, study: Study, built: Survey, motions: list[Motion]) -> None:
        step = min(max(motion.dt for motion in motions), study.analysis.max_step or math.inf)
        if built.dynamics.period < STEPS_IN_A_PERIOD * step and not built.dynamics.longest_step:
            warning = f"A record's step of {step:g} s is over a tenth of the first period, which distorts the response."
            self.warnings[f"{warning} Set analysis.max_step to split it."] = None
