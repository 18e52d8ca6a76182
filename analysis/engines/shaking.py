"""One run, whatever the engine: its ground motion, its peaks, how it ends, and its residuals."""

import math
import time
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np

from fragilis.analysis.engines.direct.modal import Dynamics
from fragilis.analysis.engines.signals import Layout
from fragilis.analysis.engines.trimming import shorten
from fragilis.models.assembler import Assembler
from fragilis.models.corrections import Corrections
from fragilis.models.structure import Command, Model, Structure
from fragilis.motions.record import Motion
from fragilis.motions.units import Array, G
from fragilis.results.store.runs import Outcome, Status

REVISION = 1
"""Part of every run's key. Raise it with any change, to an engine or a model, that alters a run's demands."""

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
    engine: str = "opensees"
    """Or "reduced"; or "auto", which is reduced until the model does what that cannot follow."""
    corrections: Corrections = field(default_factory=Corrections)

    def to_data(self) -> dict[str, Any]:
        """A model that needs no correction has none in its runs' keys."""
        data = {name: value for name, value in vars(self).items() if name != "corrections"}
        corrections = self.corrections.to_data()
        return {**data, "corrections": corrections} if corrections else data

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> Self:
        solver = {name: tuple(command) for name, command in data["solver"].items()}
        return cls(**{**data, "solver": solver, "corrections": Corrections.from_data(data.get("corrections", {}))})


@dataclass(frozen=True)
class SharedFile:
    """A file that workers read. On a cluster, each gets a copy once."""

    path: Path
    digest: str


@dataclass(frozen=True)
class Task:
    model: Model
    dynamics: Dynamics
    motion: Motion
    scale: float
    integration: Integration
    timeout: float = math.inf
    reduction: SharedFile | None = None
    prepared: bool = True
    """False for a model that a method has just thought of. The worker then finds its dynamics and its reduction."""
    chosen_solver: dict[str, Command] = field(default_factory=dict)
    """Commands that a trial found quicker than the model's own. They change a run only by round-off."""

    def built(self) -> AbstractContextManager[Structure]:
        """The model, with its corrections, standing in OpenSees."""
        system = self.chosen_solver.get("system")
        # SparseSYM crashes OpenSees if it is wiped unused, and gravity is too few steps for it to matter.
        for_gravity = ("UmfPack",) if system == ("SparseSYM",) else system
        return self.model.built(Assembler(self.integration.corrections, for_gravity))


class Shaking:
    """An engine supplies `_at_rest` and `_take_block`."""

    engine: ClassVar[str]

    def __init__(self, task: Task, layout: Layout, g: float, keep_history: bool) -> None:
        self.task, self.layout, self.g, self.started = task, layout, g, time.perf_counter()
        self.ground, self.dt, self.start_time = self._ground()
        self._residuals = [name for name, demand in layout.demands.items() if demand.residual]
        # A tank has thousands of signals, so its history is that of the largest value anywhere.
        self.envelopes: dict[str, list[Array]] = {
            name: [] for name in layout.demands if keep_history and task.dynamics.longest_step
        }
        self._blocks: list[Array] | None = [] if (keep_history or self._residuals) and not self.envelopes else None
        self._peaks: dict[str, float] = {}
        self._worst: dict[str, tuple[int, int]] = {}
        """The place and step of each peak."""
        self.steps, self.retries = -1, 0
        self.status: Status = "ok"
        self.message = ""

    def _at_rest(self) -> Array:
        """The signals under gravity, as one row."""
        raise NotImplementedError

    def _take_block(self, most: int) -> None:
        """Take from one step to `most` and `_keep` their signals, or else `_stop`."""
        raise NotImplementedError

    @property
    def signals(self) -> Array:
        """A row for the state at rest, then one for each step."""
        assert self._blocks is not None
        if len(self._blocks) > 1:
            self._blocks = [np.vstack(self._blocks)]
        return self._blocks[0]

    def run(self) -> Outcome:
        self._keep(self._at_rest())
        self._advance(self.ground.shape[1] - 1)
        residuals = self._ring_down()
        peaks = {name: max(own, 0.0) for name, own in self._peaks.items() if name not in self._residuals}
        found = {name: (peaks | residuals)[name] for name in self.layout.demands if name in peaks | residuals}
        return self._outcome(found, {name: self._worst[name] for name in peaks})

    def _outcome(self, demands: dict[str, float], worst: dict[str, tuple[int, int]]) -> Outcome:
        located = {name: own for name in worst if (own := self.layout.demands[name].places)}
        places = {name: own[worst[name][0]] for name, own in located.items()}
        times = {name: round(max(float(self.time_at(np.array(worst[name][1]))), 0.0), 6) for name in located}
        return Outcome(self.status, demands, self.engine, 0.0, self.retries, self.message, places, times)

    def time_at(self, steps: Array) -> Array:
        """The record's own time, in s."""
        return self.start_time + steps * self.dt

    def ground_at(self, first: int, count: int) -> Array:
        """The ground's acceleration at so many steps, which is zero once the record has ended."""
        ground, recorded = np.zeros((len(self.ground), count)), self.ground[:, first : first + count]
        ground[:, : recorded.shape[1]] = recorded
        return ground

    def _ground(self) -> tuple[Array, float, float]:
        """Acceleration at each step in the model's units, the step, and the record's time at step 0."""
        task, dynamics = self.task, self.task.dynamics
        ground, dt, first = task.motion.acceleration, task.motion.dt, 0
        if task.integration.trim and not dynamics.longest_step:
            every_sample = bool(task.integration.max_step) or self.layout.every_sample
            # Light damping is the harder test, for a model that sets its own.
            damping = 0.01 if dynamics.damping is None else dynamics.damping
            ground, dt, first = shorten(ground, dt, dynamics.period, dynamics.shortest_period, damping, every_sample)
        # The model starts at rest, so a zero goes first: otherwise the first sample would be lost.
        ground = np.pad(ground, [(0, 0), (1, 0)]) * (task.scale * self.g / G)
        start_time = first * task.motion.dt - dt
        parts = math.ceil(dt / (task.integration.max_step or dynamics.longest_step or dt) - 1e-9)
        if parts > 1:
            samples = np.arange(ground.shape[1])
            ground = np.array([np.interp(np.arange(samples[-1] * parts + 1) / parts, samples, row) for row in ground])
        return ground, dt / parts, start_time

    def _advance(self, count: int) -> None:
        """Take this many steps, or fewer if the run ends."""
        end = self.steps + count
        while self.steps < end and self.status == "ok":
            self._take_block(end - self.steps)
            if self.status == "ok" and time.perf_counter() - self.started > self.task.timeout:
                self._stop("timeout", f"The run passed its timeout of {self.task.timeout:g} s")

    def _keep(self, block: Array) -> None:
        """Take in the signals of the latest steps, up to the first that ends the run."""
        ending: tuple[Status, str] | None = None
        if not np.isfinite(block.sum()):
            block = block[: np.isfinite(block).all(axis=1).argmin()]
            ending = "nonconverged", "A demand stopped being a finite number"
        sizes = {name: self.layout.sizes(name, block) for name in self.layout.demands if len(block)}
        for name, cap in self.task.integration.collapse.items() if sizes else ():
            if sizes[name][: len(block)].max() >= cap:
                block = block[: (sizes[name].max(axis=1) >= cap).argmax() + 1]
                ending = "collapsed", f"{name} passed its cap of {cap:g}"
        for name, own in sizes.items():
            if name in self.envelopes:
                single = own.shape[1] == 1  # which keeps its sign
                self.envelopes[name].append((self.layout.of(name, block) if single else own[: len(block)]).max(axis=1))
            step, place = divmod(int(own[: len(block)].argmax()), own.shape[1])
            if own[step, place] > self._peaks.get(name, -math.inf):
                self._peaks[name], self._worst[name] = float(own[step, place]), (place, self.steps + 1 + step)
        if self._blocks is not None:
            self._blocks.append(block)
        self.steps += len(block)
        if ending:
            self._stop(*ending)

    def _stop(self, status: Status, reason: str) -> None:
        self.status = status
        self.message = f"{reason}, {max(float(self.time_at(np.array(self.steps))), 0):.3f} s into the record."

    def _ring_down(self) -> dict[str, float]:
        """Let the model vibrate freely until it rests, and give the residual demands."""
        if not self._residuals or self.status != "ok":
            return {}
        cycle = math.ceil(self.task.dynamics.period / self.dt)
        window, allowed = REST_WINDOW * cycle, {name: AT_REST * self._peaks[name] for name in self._residuals}
        self._advance(window)
        for _ in range(LONGEST_DECAY):
            amplitude = np.ptp(self.signals[-window:], axis=0)[None] / 2
            if self.status != "ok" or all(self.layout.of(name, amplitude).max() <= allowed[name] for name in allowed):
                break
            self._advance(cycle)
        else:
            window = LONGEST_DECAY * cycle // 4
            self.message = (
                self.message or "The motion did not die out, so residual demands are the centre of the vibration."
            )
        if self.status != "ok":
            return {}
        # A tapered mean, so that what vibration remains averages out whatever its period.
        centre = np.average(self.signals[-window:], axis=0, weights=np.hanning(window + 2)[1:-1])
        return {name: float(self.layout.sizes(name, centre[None]).max()) for name in self._residuals}
