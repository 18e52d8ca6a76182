"""Random model parameters, and Latin hypercube samples of them."""

import math
import zlib
from collections.abc import Mapping
from statistics import NormalDist
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from fragilis.models.parameters import Parameters, Positive, key_error

_BY_MOMENTS = ({"mean", "cov"}, {"mean", "std"})
_FORMS = {
    "normal": _BY_MOMENTS,
    "lognormal": (*_BY_MOMENTS, {"median", "beta"}),
    "uniform": (*_BY_MOMENTS, {"low", "high"}),
}


class RandomVariable(Parameters):
    """Give `mean` with `cov` or `std`. A lognormal may take `median` and `beta`, a uniform `low` and `high`."""

    distribution: Literal["normal", "lognormal", "uniform"]
    """The family."""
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

    @model_validator(mode="after")
    def _check_form(self) -> Self:
        forms = _FORMS[self.distribution]
        if {name for name, value in self if value is not None} - {"distribution"} not in forms:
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

    def quantile(self, probability: float) -> float:
        mean = self.mean or 0.0
        std = self.std or abs(mean) * (self.cov or 0.0)
        if self.distribution == "uniform":
            if self.low is not None and self.high is not None:
                return self.low + probability * (self.high - self.low)
            return mean + math.sqrt(12) * std * (probability - 0.5)
        z = NormalDist().inv_cdf(probability)
        if self.distribution == "normal":
            return mean + std * z
        beta = self.beta or math.sqrt(math.log1p((std / mean) ** 2))
        return (self.median or mean * math.exp(-(beta**2) / 2)) * math.exp(beta * z)


def latin_hypercube(variables: Mapping[str, RandomVariable], count: int, seed: int) -> list[dict[str, float]]:
    """`count` samples, with each variable once in each of `count` equally likely strata (McKay et al. 1979)."""
    columns = {}
    for key, variable in variables.items():
        # A stream for each key, so that adding or reordering variables leaves the others' samples alone.
        random = np.random.default_rng([seed, zlib.crc32(key.encode())])
        probabilities = (random.permutation(count) + random.uniform(1e-9, 1 - 1e-9, count)) / count
        columns[key] = [variable.quantile(probability) for probability in probabilities.tolist()]
    return [{key: column[row] for key, column in columns.items()} for row in range(count)]
