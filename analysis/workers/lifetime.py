"""Tying a worker's life to its parent's, on each system, and keeping Ctrl-C and crash dialogs from it."""

import ctypes
import os
import signal
import sys
import threading
import time
from dataclasses import dataclass

if sys.platform == "win32":
    from fragilis.analysis.workers import windows

_SET_PARENT_DEATH_SIGNAL = 1  # Linux's PR_SET_PDEATHSIG


@dataclass(frozen=True)
class Parent:
    pid: int
    job: str
    """On Windows, the name of a job that ends with the parent."""


def as_parent() -> Parent:
    """This process, for its workers to tie themselves to."""
    if sys.platform == "win32":
        return Parent(os.getpid(), windows.own_job())
    return Parent(os.getpid(), "")


def tie_to(parent: Parent) -> None:
    """End when the parent does, however it goes. The parent alone decides what Ctrl-C stops."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The system's own means work even while OpenSees holds the interpreter. macOS has none, and relies on the thread.
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
    if sys.platform == "win32":
        windows.run_unattended()
        windows.join_job(parent.job)
    threading.Thread(target=_leave_with, args=(parent.pid,), daemon=True).start()


def _leave_with(parent: int) -> None:
    if sys.platform == "win32":  # where an orphan keeps its parent's id
        windows.wait_for_end(parent)
    else:
        while os.getppid() == parent:
            time.sleep(1)
    os._exit(1)
