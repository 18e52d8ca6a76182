"""A whole study, as one validated object."""

from collections.abc import Callable
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from typing import Any, Self

from pydantic import Field, SerializeAsAny, field_validator, model_validator

from fragilis.analysis.study.compatibility import ANGLE, check_levels, check_p695, check_shaking
from fragilis.analysis.study.display import study_html
from fragilis.analysis.study.hazard_section import Hazard
from fragilis.analysis.study.losses_section import Losses, limit_named
from fragilis.analysis.study.motions_section import Motions
from fragilis.analysis.study.random_variables import RandomVariable
from fragilis.analysis.study.sections import Analysis, LimitStates
from fragilis.analysis.study.stick_table import read_stick
from fragilis.analysis.workers.slurm.settings import Slurm
from fragilis.models.limits import PRESETS, LimitState
from fragilis.models.parameters import Parameters, as_list, key_error, suggestion
from fragilis.models.registry import MODELS
from fragilis.models.script.bound import BoundScript
from fragilis.models.script.edps import AnyEdp
from fragilis.models.script.model import Script
from fragilis.models.structure import Model
from fragilis.motions.errors import InputError
from fragilis.results.store.runs import COLLAPSE_PRESET, LEADING_COLUMNS, TRAILING_COLUMNS, Limit

RESERVED_NAMES = (*LEADING_COLUMNS, *TRAILING_COLUMNS, "sample", "group", "time", "")


class Study(Parameters):
    """Each table may be given as its object or as a plain dictionary."""

    name: str = "study"
    """Names the report and the default folder. By default the file's name."""
    model: SerializeAsAny[Model]
    edps: dict[str, SerializeAsAny[AnyEdp]] = Field(default_factory=dict)
    """The demands of a script."""
    motions: Motions = Motions()
    hazard: Hazard | None = None
    analysis: Analysis = Analysis()
    limit_states: LimitStates = LimitStates()
    losses: Losses | None = None
    sweep: dict[str, Any] = Field(default_factory=dict)
    """Lists of values by dotted key, and under `table` a CSV file or a DataFrame of cases."""
    random: dict[str, RandomVariable] = Field(default_factory=dict)
    """Random variables by dotted key."""
    slurm: Slurm | None = Field(None, exclude=True)
    """Where the runs are made. It is no part of what is stored."""
    file: Path | None = Field(None, exclude=True)
    """Where the study was read from. Paths are relative to it, or else to the working folder."""

    @model_validator(mode="before")
    @classmethod
    def _read_stick(cls, given: Any) -> Any:
        """A model knows nothing of files, so its table is read for it."""
        model = given.get("model") if isinstance(given, dict) else None
        if not (isinstance(model, dict) and isinstance(model.get("stick"), str | PathLike)):
            return given
        try:
            levels = read_stick(Path(given.get("file") or "").parent / model["stick"])
        except InputError as error:
            raise key_error("model.stick", str(error)) from None
        return {**given, "model": {**model, "stick": levels}}

    @model_validator(mode="before")
    @classmethod
    def _infer_method(cls, given: Any) -> Any:
        """Return periods stand for levels."""
        motions = given.get("motions") if isinstance(given, dict) else None
        select = motions.get("select") if isinstance(motions, dict) else getattr(motions, "select", None)
        years = select.get("return_periods") if isinstance(select, dict) else getattr(select, "return_periods", None)
        if years is None or not len(as_list(years)) or not isinstance(given.get("analysis", {}), dict):
            return given
        return {**given, "analysis": {"method": "stripes", **given.get("analysis", {})}}

    @field_validator("name")
    @classmethod
    def _check_name(cls, name: str) -> str:
        if not name.strip(". ") or set(name) & set("/\\\0"):
            raise ValueError("must be usable as a folder's name, with no slash")
        return name

    @field_validator("model", mode="before")
    @classmethod
    def _choose_model(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        if "script" in given:
            return Script.model_validate(given)
        kind = given.get("type")
        if kind is None:
            raise key_error("type", f"missing. Choose from: {', '.join(MODELS)}; or give your own script")
        if str(kind) not in MODELS:
            raise key_error("type", f"unknown model {kind!r}. {suggestion(str(kind), MODELS)}")
        if "vertical_direction" in given and "vertical_direction" not in MODELS[kind].model_fields:
            raise key_error("vertical_direction", f"the {kind} is modelled for horizontal shaking alone. Remove this")
        return MODELS[kind].model_validate(given)

    @field_validator("sweep", mode="before")
    @classmethod
    def _check_sweep(cls, given: Any) -> Any:
        sweep = _dotted({"table": given} if hasattr(given, "columns") else given, lambda table: False)
        for key, values in sweep.items() if isinstance(sweep, dict) else ():
            if key == "table" and isinstance(values, str | PathLike):
                sweep[key] = fspath(values)
                continue
            if hasattr(values, "columns"):
                values = values.astype(object).where(values.notna(), None).to_dict("records")
            values = values.tolist() if hasattr(values, "tolist") else values
            if not isinstance(values, list | tuple | range) or not len(values):
                raise key_error(f'"{key}"', "needs a list of at least one value, as in [5.0, 6.0]")
            rows: list[Any] = list(values[:1_000_000])
            if key == "table" and not all(isinstance(row, dict) and set(row) == set(rows[0]) for row in rows):
                raise key_error(key, "must be a CSV file's path, a DataFrame, or a list of tables with the same keys")
            sweep[key] = [value.item() if hasattr(value, "item") else value for value in rows]
        return sweep

    @field_validator("random", mode="before")
    @classmethod
    def _check_random(cls, given: Any) -> Any:
        random = _dotted(
            given, lambda table: "distribution" in table or not any(isinstance(v, dict) for v in table.values())
        )
        for key in random if isinstance(random, dict) else ():
            if not key.startswith("model.") and key != ANGLE:
                advice = f'Write the key as in "model.height" or "{ANGLE}"'
                raise key_error(f'"{key}"', f"only model parameters can be random, and the angle. {advice}")
        return random

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        if self.edps and not isinstance(self.model, Script):
            raise key_error("edps", "a built-in model brings its own demands. Remove this table")
        for name in self.edps:
            if name in RESERVED_NAMES or name.startswith(tuple(f"{table}." for table in type(self).model_fields)):
                raise key_error(f"edps.{name}", "the output has a column of that name already. Choose another")
        if self.random and self.analysis.method == "sov":
            raise key_error("random", "separation of variables has its own table. Use analysis.sov.variables")
        return self

    @model_validator(mode="after")
    def _check_tables_together(self) -> Self:
        check_levels(self.motions, self.analysis)
        check_shaking(self.model, self.motions, self.analysis, self.random)
        if self.analysis.method == "p695":
            check_p695(self.motions, self.collapse, self.random)
        limits = self.limits()
        if self.losses:
            self.losses.by_limit(limits)
        self.mainshock_limit()
        return self

    def _repr_html_(self) -> str:
        return study_html(self.name, self, self.limits())

    def mainshock_limit(self) -> Limit | None:
        """The state that a mainshock must just reach."""
        reach = self.motions.mainshock.reach if self.motions.mainshock else None
        return None if reach is None else limit_named(reach, self.limits(), "motions.mainshock.reach")

    def buildable(self) -> Model:
        """The model; a script is joined to its demands and its folder."""
        return BoundScript.of(self.model, self.edps, self.folder) if isinstance(self.model, Script) else self.model

    @property
    def folder(self) -> Path:
        return (self.file.parent if self.file else Path()).absolute()

    @property
    def collapse(self) -> dict[str, float]:
        return self.model.default_collapse if self.analysis.collapse is None else self.analysis.collapse

    def _presets(self) -> dict[str, dict[str, LimitState]]:
        return {name: preset.limit_states for name, preset in PRESETS.items()} | self.model.presets()

    def _states(self) -> dict[tuple[str, str], LimitState]:
        own, known = self.limit_states.own, self._presets()
        is_p695 = self.analysis.method == "p695"
        presets = self.limit_states.presets or (() if own or is_p695 else self.model.default_presets)
        for preset in presets:
            if preset not in known:
                raise key_error("limit_states.presets", f"unknown preset {preset!r}. {suggestion(preset, known)}")
        published = {(preset, name): state for preset in presets for name, state in known[preset].items()}
        return published | {("", name): state for name, state in own.items()}

    def limits(self) -> list[Limit]:
        """The limit states in the order of the output, each "any of" with the simple states that it stands for."""
        states = self._states()

        def resolved(key: tuple[str, str], above: tuple[tuple[str, str], ...]) -> Limit:
            preset, name = key
            state = states[key]
            parts: list[Limit] = []
            where = "limit_states.presets" if preset else f"limit_states.{name}.any_of"
            for wanted in state.any_of:
                matches = [other for other in states if wanted in (other[1], ":".join(other))]
                if not matches:
                    advice = (
                        "Add a preset of drift limits" if preset else suggestion(wanted, (known for _, known in states))
                    )
                    raise key_error(where, f"{name} needs a limit state named {wanted!r}. {advice}")
                if set(matches) & {key, *above}:
                    raise key_error(where, f"{name} is a part of itself, through {wanted!r}. Break the circle")
                parts += [part for other in matches for part in resolved(other, (key, *above)).parts]
            conventions = state.on_collapse, self.analysis.nonconverged
            return Limit(name, state.edp or "", state.limit or 1.0, preset, *conventions, tuple(dict.fromkeys(parts)))

        whole = [resolved(key, ()) for key in states]
        split = whole if self.limit_states.by_member else []
        by_member = [
            replace(limit, edp=edp, preset=f"{limit.preset}/{member}", on_collapse="censor", member=member)
            for limit in split
            for member, edp in _member_demands(self.model, limit.edp).items()
        ]
        order = list(dict.fromkeys(limit.preset for limit in by_member))
        collapse = [self._collapse_limit()] if self.analysis.method == "p695" else []
        return whole + collapse + sorted(by_member, key=lambda limit: order.index(limit.preset))

    def _collapse_limit(self) -> Limit:
        """Reached with any of the caps."""
        conventions = "exceed", self.analysis.nonconverged
        caps = tuple(Limit(edp, edp, cap, COLLAPSE_PRESET, *conventions) for edp, cap in self.collapse.items())
        if len(caps) == 1:
            return replace(caps[0], name="collapse")
        return Limit("collapse", "", 1.0, COLLAPSE_PRESET, *conventions, caps)

    def error(self, key: str, message: str) -> InputError:
        """An error that names this study's file and a key in it."""
        return InputError(located(self.file, key, message))


def _member_demands(model: Model, edp: str) -> dict[str, str]:
    """Where a demand is the largest of several members', a model may name each one's own, for curves of its own."""
    member_demands = getattr(model, "member_demands", None)
    return member_demands(edp) if member_demands else {}


def _dotted(table: Any, is_value: Callable[[dict[str, Any]], bool]) -> Any:
    """Rejoin dotted keys that TOML nested because they were written without quotes."""
    if not isinstance(table, dict):
        return table
    joined: dict[str, Any] = {}
    for key, value in table.items():
        if isinstance(value, dict) and value and not is_value(value):
            joined |= {f"{key}.{inner}": item for inner, item in _dotted(value, is_value).items()}
        else:
            joined[key] = value
    return joined


def located(file: Path | None, key: str, message: str) -> str:
    return ": ".join(part for part in (file.name if file else "", key, message) if part)
