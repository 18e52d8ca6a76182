"""Random model parameters, their joint distribution, and Latin hypercube samples of it."""

import math
import zlib
from collections.abc import Mapping, Sequence
from statistics import NormalDist
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fragilis.models.parameters import Parameters, Positive, key_error, suggestion
from fragilis.motions.errors import InputError
from fragilis.motions.units import Array
from fragilis.results.output.numbers import normal_probability

_BY_MOMENTS = ({"mean", "cov"}, {"mean", "std"})
_FORMS = {
    "normal": _BY_MOMENTS,
    "lognormal": (*_BY_MOMENTS, {"median", "beta"}),
    "uniform": (*_BY_MOMENTS, {"low", "high"}),
    "gumbel": _BY_MOMENTS,
}


class RandomVariable(Parameters):
    """Give `mean` with `cov` or `std`. A lognormal may take `median` and `beta`, a uniform `low` and `high`."""

    distribution: Literal["normal", "lognormal", "uniform", "gumbel"]
    """The family. Gumbel's is that of largest values."""
    mean: float | None = None
    """Of the parameter itself, not of its logarithm."""
    cov: Positive | None = None
    """Standard deviation over mean."""
    std: Positive | None = None
    """Standard deviation."""
    median: Positive | None = None
    """Lognormal only."""
    beta: Positive | None = None
    """Lognormal only: the standard deviation of the logarithm."""
    low: float | None = None
    """Uniform only."""
    high: float | None = None
    """Uniform only."""
    correlation: dict[str, Annotated[float, Field(gt=-1, lt=1)]] = Field(default_factory=dict)
    """Pearson's coefficient with other variables, as in { "model.height" = 0.5 }. State each pair once."""

    @model_validator(mode="after")
    def _check_form(self) -> Self:
        forms = _FORMS[self.distribution]
        if {name for name, value in self if value is not None} - {"distribution", "correlation"} not in forms:
            choices = ", or ".join(
                " and ".join(sorted(form, key=list(type(self).model_fields).index)) for form in forms
            )
            raise ValueError(f"a {self.distribution} variable takes {choices}")
        if self.cov is not None and self.cov > 2:
            raise key_error("cov", f"is a ratio: write {self.cov / 100:g} for {self.cov:g}%")
        if self.cov is not None and self.mean == 0:
            raise key_error("cov", "gives no spread about a mean of 0. Use std")
        if self.distribution == "lognormal" and self.mean is not None and self.mean <= 0:
            raise key_error("mean", "must be positive for a lognormal variable")
        if self.low is not None and self.high is not None and self.low >= self.high:
            raise key_error("high", "must be above low")
        return self

    def at(self, score: float) -> float:
        """The value that is as likely to be exceeded as this standard normal one."""
        mean = self.mean or 0.0
        std = self.std or abs(mean) * (self.cov or 0.0)
        if self.distribution == "normal":
            return mean + std * score
        if self.distribution == "lognormal":
            beta = self.beta or math.sqrt(math.log1p((std / mean) ** 2))
            return (self.median or mean * math.exp(-(beta**2) / 2)) * math.exp(beta * score)
        below, above = normal_probability(-score), normal_probability(score)
        if self.distribution == "gumbel":
            surprise = -math.log1p(-above) if score > 0 else -math.log(below)
            return mean - std * math.sqrt(6) / math.pi * (np.euler_gamma + math.log(surprise))
        if self.low is not None and self.high is not None:
            return self.low + below * (self.high - self.low)
        return mean + math.sqrt(12) * std * (below - 0.5)


class Space:
    """Nataf's joint distribution: each variable is a function of one of a set of correlated standard normals."""

    def __init__(self, variables: Mapping[str, RandomVariable]) -> None:
        self.variables = variables
        keys = list(variables)
        matrix = np.eye(len(keys))
        for row, (key, variable) in enumerate(variables.items()):
            for other, wanted in variable.correlation.items():
                if other not in variables or other == key:
                    advice = suggestion(other, set(keys) - {key}) if len(keys) > 1 else "There is none"
                    raise InputError(f"{key}: its correlation names {other!r}, not another random variable. {advice}")
                if variables[other].correlation.get(key, wanted) != wanted:
                    raise InputError(f"{key} and {other} state different correlations with each other. Keep one")
                found = _normal_correlation(variable, variables[other], wanted)
                if found is None:
                    raise InputError(f"{key} and {other}: such distributions cannot have a correlation of {wanted:g}")
                matrix[row, keys.index(other)] = matrix[keys.index(other), row] = found
        try:
            self._factor = np.linalg.cholesky(matrix)
        except np.linalg.LinAlgError:
            raise InputError("the correlations contradict each other: no variables can have them all") from None

    def values(self, point: Array) -> dict[str, float]:
        """The variables at a point of independent standard normals."""
        scores = (self._factor @ point).tolist()
        return {key: variable.at(score) for (key, variable), score in zip(self.variables.items(), scores, strict=True)}

    def importance(self, direction: Array) -> dict[str, float]:
        """Shares that add up to 1, and do not depend on the order of the variables."""
        squares = np.linalg.solve(self._factor.T, direction) ** 2
        return dict(zip(self.variables, (squares / squares.sum()).tolist(), strict=True))


def _normal_correlation(first: RandomVariable, second: RandomVariable, wanted: float) -> float | None:
    """Of the normals that give the variables this one, by Gauss-Hermite quadrature and bisection."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(24)
    weights = np.outer(weights, weights) / weights.sum() ** 2

    def standardised(variable: RandomVariable, scores: Array) -> Array:
        values = np.vectorize(variable.at)(scores)
        values = values - (weights * values).sum()
        return values / math.sqrt((weights * values**2).sum())

    weighted_first = weights * standardised(first, nodes[:, None])

    def given(normal: float) -> float:
        return float(
            (weighted_first * standardised(second, normal * nodes[:, None] + math.sqrt(1 - normal**2) * nodes)).sum()
        )

    low, high = -1.0, 1.0
    if not given(low) < wanted < given(high):
        return None
    for _ in range(36):
        middle = (low + high) / 2
        low, high = (middle, high) if given(middle) < wanted else (low, middle)
    return round(low, 9)


def normal_scores(count: int, seed: Sequence[int]) -> Array:
    """Standard normals, one from each of `count` equally likely strata, shuffled (McKay et al. 1979)."""
    random = np.random.default_rng(list(seed))
    probabilities = (random.permutation(count) + random.uniform(1e-9, 1 - 1e-9, count)) / max(count, 1)
    return np.array([NormalDist().inv_cdf(probability) for probability in probabilities.tolist()])


def latin_hypercube(variables: Mapping[str, RandomVariable], count: int, seed: int) -> list[dict[str, float]]:
    if not count:
        return []
    # A stream for each key, so that adding or reordering independent variables leaves the others' samples alone.
    points = np.column_stack([normal_scores(count, [seed, zlib.crc32(key.encode())]) for key in variables])
    return list(map(Space(variables).values, points))
