"""A study as a table, for a notebook."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pydantic import BaseModel

from fragilis.motions import display
from fragilis.motions.record import Record
from fragilis.results.output.numbers import number
from fragilis.results.store.runs import Limit

MOST_ITEMS = 12
_ALWAYS = ("type", "kind", "records", "method", "im")
"""Shown even where they were left to their defaults."""


def study_html(name: str, study: BaseModel, limits: Sequence[Limit]) -> str:
    """What the user has set, by the keys of a study file, and the limit states that come of it."""
    settings = [row for row in _rows("", study) if not row[0].startswith(("name", "file", "limit_states"))]
    states = [
        (limit.name, limit.preset, " or ".join(f"{part.edp} ≥ {number(part.limit, 4)}" for part in limit.parts))
        for limit in limits
        if not limit.member
    ]
    return display.shown(
        display.heading(f"Study {name}"),
        display.table(("key", "value"), settings, text_columns=2),
        display.table(("limit state", "preset", "reached at"), states, text_columns=3),
    )


def _rows(key: str, value: Any) -> Iterator[tuple[str, str]]:
    if isinstance(value, BaseModel):
        wanted = {*value.model_fields_set, *_ALWAYS, *(() if key else ("motions", "analysis"))}
        value = {name: inner for name, inner in value if name in wanted and inner is not None}
    if isinstance(value, Mapping) and not key.startswith(("edps.", "random.")):
        for name, inner in value.items():
            yield from _rows(f"{key}.{name}".lstrip("."), inner)
    else:
        yield key, _text(value)


def _text(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{name} = {_text(inner)}" for name, inner in value.items())
    if isinstance(value, list | tuple):
        more = f" and {len(value) - MOST_ITEMS:,} more" if len(value) > MOST_ITEMS else ""
        items = ", ".join(map(_text, value[:MOST_ITEMS])) + more
        return items if len(value) == 1 else f"[{items}]"
    if isinstance(value, Record):
        return value.name
    return getattr(value, "__name__", None) or number(value, 6)
