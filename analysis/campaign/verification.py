"""Checking a campaign's shortcuts and its engine against plain direct integration."""

import math
from concurrent.futures import as_completed
from dataclasses import asdict, replace
from os import PathLike
from pathlib import Path

from fragilis.analysis.campaign.inspection import Recipe
from fragilis.analysis.campaign.progress import progress_display
from fragilis.analysis.campaign.scheduler import outcome_of
from fragilis.analysis.engines.table import integrate
from fragilis.analysis.probes.surveying import patience
from fragilis.analysis.workers.pool import local_pool
from fragilis.motions.errors import InputError
from fragilis.results import store
from fragilis.results.campaign import Results
from fragilis.results.store.runs import Outcome, Run

MOST_CASES = 3


def verify(folder: str | PathLike[str], runs: int = 2, jobs: int | None = None, *, progress: bool = True) -> Results:
    """Repeat the `runs` nearest each median by untrimmed direct integration, and add the differences to the report.

    They are then in the result's `verification`. Of a sweep, the first, middle and last cases are taken.
    """
    results = Results(folder)
    chosen = _choose(results, runs)
    if not chosen:
        raise InputError(f"{folder}: no run has finished, so there is nothing to verify")
    with store.writing(Path(folder)) as stored, local_pool(jobs) as pool, progress_display(progress) as display:
        repeats, futures = stored.get("verification") or {}, {}
        for run in chosen:
            if run.key not in repeats or Outcome(**repeats[run.key]).failed:
                recipe = Recipe.stored(stored, run.key)
                futures[pool.submit(_directly, recipe, timeout=patience(recipe.timeout))] = run.key
        display(0, len(futures), 0)
        for done, future in enumerate(as_completed(futures), 1):
            repeats[futures[future]] = asdict(outcome_of(future.result()))
            stored.set("verification", repeats)
            stored.commit()
            display(done, len(futures), 0)
        results = Results(folder)
        results.report()
    return results


def _directly(recipe: Recipe) -> Outcome:
    task = recipe.task()
    return integrate(replace(task, integration=replace(task.integration, trim=False, engine="opensees")))


def _choose(results: Results, count: int) -> list[Run]:
    """Different records near each median; where a case has no curve, near its highest run."""
    cases = list(zip(results._by_case, results._fragilities, strict=True))
    chosen: dict[str, Run] = {}
    for index in sorted({round(n * (len(cases) - 1) / (MOST_CASES - 1)) for n in range(MOST_CASES)}):
        finished = [run for run in cases[index][0] if run.outcome.status == "ok"]
        medians = [each.curve.median for each in cases[index][1] if each.curve.identified and each.group == "all"]
        for median in medians or [max((run.im for run in finished), default=1.0)]:
            nearest: dict[int, Run] = {}
            for run in sorted(finished, key=lambda run: abs(math.log(run.im / median))):
                nearest.setdefault(run.motion, run)
            chosen |= {run.key: run for run in list(nearest.values())[:count]}
    return list(chosen.values())
