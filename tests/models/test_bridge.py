"""The bridge, against the pier, beam theory and its own statics."""

import numpy as np
import pandas as pd
import pytest
from helpers import command, history, quake, shake, write_records
from scipy import stats

from fragilis.analysis import load_study, modes, pushover
from fragilis.analysis.probes.survey import survey
from fragilis.models import Bridge, Pier
from fragilis.motions import Record, load_records
from fragilis.motions.record import Motion
from fragilis.results import load
from fragilis.scripts import examples

G, EC = 9.80665, 4700e3 * 30e6**0.5
RIGID_DECK = {"deck_inertia": 1e4, "deck_lateral_inertia": 1e4, "deck_torsion": 1e4, "deck_area": 1e3, "p_delta": False}
EI = EC * np.pi * 1.219**4 / 64 + 200e9 * 24 * np.pi * 0.016**2 * 0.5355**2 / 2
GA, COLUMN = 0.17 * EC * np.pi * 1.219**2 / 4, 2400 * np.pi * 1.219**2 / 4 * 6


def period(model):
    return survey(model, {}).dynamics.period


def test_the_default_has_the_ramps_transverse_period():
    assert max(modes(Bridge()), key=lambda mode: mode.mass_ratio).period == pytest.approx(0.32, rel=0.1)


@pytest.mark.parametrize("level", [0.2, 1.2])
def test_one_pier_under_a_free_deck_is_the_pier(level):
    bridge = Bridge(spans=[13, 13], bents={"only": {}}, abutments=[])
    pier = Pier(axial_load=G * (26 * 13e3 + COLUMN / 2))
    assert period(bridge) == pytest.approx(period(pier), rel=0.005)
    whole, alone = (shake(model, quake(), level)[0].demands for model in (bridge, pier))
    assert (whole["drift"], whole["base_shear"]) == pytest.approx((alone["drift"], alone["base_shear"]), rel=0.02)


def test_a_held_top_bends_both_ways_beside_the_bearings():
    light = {"spans": [5, 5], "deck_mass": 2e3, "bents": {"a": {"strain_penetration": False}}, **RIGID_DECK}
    stiffness = 1 / (6**3 / (12 * EI) + 6 / GA) + 2 * 20e6
    found = period(Bridge(shaking="longitudinal", **light))
    assert found == pytest.approx(2 * np.pi * np.sqrt((20e3 + COLUMN / 2) / stiffness), rel=0.005)


def test_a_wall_on_springs_is_a_cantilever():
    wall = {"kind": "wall", "height": 8, "strain_penetration": False, "sway_stiffness": 2e9, "rocking_stiffness": 5e10}
    bridge = Bridge(spans=[5, 5], bents={"w": wall}, abutments=[], **RIGID_DECK)
    rigidity = EC * 0.6 * 6**3 / 12 + 200e9 * 0.036 * 5.88**2 / 12
    flexibility = 8**3 / (3 * rigidity) + 8 / (0.17 * EC * 3.6) + 1 / 2e9 + 8**2 / 5e10
    assert period(bridge) == pytest.approx(2 * np.pi * np.sqrt((130e3 + 2400 * 3.6 * 4) * flexibility), rel=0.005)


def test_a_row_of_columns_is_about_as_strong_as_its_mechanism():
    row = Bridge(spans=[30, 30], bents={"a": {"columns": 3, "spacing": 6}}, abutments=[], p_delta=False)
    half = Pier(height=3.0, axial_load=row.axial_loads()[0], p_delta=False)
    assert pushover(row, to=0.02).force[-1] == pytest.approx(3 * pushover(half, to=0.02).force[-1], rel=0.03)


@pytest.mark.parametrize(("shaking", "stops", "stiffness"), [("transverse", 2, 300e6), ("longitudinal", 1, 280e6)])
def test_gaps_close_at_their_width(shaking, stops, stiffness):
    common = {"spans": [5, 5], "bents": {"a": {}}, "shaking": shaking, **RIGID_DECK}
    near, far = (
        pushover(Bridge(abutments={"gap": gap, "key_gap": gap}, **common), protocol=[0.028]) for gap in (0.025, 1)
    )
    expected = stops * stiffness * (near.displacement - 0.025).clip(0)
    assert near.force - far.force == pytest.approx(expected, abs=0.01 * expected.max())


def test_shaking_both_ways_reduces_to_each_way_alone():
    record = quake(seconds=2.0)
    still, common = (
        Record("still", record.dt, 1e-7 * record.acceleration, "m/s2"),
        {"spans": [20, 20], "bents": {"a": {}}},
    )
    _, both = shake(Bridge(shaking="both", **common), Motion((record, still)), 1.0, trim=False)
    outcome, alone = shake(Bridge(**common), record, 1.0, trim=False)
    assert outcome.demands["drift"] > 0.008
    assert np.abs(history(both, "drift")).max() == pytest.approx(outcome.demands["drift"], rel=0.06)
    assert alone.layout.width("drift") == 1 and both.layout.width("drift") == 2


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"spans": [20, 20]}, "there are 2, but the 5 bents .* need 6"),
        ({"spans": [20, 20], "bents": {"a": {"columns": 2, "spacing": 1}}}, "columns overlap"),
        ({"spans": [20, 20], "bents": {"a": {"kind": "wall", "diameter": 1}}}, "unknown key"),
        ({"deck_mass": 1e6}, "it crushes"),
    ],
)
def test_bad_bridges_are_refused(changes, words):
    with pytest.raises(ValueError, match=words):
        Bridge(**changes)


def test_one_bent_of_the_default_can_be_changed(tmp_path):
    examples.copy("bridge", tmp_path)
    bents = load_study(tmp_path / "bridge.toml", {"model.bents.bent6.height": 5.0}).model.bents
    assert [bent.height for bent in bents.values()] == [7, 5, 5.2, 5.2, 5] and bents["bent6"].spiral_pitch == 0.305


@pytest.mark.slow
def test_the_example_with_short_records(tmp_path):
    examples.copy("bridge", tmp_path)
    write_records(tmp_path / "records", 4, seconds=1.5)
    changes = ["--set", "motions.records=records", "--set", "analysis.levels=[0.3, 0.45, 0.6, 0.9, 1.3]"]
    assert "in this state" in command("run", "bridge.toml", *changes, "--out", "out", cwd=tmp_path).stdout
    curves, damage = (pd.read_csv(tmp_path / "out" / f"{name}.csv") for name in ("fragility", "damage"))
    assert len(curves) == 6 * 4 * 6
    assert all(own.dropna().is_monotonic_increasing for _, own in curves.groupby("preset")["median"])
    own, states = (table[table["preset"] == "hazus-nonseismic"] for table in (curves, damage))
    reached = stats.norm.cdf(np.log(0.883 / own["median"]) / own["beta"])
    assert states["exceedance"].to_numpy() == pytest.approx(reached, nan_ok=True)
    assert states["in_state"].sum() == pytest.approx(reached[0])
    results = load(tmp_path / "out")
    whole, pier = (results.curve("slight", preset=f"hazus-nonseismic{member}") for member in ("", "/bent7"))
    assert whole.median < pier.median
    assert "The pier that governs is <b>bent6</b>" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_axial_vibration_does_not_grow():
    """Under Newmark's average acceleration this run ends in a false collapse."""
    outcome, _ = shake(Bridge(), load_records("p695-far-field")[21], 0.7)
    assert (outcome.status, outcome.retries) == ("ok", 0) and outcome.demands["bent9_drift"] < 0.002
