"""The reduced engine against direct integration, on the pipe rack. About 20 minutes in all.

python -m fragilis.scripts.benchmarks.rack [speed] [accuracy] [length]
"""

import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import Any

from fragilis.analysis import load_study
from fragilis.analysis.engines.dynamics import Dynamics
from fragilis.analysis.engines.hinges.engine import HingeModes
from fragilis.analysis.engines.running import integrate
from fragilis.analysis.engines.task import Integration, Task
from fragilis.analysis.probes.survey import survey
from fragilis.analysis.workers.pool import local_pool
from fragilis.analysis.workers.shared_file import SharedFile
from fragilis.models import PipeRack
from fragilis.models.structure import Model
from fragilis.motions import load_records, pga
from fragilis.motions.record import Motion
from fragilis.results import load
from fragilis.results.store.runs import Outcome
from fragilis.scripts import examples
from fragilis.scripts.benchmarks.harness import run_parts, timed_example
from fragilis.scripts.benchmarks.memory import largest_child


def _reduced(model: Model, path: Path) -> Task:
    dynamics = survey(model, {}).dynamics
    HingeModes().prepare(model, dynamics, Integration(), path)
    return _task(model, dynamics, path)


def _task(model: Model, dynamics: Dynamics, path: Path) -> Task:
    """A task that lacks only its scale, under a record that is among the set's shortest."""
    motion = Motion((load_records("p695-far-field")[2],))
    return Task(model, dynamics, motion, 1.0, Integration(engine="reduced"), prepared=SharedFile(path, path.name))


def _at(task: Task, level: float) -> Task:
    return replace(task, scale=level / pga(task.motion.components[0]))


def _directly(task: Task) -> Outcome:
    return integrate(replace(task, integration=replace(task.integration, engine="opensees")))


def _apart(reduced: Outcome, direct: Outcome) -> str:
    errors = {name: abs(reduced.demands[name] / value - 1) for name, value in direct.demands.items()}
    pipes = [name for name in errors if name.endswith(("tension", "compression"))]
    return (
        f"drift {direct.demands['drift']:.4f}, apart by {errors['drift']:.2%}; pipe strain up to "
        f"{max(direct.demands[name] for name in pipes):.2g}, apart by up to {max(errors[name] for name in pipes):.2%} "
        f"({direct.status}, {reduced.status})"
    )


def _speed_of_one_run(path: Path) -> tuple[Outcome, Outcome]:
    task = _at(_reduced(PipeRack(), path), 3.0)
    integrate(_at(task, 0.1))  # loads the compiled kernel
    return integrate(task), _directly(task)


def speed(folder: Path) -> None:
    """Both engines integrate the same steps. The IDA is the whole command, on two cores."""
    campaign = timed_example("pipe_rack", folder, out="out")
    print(f"The IDA: {len(load(folder / 'out').runs)} runs in {campaign:.0f} s", flush=True)
    with local_pool(1) as pool:  # for one BLAS thread
        reduced, direct = pool.submit(_speed_of_one_run, folder / "reduction").result().value
    print(
        f"A yielding run: {direct.seconds / reduced.seconds:.0f} times faster, {reduced.seconds:.2f} s against "
        f"{direct.seconds:.0f} s with {direct.retries} retried steps; {_apart(reduced, direct)}\n"
        f"The IDA takes {campaign / direct.seconds:.2f} of that one direct run"
    )


def _accuracy(name: str, model: PipeRack, levels: list[float], path: Path) -> str:
    task, lines = _reduced(model, path), []
    for level, index in zip(levels, (3, 20, 2), strict=True):
        run = _at(replace(task, motion=Motion((load_records("p695-far-field")[index],))), level)
        reduced = integrate(run)
        lines.append(f"{name} at {level:g} g: {_apart(reduced, _directly(run))}")
        if name == "uniform":
            fibres = model.model_copy(update={"members": "fibres"})
            fibred = _directly(replace(run, model=fibres, dynamics=survey(fibres, {}).dynamics))
            lines.append(f"  over fibres: {reduced.demands['drift'] / fibred.demands['drift']:.3f} ({fibred.status})")
    return "\n".join(lines)


def accuracy(folder: Path) -> None:
    """Short racks under three real records, from elastic to past 8% drift."""
    examples.copy("pipe_rack", folder)
    shortened = {"model.bays": 4, "model.extra_mass": [2e3, 2e3, 6e3, 6e3], "model.brace_section": "CHS-216x12"}
    racks = {
        "uniform": (
            PipeRack(bays=2, pipes={"a": {"diameter": 0.66, "thickness": 0.012, "contents_density": 1e3}}),
            [0.5, 4.0, 6.5],
        ),
        "held": (load_study(folder / "pipe_rack_held.toml", shortened).model, [0.3, 2.0, 4.5]),
    }
    with local_pool(2) as pool:
        for future in [pool.submit(_accuracy, name, *rack, folder / name) for name, rack in racks.items()]:
            print(future.result().value)


def _run(task: Task) -> int:
    """Returns the number of steps taken."""
    with HingeModes().shaking(task, keep_history=False) as shaking:
        shaking.run()
    return shaking.steps


def _processor_time(action: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    """The processor's seconds for a call, and its value."""
    started = time.process_time()
    value = action(*arguments)
    return time.process_time() - started, value


def _costs(bays: int, folder: Path) -> tuple[dict[str, float], int]:
    """The processor's seconds for each stage, the steps of a run, and the peak memory in GB."""
    _run(_at(_reduced(PipeRack(bays=2), folder / f"before {bays}"), 3.0))  # loads the compiled kernels
    model, path = PipeRack(bays=bays), folder / str(bays)
    surveying, found = _processor_time(survey, model, {})
    reducing, _ = _processor_time(HingeModes().prepare, model, found.dynamics, Integration(), path)
    # Untrimmed, since trimming depends on the periods and would give the two racks different steps.
    task = replace(_at(_task(model, found.dynamics, path), 3.0), integration=Integration(trim=False, engine="reduced"))
    first_run, steps = _processor_time(_run, task)
    later_run = median(_processor_time(_run, task)[0] for _ in range(5))
    seconds = {
        "The set-up": surveying + reducing,
        "  of which the survey": surveying,
        "  of which the reduction": reducing,
        "A worker's first run": first_run,
        "A step of a later run": later_run / steps,
    }
    return seconds, steps


def length(folder: Path) -> None:
    """How the costs grow with ten times the bays, under one record at 3 g."""
    costs = []
    for bays in (20, 200):
        with largest_child() as readings, local_pool(1) as pool:
            seconds, steps = pool.submit(_costs, bays, folder).result().value
        print(f"{bays} bays: {steps} steps, at most {max(readings)[0] / 2**30:.2f} GB", flush=True)
        costs.append(seconds)
    short, long = costs
    for stage in short:
        print(f"{stage}: {long[stage] / short[stage]:.1f} times, {long[stage]:.3g} s against {short[stage]:.3g} s")


if __name__ == "__main__":
    run_parts(speed, accuracy, length)
