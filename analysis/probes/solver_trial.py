"""Choosing a quick linear solver for a user's model, by a short trial among those that give the same answer."""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from fragilis.analysis.engines.direct.stepping import DirectShaking
from fragilis.analysis.engines.protocol import Survey
from fragilis.analysis.engines.task import Task
from fragilis.analysis.probes.replies import patience
from fragilis.analysis.probes.survey import integration_of
from fragilis.analysis.study.study import Study
from fragilis.analysis.workers.child import Fault
from fragilis.analysis.workers.pool import Pool
from fragilis.analysis.workers.waiting import awaited
from fragilis.models.backend import opensees
from fragilis.models.errors import ModelError
from fragilis.models.script.recording import displacements
from fragilis.models.structure import Command, Model
from fragilis.motions.record import Motion, Record

SYSTEMS: tuple[Command, ...] = (("SparseSYM",), ("UmfPack",), ("BandGeneral",), ("ProfileSPD",))
"""In order of preference. A later one must be clearly quicker, so that the clock's noise seldom decides."""
CLEARLY_QUICKER = 1.3
LARGEST_BANDED = 1500  # degrees of freedom; with more, a single step in a wide band can take minutes
STEPS = 10
STEPS_IN_A_PERIOD = 50
ACCELERATION = 0.2  # g
SAME_ANSWER = 1e-4  # of the largest displacement


@dataclass(frozen=True)
class Trial:
    seconds: float
    """For a step."""
    displacements: np.ndarray


def wants_a_trial(study: Study, survey: Survey) -> bool:
    return bool(survey.topology) and study.analysis.solver.system is None and study.analysis.method != "sov"


def try_solvers(model: Model, survey: Survey, study: Study, pool: Pool) -> dict[str, Command]:
    """Waits for the trial, since it is timed. A solver that brings the worker down leaves the model its own."""
    step = survey.dynamics.period / STEPS_IN_A_PERIOD
    push = Record("trial", step, np.full(STEPS, ACCELERATION), "g")
    integration = replace(integration_of(study, survey), trim=False)
    trial = Task(
        model, survey.dynamics, Motion((push,) * model.components, push if model.vertical else None), 1.0, integration
    )
    reply = awaited(pool.submit(choose_solver, trial, timeout=patience(study.analysis.timeout)))
    return {} if isinstance(reply.value, Fault) else reply.value


def choose_solver(task: Task) -> dict[str, Command]:
    """The commands to use in place of the model's own; none if those are as good."""
    own = _try(task, {}, math.inf)
    if own is None:
        return {}
    best, chosen = own, {}
    for system in SYSTEMS:
        if system == ("BandGeneral",) and own.displacements.size > LARGEST_BANDED:
            continue
        commands: dict[str, Command] = {"system": system, "numberer": ("RCM",), **task.integration.solver}
        trial = _try(task, commands, best.seconds / CLEARLY_QUICKER)
        if trial and _agree(trial, own):
            best = trial
            chosen = {name: commands[name] for name in ("system", "numberer") if name not in task.integration.solver}
    return chosen


def _agree(trial: Trial, own: Trial) -> bool:
    return bool(np.abs(trial.displacements - own.displacements).max() <= SAME_ANSWER * np.abs(own.displacements).max())


def _try(task: Task, commands: dict[str, Command], slowest: float) -> Trial | None:
    """None if a step fails, or if the steps take longer than `slowest` seconds each."""
    task = replace(task, chosen_solver=commands)
    try:
        with task.built() as structure:
            at_rest = displacements()
            step, analyze = DirectShaking(task, structure).step, opensees().analyze
            times: list[float] = []
            for _ in range(STEPS):
                started = time.perf_counter()
                if analyze(1, step) != 0:
                    return None
                times.append(time.perf_counter() - started)
                # The first step also sets the solver up.
                if len(times) > 2 and min(times[1:]) > 3 * slowest:
                    return None
            seconds = float(np.median(times))
            return Trial(seconds, displacements() - at_rest) if seconds <= slowest else None
    except ModelError:  # not in this build of OpenSees
        return None
