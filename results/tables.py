"""A campaign as tidy tables, and as CSV files that are safe to open in a spreadsheet."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from fragilis.results.fragility import Fragility
from fragilis.results.plan import Plan
from fragilis.results.runs import KEY_LENGTH, LEADING_COLUMNS, TRAILING_COLUMNS, Run


def _cells(parameters: dict[str, Any]) -> dict[str, Any]:
    return {
        key: json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value
        for key, value in parameters.items()
    }


def runs_table(plan: Plan, runs: Sequence[Run]) -> pd.DataFrame:
    swept = [_cells(case.parameters) for case in plan.cases]
    rows = []
    for run in runs:
        case, outcome = plan.cases[run.case], run.outcome
        leading = (case.name, plan.motion_name(run.motion), run.im, run.scale, outcome.status, outcome.engine)
        rows.append(
            dict(zip(LEADING_COLUMNS, (*leading, round(outcome.seconds, 4)), strict=True))
            | dict(outcome.demands)
            | swept[run.case]
            | ({**case.samples[run.sample], "sample": run.sample} if case.samples else {})
            | dict(zip(TRAILING_COLUMNS, (outcome.retries, run.key[:KEY_LENGTH], outcome.message), strict=True))
        )
    demands = [name for case in plan.cases for name in case.demands]
    varied = [key for case in plan.cases for key in case.parameters]
    sampled = [key for case in plan.cases if case.samples for key in (*case.samples[0], "sample")]
    columns = dict.fromkeys([*LEADING_COLUMNS, *demands, *varied, *sampled, *TRAILING_COLUMNS])
    return pd.DataFrame(rows, columns=list(columns))


def fragility_table(fragilities: Iterable[Fragility]) -> pd.DataFrame:
    rows = []
    for fragility in fragilities:
        case, limit, curve = fragility.case, fragility.limit, fragility.curve
        row = {
            "case": case.name,
            "limit_state": limit.name,
            "preset": limit.preset,
            "group": "all",
            "method": case.method,
            "im_type": case.intensity.kind,
            "period": case.intensity.period or float("nan"),
            "median": curve.median,
            "beta": curve.beta,
            "median_low": curve.median_low,
            "median_high": curve.median_high,
            "note": curve.note,
            **_cells(case.parameters),
            "beta_low": curve.beta_low,
            "beta_high": curve.beta_high,
            "edp": limit.edp,
            "limit": float("nan") if limit.any_of else limit.limit,
            "governing": fragility.causes[0].name if limit.any_of and fragility.causes else "",
            "place": fragility.causes[0].place if fragility.causes else "",
        }
        if nominal := fragility.nominal:
            row |= {"median_nominal": nominal.median, "beta_records": nominal.beta, "beta_model": fragility.beta_model}
        rows.append(row)
    return pd.DataFrame(rows)


def _inert(cell: Any) -> Any:
    """A leading apostrophe stops a spreadsheet from running text as a formula."""
    formula = isinstance(cell, str) and cell.lstrip(" ")[:1] in tuple("=+-@\t\r\n")
    return f"'{cell}" if formula else cell


def csv_bytes(table: pd.DataFrame) -> bytes:
    safe = table.copy()
    for column in safe.select_dtypes(exclude=["number", "bool"]):
        safe[column] = safe[column].map(_inert)
    text = safe.rename(columns=_inert).to_csv(index=False, lineterminator="\n")
    # Excel reads UTF-8 only after a byte-order mark, which other readers are better off without.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", errors="replace")
