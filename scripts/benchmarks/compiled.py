"""The compiled engine against OpenSees under the script's own solver, on the same steps; and how a step's cost grows.

python -m fragilis.scripts.benchmarks.compiled [STUDY]

The script must have an earthquake of its own. By default it is the Tcl example, with eight storeys and four bays.
"""

import sys
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from fragilis.analysis import Study, load_study
from fragilis.analysis.engines.compiled.engine import Compiled
from fragilis.analysis.engines.direct.engine import Direct
from fragilis.analysis.engines.running import shake
from fragilis.analysis.engines.task import Task
from fragilis.scripts import examples
from fragilis.scripts.benchmarks.harness import timed
from fragilis.scripts.benchmarks.own_model import authors_seconds, tasks_of

COMPILED = {"analysis.engine": "compiled"}


def _frame(folder: Path, storeys: int) -> Study:
    nodes = list(range(1, 100 * storeys + 2, 100))
    size = {"model.parameters.storeys": storeys, "model.parameters.bays": 4, "edps.drift.nodes": nodes}
    return load_study(folder / "tcl_model.toml", {**size, **COMPILED})


def _compare(task: Task) -> str:
    seconds, (ours, shaking) = timed(shake, Compiled(), task)
    authors = authors_seconds(task, shaking.steps)
    theirs, _ = shake(Direct(), task)
    differences = [f"{name} {abs(ours.demands[name] / peak - 1):.1e}" for name, peak in theirs.demands.items()]
    return (
        f"{task.motion.name}: {authors / seconds:.1f} times faster ({1e6 * seconds / shaking.steps:.0f} µs a step "
        f"against {1e6 * authors / shaking.steps:.0f}). Peaks differ by: {', '.join(differences)}"
    )


def _seconds_a_step(task: Task) -> float:
    shake(Compiled(), replace(task, timeout=0))  # loads the kernel and the equations
    seconds, (_, shaking) = timed(shake, Compiled(), task)
    return seconds / shaking.steps


def main() -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        examples.copy("tcl_model", folder)
        tasks = tasks_of(load_study(sys.argv[1], COMPILED) if sys.argv[1:] else _frame(folder, 8), folder)
        _seconds_a_step(tasks[0])
        for task in tasks:
            print(_compare(task))
        if not sys.argv[1:]:
            low, tall = (_seconds_a_step(tasks_of(_frame(folder, storeys), folder, 0.1)[0]) for storeys in (2, 20))
            print(f"Twenty storeys cost {tall / low:.1f} times as much a step as two.")


if __name__ == "__main__":
    main()
