"""The example studies. A study's first line describes it; a line "# Needs: a.py" names its companions."""

import re
from importlib.resources import files
from pathlib import Path

from fragilis.models.parameters import suggestion
from fragilis.motions.errors import InputError

NOTEBOOK = "notebook"


def _text(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")


def summaries() -> dict[str, str]:
    names = sorted(file.name for file in files(__name__).iterdir() if file.name.endswith(".toml"))
    return {name.removesuffix(".toml"): _text(name).partition("\n")[0].lstrip("# ") for name in names}


def listing() -> dict[str, str]:
    """The studies, and the notebook."""
    return summaries() | {NOTEBOOK: "A Jupyter notebook, from a model of your own to its curves."}


def copy(name: str, folder: Path) -> dict[Path, bool]:
    """Copy an example's files. Returns each path, and whether it was written rather than left as it was."""
    if name not in listing():
        raise InputError(f"there is no example {name!r}. {suggestion(name, listing())}")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file. Give a folder to copy into")
    folder.mkdir(parents=True, exist_ok=True)
    first = f"{name}.ipynb" if name == NOTEBOOK else f"{name}.toml"
    needs = re.search(r"^# Needs: (.+)", _text(first), re.M)
    written = {}
    for file in [first, *(needs[1].split(", ") if needs else [])]:
        written[folder / file] = not (folder / file).exists()
        if written[folder / file]:
            (folder / file).write_text(_text(file), encoding="utf-8")
    return written
