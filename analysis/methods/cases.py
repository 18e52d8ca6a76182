"""A study's cases once they are ready to run, and the key of each run."""

import hashlib
import json
import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from fragilis.analysis.engines.direct.examination import Survey
from fragilis.analysis.engines.shaking import REVISION, Integration, SharedFile, Task
from fragilis.analysis.study.study import Study
from fragilis.models.backend import opensees_version
from fragilis.models.script.bound import BoundScript
from fragilis.models.structure import Command, CoupledModel, Model
from fragilis.motions.hazard.site import SiteHazard
from fragilis.motions.intensity import IntensityMeasure
from fragilis.motions.record import Motion
from fragilis.results.store.runs import Limit, Outcome


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def moved_limits(study: Study, limits: list[Limit]) -> dict[str, float]:
    """A sampled strength may set a limit, as a tank's yield strength does."""
    stated = {limit.key: limit.limit for limit in limits}
    return {own.key: own.limit for own in study.limits() if own.limit != stated.get(own.key, own.limit)}


@dataclass(frozen=True, eq=False)
class Specimen:
    """One model of a case: the only one, or the nominal one (sample 0) or a sample."""

    sample: int
    values: dict[str, float]
    model: Model
    integration: Integration
    survey: Survey | Outcome
    """An Outcome where the model could not be built. Each of its runs then ends that way."""
    reduction: SharedFile | None = None
    modes: int = 0
    """How many the reduction kept."""
    limits: dict[str, float] = field(default_factory=dict)
    """By key, those that its sampled values have moved from the case's."""
    prepared: bool = True
    """If not, `survey` is the nominal model's, and this one has yet to be built."""
    chosen_solver: dict[str, Command] = field(default_factory=dict)

    def task(self, motion: Motion, scale: float, timeout: float = math.inf) -> Task:
        assert isinstance(self.survey, Survey)
        return Task(
            model=self.model,
            dynamics=self.survey.dynamics,
            motion=motion,
            scale=scale,
            integration=self.integration,
            timeout=timeout,
            reduction=self.reduction,
            prepared=self.prepared,
            chosen_solver=self.chosen_solver,
        )

    def varied(self, sample: int, values: dict[str, float], study: Study, limits: list[Limit]) -> "Specimen":
        """The model of a study that differs from this one's in these values. A script keeps its files."""
        model = study.buildable()
        if isinstance(self.model, BoundScript):
            model = model.model_copy(update={"sources": self.model.sources})
        other = replace(self, sample=sample, values=values, model=model, limits=moved_limits(study, limits))
        if other.digest == self.digest:
            return other
        shared = other.reduction_digest == self.reduction_digest
        return replace(other, prepared=False, reduction=self.reduction if shared else None)

    @cached_property
    def reduction_digest(self) -> str:
        """The same for specimens that can share a reduction."""
        if isinstance(self.model, CoupledModel):
            return digest(json.dumps(self.model.reference()[0].identity(), sort_keys=True).encode())
        return self.digest

    @cached_property
    def description(self) -> bytes:
        """All that decides a run, but for the motion. Limits, names and timeouts are no part of it."""
        parts = {
            "model": self.model.identity(),
            "integration": self.integration.to_data(),
            "engine": ["opensees", opensees_version(), REVISION],
        }
        if isinstance(self.survey, Outcome):
            parts["unbuilt"] = self.survey.message
        return json.dumps(parts, sort_keys=True).encode()

    @cached_property
    def digest(self) -> str:
        return digest(self.description)


@dataclass(frozen=True, eq=False)
class Subject:
    """A specimen under one motion, which a method scales as it sees fit."""

    case: int
    specimen: Specimen
    motion: Motion
    motion_index: int
    intensity: float
    """Of the unscaled motion; NaN where it depends on the period of a model that could not be built."""
    scale: float = 1.0
    """That fits the motion to the site's spectrum, where records were selected."""


@dataclass(frozen=True)
class Request:
    """A run that a method asks for."""

    subject: Subject
    im: float

    @property
    def scale(self) -> float:
        # Rounded, so that the last digits of a spectrum computed on another machine give the same key.
        return float(f"{self.im / self.subject.intensity:.10g}")

    @cached_property
    def key(self) -> str:
        amount = f"im {self.im}" if math.isnan(self.scale) else self.scale
        return digest(f"{self.subject.specimen.digest} {self.subject.motion.digest} {amount}".encode())


@dataclass(frozen=True)
class Case:
    name: str
    values: dict[str, Any]
    study: Study
    measure: IntensityMeasure
    limits: list[Limit]
    specimens: list[Specimen]
    subjects: list[Subject]
    groups: dict[str, list[int]]
    """Each class's motions, by index; empty where the study has no classes."""
    hazard: SiteHazard | None = None
    findings: list[dict[str, Any]] = field(default_factory=list)
    """What its method worked out before any run."""
