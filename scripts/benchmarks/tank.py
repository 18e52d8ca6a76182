"""The tank example against direct integration and Monte Carlo, and the tank against theory. About 25 minutes.

python -m fragilis.scripts.benchmarks.tank [speed] [first_order] [theory]
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from fragilis.analysis import Study, load_study
from fragilis.analysis.engines.coupled.cache import modes_of
from fragilis.analysis.engines.coupled.stepping import ModalShaking
from fragilis.analysis.engines.running import integrate
from fragilis.analysis.engines.task import Integration, Task
from fragilis.analysis.study.random_variables import latin_hypercube
from fragilis.analysis.workers.pool import local_pool
from fragilis.models import Tank
from fragilis.motions import Record, load_records, pga
from fragilis.motions.record import Motion
from fragilis.motions.units import Array, G
from fragilis.results import Results, load
from fragilis.results.store.runs import Outcome
from fragilis.scripts.benchmarks.harness import run_parts, timed_example
from fragilis.scripts.benchmarks.memory import largest_child

MODULI, STRENGTHS = 200, 5000
MALHOTRA = {0.5: 7.74, 0.7: 6.97, 1.0: 6.36, 1.5: 6.06, 2.0: 6.21, 2.5: 6.56, 3.0: 7.03}


def _task(tank: Tank, record: Record, level: float, integration: Integration) -> Task:
    return Task(tank, modes_of(tank).dynamics, Motion((record,)), level / pga(record), integration)


def _both_engines(record: Record) -> tuple[Outcome, Outcome]:
    """At the record's own step, which is the least that a direct run can cost."""
    task = _task(Tank(), record, 0.4, Integration(max_step=record.dt))
    return integrate(replace(task, integration=replace(task.integration, engine="reduced"))), integrate(task)


def _monte_carlo(study: Study, record: Record, seed: int) -> Array:
    """Probabilities by limit state and level. Strengths cost nothing, so each modulus meets every one of them."""
    moduli = [row["model.elastic_modulus"] for row in latin_hypercube(study.random, MODULI, seed)]
    strengths = np.sort([row["model.yield_strength"] for row in latin_hypercube(study.random, STRENGTHS, seed)])
    demands = []
    for modulus in moduli:
        task = _task(tank := Tank(elastic_modulus=modulus), record, 1.0, Integration())
        response = ModalShaking(task, modes_of(tank)).response
        demands.append(
            [
                [response.peak(name, level * task.scale).value for level in study.analysis.levels]
                for name in ("von_mises", "elephant_foot")
            ]
        )
    return np.searchsorted(strengths, demands).mean(axis=0) / STRENGTHS


def _against_monte_carlo(study: Study, results: Results, records: list[Record]) -> None:
    with local_pool(2) as pool:
        futures = [pool.submit(_monte_carlo, study, record, seed) for seed, record in enumerate(records)]
        sampled = np.array([future.result().value for future in futures])
    for index, name in enumerate(("first_yield", "elephant_foot")):
        searches = results.reliability[results.reliability["limit_state"] == name]
        found = searches.pivot(index="record", columns="im", values="probability")
        gaps = found.loc[[record.name for record in records]].to_numpy() - sampled[:, index]
        print(
            f"{name}: the average is within {np.abs(gaps.mean(axis=0)).max():.4f} of Monte Carlo, and the worst record "
            f"within {np.abs(gaps).max():.3f}; {(~searches['converged']).sum()} searches failed; corrections: "
            f"{searches['correction'].value_counts().to_dict()}; {searches['calls'].mean():.0f} calls on average"
        )


def _records_of(results: Results) -> list[Record]:
    names = set(results.runs["record"])
    return [record for record in load_records("p695-far-field") if record.name in names]


def speed(folder: Path) -> None:
    """The example is the whole command, on two cores. The direct run is of the shortest of its records."""
    with largest_child() as readings:
        campaign = timed_example("tank", folder)
    results, memory = load(folder / "tank"), max(readings)[0] / 2**20
    print(f"The example: {results.new_runs} runs in {campaign:.0f} s; three processes of at most {memory:.2f} GB")
    print(results.fragility[["limit_state", "group", "median", "beta"]].to_string(), flush=True)
    records = _records_of(results)
    with local_pool(1) as pool:  # for one BLAS thread
        reduced, direct = pool.submit(_both_engines, min(records, key=lambda record: record.npts)).result().value
    apart = ", ".join(f"{name} {reduced.demands[name] / value - 1:+.3%}" for name, value in direct.demands.items())
    print(f"A direct run: {direct.seconds:.0f} s, so the example takes {campaign / direct.seconds:.2f} of one; {apart}")
    _against_monte_carlo(load_study(folder / "tank.toml"), results, records)


def first_order(folder: Path) -> None:
    """The example with no probes or corrections, for what they gain and cost."""
    campaign = timed_example("tank", folder, "analysis.form.correct=false")
    results = load(folder / "tank")
    print(f"Without corrections: {results.new_runs} runs in {campaign:.0f} s")
    _against_monte_carlo(load_study(folder / "tank.toml"), results, _records_of(results))


def _theory() -> str:
    lines = []
    for ratio, coefficient in MALHOTRA.items():
        water = {"liquid_density": 1e3, "bulk_modulus": 2.2e9}
        tank = Tank.model_validate(
            {"radius": 8, "height": 8.4 * ratio, "fill_height": 8 * ratio, "thickness": 0.012} | water
        )
        dynamics = modes_of(tank).dynamics
        sloshing = 2 * np.pi / np.sqrt(1.841 * G / 8 * np.tanh(1.841 * ratio))
        impulsive = coefficient * 8 * ratio * np.sqrt(1e3 * 8 / (tank.elastic_modulus * 0.012))
        lines.append(
            f"H/R {ratio}: sloshing {dynamics.sloshing_period / sloshing - 1:+.2%}, "
            f"impulsive {dynamics.period / impulsive - 1:+.2%}"
        )
    reduced, records = Integration(engine="reduced"), load_records("p695-far-field")
    coarse, fine = (
        np.array([integrate(_task(tank, record, 0.4, reduced)).demands["von_mises"] for record in records])
        for tank in (Tank(), Tank.model_validate({"mesh": {"refinement": 2}}))
    )
    change = np.abs(coarse / fine - 1)
    lines.append(
        f"Halved elements, 44 records at 0.4 g: von Mises moves {np.median(change):.1%}, at worst {change.max():.1%}"
    )
    return "\n".join(lines)


def theory(folder: Path) -> None:
    with local_pool(1) as pool:
        print(pool.submit(_theory).result().value)


if __name__ == "__main__":
    run_parts(speed, first_order, theory)
