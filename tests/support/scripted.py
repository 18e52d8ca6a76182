"""Small user scripts, and studies of them."""

import math
import textwrap

from helpers import quake, quakes, shake

from fragilis.analysis import Study, run
from fragilis.analysis.probes.survey import survey
from fragilis.models import Script
from fragilis.motions import response_spectrum

OSCILLATOR = """
import math, os, signal, sys, time
import openseespy.opensees as ops

def build(period=0.5, strength=1e9, mass=1.0):
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(1, 0.0)
    ops.node(2, 0.0)
    ops.fix(1, 1)
    ops.mass(2, mass)
    ops.uniaxialMaterial("Steel01", 1, strength, (2 * math.pi / period) ** 2, 0.02)
    ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
"""
TOP = {"top": {"kind": "displacement", "node": 2}}


def oscillator(folder, more="", name="model.py"):
    """Write the oscillator's script with more lines after it: indented ones continue `build`."""
    (folder / name).write_text(OSCILLATOR + more, encoding="utf-8")
    return f"{folder / name}:build"


def with_hook(folder, body):
    """An oscillator, and demands of which one runs `body` after each step, with `u` as its displacement."""
    hook = "\ndef hook():\n    u = abs(ops.nodeDisp(2, 1))\n" + textwrap.indent(textwrap.dedent(body), "    ")
    script = oscillator(folder, hook + "\n    return u\n")
    return script, {**TOP, "hook": {"kind": "function", "function": script.replace(":build", ":hook")}}


def study_of(script, edps=TOP, records=None, analysis=None, limit=0.03, sweep=None, random=None, **model):
    return Study(
        model=Script(script=script, **{"damping": 0.05, **model}),
        edps=edps,
        motions={"records": records or quakes(3)},
        analysis=analysis or {"levels": [0.2, 0.4]},
        limit_states={"damage": {"edp": next(iter(edps)), "limit": limit}},
        sweep=sweep or {},
        random=random or {},
    )


def quietly(study, out, jobs=2, **options):
    return run(study, out, jobs, report=False, progress=False, **options)


def bound(script, edps=TOP, **model):
    """The model as a worker gets it, for use in this process."""
    return study_of(script, edps, **model).buildable().with_sources()


def surveyed(script, edps=TOP, **model):
    return survey(bound(script, edps, **model), {})


TOWER = """
import openseespy.opensees as ops
ops.wipe()
ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.node(1, 0.0, 0.0)
ops.node(2, 0.0, 5.0)
ops.fix(1, 1, 1, 1)
ops.geomTransf("Linear", 1)
ops.element("elasticBeamColumn", 1, 1, 2, 1e3, 3.357e6, 1.0, 1)
ops.mass(2, 1000.0, 0.0, 0.0)
"""
"""An oscillator of 0.7 s."""
DAMPING = "ops.rayleigh(0.8976, 0.0, 0.0, 0.0)\n"
"""Its 5%."""
SHORT = quake(seconds=3.0)


def spectral_displacement(period=0.7, damping=0.05):
    """Under SHORT, by the exact recurrence of Nigam and Jennings. Newmark's method is 0.3% under it at this step."""
    return response_spectrum(SHORT, period, damping)[0] * 9.80665 * (period / 2 / math.pi) ** 2


def written(folder, name, text):
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text(textwrap.dedent(text), encoding="utf-8")
    return str(folder / name)


def peak(script, node=2, **model):
    """The node's peak displacement under SHORT, with the script's own damping."""
    edps = {"top": {"kind": "displacement", "node": node}}
    outcome, _ = shake(bound(script, edps, **{"damping": None, **model}), SHORT, trim=False)
    assert outcome.status == "ok", outcome.message
    return outcome.demands["top"]


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}
