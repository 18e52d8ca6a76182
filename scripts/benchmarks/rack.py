"""The reduced engine against direct integration, on the pipe rack. About 20 minutes in all.

python -m fragilis.scripts.benchmarks.rack [speed] [accuracy] [length]
"""

import resource
from dataclasses import replace
from pathlib import Path

from fragilis.analysis import load_study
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
from fragilis.scripts.benchmarks.harness import run_parts, timed, timed_example


def _reduced(model: Model, path: Path) -> Task:
    """A task that lacks only its scale, under a record that is among the set's shortest."""
    dynamics = survey(model, {}).dynamics
    HingeModes().prepare(model, dynamics, Integration(), path)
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


def _length(bays: int, path: Path) -> str:
    setting_up, task = timed(_reduced, PipeRack(bays=bays), path)
    integrate(_at(task, 0.1))
    seconds, memory = integrate(_at(task, 3.0)).seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    return f"{bays} bays: set-up {setting_up:.0f} s, a yielding run {seconds:.2f} s, at most {memory:.2f} GB"


def length(folder: Path) -> None:
    for bays in (20, 200):
        with local_pool(1) as pool:
            print(pool.submit(_length, bays, folder / str(bays)).result().value, flush=True)


if __name__ == "__main__":
    run_parts(speed, accuracy, length)
