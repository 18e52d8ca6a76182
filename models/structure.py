"""What every model provides, and what it leaves in OpenSees once built."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Literal, Self

from fragilis.models.assembler import Assembler
from fragilis.models.backend import OpenSees, opensees
from fragilis.models.corrections import Command
from fragilis.models.coupling import Coupling
from fragilis.models.demands import Demand, Signal
from fragilis.models.errors import ModelError
from fragilis.models.interception import listening
from fragilis.models.limits import LimitState
from fragilis.models.listing import listing
from fragilis.models.parameters import Parameters

GRAVITY = 9.80665

DEFAULT_SOLVER: dict[str, Command] = {
    "constraints": ("Transformation",),
    "numberer": ("RCM",),
    "system": ("BandGeneral",),
}


@dataclass(frozen=True)
class Damping:
    """A ratio at the first mode along the shaking. "rayleigh" holds it at a higher mode too."""

    ratio: float
    form: Literal["mass", "rayleigh"]


@dataclass(frozen=True)
class Sway:
    """The node that a pushover drives, and its height above the base, which turns its motion into drift."""

    node: int
    height: float | None


@dataclass(frozen=True)
class Hinge:
    """A bilinear spring with kinematic hardening: item `index` of a zero-length element's basic forces."""

    element: int
    index: int
    stiffness: float
    strength: float
    hardening: float
    """Slope of force against plastic deformation."""


@dataclass(frozen=True)
class Guard:
    """Some part is elastic only while this signal stays within its bounds. `what` says what then happens."""

    signal: Signal
    low: float
    high: float
    what: str


@dataclass(frozen=True)
class Yielding:
    """A model's word that it is elastic but for these hinges, while its guards hold.

    Its masses must be at nodes, and its constraints only `fix` and `equalDOF`.
    """

    hinges: tuple[Hinge, ...]
    guards: tuple[Guard, ...] = ()


@dataclass(frozen=True)
class Reserve:
    """How a structure goes from first yield to a limit, as its forces under a spectrum are scaled up."""

    at_yield: float
    at_limit: float
    """Factors on those forces."""
    ductility: float
    """ΣWδ at the limit, over ΣWδ at first yield."""
    working: dict[str, list[float]]
    """Columns of a table, for a checker."""


@dataclass(frozen=True)
class Trace:
    """A script's commands in brief: a digest of their order, and a sum over the logarithms of their numbers."""

    digest: str
    logarithms: float

    def matches(self, other: "Trace") -> bool:
        """Whether two builds were the same, but for round-off such as an eigen solver's."""
        return self.digest == other.digest and abs(self.logarithms - other.logarithms) < 2e-3


@dataclass(frozen=True)
class Scripted:
    """What was learnt from running a user's script."""

    trace: Trace
    draws_random: bool
    own_earthquake: str
    """Where it was stopped at an earthquake of its own, as a file and a line; else empty."""
    excitations: tuple[tuple[int | None, float], ...]
    """That earthquake's directions, each with the factor on its record."""
    damped: bool
    """Whether it sets Rayleigh or modal damping."""
    eigenvalues: tuple[float, ...]
    """All that it asked for, in (rad/s)². Its damping usually comes from them."""


@dataclass(frozen=True)
class Structure:
    """A model as it stands in OpenSees, with its gravity loads applied and held."""

    demands: Mapping[str, Demand]
    damping: Damping | None
    """None leaves whatever damping the model set itself."""
    sway: Sway | None = None
    base_shear: Signal | None = None
    directions: tuple[int, ...] = (1,)
    """The degree of freedom that each component of the motion shakes."""
    g: float = GRAVITY
    """Gravity in the model's own units."""
    weight_is_mass: bool = False
    """Whether the gravity loads should be roughly the mass times `g`, which then checks `g`."""
    solver: Mapping[str, Command] = field(default_factory=lambda: DEFAULT_SOLVER)
    free_tag: int = 1_000_000
    """No load pattern or time series has this tag or the next."""
    warnings: Sequence[str] = ()
    yielding: Yielding | str = "it has materials other than elastic ones and bilinear hinges"
    """What the reduced engine needs to know, or why it cannot be used."""
    coupling: Coupling | None = None
    scripted: Scripted | None = None
    tied_twice: bool = False
    """Whether two commands tie one node. It is found for a model, which need not set it."""


class Model(Parameters):
    """A frozen set of parameters that can issue its OpenSees commands."""

    title: ClassVar[str]
    default_presets: ClassVar[tuple[str, ...]] = ()
    default_collapse: ClassVar[dict[str, float]] = {}
    """Demands past which a run stops as collapsed, unless the study states its own."""

    @property
    def components(self) -> int:
        """How many components of a motion act at once."""
        return 1

    def build(self, ops: OpenSees) -> Structure:
        """Issue the commands to an empty OpenSees model, and apply gravity."""
        raise NotImplementedError

    def presets(self) -> dict[str, dict[str, LimitState]]:
        """Sets of limit states that follow from the model's own parameters."""
        return {}

    def member_demands(self, edp: str) -> dict[str, str]:
        """Where a demand is the largest of several members', each one's own demand. Each then gets its own curves."""
        return {}

    def reserve(self, edp: str, limit: float, peaks: Mapping[str, Any]) -> Reserve | None:
        """From each demand's peaks at its places under a spectrum. None takes the model as linear up to this limit."""
        return None

    def linear_limit(self, edp: str, limit: float) -> float:
        """What stands for a limit in a linear analysis. By default itself, by the rule of equal displacements."""
        return limit

    def capacity_variables(self) -> dict[str, dict[str, Any]]:
        """The model's own rows in the table for separation of variables."""
        return {}

    def warnings(self) -> list[str]:
        """About parameters that are allowed but doubtful."""
        return []

    def assumptions(self) -> list[str]:
        """Sentences for the report: what the model includes, and what it leaves out."""
        return []

    def listed(self) -> list[tuple[str, Any, str]]:
        """Each parameter's name, value and meaning, for the report."""
        return [row for row in listing(self) if row[0] != "type"]

    def derived(self) -> dict[str, str]:
        """Quantities that follow from the parameters, with their units, for the report."""
        return {}

    def sketch(self) -> list[dict[str, Any]]:
        """Panels for the report to draw, each with a title and shapes (see `sketch.py`); none for a plain frame."""
        return []

    def attachments(self) -> dict[str, bytes]:
        """The contents that `identity` names by digest."""
        return {}

    def surroundings(self) -> dict[str, Any]:
        """What else it takes to restore the model, though it has no bearing on the response."""
        return {}

    def identity(self) -> dict[str, Any]:
        """Everything that decides the response, as plain data."""
        return self.model_dump(mode="json")

    @contextmanager
    def built(self, assembler: Assembler | None = None) -> Iterator[Structure]:
        """Hold this model as the process's one OpenSees model. It is rebuilt because `reset` is unreliable."""
        ops = opensees()
        ops.wipe()
        assembler = assembler or Assembler()
        try:
            with listening(assembler):
                structure = self.build(ops)
            assembler.finish()
            yield as_assembled(structure, assembler)
        finally:
            ops.wipe()


class CoupledModel(Model):
    """A linear model that holds liquid. Its Structure has a `coupling`."""

    def reference(self) -> tuple[Self, float]:
        """A model that differs from this one only in the stiffness of all its solid, and this one's over that."""
        return self, 1.0

    def fault_at_rest(self, demands: Mapping[str, float]) -> str | None:
        """Why a model with these demands under gravity alone is not worth shaking."""
        return None

    def hydrostatic_gradient(self) -> float:
        """In Pa for each metre of depth."""
        raise NotImplementedError


def as_assembled(structure: Structure, assembler: Assembler) -> Structure:
    """With the corrected constraint handler, and what was noted of the ties."""
    handler = assembler.corrections.handler or structure.solver["constraints"]
    solver = {**structure.solver, "constraints": handler}
    return replace(structure, solver=solver, tied_twice=assembler.ties_a_node_twice)


def configure(ops: OpenSees, commands: Mapping[str, Command], analysis: str) -> None:
    """Replace the analysis with a "Static" or "Transient" one made of these commands."""
    ops.wipeAnalysis()
    for name in ("constraints", "numberer", "system", "test", "algorithm", "integrator"):
        try:
            getattr(ops, name)(*commands[name])
        except ops.OpenSeesError:
            raise ModelError(f"analysis.solver.{name}: OpenSees does not take {list(commands[name])}") from None
    ops.analysis(analysis)


def apply_gravity(
    ops: OpenSees, solver: Mapping[str, Command], tolerance: float = 1e-10, steps: int = 10, rise: float = 1.0
) -> None:
    """Raise the load patterns' factor by `rise`, hold them, and restart the clock."""
    static: dict[str, Command] = {
        "test": ("NormDispIncr", tolerance, 50),
        "algorithm": ("Newton",),
        "integrator": ("LoadControl", rise / steps),
    }
    configure(ops, {**solver, **static}, "Static")
    if ops.analyze(steps) != 0:
        raise ModelError("the model is unstable: it cannot carry its gravity loads. Check its supports and loads")
    ops.loadConst("-time", 0.0)
