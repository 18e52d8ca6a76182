"""What a campaign costs beyond its analyses, on the frame of the own_model example in OpenSees. About 10 minutes.

python -m fragilis.scripts.benchmarks.campaigns [start] [overhead] [workers] [growth]
"""

import runpy
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from fragilis.analysis import Motions, Study, load_study, run
from fragilis.analysis.probes.survey import survey
from fragilis.models import Script, opensees
from fragilis.motions import Record, load_records
from fragilis.scripts import examples
from fragilis.scripts.benchmarks.harness import run_parts, timed

TOLERANCE = 1e-6


def start(folder: Path) -> None:
    """The least of ten tries each, since a start is short enough for any other process to disturb."""
    commands = (["-m", "fragilis.scripts", "--help"], ["-c", "import pandas, matplotlib.pyplot"])
    seconds = [
        [timed(subprocess.run, [sys.executable, *c], cwd=folder, check=True, capture_output=True)[0] for c in commands]
        for _ in range(10)
    ]
    ours, imports = np.min(seconds, axis=0)
    print(f"--help takes {ours / imports:.2f} of importing pandas and pyplot: {ours:.2f} s against {imports:.2f} s")


def _example(folder: Path, changes: dict[str, Any]) -> Study:
    examples.copy("own_model", folder)
    return load_study(folder / "own_model.toml", {**changes, "analysis.engine": "opensees"})


def _bare(build: Callable[[], None], rayleigh: tuple[float, float], record: Record, scale: float) -> None:
    """The least that a script could do: one `analyze(n)`, which reads and keeps nothing."""
    ops = opensees()
    build()
    ops.rayleigh(rayleigh[0], 0.0, 0.0, rayleigh[1])
    ops.timeSeries("Path", 2, "-dt", record.dt, "-values", *record.acceleration.tolist(), "-factor", scale / 0.0254)
    ops.pattern("UniformExcitation", 2, 1, "-accel", 2)
    ops.wipeAnalysis()
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", TOLERANCE, 20)
    ops.algorithm("Newton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    if ops.analyze(record.npts, record.dt) != 0:
        raise RuntimeError(f"the bare loop did not converge for {record.name}")


def overhead(folder: Path) -> None:
    """Every sample and the same tolerance on both sides, so that Fragilis gains nothing by its shortcuts."""
    records = load_records("p695-far-field")[:10]
    settings = {"levels": [0.5], "trim": False, "solver": {"test": ["NormDispIncr", TOLERANCE, 20]}}
    floors = {"kind": "acceleration", "node": [11, 21, 31]}
    study = _example(folder, {"analysis": settings, "edps.floor": floors})
    rayleigh = survey(study.buildable().with_sources(), {}).dynamics.rayleigh  # type: ignore[attr-defined]
    assert rayleigh
    build = runpy.run_path(str(folder / "frame.py"))["build"]
    bare = whole = own = 0.0
    for part in (records[:5], records[5:]):  # in turn, so that the machine's moods touch both alike
        varied = study.model_copy(update={"motions": Motions(records=part)})
        seconds, results = timed(run, varied, folder / "out", 1, report=False, progress=False)
        whole, own = whole + seconds, own + results.runs.seconds.sum()
        for record, scale in zip(part, results.runs.scale, strict=True):
            bare += timed(_bare, build, rayleigh, record, scale)[0]
    print(
        f"Five demands, against a bare analyze(n) of {bare:.1f} s: the runs take {own / bare:.2f} times as long, "
        f"and two whole campaigns of five, with their start-up, {whole / bare:.2f}"
    )


def workers(folder: Path) -> None:
    study = _example(folder, {"motions.first": 12})
    load_records("p695-far-field")
    run(_example(folder, {"motions.first": 2, "analysis.levels": [0.1]}), folder / "warm", progress=False)
    one, two = (timed(run, study, folder / f"on {jobs}", jobs, progress=False)[0] for jobs in (1, 2))
    print(f"Two workers are {one / two:.2f} times faster than one: {two:.0f} s against {one:.0f} s, report included")


def _oscillator() -> None:
    ops = opensees()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(1, 0.0)
    ops.node(2, 0.0, "-mass", 1.0)
    ops.fix(1, 1)
    ops.uniaxialMaterial("Steel01", 1, 2.0, 160.0, 0.02)
    ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)


def _megabytes() -> float:
    """The worker's resident memory as a run starts."""
    if opensees().getTime():
        return 0.0
    return psutil.Process().memory_info().rss / 1e6


def growth(folder: Path) -> None:
    """Runs of a few milliseconds, so that what is measured is the campaign's own cost."""
    random = np.random.default_rng(0)
    for count in (100, 1000):
        tables = {
            "model": Script(script=_oscillator, damping=0.05),
            "edps": {"top": {"kind": "displacement", "node": 2}, "megabytes": _megabytes},
            "motions": {"records": [Record(f"noise {n}", 0.01, random.normal(size=200), "g") for n in range(count)]},
            "analysis": {"levels": np.linspace(0.1, 2, 20)},
            "limit_states": {"damage": {"edp": "top", "limit": 0.03}},
        }
        seconds, results = timed(
            run, Study.model_validate(tables), folder / str(count), 2, report=False, progress=False
        )
        writing, page = timed(results.report)
        print(
            f"{len(results.runs):6,} runs: {1e3 * seconds / len(results.runs):.2f} ms a run; "
            f"a worker holds at most {results.runs.megabytes.max():.0f} MB; "
            f"the report takes {writing:.1f} s to write and is {page.stat().st_size / 1e6:.2f} MB"
        )


if __name__ == "__main__":
    run_parts(start, overhead, workers, growth)
