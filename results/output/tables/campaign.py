"""A campaign as tidy tables."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from fragilis.motions.groups import EVERY
from fragilis.results.curves.fits.separated import SeparatedCurve
from fragilis.results.curves.fragility import Fragility
from fragilis.results.curves.reliability import Finding
from fragilis.results.derived.damage import damage
from fragilis.results.derived.risk import Risk
from fragilis.results.store.plan import Case, Plan
from fragilis.results.store.runs import KEY_LENGTH, LEADING_COLUMNS, TRAILING_COLUMNS, Limit, Run

_RELIABILITY = ("im", "index", "probability", "source", "converged", "calls", "sampled_probability", "standard_error")


def _cells(parameters: dict[str, Any]) -> dict[str, Any]:
    return {
        key: json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value
        for key, value in parameters.items()
    }


def _classes(case: Case) -> dict[int, str]:
    return {motion: name for name, own in case.groups.items() for motion in own}


def _heading(case: Case, limit: Limit, group: str) -> dict[str, str]:
    return {"case": case.name, "limit_state": limit.name, "preset": limit.preset, "group": group}


def runs_table(plan: Plan, runs: Sequence[Run]) -> pd.DataFrame:
    swept = [_cells(case.parameters) for case in plan.cases]
    groups, rows = list(map(_classes, plan.cases)), []
    for run in runs:
        case, outcome = plan.cases[run.case], run.outcome
        leading = (case.name, plan.motion_name(run.motion), run.im, run.scale, outcome.status, outcome.engine)
        rows.append(
            dict(zip(LEADING_COLUMNS, (*leading, round(outcome.seconds, 4)), strict=True))
            | dict(outcome.demands)
            | swept[run.case]
            | ({**run.values, "sample": run.sample} if run.values else {})
            | ({"group": groups[run.case][run.motion]} if case.groups else {})
            | {f"{name}_place": place for name, place in outcome.places.items()}
            | {f"{name}_time": time for name, time in outcome.times.items()}
            | dict(zip(TRAILING_COLUMNS, (outcome.retries, run.key[:KEY_LENGTH], outcome.message), strict=True))
        )
    demands = [name for case in plan.cases for name in case.demands]
    varied = [key for case in plan.cases for key in case.parameters]
    sampled = [*plan.study["random"], "sample"] * bool(plan.study["random"]) + ["group"] * any(groups)
    located = [name for case in plan.cases for name, about in case.demands.items() if about["located"]]
    peaks = [f"{name}_{what}" for name in located for what in ("place", "time")]
    columns = dict.fromkeys([*LEADING_COLUMNS, *demands, *varied, *sampled, *peaks, *TRAILING_COLUMNS])
    return pd.DataFrame(rows, columns=list(columns))


def fragility_table(fragilities: Iterable[Fragility]) -> pd.DataFrame:
    rows = []
    for fragility in fragilities:
        case, limit, curve = fragility.case, fragility.limit, fragility.curve
        row = {
            **_heading(case, limit, fragility.group),
            "method": case.method,
            "im_type": fragility.intensity.kind,
            "period": fragility.intensity.period or float("nan"),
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
        if isinstance(curve, SeparatedCurve):
            row |= {"beta_r": curve.beta_r, "beta_u": curve.beta_u, "hclpf": curve.hclpf}
        if fragility.prior:
            row |= {f"prior_{key}": value for key, value in fragility.prior["prior"].items()}
        if nominal := fragility.nominal:
            row |= {"median_nominal": nominal.median, "beta_records": nominal.beta, "beta_model": fragility.beta_model}
        rows.append(row)
    return pd.DataFrame(rows)


def probabilities_table(fragilities: Iterable[Fragility]) -> pd.DataFrame:
    return pd.DataFrame(
        _heading(each.case, each.limit, each.group) | vars(point) | _cells(each.case.parameters)
        for each in fragilities
        for point in each.points
    )


def damage_table(fragilities: Iterable[Sequence[Fragility]]) -> pd.DataFrame:
    return pd.DataFrame(
        _heading(each.fragility.case, each.fragility.limit, each.fragility.group)
        | {key: value for key, value in vars(each).items() if key != "fragility"}
        | _cells(each.fragility.case.parameters)
        for own in fragilities
        for each in damage(own)
    )


def risk_table(risks: Iterable[tuple[Fragility, Risk]], years: float) -> pd.DataFrame:
    return pd.DataFrame(
        _heading(each.case, each.limit, each.group)
        | {"rate": risk.rate, "rate_low": risk.low, "rate_high": risk.high, "years": years}
        | dict(zip(("probability", "probability_low", "probability_high"), risk.probability(years), strict=True))
        | {"beyond": risk.beyond, "note": risk.note if each.curve.identified else each.curve.note}
        | _cells(each.case.parameters)
        for each, risk in risks
    )


def reliability_table(plan: Plan, findings: Sequence[Sequence[Finding]]) -> pd.DataFrame:
    rows = []
    for case, own in zip(plan.cases, findings, strict=True):
        groups = _classes(case)
        for found in own if case.method == "form" else ():
            row: dict[str, Any] = _heading(case, case.limits[found["limit"]], groups.get(found["motion"], EVERY))
            row["record"] = plan.motion_name(found["motion"])
            row |= {key: found[key] for key in _RELIABILITY}
            row |= {key: found["design_point"].get(key) for key in plan.study["random"]}
            row |= {f"importance of {key}": found["importance"].get(key) for key in plan.study["random"]}
            rows.append(row | {"note": found["note"]})
    return pd.DataFrame(rows)


def factors_table(fragilities: Iterable[Fragility]) -> pd.DataFrame:
    return pd.DataFrame(
        _heading(each.case, each.limit, each.group)
        | {"period": found["period"], "sa": found["sa"]}
        | {"strength_factor": found["strength"], "absorption_factor": found["absorption"]}
        | found["steps"]
        | found["demands"]
        | _cells(each.case.parameters)
        for each in fragilities
        if (found := each.separation)
    )


def betas_table(fragilities: Iterable[Fragility]) -> pd.DataFrame:
    return pd.DataFrame(
        _heading(each.case, each.limit, each.group) | row
        for each in fragilities
        for row in (each.separation or (each.group == EVERY and each.prior) or {}).get("variables", ())
    )
