"""A Jupyter notebook's code cells, as plain Python."""

import ast
import json
import re
import shlex
from pathlib import Path

from fragilis.models.errors import ModelError
from fragilis.models.script.liberties import Liberties

_PASSED_OVER = "The notebook's magics and shell lines were passed over: {}."
_RUN_THEIR_BODY = ("time", "timeit", "capture", "prun")
_SPECIAL = re.compile(r"(?P<indent>\s*)(?:(?P<target>[\w, ]+?)\s*=\s*)?(?P<mark>[%!])(?P<word>\S*)\s*(?P<rest>.*)")
_WITHOUT_A_MARK = re.compile(r"(\s*)(?=(pip|conda|cd|ls|pwd|matplotlib|run|reset|clear)\s+[\w\-.'\"/])")
_HELP = re.compile(r"(\s*)(\?+[\w.]+|[\w.]+\?+)\s*")

RUN_FILE = "__fragilis_run__"
"""The function that stands for %run."""


def read_cells(path: Path, liberties: Liberties) -> dict[str, ast.Module]:
    """Each code cell in order, under the name that errors give it, as in "frame.ipynb, cell 3"."""
    cells = {}
    for number, source in enumerate(_sources(path), 1):
        name = f"{path}, cell {number}"
        cells[name] = _parse(_cell_lines(source, liberties), name, liberties)
    return cells


def _sources(path: Path) -> list[str]:
    try:
        notebook = json.loads(path.read_bytes())
        cells = notebook["cells"] if "cells" in notebook else notebook["worksheets"][0]["cells"]
        language = notebook.get("metadata", {}).get("kernelspec", {}).get("language", "python")
        code = ["".join(cell.get("source", cell.get("input", ""))) for cell in cells if cell["cell_type"] == "code"]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise ModelError(f"{path.name} is not a notebook that can be read ({error}). Save it again") from None
    if not str(language).lower().startswith("python"):
        raise ModelError(f"{path.name} is a notebook in {language}. Only Python notebooks can be run")
    return code


def _cell_lines(source: str, liberties: Liberties) -> list[str]:
    """The cell without its cell magic, if it has one. Lines keep their numbers."""
    lines = source.replace("\r\n", "\n").split("\n")
    first = next((number for number, line in enumerate(lines) if line.strip()), 0)
    if not lines[first].lstrip().startswith("%%"):
        indent = lines[first].removesuffix(lines[first].lstrip())  # Jupyter allows a whole cell to be indented
        return [line.removeprefix(indent) for line in lines]
    magic, *words = _words(lines[first].lstrip()[2:]) or [""]
    body = lines[first + 1 :]
    if magic in _RUN_THEIR_BODY:
        return [""] * (first + 1) + body
    if magic in ("writefile", "file") and words:
        mode, text = "a" if "-a" in words else "w", "\n".join(body) + "\n"
        return [f"with open({words[-1]!r}, {mode!r}, encoding='utf-8') as _: _.write({text!r})"]
    liberties.take(_PASSED_OVER, f"%%{magic}")
    return []


def _words(text: str) -> list[str]:
    try:
        return [word.strip("'\"") for word in shlex.split(text, posix=False)]
    except ValueError:
        return text.split()


def _parse(lines: list[str], name: str, liberties: Liberties) -> ast.Module:
    """Only a line that Python cannot read is taken for a magic, since `%` may also begin part of a sum or a text."""
    while True:
        try:
            return ast.parse("\n".join(lines), name)
        except SyntaxError as error:
            number = min((error.lineno or 1), len(lines)) - 1
            # A stray quote in a shell line is found before any fault in an earlier line, and so is mended first.
            plain = _as_python(lines[number], liberties)
            if plain is None:
                raise
            while lines[number].endswith("\\") and number + 1 < len(lines):
                lines[number], plain, number = plain, "", number + 1
            lines[number] = plain


def _as_python(line: str, liberties: Liberties) -> str | None:
    if asking := _HELP.fullmatch(line):
        return f"{asking[1]}pass"
    if bare := _WITHOUT_A_MARK.match(line):
        line = f"{bare[1]}%{line.lstrip()}"
    special = _SPECIAL.fullmatch(line)
    if not special:
        return None
    indent, word, rest = special["indent"], special["word"], special["rest"]
    magic = word if special["mark"] == "%" else ""
    if magic in _RUN_THEIR_BODY and rest:
        statement = re.sub(r"^(-[nrp]\s*\d+\s+|-[oq]\s+)+", "", rest)
        return f"{indent}{special['target']} = {statement}" if special["target"] else indent + statement
    files = [word for word in _words(rest) if not word.startswith("-")]
    if magic == "run" and files:
        return f"{indent}{RUN_FILE}({files[0]!r})"
    if magic == "cd" and files:
        return f"{indent}__import__('os').chdir({' '.join(files)!r})"
    if magic == "pylab":
        return f"{indent}import numpy as np, matplotlib.pyplot as plt; from pylab import *"
    liberties.take(_PASSED_OVER, f"{special['mark']}{word}")
    return f"{indent}pass"
