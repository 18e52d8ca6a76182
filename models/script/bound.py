"""A script together with its demands and its files: a model that can be built anywhere."""

import json
import math
import os
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

from pydantic import Field, SerializeAsAny, SkipValidation

from fragilis.models.assembler import Assembler
from fragilis.models.backend import opensees
from fragilis.models.errors import ModelError
from fragilis.models.script import gravity, rebuilding, supports
from fragilis.models.script.discovery import Discovery
from fragilis.models.script.edps import AnyEdp, Built, Displacement, Drift, Edp, Function, code_name
from fragilis.models.script.functions import PackedFunction, pack
from fragilis.models.script.journal import Journal
from fragilis.models.script.liberties import Liberties
from fragilis.models.script.listener import ScriptListener
from fragilis.models.script.model import Script
from fragilis.models.script.patching import patched
from fragilis.models.script.paths import Paths
from fragilis.models.script.python_files import Interpreter, interpreter, split_reference
from fragilis.models.script.rebuilding import Blueprint
from fragilis.models.script.recording import Recording, displacements, trace
from fragilis.models.script.script_run import ScriptRun, is_tcl
from fragilis.models.script.shadow import Shadow
from fragilis.models.script.sources import Content, Sources
from fragilis.models.script.stand_in_records import record_text
from fragilis.models.scripted import Scripted
from fragilis.models.structure import DEFAULT_SOLVER, Damping, Structure, Sway, as_assembled

_DAMPING_COMMANDS = {"rayleigh", "region", "damping", "modalDamping", "modalDampingQ"}

_TWO_MODELS = (
    "The script built two different models in two tries. Do not seed its random numbers from the clock, and list "
    "in model.files any file that it looks for but does not open."
)


class BoundScript(Script):
    """Its file names are relative to `folder`, which is the script's own."""

    edps: dict[str, SerializeAsAny[AnyEdp]]
    folder: Path = Field(Path(), exclude=True)
    sources: SkipValidation[Sources] = Field(Sources({}), exclude=True)

    @classmethod
    def of(cls, script: Script, edps: Mapping[str, Edp], study_folder: Path) -> Self:
        folder = study_folder
        if isinstance(script.script, str):
            folder = (study_folder / Path(split_reference(script.script)[0]).expanduser()).parent
        folder = folder.resolve()

        def moved(path: str) -> str:
            named = study_folder / Path(path).expanduser()
            named = named.parent.resolve() / named.name
            on_another_drive = named.drive.lower() != folder.drive.lower()
            return Path(named if on_another_drive else os.path.relpath(named, folder)).as_posix()

        def bound(code: Any) -> str | PackedFunction:
            return moved(code) if isinstance(code, str) else pack(code)

        own = {
            name: Function(function=bound(edp.function)) if isinstance(edp, Function) else edp
            for name, edp in edps.items()
        }
        changed = {"script": bound(script.script), "files": tuple(map(moved, script.files))}
        return cls(**{**dict(script), **changed}, edps=own, folder=folder)

    def with_sources(self, seed: int = 0, backups: Path | None = None) -> Self:
        """Run the script where it lives, to learn which files it reads. What it changes is backed up in `backups`."""
        if not self.folder.is_dir():
            raise ModelError(f"model.script: there is no folder {self.folder}. Paths are relative to the study file")

        def build(python: Interpreter, paths: Paths, assembler: Assembler) -> tuple[Structure, ScriptListener]:
            structure, listener = self._build(python, paths, assembler, self.idle_limit)
            for function in _functions(structure):
                function()
            return structure, listener

        with TemporaryDirectory() as own:
            sources = Discovery(build, self.folder, self.files, seed, Journal(backups or Path(own))).sources()
        return self.model_copy(update={"sources": sources})

    @contextmanager
    def built(self, assembler: Assembler | None = None) -> Iterator[Structure]:
        """The script runs once in each worker. After that, its commands are given again without it."""
        assembler = assembler or Assembler()
        corrections = assembler.corrections
        how = corrections.seed or 0, corrections.handler, corrections.restate_ties
        key = json.dumps([self.identity(), self.surroundings(), self.sources.liberties, how])
        with ExitStack() as private:
            private.callback(opensees().wipe)
            blueprint = rebuilding.recall(key)
            if blueprint is None and assembler.system and not self._has_functions():
                with self.built(Assembler(corrections)):
                    blueprint = rebuilding.recall(key)
            if blueprint and blueprint.rebuild(assembler):
                yield blueprint.structure
                return
            assembler.hear("wipe", ())
            assembler.earlier_models = 0
            assembler.system = None  # its own eigen analysis may need its own
            structure, listener = self._build_in_a_copy(private, assembler)
            commands = listener.commands()
            if not listener.names_files and not self._has_functions():
                rebuilding.keep(key, Blueprint(commands, assembler.earlier_models, structure, displacements()))
            yield structure

    def _has_functions(self) -> bool:
        """A demand that is a function may need the script's names, and so the script itself."""
        return any(isinstance(edp, Function) for edp in self.edps.values())

    def _build_in_a_copy(self, private: ExitStack, assembler: Assembler) -> tuple[Structure, ScriptListener]:
        sources = self.sources
        folder = private.enter_context(sources.unpacked())
        stand_ins = {(named, suffix): record_text(form) for named, suffix, form in sources.stand_ins}
        paths = Paths(folder, Liberties(sources.without_plots), stand_ins=stand_ins)
        if sources.stopped:
            scratch = private.enter_context(TemporaryDirectory(ignore_cleanup_errors=True))
            private.enter_context(patched(tempfile, "tempdir", scratch))
            paths.shadow = Shadow(folder, Path(scratch))
        python = private.enter_context(interpreter(folder, paths.liberties, sources.module_folders))
        try:
            structure, listener = self._build(python, paths, assembler, math.inf)
        except OSError as error:
            error.add_note("Runs use a copy of the files that Python opened. List any others in model.files.")
            raise
        warnings = [*sources.liberties, *structure.warnings]
        # Corrected ties change the modes, and so any damping that the script takes from them.
        comparable = not (assembler.corrections.restate_ties or assembler.corrections.handler)
        if comparable and sources.trace and structure.scripted and not sources.trace.matches(structure.scripted.trace):
            warnings.append(_TWO_MODELS)
        return replace(structure, warnings=warnings), listener

    def _build(
        self, python: Interpreter, paths: Paths, assembler: Assembler, idle_limit: float
    ) -> tuple[Structure, ScriptListener]:
        ops = opensees()
        listener = ScriptListener(Recording(assembler), paths, keep_damping=self.damping is None)
        run = ScriptRun(python, listener, assembler.corrections.seed or 0, idle_limit)
        run.run(self.script, self.parameters)
        if not ops.getNodeTags():
            advice = 'If a function in a file builds it, name both, as in "frame.py:build"'
            if is_tcl(self.script):
                advice = "Name the file that you would give to OpenSees, which calls the others"
            raise ModelError(f"{code_name(self.script)} built no model. {advice}")
        assembler.finish()
        solver = {**DEFAULT_SOLVER, **listener.solver()}
        warnings = gravity.settle(listener, solver, self.g) + self._damping_warnings(listener)

        built = Built(ops, self.direction, self.g, run.load_demand, tuple(self.edps.values()))
        demands = {}
        for name, edp in self.edps.items():
            with _about(f"edps.{name}"):
                demands[name] = edp.demand(built, name)
        base = supports.base_nodes(ops, self.direction[0])
        free_tag = next(tag for tag in count(1) if listener.tags.isdisjoint(range(tag, tag + 3)))
        scripted = Scripted(
            trace=trace(listener.commands()),
            draws_random=run.draws_random,
            own_earthquake=run.stopped_at,
            excitations=tuple((each.direction, each.factor) for each in listener.excitations),
            damped=bool(listener.used & _DAMPING_COMMANDS),
            eigenvalues=tuple(listener.eigenvalues),
        )
        structure = Structure(
            demands=demands,
            damping=None if self.damping is None else Damping(self.damping, "rayleigh"),
            sway=self._sway(built, base),
            base_shear=supports.base_shear(base, self.direction[0]) or None,
            directions=self.direction,
            g=self.g,
            weight_is_mass=True,
            solver=solver,
            free_tag=free_tag,
            warnings=warnings,
            scripted=scripted,
            vertical=self.vertical,
        )
        return as_assembled(structure, assembler), listener

    def _damping_warnings(self, listener: ScriptListener) -> list[str]:
        if self.damping is not None:
            both = "model.damping adds to that of the script's `damping` command. Leave out one of the two."
            return [both] if "damping" in listener.used else []
        if not listener.used & _DAMPING_COMMANDS:
            return ["The script sets no Rayleigh or modal damping. Unless it has dampers, give model.damping."]
        if "modalDamping" in listener.used and listener.used & {"equalDOF", "rigidDiaphragm", "rigidLink"}:
            return [
                "modalDamping can be far off in a model with tied nodes. Check a free decay, or give model.damping."
            ]
        return []

    def _sway(self, built: Built, base: list[int]) -> Sway:
        drifts = [edp for edp in self.edps.values() if isinstance(edp, Drift)]
        node = self.control_node
        if node is None:
            named = [node for edp in self.edps.values() if isinstance(edp, Displacement) for node in edp.node]
            named += [edp.nodes[-1] for edp in drifts]
            free = [node for node in built.elevations if node not in base]
            massive = [node for node in free if any(built.ops.nodeMass(node))]
            node = max(reversed(named or massive or free or base), key=built.elevations.__getitem__)
        with _about("model.control_node"):
            built.check((node,), self.direction)
        spans = (sum(edp.heights(built)) for edp in drifts if edp.nodes[0] in base and edp.nodes[-1] == node)
        height = self.height or next(spans, None) or built.elevations[node] or None
        return Sway(supports.leader(built.ops, node, self.direction[0]), height)

    def _packed(self) -> dict[str, PackedFunction]:
        codes = {"": self.script} | {name: edp.function for name, edp in self.edps.items() if isinstance(edp, Function)}
        return {name: code for name, code in codes.items() if isinstance(code, PackedFunction)}

    def identity(self) -> dict[str, Any]:
        return {
            **self.model_dump(mode="json", exclude={"control_node", "height", "files", "idle_limit"}),
            "sources": {path: content.digest for path, content in self.sources.files.items()},
            "functions": {name: code.fingerprint for name, code in self._packed().items()},
            "module_folders": self.sources.module_folders,
        }

    def attachments(self) -> dict[str, bytes]:
        files = {content.digest: content.data for content in self.sources.files.values()}
        return files | {code.fingerprint: code.pickled.data for code in self._packed().values()}

    def surroundings(self) -> dict[str, Any]:
        names = ("output_folders", "parents", "stand_ins", "seen", "stopped", "without_plots")
        kept = {name: getattr(self.sources, name) for name in names}
        return {"control_node": self.control_node, "height": self.height, "sources": kept}

    @classmethod
    def restored(cls, identity: dict[str, Any], surroundings: dict[str, Any], content: Callable[[str], bytes]) -> Self:
        fields = {**identity, **surroundings, "edps": dict(identity["edps"])}
        for name, fingerprint in fields.pop("functions").items():
            own_name = identity["edps"][name]["function"] if name else identity["script"]
            packed = PackedFunction(own_name, fingerprint, Content(content(fingerprint)))
            if name:
                fields["edps"][name] = Function(function=packed)
            else:
                fields["script"] = packed
        files = {path: Content(content(digest)) for path, digest in identity["sources"].items()}
        fields["sources"] = Sources(files, fields.pop("module_folders"), **surroundings["sources"])
        return cls(**fields)


def _functions(structure: Structure) -> list[Callable[[], object]]:
    """The user's own, among the demands."""
    probes = [probe for demand in structure.demands.values() for signal in demand.signals for probe in signal]
    return [probe.command for probe in probes if callable(probe.command)]


@contextmanager
def _about(key: str) -> Iterator[None]:
    try:
        yield
    except ModelError as error:
        raise ModelError(f"{key}: {error}") from None
