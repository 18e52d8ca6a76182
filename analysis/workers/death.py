"""Saying how a worker's process died, and where."""

import os
import re
from multiprocessing.process import BaseProcess
from pathlib import Path

from fragilis.models.locality import is_users_file

FATAL = re.compile("Fatal Python error|Windows fatal exception")
"""What Python prints before a dying process' last traceback."""

_WINDOWS_CODES = {
    0xC0000005: "an access violation",
    0xC000001D: "an illegal instruction",
    0xC0000094: "a division by zero",
    0xC00000FD: "a stack overflow",
    0xC0000374: "a corrupted heap",
    0xC0000409: "an abort",
}


def death(report: str, process: BaseProcess | None, log: str) -> str:
    """From loky's report, or on Windows, where that has no code, from the process itself."""
    how = _on_windows(process) if os.name == "nt" else _as_reported(report)
    last_traceback = "".join(FATAL.split(log, maxsplit=1)[1:])
    frames = re.findall(r'File "(.+)", line (\d+) in', last_traceback)
    place = next((f"{Path(file).name}, line {line}: " for file, line in frames if is_users_file(file)), "")
    return f"{place}the process ended{how}."


def _as_reported(report: str) -> str:
    code = re.search(r"\{(\w+)\((-?\d+)\)\}", report)
    if code is None:
        return ""
    return f" with exit code {code[2]}" if code[1] == "EXIT" else f" with {code[1]}"


def _on_windows(process: BaseProcess | None) -> str:
    if process is None or not process.exitcode:
        return ""
    return f" with {_WINDOWS_CODES.get(process.exitcode, f'exit code {process.exitcode}')}"
