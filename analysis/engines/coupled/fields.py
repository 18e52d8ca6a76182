"""What the report draws of a tank: its modes, and its stress and pressure at the worst instant."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fragilis.analysis.engines.coupled.cache import modes_of
from fragilis.analysis.engines.coupled.stepping import ModalShaking
from fragilis.analysis.engines.task import Task
from fragilis.models.liquid import CoupledModel
from fragilis.motions.units import Array

MAPPED = "von_mises"
MODES_OF_A_KIND = 2


def _plain(values: Array) -> Any:
    return np.vectorize(lambda value: float(f"{value:.5g}"), otypes=[float])(values).tolist()


def fields(model: CoupledModel, tasks: Sequence[Task]) -> dict[str, Any]:
    """As plain data, under whichever of these runs stresses the wall most."""
    modes = modes_of(model, tasks[0].prepared)
    system, layout, profiles = modes.system, modes.system.layout, modes.system.profiles
    task = max(tasks, key=lambda run: ModalShaking(run, modes).response.peak(MAPPED, run.scale).value)
    shaking = ModalShaking(task, modes)
    peak = shaking.response.peak(MAPPED, task.scale)
    heights = profiles["stress"][0]

    def on_faces(outputs: Array) -> Any:
        return _plain(layout.sizes(MAPPED, outputs[None]).reshape(len(heights), -1, 2))

    parts = task.scale * shaking.response.series[:, [peak.step]] * modes.outputs
    drawn = [
        index
        for sloshing in (True, False)
        for index in [n for n in modes.listed() if modes.convective[n] == sloshing][:MODES_OF_A_KIND]
    ]
    found = {
        "record": task.motion.name,
        "time": float(shaking.time_at(np.array(peak.step))),
        "place": layout.demands[MAPPED].places[peak.place],
        "heights": heights,
        "radius": profiles["radii"][0][-1],
        "at_rest": on_faces(modes.at_rest),
        "worst": on_faces(modes.at_rest + parts.sum(axis=0)),
        "stations": {name: stations for name, (stations, _) in profiles.items()},
        "modes": [
            vars(modes.mode(n)) | {name: _plain(modes.outputs[n, columns]) for name, (_, columns) in profiles.items()}
            for n in drawn
        ],
    }
    if "pressure" in system.profiles:
        stations, columns = profiles["pressure"]
        angles = len(found["worst"][0])
        side = 1 if peak.place // 2 % angles < angles / 2 else -1
        convective = np.append(modes.convective, False)
        found["pressure"] = {
            "hydrostatic": _plain(model.hydrostatic_gradient() * (stations[-1] - np.array(stations))),
            "impulsive": _plain(side * parts[~convective, columns].sum(axis=0)),
            "convective": _plain(side * parts[convective, columns].sum(axis=0)),
        }
    return found
