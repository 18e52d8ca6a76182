"""What each folder may load. The layers themselves are held by import-linter, as set out in pyproject.toml."""

import ast
import importlib
import subprocess
import sys

import pytest
from helpers import ROOT

LAYERS = ("motions", "models", "results", "analysis", "scripts")


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path}: import as fragilis.…"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_use_the_namespace_and_only_the_backend_loads_opensees(layer):
    files = [path for path in (ROOT / layer).rglob("*.py") if "examples" not in path.parts]
    assert files
    for path in files:
        for name in imports(path):
            top = name.partition(".")[0]
            assert top not in LAYERS, f"{path} imports {name} without the namespace"
            assert not top.startswith("opensees"), f"{path}: OpenSees is loaded by models/backend.py alone"


@pytest.mark.parametrize("layer", ["motions", "models", "results", "analysis"])
def test_every_public_name_exists_and_is_documented(layer):
    package = importlib.import_module(f"fragilis.{layer}")
    assert all(getattr(package, name).__doc__ for name in package.__all__)


@pytest.mark.parametrize("code", ["import fragilis.scripts.cli", "import fragilis.analysis.engines.running"])
def test_help_and_workers_start_without_the_heavy_libraries(code):
    check = f"{code}; import sys; print(*{{'pandas', 'matplotlib', 'scipy', 'openseespy'}} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", check], text=True).strip() == ""
