"""A script's own earthquake: telling it from the script's other loads, and what it says of the model."""

import hashlib
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

from fragilis.models.errors import ModelError
from fragilis.models.interception import Arguments

FEWEST_REVERSALS = 10  # a load that changes sign so often is a record, and no ramp

MULTI_SUPPORT = (
    "the script shakes its supports one by one (multi-support excitation), and Fragilis shakes them all alike. "
    "If they do all move alike, fix them and use a UniformExcitation pattern"
)


class EarthquakeReached(BaseException):
    """Stops a script at the first step of its own earthquake. It is no Exception, so that scripts let it pass."""


def option(arguments: Arguments, *flags: str, default: Any = None) -> Any:
    """The value after one of these flags."""
    return next((value for flag, value in pairwise(arguments) if flag in flags), default)


@dataclass(frozen=True)
class Series:
    """A `timeSeries` command."""

    arguments: Arguments
    content: bytes = b""
    """Of the file that holds its values."""
    missing: str = ""
    """The name of a file of its that is not there."""

    @classmethod
    def of(cls, arguments: Arguments) -> "Series":
        file = option(arguments, "-filePath", "-file")
        missing = [name for name in (file, option(arguments, "-fileTime")) if name and not Path(name).is_file()]
        if missing:
            return cls(arguments, missing=missing[0])
        return cls(arguments, Path(file).read_bytes() if file else b"")

    @property
    def steady(self) -> bool:
        return self.arguments[0].removesuffix("Series") in ("Constant", "Linear")

    @property
    def factor(self) -> float:
        return option(self.arguments, "-factor", default=1.0)

    @property
    def values(self) -> list[float]:
        words: list[Any] = list(self.content.replace(b",", b" ").split())
        if "-values" in self.arguments:
            words = list(self.arguments[self.arguments.index("-values") + 1 :])
        values = []
        for word in words:
            try:
                values.append(float(word))
            except (TypeError, ValueError):
                break
        return values

    @property
    def shakes(self) -> bool:
        """Whether it is a record, as far as can be told."""
        signs = [value > 0 for value in self.values if value]
        return bool(self.missing) or sum(before != after for before, after in pairwise(signs)) >= FEWEST_REVERSALS


@dataclass(frozen=True)
class Excitation:
    """A load pattern that applies one component of the script's earthquake."""

    arguments: Arguments
    series: Series | None

    @property
    def direction(self) -> int | None:
        """None for an earthquake that the script applies as nodal loads."""
        return self.arguments[2] if self.arguments[0] == "UniformExcitation" else None

    @property
    def factor(self) -> float:
        """What the record's values are multiplied by."""
        own = option(self.arguments, "-fact", "-factor", default=1.0)
        return abs(own * (self.series.factor if self.series else 1.0))

    @property
    def digest(self) -> str:
        """Of the motion."""
        described = repr(self.series.arguments if self.series else self.arguments).encode()
        return hashlib.sha256(described + (self.series.content if self.series else b"")).hexdigest()


def series_tag(pattern: Arguments) -> Any:
    """The tag of the time series that a `pattern` command uses."""
    if pattern[0] == "UniformExcitation":
        return option(pattern, "-accel", "-acceleration", "-vel", "-disp")
    return pattern[2] if len(pattern) > 2 else None


def refuse_multi_support(name: str, arguments: Arguments) -> None:
    kind = arguments[0] if name == "pattern" and arguments else ""
    if kind in ("MultipleSupport", "MultiSupport", "H5DRM", "DRMLoadPattern"):
        raise ModelError(MULTI_SUPPORT)
