"""Starting, watching and killing real processes."""

import ctypes
import os
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager, suppress

import psutil
import pytest
from helpers import FRAGILIS, ON_WINDOWS, write_records
from scripted import with_hook


def eventually(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return found


def stored_runs(out):
    if not (out / "campaign.sqlite").exists():
        return 0
    try:
        with closing(sqlite3.connect(out / "campaign.sqlite", timeout=30)) as store:
            return store.execute("SELECT count(*) FROM runs").fetchone()[0]
    except sqlite3.OperationalError:
        return 0


def running(processes):
    def alive(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() != psutil.STATUS_ZOMBIE

    return [process for process in processes if alive(process)]


def workers_of(process):
    return [
        child
        for child in running(psutil.Process(process.pid).children(True))
        if "popen_loky" in " ".join(child.cmdline())
    ]


@contextmanager
def started(*command, **options):
    """A process in a session or console of its own, which is killed with all its children at the end."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
    apart = {"creationflags": subprocess.CREATE_NEW_CONSOLE} if ON_WINDOWS else {"start_new_session": True}
    with subprocess.Popen(list(map(str, command)), **apart, **options) as process:
        try:
            yield process
        finally:
            with suppress(psutil.NoSuchProcess):
                for each in [*psutil.Process(process.pid).children(True), process]:
                    with suppress(psutil.NoSuchProcess):
                        each.kill()


_PRESS = """
import ctypes, signal, sys
signal.signal(signal.SIGBREAK, lambda *_: None)
kernel = ctypes.WinDLL("kernel32")
kernel.FreeConsole()
assert kernel.AttachConsole(int(sys.argv[1]))
kernel.SetConsoleCtrlHandler(None, True)
assert kernel.GenerateConsoleCtrlEvent(int(sys.argv[2]), 0)
"""


def press_ctrl_c(process):
    """As at the keyboard, it reaches every process of the session or console."""
    if ON_WINDOWS:
        subprocess.run([sys.executable, "-c", _PRESS, str(process.pid), "0"], check=True)
    else:
        os.killpg(process.pid, signal.SIGINT)


def press_ctrl_break(process):
    if hasattr(ctypes.WinDLL("ntdll"), "wine_get_version"):
        pytest.skip("Wine calls no handler for Ctrl-Break")
    subprocess.run([sys.executable, "-c", _PRESS, str(process.pid), "1"])  # its own exit code is no matter


def gated_study(folder, gate):
    """A study of 12 runs. The 6 strong ones note their process in gate/, and wait there until gate/open exists.

    So a test can act while runs are surely in flight and others are surely stored, with no guess at timing.
    """
    gate.mkdir()
    write_records(folder / "records", 6, seconds=2.0)
    with_hook(
        folder,
        f"""
        while u > 0.05 and not os.path.exists({str(gate / "open")!r}):
            open(os.path.join({str(gate)!r}, str(os.getpid())), "w").close()
            time.sleep(0.05)
        """,
    )
    (folder / "study.toml").write_text(
        """
        model = { script = "model.py:build", damping = 0.05 }
        motions.records = "records"
        analysis.levels = [0.01, 5.0]
        edps.top = { kind = "function", function = "model.py:hook" }
        limit_states.damage = { edp = "top", limit = 0.03 }
        """
    )
    return [*FRAGILIS, "run", folder / "study.toml", "--out", folder / "out"]


def waiting(gate, count):
    """The processes at the gate, once there are so many."""
    eventually(lambda: len(list(gate.iterdir())) >= count)
    return [psutil.Process(int(path.name)) for path in gate.iterdir()]
