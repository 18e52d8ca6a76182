"""Writing a file whole or not at all, even while another program holds the earlier one open."""

import os
import time
from contextlib import suppress
from pathlib import Path

from fragilis.motions.text import log_warning

PAUSES = (0.05, 0.1, 0.2, 0.0)  # s after each try; a virus scanner or a syncing client lets go about this soon


def write_whole(path: Path, content: bytes) -> Path:
    """A full disk or an interruption leaves the earlier file as it was. Returns the path that was written.

    Windows will not replace a file that is open in Excel, say. The new one then goes beside it, as in
    runs.while-open.csv, until the file itself can be written again.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        partial.write_bytes(content)
        if _replaced(path, partial) or _holds(path, content):
            _remove_stand_in(path)
            return path
        stand_in = _stand_in(path)
        if not (_replaced(stand_in, partial) or _holds(stand_in, content)):
            raise PermissionError(f"{path} and {stand_in.name} are open in another program. Close them, and try again")
        log_warning(f"{path} is open in another program, so it is out of date. The new one is {stand_in.name}.")
        return stand_in
    finally:
        partial.unlink(missing_ok=True)


def remove_outdated(path: Path) -> None:
    """Remove a file that no longer applies, if it is there."""
    try:
        path.unlink(missing_ok=True)
    except PermissionError:
        log_warning(f"{path} no longer applies, but it is open in another program and could not be removed.")
    _remove_stand_in(path)


def _replaced(path: Path, partial: Path) -> bool:
    for pause in PAUSES:
        try:
            partial.replace(path)
        except PermissionError:
            if path.is_dir():
                raise
            time.sleep(pause)
        else:
            return True
    return False


def _holds(path: Path, content: bytes) -> bool:
    try:
        return path.read_bytes() == content
    except OSError:
        return False


def _stand_in(path: Path) -> Path:
    return path.with_suffix(f".while-open{path.suffix}")


def _remove_stand_in(path: Path) -> None:
    with suppress(OSError):
        _stand_in(path).unlink()
