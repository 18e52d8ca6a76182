"""Running a user's Python code as it would run from its own folder, and leaving no trace in the worker."""

import ast
import builtins
import importlib.util
import inspect
import linecache
import os
import re
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from types import ModuleType
from typing import Any

from fragilis.models.errors import ModelError
from fragilis.models.locality import is_users_file
from fragilis.models.parameters import suggestion
from fragilis.models.script import notebook
from fragilis.models.script.earthquake import EarthquakeReached
from fragilis.models.script.functions import PackedFunction
from fragilis.models.script.imports import Absent
from fragilis.models.script.liberties import SET_AGAIN, Liberties

_PARAMETERS = "__fragilis_parameters__"


def split_reference(reference: str) -> tuple[str, str | None]:
    """The file and the function in "frame.py:build"."""
    file, colon, function = reference.rpartition(":")
    return (file, function) if colon and function.isidentifier() else (reference, None)


class Interpreter:
    """Loads the user's files, each at most once."""

    def __init__(self, folder: Path, liberties: Liberties) -> None:
        self.folder, self._liberties = folder, liberties
        self._known = set(sys.modules)
        self._namespaces: dict[Path, dict[str, Any]] = {}

    def imported(self) -> dict[str, ModuleType]:
        """The user's own modules that have been imported since this began."""
        new = {name: sys.modules[name] for name in set(sys.modules) - self._known}
        places = {
            name: getattr(module, "__file__", None) or next(iter(getattr(module, "__path__", ())), None)
            for name, module in new.items()
            if isinstance(module, ModuleType)
        }
        return {name: new[name] for name, place in sorted(places.items()) if place and is_users_file(place)}

    def run(self, file: str, parameters: Mapping[str, Any] | None = None) -> dict[str, Any]:
        """Execute a file: as the main program with `parameters`, else as a module."""
        path = self.folder / file
        if path not in self._namespaces:
            if not path.is_file():
                raise ModelError(f"there is no file {path}. Paths are relative to the study file")
            parts = self._parse(path)
            module = ModuleType("__main__" if parameters is not None else path.stem)
            module.__file__, sys.argv = str(path), [str(path)]
            sys.modules.setdefault(path.stem, module)  # so that importing it by name does not run it again
            vars(module).update(self._notebook_names(vars(module)))
            injected: list[str] = []
            if parameters:
                vars(module).update({**parameters, _PARAMETERS: parameters})
                statements = [statement for tree in parts.values() for statement in tree.body]
                injected = _override(ast.Module(statements, []), parameters, path.name, self._liberties)
            self._namespaces[path] = vars(module)
            try:
                with _as_main(module) if parameters is not None else nullcontext():
                    _execute(parts, vars(module))
            except EarthquakeReached:
                _check_kept(injected, vars(module), path.name)
                raise
            _check_kept(injected, vars(module), path.name)
        return self._namespaces[path]

    def _parse(self, path: Path) -> dict[str, ast.Module]:
        """A file's code, or each of a notebook's cells, under the name that errors give it."""
        if path.suffix.lower() == ".ipynb":
            return notebook.read_cells(path, self._liberties)
        source = path.read_bytes()
        if b"\0" in source:
            raise ModelError(f"{path.name} is not plain text, or is saved as UTF-16. Save it as UTF-8")
        try:
            importlib.util.decode_source(source)
        except (UnicodeDecodeError, SyntaxError):  # saved in a Windows code page, which only its comments show
            return {str(path): ast.parse(source.decode("latin-1"), str(path))}
        return {str(path): ast.parse(source, str(path))}

    def _notebook_names(self, namespace: dict[str, Any]) -> dict[str, Any]:
        """What IPython provides. A script that was exported from a notebook calls on it too."""

        def run_file(name: str) -> None:
            path = Path(name if Path(name).suffix else f"{name}.py")
            with open(path, "rb") as found:  # noqa: PTH123 (its name says where it was found)
                _execute(self._parse(Path(found.name).absolute()), namespace)

        return {notebook.RUN_FILE: run_file, "get_ipython": Absent("IPython.get_ipython"), "display": print}

    def function(self, reference: str | PackedFunction) -> Callable[..., Any]:
        if isinstance(reference, PackedFunction):
            return reference.unpack()
        file, name = split_reference(reference)
        namespace = self.run(file)
        if not callable(namespace.get(name or "")):
            own = [
                key for key, value in namespace.items() if inspect.isfunction(value) and value.__globals__ is namespace
            ]
            raise ModelError(f"{file} has no function {name!r}. {suggestion(name or '', own) if own else 'Define it'}")
        return namespace[name or ""]


@contextmanager
def _as_main(module: ModuleType) -> Iterator[None]:
    """OpenSees' `defaultUnits` defines its names in the main program."""
    main, sys.modules["__main__"] = sys.modules["__main__"], module
    try:
        yield
    finally:
        sys.modules["__main__"] = main


def _check_kept(injected: list[str], namespace: dict[str, Any], file: str) -> None:
    for name in injected:
        if namespace.get(name) is not namespace[_PARAMETERS][name]:
            raise ModelError(
                f"model.parameters.{name}: {file} imports that name, which undoes the study's value. "
                f"Assign `{name} = ...` in the script itself"
            )


def _execute(parts: Mapping[str, ast.Module], namespace: dict[str, Any]) -> None:
    for name, tree in parts.items():
        body = _until_exit(tree.body)
        exec(compile(ast.Module(body, []), name, "exec", dont_inherit=True), namespace)
        if body is not tree.body:
            return


def _until_exit(body: list[ast.stmt]) -> list[ast.stmt]:
    """A plain `exit()` that is always reached just ends the script. Any other is a fault."""
    for index, statement in enumerate(body):
        if isinstance(statement, ast.Expr) and re.fullmatch(r"(sys\.)?(exit|quit)\(0?\)", ast.unparse(statement)):
            return body[:index] or [ast.copy_location(ast.Pass(), statement)]
    if body and isinstance(last := body[-1], ast.If) and ast.unparse(last.test) == "__name__ == '__main__'":
        last.body = _until_exit(last.body)
    return body


def _override(tree: ast.Module, parameters: Mapping[str, Any], file: str, liberties: Liberties) -> list[str]:
    """Give each parameter's value to the first top-level assignment of its name. Returns those that have none."""
    assigned: dict[str, ast.Assign | ast.AnnAssign] = {}
    for statement in tree.body:
        if isinstance(statement, ast.Assign | ast.AnnAssign):
            targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
            if len(targets) == 1 and isinstance(targets[0], ast.Name):
                name = targets[0].id
                again = assigned.setdefault(name, statement) is not statement
                if again and name in parameters and not _reads(statement, name):
                    liberties.take(SET_AGAIN, name)
    names = [node for node in ast.walk(tree) if isinstance(node, ast.Name)]
    only_read = {node.id for node in names} - {node.id for node in names if isinstance(node.ctx, ast.Store)}
    for name in parameters:
        if name in assigned:
            value = ast.parse(f"{_PARAMETERS}[{name!r}]", mode="eval").body
            assigned[name].value = ast.copy_location(value, assigned[name])
        elif name not in only_read:
            advice = suggestion(name, assigned) if assigned else f'Name a function that takes it, as in "{file}:build"'
            raise ModelError(f"model.parameters.{name}: {file} has no top-level line `{name} = ...` to set. {advice}")
    return [name for name in parameters if name not in assigned]


def _reads(statement: ast.stmt, name: str) -> bool:
    names = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
    return any(node.id == name and isinstance(node.ctx, ast.Load) for node in names)


def check_parameters(function: Callable[..., Any], parameters: Mapping[str, Any]) -> None:
    signature = inspect.signature(function)
    try:
        signature.bind(**parameters)
    except TypeError as error:
        unknown = next((name for name in parameters if name not in signature.parameters), None)
        if unknown and signature.parameters:
            advice = suggestion(unknown, signature.parameters)
            raise ModelError(f"model.parameters.{unknown}: the function takes no such argument. {advice}") from None
        raise ModelError(f"model.parameters: they do not suit the function ({error}). Make the two agree") from None


@contextmanager
def interpreter(folder: Path, liberties: Liberties, module_folders: Sequence[str] = ()) -> Iterator[Interpreter]:
    """Afterwards the user's modules are forgotten, so the next build runs them again from the top."""
    session = Interpreter(folder, liberties)
    saved = Path.cwd(), sys.path[:], sys.argv, builtins.input, set(sys.path_importer_cache)
    sys.path[:0] = [os.path.normpath(folder / each) for each in (".", *module_folders)]
    builtins.input = lambda prompt="": ""  # "press Enter to go on"
    streams = sys.stdout, sys.stderr  # a script that is stopped does not put back what it diverted
    os.chdir(folder)
    try:
        yield session
    except SyntaxError as error:
        raise ModelError(f"{Path(error.filename or '').name}, line {error.lineno}: {error.msg}") from None
    finally:
        for name, module in session.imported().items():
            if (module.__file__ or ".py").endswith(".py"):  # a compiled one cannot be loaded twice
                del sys.modules[name]
        cwd, sys.path[:], sys.argv, builtins.input, finders = saved
        sys.stdout, sys.stderr = streams
        os.chdir(cwd)
        for key in set(sys.path_importer_cache) - finders:
            del sys.path_importer_cache[key]
        linecache.clearcache()
        if pyplot := sys.modules.get("matplotlib.pyplot"):
            pyplot.close("all")
