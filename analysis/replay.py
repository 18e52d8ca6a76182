"""Repeating one stored run, to look into it."""

import json
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fragilis.analysis.direct.history import Integration, Shaking, Task
from fragilis.analysis.direct.survey import survey
from fragilis.analysis.parallel.child import Fault
from fragilis.analysis.parallel.pool import local_pool
from fragilis.analysis.runner import outcome_of
from fragilis.analysis.surveys import patience
from fragilis.models.demands import Demand, displacement
from fragilis.models.registry import restore
from fragilis.models.structure import Model
from fragilis.motions.errors import InputError
from fragilis.motions.record import Motion
from fragilis.motions.units import Array
from fragilis.results import store
from fragilis.results.history import GROUND, SHEAR, SWAY, RunHistory
from fragilis.results.plan import Plan
from fragilis.results.runs import KEY_LENGTH, Outcome


def inspect(
    folder: str | PathLike[str],
    run: str | None = None,
    *,
    record: str | None = None,
    im: float | None = None,
    case: str | None = None,
    sample: int = 0,
    trim: bool | None = None,
) -> RunHistory:
    """Repeat a stored run from the store's own copy of its inputs, and keep every step.

    Name it by the start of its id in the `run` column, or by `record`, with `im` (the nearest is taken), `case`
    and `sample` where they are needed. `trim=False` integrates the whole record, whatever the study did.
    """
    with store.reading(Path(folder)) as stored:
        plan = Plan.from_data(stored.get("plan"))
        recipes = stored.recipes(run or _find(stored, plan, record, im, case, sample))
        if len(recipes) != 1:
            raise InputError(f"{folder}: {len(recipes)} runs have an id that starts {run!r}. Copy one from runs.csv")
        ((key, recipe),) = recipes.items()
        before, described = stored.outcome(key), json.loads(stored.content(recipe["specimen"]))
        assert before is not None
        motion = Motion(tuple(stored.record(fields) for fields in recipe["records"]))
        title = f"{motion.name}, scaled by {recipe['scale']:.4g}"
        if "unbuilt" in described:
            return RunHistory(key[:KEY_LENGTH], title, before, before, {}, before.message)
        model = restore(described["model"], recipe["surroundings"], stored.content)
    integration = Integration(**described["integration"])
    integration = integration if trim is None else replace(integration, trim=trim)
    timeout = max(each.analysis["timeout"] for each in plan.cases)
    with local_pool(1) as pool:
        arguments = model, motion, recipe["scale"], integration, timeout
        reply = pool.submit(_record_everything, *arguments, timeout=patience(timeout)).result()
    value, histories = (reply.value, {}) if isinstance(reply.value, Fault) else reply.value
    return RunHistory(key[:KEY_LENGTH], title, outcome_of(replace(reply, value=value)), before, histories, reply.log)


def _find(stored: store.Store, plan: Plan, record: str | None, im: float | None, case: str | None, sample: int) -> str:
    if record is None:
        raise InputError("name the run by its id in runs.csv, or by --record with --im")
    runs = [run for run in stored.runs() if run.sample == sample and case in (None, plan.cases[run.case].name)]
    exact = [run for run in runs if plan.motion_name(run.motion) == record]
    runs = exact or [run for run in runs if record.lower() in plan.motion_name(run.motion).lower()]
    for option, values in (
        ("--record", {plan.motion_name(run.motion) for run in runs}),
        ("--case", {plan.cases[run.case].name for run in runs}),
        ("--im", {run.im for run in runs} if im is None else ()),
    ):
        if len(values) > 1:
            raise InputError(f"several runs match. Choose with {option}: {'; '.join(map(str, sorted(values)[:30]))}")
    if not runs:
        raise InputError(f"no run of this campaign matches the record {record!r}. See runs.csv for the names")
    return min(runs, key=lambda run: abs(run.im - (im or 0))).key


def _record_everything(
    model: Model, motion: Motion, scale: float, integration: Integration, timeout: float
) -> tuple[Outcome, dict[str, Array]]:
    task = Task(model, survey(model, integration.solver).dynamics, motion, scale, integration, timeout)
    with model.built() as structure:
        loop: dict[str, Any] = {}
        if structure.sway and structure.base_shear:
            top = {displacement(structure.sway.node, structure.directions[0]): 1.0}
            loop = {SWAY: Demand(SWAY, "", [top]), SHEAR: Demand(SHEAR, "", [structure.base_shear])}
        shaking = Shaking(task, replace(structure, demands={**structure.demands, **loop}))
        outcome = shaking.run()
    signals = shaking.signals
    histories = {"time": shaking.start_time + shaking.dt * np.arange(len(signals))}
    ground = shaking.ground_at(0, len(signals)).T / structure.g
    for name, columns in {
        GROUND: ground,
        **{n: shaking.readings.of(n, signals) for n in shaking.readings.demands},
    }.items():
        for number, column in enumerate(columns.T, 1):
            histories[name if columns.shape[1] == 1 else f"{name}[{number}]"] = column
    return replace(
        outcome, demands={name: value for name, value in outcome.demands.items() if name not in loop}
    ), histories
