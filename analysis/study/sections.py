"""The tables of a study file. These definitions give the validation, the messages and the reference page."""

from os import PathLike, fspath
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, field_serializer, field_validator, model_validator

from fragilis.analysis.engines.table import NAMES
from fragilis.analysis.engines.task import AUTO
from fragilis.analysis.study.bayesian_section import Bayesian
from fragilis.analysis.study.hazard_section import Select, Sov
from fragilis.models.limits import LimitState
from fragilis.models.parameters import Listed, NonNegative, Parameters, Positive, Ratio, as_list, key_error, suggestion
from fragilis.models.structure import Command
from fragilis.motions.code_pages import check_encoding
from fragilis.motions.intensity import Combination, IntensityMeasure
from fragilis.motions.record import Record
from fragilis.motions.units import to_si

Count = Annotated[int, Field(ge=1)]
Index = Annotated[int, Field(ge=0)]
if TYPE_CHECKING:
    EngineName = str
else:
    EngineName = Literal[(AUTO, *NAMES)]


class Process(Parameters):
    """What to do to every record, in this order. By default nothing."""

    baseline: Annotated[int, Field(ge=0, le=5)] | None = None
    """Take away a polynomial of this degree, fitted through the velocity."""
    band: tuple[NonNegative, NonNegative] | None = None
    """Filter between these corners in Hz, as in [0.1, 25]; 0 for no corner."""
    dt: Positive | None = None
    """Resample at this step, in s."""


class Motions(Parameters):
    """The records."""

    model_config = ConfigDict(arbitrary_types_allowed=True)

    records: Annotated[tuple[Any, ...], Field(min_length=1)] = ("p695-far-field",)
    """A built-in set, a file, folder, glob, zip or manifest, or a list of these. From Python, also `Record` objects."""
    first: Count | None = None
    """Keep only the first so many records, or pairs."""
    dt: Positive | None = None
    """Time step in s, for files that do not state it."""
    units: str | None = None
    """For files that do not state them: g, m/s2, cm/s2, gal, mm/s2 or in/s2."""
    column: Index | None = None
    """The acceleration's column in a table, from 0."""
    skip_rows: Index = 0
    """Lines to pass over at the top of each plain text file."""
    encoding: str | None = None
    """Of the records' files and of this one, where they are not Unicode: "cp1251", "gbk", "cp932" or any other."""
    process: Process = Process()
    """Baseline correction, filtering and resampling."""
    groups: dict[str, Annotated[tuple[str, ...], Listed]] | str | None = None
    """Classes, each with its own curves: "a/v", "event", "label", or names and globs as in { near = ["RSN1*"] }."""
    per_group: Count | None = None
    """Keep only the first so many records of each class."""
    select: Select | None = None
    """Keep only the records that best match a spectrum of the site."""

    @model_validator(mode="after")
    def _check_groups(self) -> Self:
        if isinstance(self.groups, str) and self.groups not in (known := ("a/v", "event", "label")):
            raise key_error("groups", f"records have no {self.groups!r}. {suggestion(self.groups, known)}")
        if self.per_group and not self.groups:
            raise key_error("per_group", 'needs classes. Add groups = "a/v", or use first')
        if self.per_group and self.select:
            raise key_error("per_group", "would spoil the match that select finds. Remove one of them")
        return self

    @field_validator("records", mode="before")
    @classmethod
    def _check_records(cls, value: Any) -> Any:
        sources = [fspath(source) if isinstance(source, PathLike) else source for source in as_list(value)]
        for source in sources:
            if not isinstance(source, str | Record) or source == "":
                raise ValueError(f"{source!r} is not a record set or a path. Write it as text, in quotes")
        return sources

    @field_validator("units")
    @classmethod
    def _check_units(cls, units: str | None) -> str | None:
        if units is not None:
            to_si(units)
        return units

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, encoding: str | None) -> str | None:
        if encoding is not None:
            check_encoding(encoding)
        return encoding

    @field_serializer("records", when_used="json")
    def _name_records(self, records: tuple[Any, ...]) -> list[str]:
        return [source.name if isinstance(source, Record) else source for source in records]


class Solver(Parameters):
    """OpenSees' analysis commands, each as a name or a list of arguments, in place of the model's or ours."""

    constraints: Command | None = None
    """As in "Transformation" or ["Penalty", 1e14, 1e14]."""
    numberer: Command | None = None
    """As in "RCM"."""
    system: Command | None = None
    """As in "UmfPack"."""
    test: Command | None = None
    """As in ["NormDispIncr", 1e-8, 20]."""
    algorithm: Command | None = None
    """The one tried first, as in "KrylovNewton"."""
    integrator: Command | None = None
    """As in ["HHT", 0.9]."""

    @field_validator("*", mode="before")
    @classmethod
    def _as_command(cls, value: Any) -> Any:
        return None if value is None else as_list(value)

    @field_validator("test")
    @classmethod
    def _check_test(cls, test: Command | None) -> Command | None:
        if test is None:
            return None
        if test[:1] == ("FixedNumIter",) or test[3:4] in ((5,), (6,)):
            raise ValueError("this test accepts steps that have not converged. Use NormDispIncr, with no print flag")
        if len(test) < 3 or not isinstance(test[2], int):
            raise ValueError('give a name, a tolerance and a number of iterations, as in ["NormDispIncr", 1e-8, 20]')
        return test

    def commands(self) -> dict[str, Command]:
        return {name: command for name, command in self if command}


class Form(Parameters):
    """The search for each design point. Distances are in standard deviations."""

    step: Annotated[float, Field(ge=1e-7, le=1)] = 0.05
    """Of the finite differences. Lengthen it for a noisy response."""
    tolerance: Annotated[float, Field(ge=1e-9, le=0.5)] = 0.001
    """How far the index may still be out. Widen it for a noisy response."""
    max_iterations: Count = 20
    """After so many, the search has failed."""
    samples: Annotated[int, Field(ge=10, le=1_000_000)] = 200
    """For each probability that is sampled. After a failed search, 40 do if they leave an error under 0.5%."""
    check: Literal["importance", "monte_carlo"] | None = None
    """Also sample every probability: "importance" round the design point, or "monte_carlo"."""


class Analysis(Parameters):
    """Which runs to make, how to integrate them, and how to fit their demands."""

    method: Literal["stripes", "ida", "cloud", "form", "bayesian", "sov"] = "ida"
    """By default stripes where there are levels, else ida."""
    im: str = "pga"
    """Intensity measure: "pga", "pgv", "sa(0.5)", "sa(T1)", "avg_sa" or "avg_sa(0.2, 1.5)"."""
    combine: Combination = "geomean"
    """How two components give one intensity."""
    levels: Annotated[tuple[Positive, ...], Listed] = ()
    """Intensities of the stripes or of FORM, or those that Bayesian updating may choose; in g, or m/s for PGV."""
    max_im: Positive = 5.0
    """The highest intensity that an IDA tries, or Bayesian updating without levels."""
    tolerance: Annotated[Ratio, Field(ge=1e-4)] = 0.05
    """Width of the bracket round each IDA capacity, as a fraction of that capacity."""
    engine: EngineName = "auto"
    """What integrates the runs. Auto takes the reduced or the compiled engine where it can, and else OpenSees."""
    trim: bool = True
    """False integrates every sample of the record at its own step."""
    max_step: Annotated[float, Field(ge=1e-6)] | None = None
    """Split each of the record's steps into parts no longer than this, in s."""
    collapse: dict[str, Positive] | None = None
    """Caps by demand, as in { drift = 0.1 }: a run that passes one stops as collapsed. By default the model's."""
    nonconverged: Literal["unknown", "collapse"] = "unknown"
    """What a nonconverged run says of the limits that it had not yet passed."""
    timeout: Positive = 14400.0
    """Seconds that one run may take."""
    solver: Solver = Solver()
    """Analysis commands to use in place of the usual ones."""
    form: Form = Form()
    """FORM's settings."""
    bayesian: Bayesian = Bayesian()
    """The settings of Bayesian updating."""
    sov: Sov = Sov()
    """The settings of separation of variables."""
    snapshot: Positive = 0.4
    """The intensity at which the report draws a tank's stresses."""
    probabilities_at: Annotated[tuple[Positive, ...], Listed, Field(max_length=100)] = ()
    """Intensities at which to give each damage state's probability."""
    common_beta: bool = False
    """Fit one beta to the limit states of each preset or demand, so that their curves cannot cross."""
    resamples: Annotated[int, Field(ge=0, le=100_000)] = 1000
    """Bootstrap resamples behind each interval; 0 for none."""
    samples: Count = 1
    """With [random], but for FORM: how many sampled models each record shakes."""
    seed: Index = 0
    """Seeds the intervals and the sampling."""

    @model_validator(mode="before")
    @classmethod
    def _infer_method(cls, given: Any) -> Any:
        return {"method": "stripes", **given} if isinstance(given, dict) and "levels" in given else given

    @field_validator("im")
    @classmethod
    def _check_im(cls, im: str) -> str:
        IntensityMeasure.parse(im)
        return im

    @model_validator(mode="after")
    def _check_method(self) -> Self:
        if self.method in ("stripes", "form") and not self.levels:
            raise key_error(
                "levels", f"the method {self.method} needs intensities. Give them as in levels = [0.2, 0.4, 0.8]"
            )
        if self.method == "sov" and IntensityMeasure.parse(self.im).kind not in ("pga", "sa"):
            raise key_error("im", 'a capacity from a spectrum is stated as "pga", "sa(T1)" or another Sa')
        return self


class LimitStates(Parameters):
    """Presets, and limit states of your own under any other key: `repair = { edp = "drift", limit = 0.02 }`."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, LimitState] = Field(init=False)

    presets: Annotated[tuple[str, ...], Listed] = ()
    """Published sets of limits. With no limit states at all, the model's default."""
    by_member: bool = True
    """Whether each of a bridge's piers also gets curves of its own. False spares an IDA the search for them."""

    @model_validator(mode="before")
    @classmethod
    def _check_tables(cls, given: Any) -> Any:
        for key, value in given.items() if isinstance(given, dict) else ():
            if key not in cls.model_fields and not isinstance(value, dict | LimitState):
                example = f'A limit state is written as {key} = {{ edp = "drift", limit = 0.02 }}'
                raise key_error(key, "unknown key. Did you mean 'presets'?" if "prese" in key else example)
        return given

    @property
    def own(self) -> dict[str, LimitState]:
        return self.__pydantic_extra__
