"""One run: a model under one scaled motion, by direct integration."""

import math
import time
from dataclasses import dataclass, field

import numpy as np

from fragilis.analysis.direct.ladder import Ladder
from fragilis.analysis.direct.modal import Dynamics
from fragilis.analysis.direct.readings import Readings
from fragilis.analysis.direct.shortcuts import shorten
from fragilis.models.backend import opensees
from fragilis.models.structure import Command, Model, Structure, configure
from fragilis.motions.record import Motion
from fragilis.motions.units import Array, G
from fragilis.results.runs import Outcome, Status

REVISION = 1
"""Part of every run's key. Raise it with any change, here or in a model, that alters a run's demands."""

BLOCK = 50  # steps between looks at the caps and the clock
TOLERANCE = 1e-5  # of the displacement that the peak ground acceleration would give statically
AT_REST = 0.01  # amplitude, as a share of the peak, at which the motion has died out
REST_WINDOW = 3  # first periods; a cracked structure takes longer than one to complete a cycle
LONGEST_DECAY = 200  # first periods


@dataclass(frozen=True)
class Integration:
    """The settings that can change a run's result."""

    trim: bool = True
    max_step: float | None = None
    collapse: dict[str, float] = field(default_factory=dict)
    solver: dict[str, Command] = field(default_factory=dict)


@dataclass(frozen=True)
class Task:
    model: Model
    dynamics: Dynamics
    motion: Motion
    scale: float
    integration: Integration
    timeout: float = math.inf


def integrate(task: Task) -> Outcome:
    started = time.perf_counter()
    with task.model.built() as structure:
        return Shaking(task, structure, started).run()


class Shaking:
    """Steps a built model through its motion, and keeps every demand's signals."""

    def __init__(self, task: Task, structure: Structure, started: float | None = None) -> None:
        self.task, self.structure, self.started = task, structure, started or time.perf_counter()
        self.ops = opensees()
        self.readings = Readings(self.ops, structure.demands, structure.directions)
        self.ground, self.dt, self.start_time = self._ground()
        self.blocks: list[Array] = []
        self.steps = self.retries = 0
        self.status: Status = "ok"
        self.message = ""

    @property
    def signals(self) -> Array:
        """A row for the state at rest, then one for each step."""
        if len(self.blocks) > 1:
            self.blocks = [np.vstack(self.blocks)]
        return self.blocks[0]

    def run(self) -> Outcome:
        self._set_up()
        self.readings.take()
        self.blocks.append(self.readings.block())
        self._advance(self.ground.shape[1] - 1)
        demands = self.structure.demands
        residuals = self._ring_down([name for name, demand in demands.items() if demand.keep == "residual"])
        values = {
            name: residuals.get(name) if demand.keep == "residual" else self._peak(name)
            for name, demand in demands.items()
        }
        found = {name: value for name, value in values.items() if value is not None}
        seconds = time.perf_counter() - self.started
        return Outcome(self.status, found, "opensees", seconds, self.retries, self.message)

    def ground_at(self, first: int, count: int) -> Array:
        """The ground's acceleration at so many steps, which is zero once the record has ended."""
        ground, recorded = np.zeros((len(self.ground), count)), self.ground[:, first : first + count]
        ground[:, : recorded.shape[1]] = recorded
        return ground

    def _peak(self, name: str) -> float:
        return float(self.readings.size(name, self.signals).max())

    def _ground(self) -> tuple[Array, float, float]:
        """Acceleration at each step in the model's units, the step, and the record's time at step 0."""
        task, dynamics = self.task, self.task.dynamics
        ground, dt, first = task.motion.acceleration, task.motion.dt, 0
        if task.integration.trim:
            every_sample = bool(task.integration.max_step) or any(
                demand.needs_every_sample for demand in self.structure.demands.values()
            )
            # Light damping is the harder test, for a model that sets its own.
            damping = 0.01 if dynamics.damping is None else dynamics.damping
            ground, dt, first = shorten(ground, dt, dynamics.period, dynamics.shortest_period, damping, every_sample)
        # The model starts at rest, so a zero goes first: otherwise the first sample would be lost.
        ground = np.pad(ground, [(0, 0), (1, 0)]) * (task.scale * self.structure.g / G)
        start_time = first * task.motion.dt - dt
        parts = math.ceil(dt / (task.integration.max_step or dt) - 1e-9)
        if parts > 1:
            samples = np.arange(ground.shape[1])
            ground = np.array([np.interp(np.arange(samples[-1] * parts + 1) / parts, samples, row) for row in ground])
        return ground, dt / parts, start_time

    def _set_up(self) -> None:
        ops, dynamics = self.ops, self.task.dynamics
        if dynamics.rayleigh:
            ops.rayleigh(dynamics.rayleigh[0], 0.0, 0.0, dynamics.rayleigh[1])
        for tag, (direction, row) in enumerate(
            zip(self.structure.directions, self.ground, strict=True), self.structure.free_tag
        ):
            # A path gives zero from its last point on, so that point must not be a sample.
            ops.timeSeries("Path", tag, "-dt", self.dt, "-values", *row.tolist(), 0.0, 0.0)
            ops.pattern("UniformExcitation", tag, direction, "-accel", tag)
        tolerance = TOLERANCE * float(np.abs(self.ground).max()) * (dynamics.period / (2 * math.pi)) ** 2
        commands: dict[str, Command] = {
            "test": ("NormDispIncr", tolerance, 20),
            "algorithm": ("Newton",),
            "integrator": ("Newmark", 0.5, 0.25),
            **self.structure.solver,
            **self.task.integration.solver,
        }
        configure(ops, commands, "Transient")
        self.ladder = Ladder(ops, lambda dt: ops.analyze(1, dt) == 0, commands["test"], commands["algorithm"])

    def _advance(self, count: int) -> None:
        """Take this many steps, or fewer if the run ends."""
        analyze, take, dt = self.ops.analyze, self.readings.take, self.dt
        end = self.steps + count
        while self.steps < end and self.status == "ok":
            wanted, taken = min(BLOCK, end - self.steps), 0
            while taken < wanted and analyze(1, dt) == 0:
                take()
                taken += 1
            self._keep(taken)
            # Only now, since a model that has just collapsed is not worth rescuing.
            if taken < wanted and self.status == "ok":
                if self.ladder.rescue(dt):
                    self.retries += 1
                    take()
                    self._keep(1)
                else:
                    self._stop("nonconverged", "No algorithm or smaller step converged")
            if self.status == "ok" and time.perf_counter() - self.started > self.task.timeout:
                self._stop("timeout", f"The run passed its timeout of {self.task.timeout:g} s")

    def _keep(self, count: int) -> None:
        """Add the last steps to the history, up to the first that ends the run."""
        if not count:
            return
        block = self.readings.block(self.ground_at(self.steps + 1, count))
        ending: tuple[Status, str] | None = None
        if not np.isfinite(block).all():
            block = block[: np.isfinite(block).all(axis=1).argmin()]
            ending = "nonconverged", "A demand stopped being a finite number"
        for name, cap in self.task.integration.collapse.items():
            passed = self.readings.size(name, block) >= cap
            if passed.any():
                block = block[: passed.argmax() + 1]
                ending = "collapsed", f"{name} passed its cap of {cap:g}"
        self.blocks.append(block)
        self.steps += len(block)
        if ending:
            self._stop(*ending)

    def _stop(self, status: Status, reason: str) -> None:
        self.status = status
        self.message = f"{reason}, {max(self.start_time + self.steps * self.dt, 0):.3f} s into the record."

    def _ring_down(self, names: list[str]) -> dict[str, float]:
        """Let the model vibrate freely until it rests, and give the residual demands."""
        if not names:
            return {}
        cycle = math.ceil(self.task.dynamics.period / self.dt)
        window, peaks = REST_WINDOW * cycle, {name: self._peak(name) for name in names}
        self._advance(window)
        for _ in range(LONGEST_DECAY):
            if self.status != "ok":
                return {}
            recent = self.signals[-window:]
            if all(np.ptp(self.readings.of(name, recent), axis=0).max() / 2 <= AT_REST * peaks[name] for name in names):
                break
            self._advance(cycle)
        else:
            window = LONGEST_DECAY * cycle // 4
            self.message = "The motion did not die out, so residual demands are the centre of the vibration."
        if self.status != "ok":
            return {}
        # A tapered mean, so that what vibration remains averages out whatever its period.
        centre = np.average(self.signals[-window:], axis=0, weights=np.hanning(window + 2)[1:-1])
        return {name: float(self.readings.size(name, centre[None])[0]) for name in names}
