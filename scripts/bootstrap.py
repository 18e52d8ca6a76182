"""Set up .venv in a fresh clone, and run the example or the tests. It needs only Python 3.11 to 3.13.

python3 scripts/bootstrap.py demo
python3 scripts/bootstrap.py test [pytest's arguments]
python3 scripts/bootstrap.py neighbours [pytest's arguments]
python3 scripts/bootstrap.py install [extras]
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
USUAL = ROOT / ".venv"
NEIGHBOURS = ROOT / ".venv-neighbours"
"""pelicun and OpenQuake hold NumPy, SciPy, pandas and numba to older versions, so they live apart."""
PELICUN, OPENQUAKE = "pelicun==3.10.*", "openquake.engine==3.26.*"
PIP = ("pip", "install", "--quiet", "--disable-pip-version-check")


def python_of(environment: Path) -> Path:
    return environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def call(*arguments: str, environment: Path = USUAL) -> None:
    if code := subprocess.call([str(python_of(environment)), "-m", *arguments], cwd=ROOT):
        sys.exit(code)


def create(environment: Path) -> None:
    if not (3, 11) <= sys.version_info[:2] <= (3, 13):
        sys.exit(f"Fragilis needs Python 3.11 to 3.13, and this is {sys.version.split()[0]}.")
    if os.name == "nt" and sys.version_info[:2] != (3, 12):
        sys.exit("On Windows, OpenSeesPy needs Python 3.12. Try: py -3.12 scripts/bootstrap.py")
    python = python_of(environment)
    if not python.exists() or not any(python.parent.glob("pip*")):
        venv.create(environment, with_pip=True, symlinks=os.name != "nt")


def stamp(environment: Path, extra: str) -> Path:
    """A file that says that this pyproject.toml has been installed there, with this extra."""
    version = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()[:12]
    return environment / f"installed-{version}-{extra}"


def install(extras: str = "") -> None:
    """Install the clone in place, unless that has been done already."""
    create(USUAL)
    stamps = [stamp(USUAL, extra) for extra in {"", *extras.split(",")}]
    if not all(file.exists() for file in stamps):
        print("Installing Fragilis into .venv. This takes a minute or two, once.", flush=True)
        call(*PIP, "-e", f".[{extras}]" if extras else ".")
        for file in stamps:
            file.touch()
    # pip compiles no editable install. Where Python is told not to cache bytecode, every worker would compile it anew.
    call("compileall", "-q", "analysis", "models", "motions", "results", "scripts")


def install_neighbours() -> None:
    """OpenQuake goes without GDAL, which has no wheels and which its ground-motion models and readers never load."""
    create(NEIGHBOURS)
    if stamp(NEIGHBOURS, "").exists():
        return
    print("Installing pelicun and OpenQuake into .venv-neighbours. This takes a few minutes, once.", flush=True)
    call(*PIP, "--no-deps", OPENQUAKE, environment=NEIGHBOURS)
    asking = "from importlib.metadata import requires; print(*requires('openquake.engine'), sep='\\n')"
    needs = subprocess.check_output([python_of(NEIGHBOURS), "-c", asking], text=True).splitlines()
    wanted = [PELICUN, "pytest", "hypothesis", *(need for need in needs if not need.startswith("gdal"))]
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # the little of them that is used is compiled when it is
    call(*PIP, "--no-compile", "--no-warn-conflicts", "-e", ".", *wanted, environment=NEIGHBOURS)
    stamp(NEIGHBOURS, "").touch()


def neighbours_tests() -> list[str]:
    """Only these files are collected, since others import packages that are not there."""
    files = sorted((ROOT / "tests").rglob("test_*.py"))
    return [str(file) for file in files if b"mark.neighbours" in file.read_bytes()]


def main(command: str = "", *arguments: str) -> None:
    if command == "demo":
        install()
        call("fragilis.scripts", "run", "scripts/examples/pier.toml", *arguments)
    elif command == "test":
        install("test")
        call("pytest", "-n", "auto", *arguments)
    elif command == "neighbours":
        install_neighbours()
        call("pytest", "-m", "neighbours", *neighbours_tests(), *arguments, environment=NEIGHBOURS)
    elif command == "install":
        install(",".join(arguments))
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
