"""One probability: by FORM where its search converges, else by sampling, and any check."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fragilis.analysis.methods.form.sampling import sample
from fragilis.analysis.methods.form.search import Asking, Search, design_point
from fragilis.analysis.study.loading import checked
from fragilis.analysis.study.random_variables import RandomVariable, Space
from fragilis.analysis.study.sections import Form
from fragilis.motions.units import Array
from fragilis.results.output.numbers import normal_index, normal_probability


@dataclass(frozen=True)
class Reliability:
    """The probability of failure, and the reliability index, which is negative where that is over a half."""

    index: float
    probability: float
    source: str
    """"form"; "bound", where the index is at least as far from zero as the one given; or "sampling"."""
    converged: bool
    calls: int
    design_point: dict[str, float] = field(default_factory=dict)
    importance: dict[str, float] = field(default_factory=dict)
    """Each variable's share, the square of Der Kiureghian's γ, which is α for independent variables."""
    sampled_probability: float = math.nan
    standard_error: float = math.nan
    note: str = ""


def assess(space: Space, start: Array | None, settings: Form, seed: int) -> Asking[tuple[Reliability, Array | None]]:
    """Also returns the design point in u, from which a neighbouring problem may start."""
    seen: set[bytes] = set()

    def counted(asking: Asking[Any]) -> Asking[Any]:
        try:
            points = next(asking)
            while True:
                seen.update(point.tobytes() for point in points)
                points = asking.send((yield points))
        except StopIteration as end:
            return end.value

    origin = np.zeros(len(space.variables))
    seen.add(origin.tobytes())
    (at_origin,) = yield [origin]
    for first in [origin] if start is None else [start, origin]:
        search: Search = yield from counted(design_point(first, settings))
        if search.index * at_origin < 0 and abs(search.index) > settings.tolerance:
            search = Search("failed", origin, reason="the point that it found is not the nearest")
        if search.ending != "failed":
            break

    if search.ending == "failed":
        estimate = yield from counted(sample(search.point, at_origin <= 0, settings.samples, seed, until_close=True))
        note = f"FORM failed, since {search.reason}, so sampling stands in. {estimate.note}"
        index = normal_index(estimate.probability)
        found = Reliability(index, estimate.probability, "sampling", False, len(seen), note=note.strip())
        found = replace(found, sampled_probability=estimate.probability, standard_error=estimate.standard_error)
    else:
        assert search.direction is not None
        found = Reliability(search.index, normal_probability(search.index), "bound", True, len(seen))
        if search.ending == "converged":
            point = space.values(search.point)
            shares = space.importance(search.direction)
            found = replace(found, source="form", design_point=point, importance=shares)
    if settings.check == "monte_carlo" or (settings.check and found.converged):
        centre = origin if settings.check == "monte_carlo" else search.point
        check = yield from sample(centre, at_origin <= 0, settings.samples, seed)
        found = replace(found, sampled_probability=check.probability, standard_error=check.standard_error)
    return found, search.point if search.ending == "converged" else None


def form(
    margin: Callable[..., float],
    random: Mapping[str, RandomVariable | Mapping[str, Any]],
    seed: int = 0,
    **settings: Any,
) -> Reliability:
    """The probability that `margin(**values)` is zero or less. `settings` are the keys of `[analysis.form]`."""
    space = Space({key: checked(RandomVariable, variable, key) for key, variable in random.items()})
    asking = assess(space, None, checked(Form, settings, "form"), seed)
    try:
        points = next(asking)
        while True:
            points = asking.send([float(margin(**space.values(point))) for point in points])
    except StopIteration as end:
        return end.value[0]
