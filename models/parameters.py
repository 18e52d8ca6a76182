"""The base of everything that a study file describes: frozen, validated, and strict about names."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator
from pydantic_core import PydanticCustomError


def suggestion(name: str, known: Iterable[str]) -> str:
    """Advice for a name that is not among `known`."""
    names = list(known)
    near = get_close_matches(name.lower(), names, n=1)
    return f"Did you mean {near[0]!r}?" if near else f"Choose from: {', '.join(names)}"


def key_error(key: str, message: str) -> PydanticCustomError:
    """An error for a whole-table check to raise, that still names the one key to change."""
    return PydanticCustomError("key", "{message}", {"key": key, "message": message})


class Parameters(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        # A script's class goes to a worker whole with each call. Unbuilt, it would spoil the copy built there.
        if not cls.__module__.startswith("fragilis."):
            cls.model_rebuild(raise_errors=False)

    def __setstate__(self, state: dict[Any, Any]) -> None:
        # In a worker its class may never have been built, and before 2.14 pydantic then cannot dump it inside another.
        type(self).model_rebuild(raise_errors=False)
        super().__setstate__(state)

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, given: Any) -> Any:
        for key, value in given.items() if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                if cls.model_config.get("extra") == "forbid":
                    raise key_error(key, f"unknown key. {suggestion(key, cls.model_fields)}")
            elif isinstance(value, bool) and cls.model_fields[key].annotation in (float, int):
                raise key_error(key, f"must be a number, not {str(value).lower()}")
        return given


def _pascals(least: float) -> AfterValidator:
    def check(stress: float) -> float:
        if stress < least:
            raise ValueError(f"{stress:g} Pa is too low. Stresses are in Pa: write {stress:g}e6 for {stress:g} MPa")
        return stress

    return AfterValidator(check)


def _metres(most: float) -> AfterValidator:
    def check(length: float) -> float:
        if length > most:
            raise ValueError(f"{length:g} m is too large. Sizes are in m: write {length / 1e3:g} for {length:g} mm")
        return length

    return AfterValidator(check)


def _fraction(ratio: float) -> float:
    if ratio >= 1:
        raise ValueError(f"must be a ratio under 1: write {ratio / 100:g} for {ratio:g}%")
    return ratio


def as_list(value: Any) -> Any:
    """One value stands for a list of one, and an array for a list."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    return value if isinstance(value, list | tuple | range) else [value]


Listed = BeforeValidator(as_list)
Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Ratio = Annotated[NonNegative, AfterValidator(_fraction)]
ConcreteStress = Annotated[Positive, _pascals(1e6)]
SteelStress = Annotated[Positive, _pascals(1e7)]
Modulus = Annotated[Positive, _pascals(1e8)]
Span = Annotated[Positive, _metres(300)]
Width = Annotated[Positive, _metres(30)]
Detail = Annotated[Positive, _metres(2)]
