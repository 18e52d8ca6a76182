"""Each compiled law gives OpenSees' stress and tangent through the same strain histories."""

from collections.abc import Sequence
from types import ModuleType
from typing import Any

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fragilis.analysis.engines.compiled.laws import elastic_pp, hysteretic, steel01, steel02
from fragilis.analysis.engines.compiled.unsupported import Unsupported
from fragilis.models import opensees
from fragilis.motions.units import Array

LAWS: dict[str, ModuleType] = {
    "ElasticPP": elastic_pp,
    "Hysteretic": hysteretic,
    "Steel01": steel01,
    "Steel02": steel02,
}
ROOM = 32  # the length of the arrays that the engine hands to a law
TOLERANCE = 1e-8  # of the strength, and of the initial tangent

seeded = settings(max_examples=60, deadline=None, derandomize=True, database=None)
# Numbers come from a seed: round ones land exactly on corners, where round-off chooses between two tangents.
generators = st.integers(0, 2**32 - 1).map(np.random.default_rng)


def history(random: np.random.Generator, reach: float) -> list[float]:
    """Growing excursions, each in one step or in many, with small reversals and pauses among them."""
    strains = [0.0]
    for amplitude in np.geomspace(reach * random.choice([0.01, 0.1, 1.0]), reach, 30):
        small = random.random() < 0.3
        target = strains[-1] + amplitude * random.normal(0, 0.05) if small else amplitude * random.uniform(-1, 1)
        strains += np.linspace(strains[-1], target, random.choice([1, 2, 5, 15]) + 1)[1:].tolist()
        if random.random() < 0.1:
            strains.append(strains[-1])
    return strains[random.integers(2) :]  # with or without a first step at rest


def padded(numbers: Sequence[float]) -> Array:
    return np.array([*numbers, *[np.nan] * (ROOM - len(numbers))])


def compare(name: str, arguments: Sequence[float], strength: float, strains: Sequence[float]) -> None:
    law = LAWS[name]
    numbers = law.parameters(arguments)
    assert len(law.virgin(numbers)) == law.STATE
    parameters = padded(numbers)
    committed = padded(law.virgin(numbers))
    modulus = law.initial_tangent(numbers)
    ops = opensees()
    ops.wipe()
    ops.uniaxialMaterial(name, 1, *arguments)
    ops.testUniaxialMaterial(1)
    assert modulus == pytest.approx(ops.getTangent())
    for step, strain in enumerate(strains):
        before = committed.copy()
        trial = padded([])
        law.respond(parameters, committed, trial, -3 * strain)  # an iteration that is thrown away
        stress, tangent = law.respond(parameters, committed, trial, strain)
        assert committed.tobytes() == before.tobytes()
        ops.setStrain(strain)
        assert abs(stress - ops.getStress()) <= TOLERANCE * strength, f"stress at step {step}"
        assert abs(tangent - ops.getTangent()) <= TOLERANCE * modulus, f"tangent at step {step}"
        committed = trial


def compare_at_random(name: str, arguments: Sequence[float], strength: float, random: np.random.Generator) -> None:
    law = LAWS[name]
    compare(name, arguments, strength, history(random, law.reach(law.parameters(arguments))))


def backbone(random: np.random.Generator, points: int, sign: float) -> list[float]:
    """Stresses and strains in turn: hardening, stiffening, or softening as far as zero."""
    strains = random.uniform(0.002, 0.004) * np.cumprod([1, *random.uniform(1.3, 5, 2)])
    second = random.choice([random.uniform(1, 1.5), random.uniform(0, 3), 1.0, 0.0])
    third = random.choice([second * random.uniform(1, 1.3), random.uniform(0, 1), second, 0.0])
    stresses = random.uniform(200, 400) * np.array([1, second, third])
    return [float(sign * number) for point in zip(stresses, strains, strict=True) for number in point][: 2 * points]


def steel(random: np.random.Generator) -> list[float]:
    """Fy, E0 and b."""
    return [random.uniform(200, 500), random.uniform(1e5, 3e5), float(random.choice([0, random.uniform(-0.03, 0.2)]))]


def isotropic_hardening(random: np.random.Generator) -> list[float]:
    return [random.uniform(0, 0.1), random.uniform(1, 5), random.uniform(0, 0.1), random.uniform(1, 5)]


@seeded
@given(generators, st.sampled_from([2, 3, 4]))
def test_elastic_pp(random: np.random.Generator, words: int) -> None:
    arguments = [2e5, random.uniform(1e-3, 3e-3), -random.uniform(1e-3, 3e-3), random.uniform(-4e-3, 4e-3)]
    compare_at_random("ElasticPP", arguments[:words], 200, random)


@seeded
@given(generators)
def test_hysteretic_panel_zone(random: np.random.Generator) -> None:
    side = [300.0, 0.003, random.uniform(310, 400), 0.012, random.uniform(410, 900), 0.3]
    arguments = [*side, *(-number for number in side), 0.25, 0.75, 0.0, 0.0, 0.0]
    compare("Hysteretic", arguments, 300, history(random, 0.05))


@seeded
@given(generators, st.sampled_from([2, 3]), st.booleans(), st.booleans())
def test_hysteretic(random: np.random.Generator, points: int, damaged: bool, with_beta: bool) -> None:
    pinching = [float(random.choice([0, 1, *random.random(4)])) for _ in range(2)]
    damage = [random.uniform(0, 0.02), random.uniform(0, 0.2)] if damaged else [0.0, 0.0]
    beta = [random.uniform(0, 0.8)] if with_beta else []
    arguments = [*backbone(random, points, 1), *backbone(random, points, -1), *pinching, *damage, *beta]
    compare_at_random("Hysteretic", arguments, 200, random)


@seeded
@given(generators, st.sampled_from([3, 7]))
def test_steel01(random: np.random.Generator, words: int) -> None:
    arguments = [*steel(random), *isotropic_hardening(random)]
    compare_at_random("Steel01", arguments[:words], arguments[0], random)


@seeded
@given(generators, st.sampled_from([3, 6, 10, 11]))
def test_steel02(random: np.random.Generator, words: int) -> None:
    bend = [random.uniform(10, 20), random.uniform(0.8, 0.95), random.uniform(0.1, 0.3)]
    arguments = [*steel(random), *bend, *isotropic_hardening(random), random.uniform(-600, 600)]
    compare_at_random("Steel02", arguments[:words], arguments[0], random)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("ElasticPP", [2e5]),
        ("Hysteretic", [300, 0.003, 400, 0.01]),
        ("Hysteretic", [300, 0.003, 400, 0.002, -300, -0.003, -400, -0.01, 1, 1, 0, 0]),
        ("Hysteretic", [300, 0.003, -10, 0.01, -300, -0.003, -400, -0.01, 1, 1, 0, 0]),
        ("Steel01", [300, 2e5, 0.01, 0.1]),
        ("Steel01", [300, 0, 0.01]),
        ("Steel02", [300, 2e5, 0.01, 18]),
        ("Steel02", [300, 2e5, 1]),
    ],
)
def test_other_forms_are_left_to_opensees(name: str, arguments: list[Any]) -> None:
    with pytest.raises(Unsupported):
        LAWS[name].parameters(arguments)
