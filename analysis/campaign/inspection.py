"""Repeating one stored run, to look into it."""

import json
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from fragilis.analysis.campaign.recipe import Recipe
from fragilis.analysis.engines import kept
from fragilis.analysis.engines.running import shake
from fragilis.analysis.engines.shaking import Shaking
from fragilis.analysis.engines.table import engines_for
from fragilis.analysis.probes.replies import outcome_with, patience
from fragilis.analysis.workers.pool import local_pool
from fragilis.analysis.workers.waiting import awaited
from fragilis.motions.errors import InputError
from fragilis.motions.units import Array
from fragilis.results import store
from fragilis.results.history import GROUND, RunHistory
from fragilis.results.store.plan import Plan
from fragilis.results.store.runs import KEY_LENGTH, Outcome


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
        plan = stored.plan()
        recipes = stored.recipes(run or _find(stored, plan, record, im, case, sample))
        if len(recipes) != 1:
            raise InputError(f"{folder}: {len(recipes)} runs have an id that starts {run!r}. Copy one from runs.csv")
        (key,) = recipes
        before = stored.outcome(key)
        assert before is not None
        if "unbuilt" in json.loads(stored.content(recipes[key]["specimen"])):
            return RunHistory(key[:KEY_LENGTH], "a model that could not be built", before, before, {}, before.message)
        recipe = Recipe.stored(stored, key)
    title = f"{recipe.motion.name}, scaled by {recipe.scale:.4g}"
    if recipe.mainshock:
        title += f", after {recipe.mainshock.motion.name} scaled by {recipe.mainshock.scale:.4g}"
    if trim is not None:
        recipe = replace(recipe, integration=replace(recipe.integration, trim=trim))
    with local_pool(1) as pool:
        arguments = recipe, before.engine, Path(folder).resolve()
        timeout = patience(recipe.timeout) + engines_for(recipe.model)[before.engine].start_up
        reply = awaited(pool.submit(_record_everything, *arguments, timeout=timeout))
    outcome, histories = outcome_with(reply, {})
    return RunHistory(key[:KEY_LENGTH], title, outcome, before, histories, reply.log)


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


def _record_everything(recipe: Recipe, engine_name: str, campaign: Path) -> tuple[Outcome, dict[str, Array]]:
    """On the engine that made the stored run."""
    task = replace(recipe.task(), hysteresis=True)
    engine = engines_for(task.model)[engine_name]
    key = kept.preparation_key(engine, task.model, task.integration)
    found = key and kept.find(campaign, key)
    if found:
        task = replace(task, prepared=found[0])
    outcome, shaking = shake(engine, task, keep_history=True)
    return outcome, _histories(shaking)


def _histories(shaking: Shaking) -> dict[str, Array]:
    layout = shaking.layout
    series = {GROUND: shaking.ground_at(0, shaking.steps + 1).T / shaking.g}
    for name, demand in layout.demands.items():
        if name in shaking.envelopes:
            series[name] = np.concatenate(shaking.envelopes[name])[:, None]
            continue
        sizes = layout.sizes(name, shaking.signals)
        series[name] = sizes if demand.form in ("tension", "compression") else layout.of(name, shaking.signals)
        if demand.places:  # there may be hundreds
            series[name] = series[name][:, [sizes.max(axis=0).argmax()]]
    histories = {"time": shaking.time_at(np.arange(shaking.steps + 1.0))}
    for name, columns in series.items():
        for number, column in enumerate(columns.T, 1):
            histories[name if columns.shape[1] == 1 else f"{name}[{number}]"] = column
    return histories
