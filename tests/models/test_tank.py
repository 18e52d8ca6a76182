"""The tank against potential flow, Malhotra's table and the bending theory of cylindrical shells."""

import numpy as np
import pytest
from helpers import decay_ratio, quake
from scipy import optimize, signal, special

from fragilis.analysis import Study, modes, pushover
from fragilis.analysis.engines.coupled.cache import modes_of
from fragilis.analysis.engines.coupled.stepping import CoupledShaking, ModalShaking
from fragilis.analysis.engines.coupled.system import Modes, System
from fragilis.analysis.engines.shaking import Shaking
from fragilis.analysis.engines.task import Integration, Task
from fragilis.analysis.probes.survey import survey
from fragilis.analysis.study.loading import validate
from fragilis.models import ModelError, Tank
from fragilis.models.tank.buckling import ElephantFoot
from fragilis.motions import InputError, Record
from fragilis.motions.record import Motion

G = 9.80665
COARSE = {"sectors": 4, "rings": 3, "rows": 3, "edge": 2.0}
SMALL = {"radius": 4.0, "height": 9.0, "fill_height": 8.0, "thickness": 0.004, "liquid_density": 1000.0, "mesh": COARSE}


def task(tank, record, scale=1.0, **integration):
    return Task(tank, modes_of(tank).dynamics, Motion((record,)), scale, Integration(**integration))


def reduced(tank, record, scale=1.0, keep_history=False, **integration):
    return ModalShaking(task(tank, record, scale, **integration), modes_of(tank), keep_history)


def direct(tank, record, **integration):
    run = task(tank, record, **integration)
    with tank.built() as structure:
        shaking = CoupledShaking(run, structure, keep_history=True)
        return shaking.run(), shaking


def at_rest(tank, name):
    found = modes_of(tank)
    return found.system.layout.of(name, found.at_rest[None])[0]


def first(found, kind):
    return max((mode for mode in found if mode.kind == kind), key=lambda mode: mode.mass_ratio)


# Malhotra, Wenk and Wieland (2000): T = Ci H √(ρR / (E t)).
@pytest.mark.parametrize(("slenderness", "coefficient"), [(0.5, 7.74), (1.5, 6.06), (3.0, 7.03)])
def test_periods_match_theory(slenderness, coefficient):
    depth = 8 * slenderness
    tank = Tank(
        radius=8, height=1.05 * depth, fill_height=depth, thickness=0.012, liquid_density=1e3, bulk_modulus=2.2e9
    )
    found = survey(tank, {}).modes
    sloshing = 2 * np.pi / np.sqrt(1.841 * G / 8 * np.tanh(1.841 * slenderness))
    assert found[0].kind == "convective"
    assert found[0].period == pytest.approx(sloshing, rel=0.02)
    impulsive = coefficient * depth * np.sqrt(1e3 * 8 / (tank.elastic_modulus * 0.012))
    assert first(found, "impulsive").period == pytest.approx(impulsive, rel=0.07)
    assert sum(mode.mass_ratio for mode in found) == pytest.approx(1, abs=0.01)


def test_a_stiff_wall_gives_the_rigid_tanks_masses_and_base_forces():
    """Potential flow in a rigid cylinder (Veletsos 1984), as a series over the sloshing modes."""
    tank = Tank(fill_height=12, elastic_modulus=2e15, density=1e-3, ring_area=0, bulk_modulus=1e13)
    roots = special.jnp_zeros(1, 2000)
    convective = 2 * np.tanh(roots) / (roots * (roots**2 - 1))
    found = survey(tank, {}).modes
    assert sum(m.mass_ratio for m in found if m.kind == "impulsive") == pytest.approx(1 - convective.sum(), rel=0.03)
    assert found[0].mass_ratio == pytest.approx(convective[0], rel=0.02)

    # A pulse far too short to move the waves. The wall's impulsive resultant acts 0.404 H up where H = R.
    pulse = Record("pulse", 0.005, np.sin(np.linspace(0, 2 * np.pi, 41)), "m/s2")
    demands = reduced(tank, pulse).run().demands
    shear = (1 - convective.sum()) * 680 * np.pi * 12**3
    assert demands["base_shear"] == pytest.approx(shear, rel=0.03)
    assert demands["overturning_moment"] == pytest.approx(shear * 0.404 * 12, rel=0.04)


def test_static_stresses_match_shell_theory():
    """Timoshenko and Woinowsky-Krieger, article 117: a clamped cylinder full of liquid."""
    tank, weight, depth = Tank(), 680 * G, 11.0
    decay = (3 * (1 - 0.3**2)) ** 0.25 / np.sqrt(12 * 0.01)
    z = np.array(modes_of(tank).system.profiles["stress"][0])
    edge = np.exp(-decay * z) * (depth * np.cos(decay * z) + (depth - 1 / decay) * np.sin(decay * z))
    hoop = weight * 12 / 0.01 * (np.maximum(depth - z, 0) - edge)
    found = at_rest(tank, "hoop_stress").reshape(z.size, -1)
    assert np.ptp(found, axis=1).max() < 1e-6 * hoop.max()
    assert found[:, 0] == pytest.approx(hoop, abs=0.03 * hoop.max())

    moment = (1 - 1 / (decay * depth)) * weight * 12 * depth * 0.01 / np.sqrt(12 * (1 - 0.3**2))
    inside, outside = at_rest(tank, "von_mises")[[1, 4]]
    assert (inside - outside) / 2 == pytest.approx(6 * moment / 0.01**2, rel=0.03)
    own_weight = G * (7850 * 12 + 0.002 * 7850 / 0.01)
    assert -(inside + outside) / 2 == pytest.approx(own_weight, rel=0.01)


@pytest.mark.slow
def test_halving_the_elements_hardly_moves_the_peak_stress():
    peaks = [
        reduced(Tank(mesh={"refinement": each, "rings": 6}), quake(1)).run().demands["von_mises"] for each in (1, 2)
    ]
    assert peaks[0] == pytest.approx(peaks[1], rel=0.03)


def test_sloshing_height_matches_potential_flow_and_can_peak_after_the_record():
    record = Record("pulse", 0.01, 0.3 * np.sin(np.linspace(0, np.pi, 121)) ** 2, "m/s2")
    roots, time = special.jnp_zeros(1, 3), np.arange(1800) * 0.01
    omega = np.sqrt(roots * G / 12 * np.tanh(roots * 11 / 12))
    ground = np.pad(record.acceleration, (0, time.size - record.npts))
    waves = sum(
        2 * 12 / G / (root**2 - 1) * signal.lsim(([w**2], [1, 0.01 * omega[0], w**2]), ground, time)[1]
        for root, w in zip(roots, omega, strict=True)
    )
    assert time[np.abs(waves).argmax()] > 1.2
    assert reduced(Tank(), record).run().demands["sloshing_height"] == pytest.approx(np.abs(waves).max(), rel=0.03)


@pytest.mark.parametrize(
    "changes",
    [
        {"damping": 0.0, "convective_damping": 0.0},
        {"thickness": [0.006, 0.004], "roof_thickness": 0.003, "roof_mass": 4e3, "elastic_modulus": 70e9},
        {"fill_height": 0.0, "roof_mass": 2e5},
    ],
)
@pytest.mark.slow
def test_both_engines_agree(changes):
    tank, record = Tank(**SMALL | changes), quake(2, seconds=1.5)
    fast, (slow, _) = reduced(tank, record, max_step=0.01).run(), direct(tank, record, max_step=0.01)
    assert slow.status == "ok"
    assert fast.demands.keys() == slow.demands.keys()
    for name, value in slow.demands.items():
        assert fast.demands[name] == pytest.approx(value, rel=0.02), name
    assert (fast.places["von_mises"], fast.times["von_mises"]) == (slow.places["von_mises"], slow.times["von_mises"])


@pytest.mark.slow
def test_free_decay_in_opensees_recovers_both_ratios():
    tank = Tank(**SMALL, damping=0.03, convective_damping=0.02)
    period = modes_of(tank).period
    _, shaking = direct(tank, Record("kick", period / 40, np.sin(np.linspace(0, 2 * np.pi, 41)), "m/s2"), max_step=1.0)
    assert decay_ratio(np.concatenate(shaking.envelopes["base_shear"])[90:440]) == pytest.approx(0.03, rel=0.03)

    waves = modes_of(tank).dynamics.sloshing_period
    swell = Record("swell", waves / 30, np.sin(np.linspace(0, 16 * np.pi, 241)) * np.hanning(241), "m/s2")
    _, shaking = direct(tank, swell, max_step=1.0)
    assert decay_ratio(np.concatenate(shaking.envelopes["sloshing_height"])[245:]) == pytest.approx(0.02, rel=0.05)


def test_the_pruned_search_finds_the_same_peaks_as_every_step_at_every_place():
    for seed, scale in enumerate((0.01, 1.0, 8.0)):
        tank, record = Tank(**SMALL), quake(seed)
        pruned, whole = reduced(tank, record, scale).run(), Shaking.run(reduced(tank, record, scale))
        assert pruned.demands == pytest.approx(whole.demands, rel=1e-8)
        assert (pruned.places, pruned.times) == (whole.places, whole.times)


def test_a_cap_ends_the_run_where_it_is_passed():
    tank = Tank(**SMALL)
    peak = reduced(tank, quake()).run().demands["base_shear"]
    outcome = reduced(tank, quake(), collapse={"base_shear": peak / 2}).run()
    assert outcome.status == "collapsed"
    assert peak / 2 <= outcome.demands["base_shear"] < peak


def test_scaling_the_modulus_equals_building_with_it():
    tank = Tank(**SMALL, elastic_modulus=120e9)
    with tank.built() as structure:
        built = Modes(System.of(structure), 1.0)
    run = task(tank, quake())
    assert ModalShaking(run, built).run().demands == pytest.approx(reduced(tank, quake()).run().demands, rel=1e-6)


@pytest.mark.parametrize(("stress", "pressure"), [(30e6, 120e3), (5e6, 20e3), (60e6, 0.0)])
def test_the_buckling_demand_inverts_eurocode_8s_formula(stress, pressure):
    def allowed(fy):
        r = 1200 / 400
        factor = (1 - 1 / (1.12 + r**1.15)) * (r + fy / 250e6) / (r + 1)
        return 0.6 * 200e9 / 1200 * (1 - (pressure * 1200 / fy) ** 2) * factor

    rule = ElephantFoot(np.array([1200.0]), np.array([pressure / 2]))
    needed = rule(np.array([[stress / 200e9, pressure / 2]]), slice(None))[0]
    assert needed == pytest.approx(optimize.brentq(lambda fy: allowed(fy) - stress, 1, 1e10), rel=1e-6)


def test_an_empty_tank_sways_as_a_cantilever():
    """Under a heavy roof: the flexure and shear of a thin tube, within 3%."""
    tank = Tank(radius=2, height=16, fill_height=0, roof_mass=2e5, density=1, roof_thickness=0.01, ring_area=0)
    inertia, area, modulus = np.pi * 8 * 0.01, np.pi * 2 * 0.01, tank.elastic_modulus
    flexibility = 16**3 / (3 * modulus * inertia) + 16 / (modulus / 2.6 * area)
    rocking = 2e5 * 4 / 2 * (16**2 / (2 * modulus * inertia)) ** 2 / flexibility
    found = modes(tank)
    assert {mode.kind for mode in found} == {"impulsive"}
    assert found[0].period == pytest.approx(2 * np.pi * np.sqrt(2e5 * flexibility + rocking), rel=0.03)
    assert [limit.name for limit in Study(model=tank).limits()] == ["first_yield", "elephant_foot"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"fill_height": 13.0}, "fill_height: the liquid, 13 m deep, is above the 12 m wall"),
        ({"thickness": [0.012, 0.01], "course_heights": [6.0, 5.0]}, "add up to 11 m, not the height of 12 m"),
        ({"thickness": [0.012, 0.01], "course_heights": [4.0, 4.0, 4.0]}, "lists 3 courses, but thickness has 2"),
        ({"thickness": [0.012, 0.001]}, "yields at rest: its hoop stress 6 m up"),
        ({"thickness": 10.0}, "write 0.01 for 10 mm"),
        ({"liquid_density": 0.68}, "is in kg/m³"),
    ],
)
def test_bad_tanks_are_refused(changes, words):
    with pytest.raises(InputError, match=words):
        validate({"model": {"type": "tank", **changes}}, None)


def test_a_tank_has_no_pushover():
    with pytest.raises(ModelError, match="has no pushover"):
        pushover(Tank(**SMALL), to=0.01)
