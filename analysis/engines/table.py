"""The engines, in the order that "auto" tries them."""

from pkgutil import resolve_name

from fragilis.analysis.engines.protocol import Engine, ReferenceEngine
from fragilis.models.errors import ModelError
from fragilis.models.structure import Model

_BUILT_IN = (
    "coupled.engine:CoupledModes",
    "hinges.engine:HingeModes",
    "compiled.engine:Compiled",
    "coupled.engine:CoupledDirect",
    "direct.engine:Direct",
)
ENGINES: tuple[Engine, ...] = tuple(resolve_name(f"fragilis.analysis.engines.{place}")() for place in _BUILT_IN)
NAMES = tuple(sorted({engine.name for engine in ENGINES}))


def engines_for(model: Model) -> dict[str, Engine]:
    """Those that suit this kind of model, by name and in order."""
    return {engine.name: engine for engine in ENGINES if engine.suits(model)}


def reference_engine(model: Model) -> ReferenceEngine:
    for engine in ENGINES:
        if isinstance(engine, ReferenceEngine) and engine.suits(model):
            return engine
    raise ModelError("no engine integrates this kind of model")
