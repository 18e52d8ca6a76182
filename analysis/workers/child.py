"""The inside of a worker process."""

import errno
import faulthandler
import os
import sys
import tempfile
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from joblib.externals.loky import process_executor

from fragilis.analysis.workers.lifetime import Parent, tie_to
from fragilis.models.errors import ModelError
from fragilis.models.locality import is_users_file
from fragilis.motions.errors import InputError

LOG_NAME = "messages.txt"
MOST_GROWTH = 2e9  # bytes, before loky replaces a worker. Its own limit is less than compiling an engine takes


@dataclass(frozen=True)
class Fault:
    """Why a call gave no value. "refused" is a diagnosis of the model; "machine" is no fault of it."""

    kind: Literal["refused", "crashed", "timeout", "machine"]
    message: str


def start(scratch: str, parent: Parent) -> None:
    """Tie the worker's life to its parent's, and send all output to the worker's log."""
    tie_to(parent)
    log = os.open(Path(scratch, LOG_NAME), os.O_WRONLY | os.O_CREAT | os.O_APPEND | getattr(os, "O_BINARY", 0))
    os.dup2(log, 1)
    os.dup2(log, 2)
    sys.stdout = sys.stderr = os.fdopen(log, "w", buffering=1, encoding="utf-8", errors="replace", newline="\n")
    faulthandler.enable(log, all_threads=False)
    tempfile.tempdir = scratch
    # OpenSeesPy starts MPI as it loads, and aborts if these tell it of an srun or mpirun that it cannot reach.
    for name in [name for name in os.environ if name.startswith(("PMI_", "PMIX_"))]:
        del os.environ[name]
    process_executor._MAX_MEMORY_LEAK_SIZE = MOST_GROWTH


def execute(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """The function's value, or a Fault."""
    os.ftruncate(2, 0)
    try:
        return function(*arguments)
    except (ModelError, InputError) as error:
        return Fault("refused", f"{_place(error)}{error}")
    except SystemExit as error:
        return Fault(
            "crashed", f"{_place(error)}the model called exit({'' if error.code is None else repr(error.code)})"
        )
    except BaseException as error:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            return Fault("machine", f"the disk that holds {tempfile.gettempdir()} is full")
        return Fault(
            "crashed", " ".join([f"{_place(error)}{type(error).__name__}: {error}", *getattr(error, "__notes__", ())])
        )


def _place(error: BaseException) -> str:
    """The innermost line of the user's own code on the way to an error."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if is_users_file(frame.filename)]
    return f"{Path(frames[-1].filename).name}, line {frames[-1].lineno}: " if frames else ""
