"""A script together with its demands and its files: a model that can be built anywhere."""

import glob
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

from pydantic import Field, SerializeAsAny, SkipValidation

from fragilis.models.backend import opensees
from fragilis.models.errors import ModelError
from fragilis.models.script import supports
from fragilis.models.script.commands import Listener, listening
from fragilis.models.script.discovery import watching
from fragilis.models.script.edps import AnyEdp, Built, Displacement, Drift, Edp, Function, code_name
from fragilis.models.script.execution import Interpreter, check_parameters, interpreter, silence_plots, split_reference
from fragilis.models.script.functions import PackedFunction, pack
from fragilis.models.script.model import Script
from fragilis.models.script.sources import Content, Sources
from fragilis.models.structure import DEFAULT_SOLVER, Damping, Structure, Sway, apply_gravity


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
            return Path(os.path.relpath(named.parent.resolve() / named.name, folder)).as_posix()

        def bound(code: Any) -> str | PackedFunction:
            return moved(code) if isinstance(code, str) else pack(code)

        own = {
            name: Function(function=bound(edp.function)) if isinstance(edp, Function) else edp
            for name, edp in edps.items()
        }
        changed = {"script": bound(script.script), "files": tuple(map(moved, script.files))}
        return cls(**{**dict(script), **changed}, edps=own, folder=folder)

    def with_sources(self) -> Self:
        """Run the script once where it lives, to learn which files it reads."""
        if not self.folder.is_dir():
            raise ModelError(f"model.script: there is no folder {self.folder}. Paths are relative to the study file")
        with watching(self.folder) as watch, interpreter(self.folder) as python:
            for pattern in self.files:
                matches = glob.glob(pattern, recursive=True)  # noqa: PTH207
                if not matches:
                    raise ModelError(f"model.files: nothing matches {pattern}. Paths are relative to the study file")
                for match in matches:
                    watch.file(match, False)
            listener = Listener(self.folder, self.damping is None, watch.file)
            try:
                for demand in self._build(python, listener).demands.values():
                    for probe in (probe for signal in demand.signals for probe in signal if callable(probe.command)):
                        probe.command()  # type: ignore[operator]
            finally:
                opensees().wipe()
            watch.modules(python.imported().values())
        silence_plots()
        return self.model_copy(update={"sources": watch.sources(listener.trace)})

    @contextmanager
    def built(self) -> Iterator[Structure]:
        with self.sources.unpacked() as folder, interpreter(folder, self.sources.module_folders) as python:
            listener = Listener(folder, self.damping is None)
            try:
                try:
                    structure = self._build(python, listener)
                except OSError as error:
                    error.add_note("Runs use a copy of the files that Python opened. List any others in model.files.")
                    raise
                silence_plots()
                if self.sources.trace not in ("", listener.trace):
                    warning = (
                        "The script built two different models in two tries. Seed any random numbers in it, and list "
                        "in model.files any file that it looks for but does not open."
                    )
                    structure = replace(structure, warnings=[*structure.warnings, warning])
                yield structure
            finally:
                opensees().wipe()

    def _build(self, python: Interpreter, listener: Listener) -> Structure:
        ops = opensees()
        listener.wipe()
        with listening(listener):
            if isinstance(self.script, str) and not split_reference(self.script)[1]:
                python.run(self.script, self.parameters)
            else:
                function = python.function(self.script)
                check_parameters(function, self.parameters)
                if ops.getEleTags():  # the file built a model of its own on being loaded
                    listener.wipe()
                function(**self.parameters)
        ops.remove("recorders")
        if not ops.getNodeTags():
            name = code_name(self.script)
            raise ModelError(
                f'{name} built no model. If a function in a file builds it, name both, as in "frame.py:build"'
            )
        solver = {**DEFAULT_SOLVER, **listener.solver}
        warnings = self._settle_gravity(listener, solver) + self._damping_warnings(listener)

        def load(reference: str | PackedFunction) -> Callable[..., Any]:
            with listening(loading := Listener(python.folder, keep_damping=True)):
                function = python.function(reference)
            if loading.used & {"wipe", "model", "node", "element"}:
                raise ModelError("loading its file builds a model again. Keep the function apart from that code")
            return function

        built = Built(ops, self.direction, self.g, load)
        demands = {}
        for name, edp in self.edps.items():
            with _about(f"edps.{name}"):
                demands[name] = edp.demand(built, name)
        base = supports.base_nodes(ops, self.direction[0])
        free_tag = next(tag for tag in range(1, 3 * len(listener.tags) + 2) if not {tag, tag + 1} & listener.tags)
        return Structure(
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
        )

    def _settle_gravity(self, listener: Listener, solver: dict[str, Any]) -> list[str]:
        """Leave the gravity loads applied and held, whether or not the script went that far."""
        ops, patterns = opensees(), ", ".join(map(str, listener.pending_patterns))
        if listener.last_result != 0:
            raise ModelError(
                "the model is unstable: the script's last analysis failed. Check its supports and gravity loads, "
                "and take out any analysis after gravity"
            )
        if patterns and not listener.analyses:
            apply_gravity(ops, solver, 1e-9 * self.g)
            return [f"The script never analyses its load pattern {patterns}, so Fragilis applied it as gravity."]
        ops.loadConst("-time", 0.0)
        warnings = [f"The script defines load pattern {patterns} after its last analysis, so it is left out."] * bool(
            patterns
        )
        if others := sorted(set(listener.analyses) - {"LoadControl", "GimmeMCK"}):
            warnings.append(
                f"The script runs an analysis with {others[0]}, and every earthquake starts where that ended. "
                "If it is a pushover or a time history, take it out."
            )
        return warnings

    def _damping_warnings(self, listener: Listener) -> list[str]:
        if self.damping is not None:
            return []
        if not listener.used & {"rayleigh", "region", "damping", "modalDamping", "modalDampingQ"}:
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
            **self.model_dump(mode="json", exclude={"control_node", "height", "files"}),
            "sources": {path: content.digest for path, content in self.sources.files.items()},
            "functions": {name: code.fingerprint for name, code in self._packed().items()},
            "module_folders": self.sources.module_folders,
        }

    def attachments(self) -> dict[str, bytes]:
        files = {content.digest: content.data for content in self.sources.files.values()}
        return files | {code.fingerprint: code.pickled.data for code in self._packed().values()}

    def surroundings(self) -> dict[str, Any]:
        kept = {"output_folders": self.sources.output_folders, "parents": self.sources.parents}
        return {"control_node": self.control_node, "height": self.height, "sources": kept}

    @classmethod
    def restored(cls, identity: dict[str, Any], surroundings: dict[str, Any], content: Callable[[str], bytes]) -> Self:
        fields = {**identity, **surroundings, "edps": dict(identity["edps"])}
        for name, fingerprint in fields.pop("functions").items():
            packed = PackedFunction(name or identity["script"], fingerprint, Content(content(fingerprint)))
            if name:
                fields["edps"][name] = Function(function=packed)
            else:
                fields["script"] = packed
        files = {path: Content(content(digest)) for path, digest in identity["sources"].items()}
        fields["sources"] = Sources(files, fields.pop("module_folders"), **surroundings["sources"])
        return cls(**fields)


@contextmanager
def _about(key: str) -> Iterator[None]:
    try:
        yield
    except ModelError as error:
        raise ModelError(f"{key}: {error}") from None
