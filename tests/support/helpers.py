"""Made-up inputs and small conveniences that the tests share."""

import json
import os
import re
import subprocess
import sys
from functools import cache
from pathlib import Path
from tempfile import NamedTemporaryFile

import numpy as np
import pytest
from scipy import signal

from fragilis.analysis.engines.direct.stepping import DirectShaking
from fragilis.analysis.engines.task import Integration, Task
from fragilis.analysis.probes.survey import survey
from fragilis.models import Pier
from fragilis.motions import Record, pga
from fragilis.motions.record import Motion

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT.parent / "shared" / "data"
FRAGILIS = [sys.executable, "-m", "fragilis.scripts"]
ON_WINDOWS = sys.platform == "win32"

needs_data = pytest.mark.skipif(
    not DATA.is_dir(), reason=f"the reference data may not be redistributed, and {DATA} is absent"
)


# Concrete is linear only near zero stress, and has no tension. This pier is lightly enough loaded to be linear,
# for as long as it sways too little to crack: up to a drift of about 5e-6.
LINEAR_PIER = Pier(axial_load=35e3, mass=3.5e5)


def quake(seed=0, seconds=6.0, dt=0.01, name=None, **fields):
    """Band-limited noise under an envelope, with a PGA of 0.3 g."""
    time = np.arange(round(seconds / dt)) * dt
    noise = np.random.default_rng(seed).normal(size=time.size)
    values = signal.sosfilt(signal.butter(2, [0.4, 8], "bandpass", fs=1 / dt, output="sos"), noise)
    values *= np.sin(np.pi * time / seconds) ** 2
    return Record(name or f"quake{seed}", dt, 0.3 * values / np.abs(values).max(), "g", **fields)


def quakes(count, **options):
    return [quake(seed, **options) for seed in range(count)]


def at2_text(record, title="Made up, 1/2/2003, Station A, 90"):
    values = record.acceleration / 9.80665
    rows = ["".join(f"{value:15.7E}" for value in values[start : start + 5]) for start in range(0, values.size, 5)]
    head = ["PEER NGA STRONG MOTION DATABASE RECORD", title, "ACCELERATION TIME SERIES IN UNITS OF G"]
    return "\n".join([*head, f"NPTS= {values.size:6d}, DT= {record.dt:.4f} SEC,", *rows, ""])


def write_records(folder, count, **options):
    folder.mkdir(parents=True, exist_ok=True)
    for record in quakes(count, **options):
        (folder / f"{record.name}.AT2").write_text(at2_text(record, f"Made up, 1/2/2003, {record.name}, 90"))
    return folder


def shake(model, record, level=None, **integration):
    """One run in this process, to a PGA of `level`. Returns its outcome, and the Shaking with its histories."""
    motion = record if isinstance(record, Motion) else Motion((record,))
    scale = 1.0 if level is None else level / pga(motion.components[0])
    found = survey(model, {name: own for name, own in integration.get("solver", {}).items() if name == "constraints"})
    task = Task(model, found.dynamics, motion, scale, Integration(**integration, corrections=found.corrections))
    with task.built() as structure:
        shaking = DirectShaking(task, structure, keep_history=True)
        return shaking.run(), shaking


def history(shaking, demand):
    return shaking.layout.of(demand, shaking.signals)[:, 0]


def decay_ratio(free_vibration):
    """Damping ratio by the logarithmic decrement, over up to six cycles."""
    turns = free_vibration[1:-1][np.diff(np.sign(np.diff(free_vibration))) != 0]
    peaks = np.abs(np.diff(turns))[2:16:2]  # from crest to trough, so that a static offset drops out
    decrement = np.log(peaks[0] / peaks[-1]) / (len(peaks) - 1)
    return decrement / np.hypot(2 * np.pi, decrement)


@cache
def _warm():
    script = Path(__file__).with_name("warm.py")
    return subprocess.Popen([sys.executable, script], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def _forked(arguments, cwd):
    request = {"arguments": arguments, "cwd": cwd, "environment": dict(os.environ)}
    with NamedTemporaryFile("r") as out, NamedTemporaryFile("r") as err:
        print(json.dumps(request | {"outputs": [out.name, err.name]}), file=_warm().stdin, flush=True)
        return subprocess.CompletedProcess(arguments, int(_warm().stdout.readline()), out.read(), err.read())


def _spawned(arguments, cwd):
    environment = os.environ | {"PYTHONIOENCODING": "utf-8"}
    return subprocess.run([*FRAGILIS, *arguments], cwd=cwd, env=environment, capture_output=True, encoding="utf-8")


def command(*arguments, cwd=None, code=0):
    """Run the real command line in a process of its own, and check its exit code."""
    start = _forked if sys.platform == "linux" else _spawned
    done = start(list(map(str, arguments)), str(cwd or Path.cwd()))
    assert done.returncode == code, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def command_json(*arguments, cwd=None):
    return json.loads(command(*arguments, "--json", cwd=cwd).stdout)


def blocks(page, language):
    """The fenced blocks of a page of the manual."""
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)
