"""A bridge run against the same bridge with plain fibre patches, every sample and a tolerance of 1e-8. Three minutes.

python -m fragilis.scripts.benchmarks.bridge
"""

from dataclasses import replace
from pathlib import Path

from fragilis.analysis.engines.running import integrate
from fragilis.analysis.engines.task import Integration, Task
from fragilis.analysis.probes.survey import survey
from fragilis.analysis.workers.pool import local_pool
from fragilis.models import Bridge
from fragilis.models.backend import OpenSees, Tags
from fragilis.models.concrete.bents import Bent
from fragilis.models.concrete.member import Bending
from fragilis.motions import Record, load_records, pga
from fragilis.motions.record import Motion
from fragilis.results.store.runs import Outcome
from fragilis.scripts.benchmarks.harness import run_parts
from fragilis.scripts.benchmarks.plain_pier import add_patches

CAPS = Bridge.default_collapse
RUNS = ((0, 0.5), (3, 1.0), (8, 1.5), (18, 0.8))  # a far-field record, and its PGA


class PlainBent(Bent):
    """With 20 × 12 patches, and the element's default iterations. The wall keeps its own fibres."""

    def add_element(
        self, ops: OpenSees, tags: Tags, nodes: tuple[int, int], transformation: int, bending: Bending
    ) -> int:
        rule = add_patches(self, tags, bending)
        ops.element("forceBeamColumn", element := tags.new("element"), *nodes, transformation, rule)
        return element


class BiaxialBent(Bent):
    """With our own fibres, but cracking across the shaking too, as the plain one does."""

    def add_element(
        self, ops: OpenSees, tags: Tags, nodes: tuple[int, int], transformation: int, bending: Bending
    ) -> int:
        return super().add_element(ops, tags, nodes, transformation, replace(bending, biaxial=True))


def _shaken(kind: type[Bent], record: Record, level: float, integration: Integration) -> Outcome:
    bents = {name: kind(**dict(own)) if isinstance(own, Bent) else own for name, own in Bridge().bents.items()}
    model = Bridge().model_copy(update={"bents": bents})
    return integrate(Task(model, survey(model, {}).dynamics, Motion((record,)), level / pga(record), integration))


def _each_way(record: Record, level: float) -> tuple[Outcome, dict[str, Outcome]]:
    ours = Integration(collapse=CAPS)
    plain = Integration(False, None, CAPS, solver={"test": ("NormDispIncr", 1e-8, 50)})
    kinds = {"The default": Bent, "Biaxial": BiaxialBent}
    outcomes = {label: _shaken(kind, record, level, ours) for label, kind in kinds.items()}
    return _shaken(PlainBent, record, level, plain), outcomes


def speed(folder: Path) -> None:
    records = load_records("p695-far-field")
    with local_pool(2) as pool:
        runs = [future.result().value for future in [pool.submit(_each_way, records[n], level) for n, level in RUNS]]
    for plain, outcomes in runs:
        print(f"Plain, {plain.status}: a drift of {plain.demands['drift']:.4f}, in {plain.seconds:.1f} s")
        for label, ours in outcomes.items():
            apart = [ours.demands[name] / value - 1 for name, value in plain.demands.items() if name.endswith("drift")]
            print(
                f"  {label}, {ours.status}: {plain.seconds / ours.seconds:.1f} times faster; drift {apart[0]:+.2%}; "
                f"each pier's {', '.join(f'{a:+.1%}' for a in apart[1:])}"
            )


if __name__ == "__main__":
    run_parts(speed)
