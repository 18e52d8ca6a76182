"""A model's parameters, and a study's varied ones, with their values and units."""

import re
from dataclasses import dataclass
from typing import Any

from fragilis.results.output.numbers import number
from fragilis.results.store.plan import Plan

MEMBERS_IN_A_TABLE = 5

# A meaning states its unit once, as in "Outer diameter, m." or "In kg/m³."
_UNITS = r"(?:m|cm|mm|in|ft)/s²|m[²⁴]?|kg(?:/m³?|·m²| a bay)?|Pa|N(?:/m|·m(?:/rad)?)?|rad|s|degrees|diameters"
_STATED_UNIT = re.compile(rf"(?:^|, |\b[Ii]n )({_UNITS})(?=[.,:;]|$| from | of its )")
_STUDY_UNITS = {
    "motions.angle": "degrees",
    "motions.dt": "s",
    "motions.process.dt": "s",
    "motions.process.band": "Hz",
    "analysis.max_step": "s",
    "analysis.p695.period": "s",
    "hazard.return_period": "years",
    "hazard.design_pga": "g",
    "hazard.max_distance": "km",
}
_INTENSITIES = ("motions.mainshock.level", "analysis.max_im", "analysis.levels")


@dataclass(frozen=True)
class Parameter:
    key: str
    value: str
    unit: str
    meaning: str
    implied: bool
    """Whether the study left it to follow from the others."""

    @property
    def with_unit(self) -> str:
        return f"{self.value} {self.unit}".strip()


@dataclass(frozen=True)
class MemberTable:
    """Tables that come in numbers, such as a bridge's bents, side by side."""

    name: str
    members: list[str]
    rows: dict[str, dict[str, Parameter]]
    """By parameter, and then by member."""


def unit_in(meaning: str) -> str:
    found = _STATED_UNIT.search(meaning)
    return found[1] if found else ""


def value_text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {value_text(inner)}" for key, inner in value.items()) or "none"
    if isinstance(value, list | tuple):
        items = [f"({value_text(item)})" if isinstance(item, dict | list) else value_text(item) for item in value]
        return ", ".join(items) or "none"
    return "none" if value is None else number(value, 6)


def _is_measured(value: Any) -> bool:
    """Whether a unit can follow it."""
    first = value[0] if isinstance(value, list | tuple) and value else value
    return isinstance(first, int | float) and not isinstance(first, bool)


def parameters_of(model: dict[str, Any]) -> list[Parameter]:
    """Earlier releases did not store what an unset parameter came to."""
    implied = model.get("implied")
    return [
        Parameter(
            key,
            "not stored" if value is None and implied is None else value_text(value),
            unit_in(meaning) if _is_measured(value) else "",
            meaning,
            key in (implied or ()),
        )
        for key, value, meaning in model["parameters"]
    ]


def parameter_tables(model: dict[str, Any]) -> tuple[list[Parameter], list[MemberTable]]:
    """The model's own parameters, and its members'."""
    own = []
    by_table: dict[str, dict[str, list[Parameter]]] = {}
    longest_first = sorted(model.get("members", ()), key=len, reverse=True)
    for parameter in parameters_of(model):
        prefix = next((prefix for prefix in longest_first if parameter.key.startswith(f"{prefix}.")), None)
        if prefix:
            table, _, member = prefix.partition(".")
            by_table.setdefault(table, {}).setdefault(member, []).append(parameter)
        else:
            own.append(parameter)
    return own, [part for name, members in by_table.items() for part in _side_by_side(name, members)]


def _side_by_side(name: str, members: dict[str, list[Parameter]]) -> list[MemberTable]:
    tables = []
    for first in range(0, len(members), MEMBERS_IN_A_TABLE):
        table = MemberTable(name, list(members)[first : first + MEMBERS_IN_A_TABLE], {})
        for member in table.members:
            for parameter in members[member]:
                table.rows.setdefault(parameter.key.removeprefix(f"{name}.{member}."), {})[member] = parameter
        tables.append(table)
    return tables


def unit_of(plan: Plan, key: str) -> str:
    """Of a study's dotted key. A script's own parameters have none that is known."""
    case = plan.cases[0]
    if key in _INTENSITIES:
        return case.intensity.unit
    units = {f"model.{name}": unit_in(meaning) for name, _, meaning in plan.model["parameters"]}
    for limit in case.limits:
        if limit.edp in case.demands:
            units[f"limit_states.{limit.name}.limit"] = case.demands[limit.edp]["unit"]
    return (_STUDY_UNITS | units).get(key, "")


def short_name(key: str) -> str:
    """As a case's name has it."""
    return key.removeprefix("model.").removeprefix("parameters.")


def quantity(value: Any, unit: str) -> str:
    return f"{value_text(value)} {unit if _is_measured(value) else ''}".strip()
