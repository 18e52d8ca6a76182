"""Curves as other programs group them: a component, with damage states in order."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from fragilis.motions.groups import EVERY
from fragilis.results.curves.by_method import families
from fragilis.results.curves.fragility import Fragility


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
    found, left_out = [], []
    for own in filter(None, fragilities):
        case, scales = own[0].case, families(own[0].case.limits)
        presets = [family[0].preset for family in scales]
        for group in dict.fromkeys(each.group for each in own):
            by_limit = {each.limit: each for each in own if each.group == group}
            for family in scales:
                first = family[0]
                alone = first.preset and presets.count(first.preset) == 1
                scale = "" if len(scales) == 1 or alone else first.edp if family[1:] else first.name
                parts = [name, case.name * (len(fragilities) > 1), first.preset * (len(scales) > 1), scale]
                title, states = ".".join(filter(None, [*parts, group * (group != EVERY)])), []
                for each in (by_limit[limit] for limit in family):
                    if reason := obstacle(each) if each.curve.identified else "its curve is not identified":
                        left_out.append(f"Left out {each.limit.name} of {title}: {reason}.")
                    else:
                        states.append(each)
                found += [(title, states)] * bool(states)
    ids = plain_names(title for title, _ in found)
    return [Component(own, states) for own, (_, states) in zip(ids, found, strict=True)], left_out
