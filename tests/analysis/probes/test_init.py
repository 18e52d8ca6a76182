"""`fragilis init` infers a study from a model, and says where it cannot."""

import shutil
import tomllib

import pytest
from helpers import ROOT, command, write_records
from scripted import OSCILLATOR, TOWER, bound, contents, written
from tied import tied_script

from fragilis.analysis import init, load_study
from fragilis.analysis.probes.first_study.inference import examine
from fragilis.analysis.probes.first_study.storeys import Point, floor_levels
from fragilis.analysis.probes.first_study.units import infer_gravity
from fragilis.motions import InputError


@pytest.mark.parametrize(
    ("factors", "weight_over_mass", "heights", "g"),
    [
        ([386.4], 0.0, [], 386.4),
        ([386.1], 891.0, [156], 386.1),  # gravity applied twice
        ([9.81], 9810.0, [3000], None),  # the two disagree
        ([2 * 386.4], 445.0, [156, 156], 386.09),  # a scaled record, and some live load
        ([1000.0], 9500.0, [9000], 9806.65),  # a record in m/s2
        ([], 32.2, [12], 32.174),
        ([], 891.0, [156], None),  # as centimetres, these storeys would be too low
        ([], 420.0, [350], None),  # a frame in centimetres that braces more than it carries
        ([], 9.65, [12, 12], None),  # a frame in feet that carries 30% of what it braces
        ([], 32.17, [144, 144], None),  # and one in inches that carries a twelfth
        ([32.18], 9.81, [3.5, 3.5], None),  # a record scaled by 3.28
        ([], 9.81, [0.5] * 10, 9.80665),  # a pier in short lengths
        ([1.0], 0.0, [3], None),
        ([], 100.0, [3], None),
    ],
)
def test_g_is_inferred_only_from_evidence(factors, weight_over_mass, heights, g):
    assert infer_gravity(factors, 2 * weight_over_mass, 2.0, heights).g == g


def test_floors_are_the_heavy_levels():
    levels = {0.0: 0.0, 1.5: 0.02, 3.0: 1.0, 3.001: 1.0, 3.3: 0.5, 4.5: 0.02, 6.0: 2.0, 9.0: 0.15, 12.0: 0.001}
    points = [Point(node, height, (0.0,), mass) for node, (height, mass) in enumerate(levels.items())]
    assert [floor[0].elevation for floor in floor_levels(points[1:])] == [3.0, 6.0, 9.0]


def test_a_tcl_frame_gets_a_study_that_runs_as_written(tmp_path):
    shutil.copy(ROOT / "scripts" / "examples" / "steel_frame.tcl", tmp_path)
    printed = command("init", "steel_frame.tcl", cwd=tmp_path).stdout
    assert "multiplies a record by 386.09" in printed
    text = (tmp_path / "steel_frame.toml").read_text()
    assert "PLACEHOLDER" in text
    assert tomllib.loads(text)["edps"] == {
        "drift": {"kind": "drift", "nodes": [2, 102, 202, 302]},
        "roof": {"kind": "displacement", "node": 302},
        "floor_acceleration": {"kind": "acceleration", "node": [102, 202, 302]},
    }
    write_records(tmp_path / "records", 1, seconds=3.0)
    done = command("run", "steel_frame.toml", "--set", "motions.records=records", "--jobs", "1", cwd=tmp_path)
    assert "Failed runs: 0" in done.stdout
    assert "script" not in done.stderr
    assert "already there" in command("init", "steel_frame.tcl", cwd=tmp_path, code=2).stderr
    assert (tmp_path / "steel_frame.toml").read_text() == text


def test_a_space_frame_keeps_its_own_horizontal_directions(tmp_path):
    more = """
ops.mass(9, 1000.0, 1000.0, 0.0, 0.0, 0.0, 0.0); ops.mass(2, 0.0, 0.0, 1000.0, 0.0, 0.0, 0.0)
ops.timeSeries("Linear", 1); ops.pattern("Plain", 1, 1); ops.load(2, 0.0, 0.0, -9810.0, 0.0, 0.0, 0.0)
ops.timeSeries("Path", 2, "-dt", 0.01, "-filePath", "gone.txt")
for axis in (2, 3, 1): ops.pattern("UniformExcitation", 1 + axis, axis, "-accel", 2)
ops.analyze(1, 0.01)
"""
    found = examine(bound(written(tmp_path, "a.py", tied_script("rigidDiaphragm", "Transformation", more))))
    assert (found.layout.vertical, found.layout.directions, found.gravity.g) == (3, (2, 1), 9.80665)
    assert [point.node for point in found.line] == [1, 9]


def test_units_are_never_guessed(tmp_path):
    started = init(written(tmp_path, "tower.py", TOWER))
    assert list(started.to_fill_in) == ["model.g"]
    with pytest.raises(InputError, match=r"model.g: fill it in .* 386.09 for in"):
        load_study(started.file)
    assert load_study(started.file, {"model.g": 9.81}).collapse == {"drift": 0.1}


def test_a_model_without_heights_gets_limits_on_its_roof(tmp_path):
    started = init(written(tmp_path, "spring.py", OSCILLATOR) + ":build", g=9.81)
    study = load_study(started.file)
    assert (list(started.to_fill_in), list(study.edps)) == (["edps.drift.height"], ["roof", "floor_acceleration"])
    assert {limit.edp for limit in study.limits()} == {"roof"}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.tcl", "puts [open log.txt w] hello", "a.tcl built no model"),
        ("a.py", TOWER.replace("1000.0", "0.0"), "no mass"),
        ("a.txt", "", "not a model"),
    ],
)
def test_what_is_no_model_is_refused_and_nothing_is_written(tmp_path, name, text, message):
    written(tmp_path, name, text)
    before = contents(tmp_path)
    assert message in command("init", name, cwd=tmp_path, code=2).stderr
    assert contents(tmp_path) == before
