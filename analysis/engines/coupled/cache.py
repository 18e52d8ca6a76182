"""A worker's coupled systems. Models that differ only in the solid's stiffness share one."""

from functools import lru_cache

import joblib

from fragilis.analysis.engines.coupled.system import Modes, System
from fragilis.analysis.workers.shared_file import SharedFile
from fragilis.models.liquid import CoupledModel
from fragilis.models.storage import identity_text

SYSTEMS_KEPT = 3
_systems: dict[str, System] = {}


def system_of(model: CoupledModel, file: SharedFile | None = None) -> System:
    """From the file, where another worker has left it there, and else from OpenSees."""
    reference = model.reference()[0]
    key = identity_text(reference)
    system = _systems.pop(key, None)
    if system is None and file:
        system = joblib.load(file.path)
    if system is None:
        with reference.built() as structure:
            system = System.of(structure)
    _systems[key] = system
    if len(_systems) > SYSTEMS_KEPT:
        del _systems[next(iter(_systems))]
    return system


def modes_of(model: CoupledModel, file: SharedFile | None = None) -> Modes:
    return _modes(system_of(model, file), model.reference()[1])


_modes = lru_cache(maxsize=16)(Modes)
