"""What a reader should know of fitted curves: failed runs, crossings and dips."""

import math
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np

from fragilis.results.curves.by_method import families, fit_curves
from fragilis.results.curves.evidence import Evidence
from fragilis.results.curves.fits.curve import Curve
from fragilis.results.store.plan import Case
from fragilis.results.store.runs import Limit


def note_failures(evidence: Evidence, curves: dict[Limit, Curve]) -> None:
    failed = [run.outcome for run in evidence.runs if run.outcome.failed]
    if not failed:
        return
    kinds = ", ".join(f"{count} {status}" for status, count in Counter(run.status for run in failed).items())
    if evidence.case.method == "form":  # the method has dealt with them, probability by probability
        note = f"{len(failed)} of {len(evidence.runs)} runs failed ({kinds}): see the notes in reliability.csv."
        curves.update({limit: curve.noting(note) for limit, curve in curves.items()})
        return
    # Both bounds set the study's convention aside, so that the note shows what that convention is worth.
    plain = {limit: replace(limit, nonconverged="unknown") for limit in curves}
    case = replace(evidence.case, limits=list(plain.values()))
    bounds = [fit_curves(replace(evidence, case=case, failed_as=answer, intervals=False)) for answer in (True, False)]
    for limit, curve in curves.items():
        unknown = sum(limit.verdict(run) is None for run in failed)
        convention = " Nonconverged runs are taken as collapse." if limit.nonconverged == "collapse" else ""
        worst, best = (
            f"{bound[plain[limit]].median:.3g}" if bound[plain[limit]].identified else "not identified"
            for bound in bounds
        )
        curves[limit] = curve.noting(
            f"{len(failed)} of {len(evidence.runs)} runs failed ({kinds}); {unknown} of them count as unknown "
            f"here.{convention} The median is {worst} with all taken as failures, and {best} as survivals."
        )


def note_crossings(case: Case, curves: dict[Limit, Curve]) -> None:
    for family in families(case.limits):
        for milder, severer in pairwise(family):
            first, second = curves[milder], curves[severer]
            if first.identified and second.identified and first.beta != second.beta:
                z = math.log(second.median / first.median) / (first.beta - second.beta)
                if abs(z) < 2.33:  # between 1% and 99%
                    crossing = first.median * math.exp(z * first.beta)
                    curves[severer] = second.noting(f"It crosses the curve for {milder.name} at {crossing:.3g}.")


def note_dips(curves: dict[Limit, Curve]) -> None:
    """A system fails whenever a part does, but curves fitted one by one need not respect that."""
    for limit, system in curves.items():
        if limit.any_of and system.identified:
            grid = system.median * np.exp(np.linspace(-3, 3, 61) * system.beta)
            parts = [part for part in limit.any_of if part in curves and curves[part].identified]
            gaps = {part.name: curves[part].probability(grid) - system.probability(grid) for part in parts}
            name = max(gaps, key=lambda name: gaps[name].max(), default=None)
            if name and gaps[name].max() > 0.01:
                gap = gaps[name].max()
                where = grid[gaps[name].argmax()]
                curves[limit] = system.noting(f"As fitted it dips below its part {name}, by {gap:.2f} at {where:.3g}.")
