"""Checking a campaign's shortcuts and its engine against plain direct integration."""

from dataclasses import asdict, replace
from os import PathLike
from pathlib import Path

from fragilis.analysis.campaign.progress import Standing, progress_display
from fragilis.analysis.campaign.recipe import Recipe
from fragilis.analysis.engines.running import integrate
from fragilis.analysis.engines.task import OPENSEES
from fragilis.analysis.probes.replies import outcome_of, patience
from fragilis.analysis.workers.pool import local_pool
from fragilis.analysis.workers.waiting import in_order_of_ending
from fragilis.motions.errors import InputError
from fragilis.results import store
from fragilis.results.campaign import Results
from fragilis.results.store.runs import Outcome


def verify(folder: str | PathLike[str], runs: int = 2, jobs: int | None = None, *, progress: bool = True) -> Results:
    """Repeat the `runs` nearest each median by untrimmed direct integration, and add the differences to the report.

    They are then in the result's `verification`. Of a sweep, the first, middle and last cases are taken.
    """
    results = Results(folder)
    chosen = results._runs_to_verify(runs)
    if not chosen:
        raise InputError(f"{folder}: no run has finished, so there is nothing to verify")
    with store.writing(Path(folder)) as stored, local_pool(jobs) as pool, progress_display(progress) as display:
        repeats = stored.get("verification") or {}
        futures = {}
        for run in chosen:
            if run.key not in repeats or Outcome(**repeats[run.key]).failed:
                recipe = Recipe.stored(stored, run.key)
                futures[pool.submit(_directly, recipe, timeout=patience(recipe.timeout))] = run.key
        display(Standing(0, len(futures)))
        for done, future in enumerate(in_order_of_ending(futures), 1):
            repeats[futures[future]] = asdict(outcome_of(future.result()))
            stored.set("verification", repeats)
            stored.commit()
            display(Standing(done, len(futures)))
        results = Results(folder)
        results.report()
    return results


def _directly(recipe: Recipe) -> Outcome:
    task = recipe.task()
    return integrate(replace(task, integration=replace(task.integration, trim=False, engine=OPENSEES)))
