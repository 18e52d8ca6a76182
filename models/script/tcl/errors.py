"""Where in a user's Tcl files an error lies, and what to do about it."""

import re
from collections.abc import Sequence
from pathlib import Path

NO_TCL = (
    "a Tcl model needs Python's tkinter, which is not installed ({}). Install it with `sudo apt install python3-tk` "
    "on Debian or Ubuntu, `sudo dnf install python3-tkinter` on Fedora, `brew install python-tk` on macOS or "
    "`conda install tk`; on Windows, tick tcl/tk in Python's installer"
)
_IN_TCLLIB = re.compile(r"(math|struct|json|csv|fileutil|textutil|simulation|cmdline|control|yaml|units|snit)\b")

_STEP = re.compile(
    r'^    (?:while executing|invoked from within)\n"(?P<command>.*)'
    r'|^    \(file "(?P<file>.*)" line (?P<line>\d+)\)'
    r'|^    \(procedure "(?P<procedure>[^"]+)" line (?P<offset>\d+)\)',
    re.M,
)


def with_advice(message: str) -> str:
    missing = re.match(r"can't find package (\S+)", message)
    if not missing:
        return message
    if not _IN_TCLLIB.match(missing[1]):
        return (
            f"the Tcl package {missing[1]} is not installed. Find it with `apt search {missing[1].lower()}`, or put "
            "its folder in the environment variable TCLLIBPATH. Most are in tcllib: `sudo apt install tcllib`"
        )
    return (
        f"the Tcl package {missing[1]} is not installed. It is part of tcllib: install that with "
        "`sudo apt install tcllib` or `sudo dnf install tcllib`, or unpack it and put its folder in the "
        "environment variable TCLLIBPATH"
    )


def place(error_info: str, files: Sequence[Path]) -> str:
    """The innermost line of the user's files in Tcl's trace of an error, as in "frame.tcl, line 12".

    Tcl gives the line on which the outermost command of a file begins, so commands within it are found by their text.
    """
    texts = {file: file.read_text(encoding="utf-8", errors="replace").split("\n") for file in files if file.is_file()}
    commands = []
    for step in _STEP.finditer(error_info):
        if step["command"] is not None:
            commands.append(step["command"].removesuffix('"').removesuffix("...").strip())
            continue
        start = _in_file(step, texts) if step["file"] else _in_procedure(step, texts)
        if start:
            file, number = start
            for command in filter(None, reversed(commands)):
                later = (n for n, line in enumerate(texts[file][number - 1 :], number) if _has(line, command))
                number = next(later, number)
            return f"{file.name}, line {number}"
    return ""


def _has(line: str, command: str) -> bool:
    return command in line and not line.lstrip().startswith("#")


def _in_file(step: re.Match[str], texts: dict[Path, list[str]]) -> tuple[Path, int] | None:
    named = step["file"].removesuffix("...")  # a long path is cut short
    matches = [file for file in texts if file.as_posix().startswith(named)]
    return (matches[-1], int(step["line"])) if matches else None


def _in_procedure(step: re.Match[str], texts: dict[Path, list[str]]) -> tuple[Path, int] | None:
    name = re.escape(step["procedure"].rpartition("::")[2])
    definition = re.compile(rf"^[ \t]*proc\s+(\S*::)?{name}\s+(\{{(?:[^{{}}]|\{{[^{{}}]*\}})*\}}|\S+)[\s\\]*\{{", re.M)
    for file, lines in reversed(texts.items()):
        text = "\n".join(lines)
        if found := definition.search(text):
            return file, text.count("\n", 0, found.end()) + int(step["offset"])
    return None
