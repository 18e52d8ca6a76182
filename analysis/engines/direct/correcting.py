"""Finding what must be done differently for a model to give the right answer."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from fragilis.analysis.engines.direct.ground_load import explain_misloading, misloaded_nodes
from fragilis.analysis.engines.direct.modal import TRIAL_STEP
from fragilis.analysis.engines.direct.nodal import Nodal
from fragilis.analysis.engines.direct.tie_check import broken_tie
from fragilis.models.assembler import Assembler
from fragilis.models.backend import opensees
from fragilis.models.corrections import FIXED_PENALTIES, PENALTIES, Corrections
from fragilis.models.errors import ModelError
from fragilis.models.scripted import Scripted
from fragilis.models.structure import Command, Model, configure
from fragilis.models.ties import tangled_nodes

SAME_EIGENVALUE = 0.01
_SEEDED = "The script draws random numbers without a seed. They are seeded from analysis.seed, which is {}."


@dataclass
class _Finding:
    """What one build showed. It is sound if it has neither an error nor a broken tie."""

    assembler: Assembler
    error: BaseException | None = None
    broken: str | None = None
    handler: Command = ("Transformation",)
    only_copies: bool = True
    tangled: list[int] = field(default_factory=list)
    misloading: str | None = None
    scripted: Scripted | None = None
    remedy: "_Finding | None" = None

    @property
    def basis(self) -> Corrections:
        """What a remedy starts from."""
        return replace(self.assembler.corrections, earlier_models=self.assembler.earlier_models)

    @property
    def sound(self) -> bool:
        return self.error is None and self.broken is None


@dataclass(frozen=True)
class Corrected:
    corrections: Corrections
    warnings: list[str] = field(default_factory=list)


def find_corrections(model: Model, solver: dict[str, Command], seed: int) -> Corrected:
    """Check the model's ties and its earthquake load. Raises ModelError for a fault that cannot be corrected."""
    first = found = _examine(model, solver, Corrections(seed=seed))
    warnings = []
    if first.sound and first.tangled and first.scripted and first.scripted.eigenvalues:
        first.broken = _broken_in_eigen(model, solver, first)
    if not first.sound:
        found = _with_ties_held(model, solver, first)
        warnings.append(_explain_ties(first, found.assembler.corrections))
    corrections = replace(found.assembler.corrections, nodal_loads=bool(found.misloading), seed=None)
    if found.misloading:
        warnings.append(found.misloading)
    if found.scripted and found.scripted.own_earthquake:
        corrections = replace(corrections, own_earthquake=True)
    if found.scripted and found.scripted.draws_random:
        other = replace(found.assembler.corrections, seed=seed + 1)
        with model.built(Assembler(other)) as structure:
            if structure.scripted and not structure.scripted.trace.matches(found.scripted.trace):
                corrections = replace(corrections, seed=seed)
                warnings.append(_SEEDED.format(seed))
    return Corrected(corrections, warnings)


def _examine(model: Model, solver: dict[str, Command], corrections: Corrections) -> _Finding:
    found, ops = _Finding(Assembler(corrections)), opensees()
    try:
        with model.built(found.assembler) as structure:
            # To find a misspelt command now. The system is tried with the modes.
            configure(ops, {**structure.solver, **TRIAL_STEP, **solver, "system": ("BandGeneral",)}, "Transient")
            found.handler, found.scripted = {**structure.solver, **solver}["constraints"], structure.scripted
            ties, nodal = found.assembler.ties(), Nodal(ops)
            found.only_copies = all(tie.copies for tie in ties)
            found.tangled = tangled_nodes(ops, ties)
            if nodes := misloaded_nodes(nodal, structure):
                found.misloading = explain_misloading(nodal, nodes)
            found.broken = _off_plane(found.assembler) or broken_tie(nodal, structure, ties, found.handler)
    except (Exception, SystemExit) as error:
        found.error = error
        found.handler = solver.get("constraints") or found.assembler.own_handler or found.handler
        found.only_copies = all(name == "equalDOF" for name, _, _ in found.assembler.tie_commands)
    return found


def _off_plane(assembler: Assembler) -> str | None:
    for node, retained, slight in assembler.off_plane:
        tie = f"the rigidDiaphragm of node {node} to node {retained}"
        return tie if slight else f"{tie}, which does not lie in its plane"
    return None


def _broken_in_eigen(model: Model, solver: dict[str, Command], first: _Finding) -> str | None:
    """A script may find its modes, and so its damping, under another handler than its earthquake's."""
    trusted = first.handler if first.only_copies and first.handler[0] == "Plain" else PENALTIES
    second = _examine(model, solver, replace(first.basis, handler=trusted))
    if not (first.scripted and second.scripted and second.sound):
        return None
    own, right = first.scripted.eigenvalues, second.scripted.eigenvalues
    if len(own) == len(right) and np.allclose(own, right, rtol=SAME_EIGENVALUE, atol=0):
        return None
    first.remedy = second
    return f"the chain of ties through node {first.tangled[0]} in the script's own eigen analysis"


def _with_ties_held(model: Model, solver: dict[str, Command], first: _Finding) -> _Finding:
    """The first correction under which all holds. A model that fails to build may do so for a dropped tie."""
    if first.remedy:
        return first.remedy
    if first.error and not first.assembler.tie_commands:
        raise first.error
    if not all(slight for _, _, slight in first.assembler.off_plane):
        node, retained, _ = next(each for each in first.assembler.off_plane if not each[2])
        raise ModelError(
            f"node {node} does not lie in the plane of its rigidDiaphragm, so OpenSees would not tie it to node "
            f"{retained}. Move it into that plane, or join it with a rigidLink"
        )
    for corrections in _remedies(first, solver.get("constraints")):
        found = _examine(model, solver, corrections)
        if found.sound and _is_beyond_plain(first, corrections):
            break
        if found.sound:
            return found
    else:
        if first.error:
            raise first.error
    raise ModelError(_refusal(first, stated="constraints" in solver))


def _is_beyond_plain(first: _Finding, corrections: Corrections) -> bool:
    """A model that asks for both Plain and rigid ties contradicts itself, and only its author knows which is meant."""
    return first.handler[0] == "Plain" and not first.only_copies and corrections.penalties


def _remedies(first: _Finding, stated: Command | None) -> Iterator[Corrections]:
    """The exact ones come first."""
    restated = replace(first.basis, restate_ties=True)
    if stated:
        yield replace(restated, handler=stated)
        return
    yield restated
    if first.handler[0] not in ("Plain", "Transformation"):
        yield replace(restated, handler=("Transformation",))
    if first.only_copies and first.handler[0] != "Plain":
        yield replace(restated, handler=("Plain",))
    for penalties in (PENALTIES, *FIXED_PENALTIES):
        yield replace(restated, handler=penalties)


def _refusal(first: _Finding, stated: bool) -> str:
    what = first.broken or "the model's rigidDiaphragm or rigidLink"
    if stated:
        return (
            f"analysis.solver.constraints: under {first.handler[0]}, OpenSees does not hold {what}. "
            "Remove that key, and Fragilis will find a handler that does"
        )
    if first.handler[0] == "Plain" and not first.only_copies:
        return (
            f"under `constraints Plain`, OpenSees ignores {what}. Use `constraints Transformation` in the script, "
            'or set analysis.solver.constraints = "Transformation"'
        )
    return (
        f"OpenSees does not hold {what}, under any constraint handler. Tie each node once, to a node that is not "
        "tied itself, or join them with a stiff element"
    )


def _word(argument: str | int | float) -> str:
    return argument if isinstance(argument, str) else f"{argument:g}"


def _explain_ties(first: _Finding, corrections: Corrections) -> str:
    fault = f"does not hold {first.broken}" if first.broken else "cannot analyse this model's ties"
    remedy = "gives it the same ties in a form that it holds"
    if corrections.penalties:
        remedy = "holds the ties with stiff penalties (`constraints Auto`)"
    elif corrections.handler:
        remedy += f", under `constraints {corrections.handler[0]}`"
    return (
        f"Under `constraints {' '.join(map(_word, first.handler))}`, OpenSees {fault}. "
        f"Fragilis {remedy}, for gravity too, and has checked them all. "
        "Results will differ from the script's own."
    )
