"""Stored runs beside their repeats by untrimmed direct integration."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fragilis.results.store.plan import Plan
from fragilis.results.store.runs import KEY_LENGTH, Outcome, Run


@dataclass(frozen=True)
class Difference:
    """One demand of one run. `status` is the repeat's; where that is not ok, its demands are NaN."""

    run: str
    case: str
    record: str
    im: float
    engine: str
    status: str
    demand: str
    stored: float
    direct: float
    difference: float
    """As a share of the direct value."""


def differences(plan: Plan, runs: Sequence[Run], repeats: Mapping[str, Mapping[str, Any]]) -> list[Difference]:
    rows = []
    for run in {run.key: run for run in runs if run.key in repeats}.values():
        repeat = Outcome(**repeats[run.key])
        about = (
            run.key[:KEY_LENGTH],
            plan.cases[run.case].name,
            plan.motion_name(run.motion),
            run.im,
            run.outcome.engine,
        )
        for name, stored in run.outcome.demands.items():
            direct = repeat.demands[name] if repeat.status == "ok" else float("nan")
            difference = (stored - direct) / (direct or stored or 1)
            rows.append(Difference(*about, repeat.status, name, stored, direct, difference))
    return rows


def largest(rows: Sequence[Difference]) -> list[Difference]:
    """Each demand's largest difference, among the repeats that finished."""
    finished = [row for row in rows if row.status == "ok"]
    demands = dict.fromkeys(row.demand for row in finished)
    return [
        max((row for row in finished if row.demand == name), key=lambda row: abs(row.difference)) for name in demands
    ]
