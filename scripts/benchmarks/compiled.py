"""The compiled engine against OpenSees, on the same steps. About 10 minutes in all.

python -m fragilis.scripts.benchmarks.compiled [frame] [storeys] [models] [rack] [demo] [samples] [memory]
python -m fragilis.scripts.benchmarks.compiled STUDY.toml [INTENSITY]

A study's script must have an earthquake of its own, whose solver is the one to beat.
"""

import os
import sys
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

import numpy as np

from fragilis.analysis import Study, load_study, run
from fragilis.analysis.engines.compiled.engine import Compiled
from fragilis.analysis.engines.direct.engine import Direct
from fragilis.analysis.engines.running import engine_of, shake
from fragilis.analysis.engines.task import Task
from fragilis.models import Pier
from fragilis.motions import Record
from fragilis.scripts import examples
from fragilis.scripts.benchmarks.harness import run_parts, timed, timed_example
from fragilis.scripts.benchmarks.memory import largest_child
from fragilis.scripts.benchmarks.own_model import authors_seconds, tasks_of

COMPILED = {"analysis.engine": "compiled"}
EXAMPLES = {"pier": (9, (0.3, 1.0)), "own_model": (3, (1.0,)), "bridge": (2, (1.0,)), "piping": (2, (1.0,))}
"""How many records of each, and at what intensities."""


def _example(name: str, folder: Path, changes: dict[str, Any]) -> Study:
    if not (folder / f"{name}.toml").exists():
        examples.copy(name, folder)
    return load_study(folder / f"{name}.toml", changes)


def _frame(folder: Path, storeys: int) -> Study:
    nodes = list(range(1, 100 * storeys + 2, 100))
    size = {"model.parameters.storeys": storeys, "model.parameters.bays": 4, "edps.drift.nodes": nodes}
    return _example("tcl_model", folder, {**size, **COMPILED})


def _seconds_a_step(task: Task) -> float:
    """The least of three tries, since a run is short enough for any other process to disturb."""
    shake(engine_of(task), replace(task, timeout=0))  # loads the kernel and the equations
    tries = [timed(shake, engine_of(task), task) for _ in range(3)]
    return min(seconds / shaking.steps for seconds, (_, shaking) in tries)


def _against_its_author(study: Study, folder: Path, intensity: float = 0.5) -> None:
    tasks = tasks_of(study, folder, intensity)
    _seconds_a_step(tasks[0])
    for task in tasks:
        seconds, (ours, shaking) = timed(shake, Compiled(), task)
        authors = authors_seconds(task, shaking.steps)
        theirs, _ = shake(Direct(), task)
        differences = [f"{name} {abs(ours.demands[name] / peak - 1):.1e}" for name, peak in theirs.demands.items()]
        print(
            f"{task.motion.name}: {authors / seconds:.1f} times faster ({1e6 * seconds / shaking.steps:.0f} µs a step "
            f"against {1e6 * authors / shaking.steps:.0f}). Peaks differ by: {', '.join(differences)}"
        )


def frame(folder: Path) -> None:
    """The Tcl example, with eight storeys and four bays."""
    _against_its_author(_frame(folder, 8), folder)


def storeys(folder: Path) -> None:
    low, tall = (_seconds_a_step(tasks_of(_frame(folder, count), folder, 0.1)[0]) for count in (2, 20))
    print(f"Twenty storeys cost {tall / low:.1f} times as much a step as two.")


def models(folder: Path) -> None:
    """Against Fragilis' own OpenSees engine, run by run in turn. A residual's difference is over the peak drift."""
    for name, (records, levels) in EXAMPLES.items():
        at_one = tasks_of(_example(name, folder, COMPILED), folder, 1.0, records)
        _seconds_a_step(at_one[0])
        seconds, differences = np.zeros(2), []
        for task in (replace(task, scale=level * task.scale) for task in at_one for level in levels):
            (quick, (ours, _)), (slow, (theirs, _)) = timed(shake, Compiled(), task), timed(shake, Direct(), task)
            seconds += quick, slow
            for demand, value in theirs.demands.items():
                size = theirs.demands["drift"] if demand.startswith("residual") else value
                differences.append(abs(ours.demands[demand] - value) / size)
        print(
            f"{name}: {seconds[1] / seconds[0]:.1f} times faster. Demands differ by {np.median(differences):.1e} at "
            f"the median and {max(differences):.1e} at worst"
        )


def rack(folder: Path) -> None:
    reduced, compiled = (
        _seconds_a_step(tasks_of(_example("pipe_rack", folder, {"analysis.engine": name}), folder, 3.0, 1)[0])
        for name in ("reduced", "compiled")
    )
    print(f"A step of the rack takes {compiled / reduced:.1f} times as long as on the reduced engine.")


def demo(folder: Path) -> None:
    """The whole command for the pier example, first with nothing compiled."""
    with patch.dict(os.environ, NUMBA_CACHE_DIR=str(folder / "machine code")):
        first, later = (timed_example("pier", folder, out=out) for out in ("first", "later"))
    direct = timed_example("pier", folder, "analysis.engine=opensees", out="direct")
    print(
        f"The pier example is {direct / later:.1f} times faster than in OpenSees ({later:.0f} s against {direct:.0f}), "
        f"and {direct / first:.1f} times when it must first be compiled ({first:.0f} s)"
    )


def samples(folder: Path) -> None:
    """Each sampled pier has five runs, and a check of its own."""
    random = {"model.bar_yield": {"distribution": "lognormal", "mean": 420e6, "cov": 0.1}}
    analysis = {"method": "stripes", "levels": [0.2, 0.4, 0.6, 0.9, 1.2], "samples": 8}
    seconds = {}
    for engine in ("auto", "opensees"):
        tables = {"model": Pier(), "motions": {"records": "p695-far-field", "first": 12}, "random": random}
        study = Study.model_validate({**tables, "analysis": {**analysis, "engine": engine}})
        seconds[engine], results = timed(run, study, folder / engine, 2, report=False, progress=False)
    print(f"{len(results.runs)} runs of 97 piers: {seconds['opensees'] / seconds['auto']:.1f} times faster")


def memory(folder: Path) -> None:
    """One worker, through 20,000 short runs of the pier."""
    random = np.random.default_rng(0)
    records = [Record(f"noise {number}", 0.01, random.normal(size=200), "g") for number in range(1000)]
    tables = {"model": Pier(), "motions": {"records": records}, "analysis": {"levels": np.linspace(0.1, 2, 20)}}
    with largest_child() as readings:
        results = run(Study.model_validate(tables), folder / "out", 1, report=False, progress=False)
    _, worker = max(readings)
    held = [size / 1e6 for size, pid in readings if pid == worker]
    print(
        f"{len(results.runs):,} runs on {', '.join(set(results.runs.engine))}. One worker lived through "
        f"{len(held) / len(readings):.0%} of the time, and held {held[len(held) // 10]:.0f} MB after a tenth of it and "
        f"{max(held):.0f} MB at most"
    )


def main() -> None:
    if sys.argv[1:] and sys.argv[1].endswith(".toml"):
        with TemporaryDirectory() as scratch:
            _against_its_author(load_study(sys.argv[1], COMPILED), Path(scratch), *map(float, sys.argv[2:3]))
    else:
        run_parts(frame, storeys, models, rack, demo, samples, memory)


if __name__ == "__main__":
    main()
