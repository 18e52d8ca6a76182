"""Curves as other programs group them: a component, with damage states in order."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from fragilis.motions.groups import EVERY
from fragilis.results.curves.by_method import families
from fragilis.results.curves.fragility import Fragility
from fragilis.results.store.runs import Limit


@dataclass(frozen=True)
class Component:
    id: str
    states: list[Fragility]


def plain_names(names: Iterable[str]) -> list[str]:
    """Distinct, and of characters that every format takes."""
    found: dict[str, None] = {}
    for name in names:
        plain = stem = re.sub(r"[^A-Za-z0-9_.]+", "_", name).strip("_.")[:70] or "curve"
        while plain in found:
            plain = f"{stem}_{len(found) + 1}" if plain == stem else f"{plain}_"
        found[plain] = None
    return list(found)


def components(
    name: str, fragilities: Sequence[Sequence[Fragility]], obstacle: Callable[[Fragility], str | None]
) -> tuple[list[Component], list[str]]:
    """One for each case, class and scale of damage states; and what had to be left out."""
    titles = []
    kept = []
    left_out = []
    for of_case in filter(None, fragilities):
        case = of_case[0].case
        case_name = case.name if len(fragilities) > 1 else ""
        scales = families(case.limits)
        for group in dict.fromkeys(fragility.group for fragility in of_case):
            group_name = "" if group == EVERY else group
            by_limit = {fragility.limit: fragility for fragility in of_case if fragility.group == group}
            for scale in scales:
                title = ".".join(filter(None, [name, case_name, *_scale_names(scale, scales), group_name]))
                states = []
                for limit in scale:
                    fragility = by_limit[limit]
                    reason = obstacle(fragility) if fragility.curve.identified else "its curve is not identified"
                    if reason:
                        left_out.append(f"Left out {fragility.limit.name} of {title}: {reason}.")
                    else:
                        states.append(fragility)
                if states:
                    titles.append(title)
                    kept.append(states)
    return [Component(title, states) for title, states in zip(plain_names(titles), kept, strict=True)], left_out


def _scale_names(scale: Sequence[Limit], scales: Sequence[Sequence[Limit]]) -> list[str]:
    """As much as tells one scale of damage states from the others."""
    if len(scales) == 1:
        return []
    first = scale[0]
    presets = [other[0].preset for other in scales]
    if first.preset and presets.count(first.preset) == 1:
        return [first.preset]
    return [first.preset, first.edp if len(scale) > 1 else first.name]
