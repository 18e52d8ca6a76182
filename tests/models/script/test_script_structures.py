"""Scripts as people write them, against the time-history loop that their author would write."""

import runpy
import shutil

import matplotlib as mpl
import numpy as np
import pytest
from helpers import ROOT, quake
from scripted import quietly, study_of

from fragilis.analysis import modes, pushover
from fragilis.models import opensees

pytestmark = pytest.mark.filterwarnings("ignore:FigureCanvasAgg")
RECORDS = [quake(1, seconds=8), quake(2, seconds=8)]
LEVEL = 0.8


@pytest.fixture
def folder(tmp_path, monkeypatch):
    mpl.use("Agg")
    opensees()  # finds the libraries that a plain import of OpenSeesPy may miss
    copy = shutil.copytree(ROOT / "tests" / "support" / "structures", tmp_path / "my models 모델")
    shutil.copytree(copy, tmp_path / "by hand")
    monkeypatch.chdir(tmp_path / "by hand")
    monkeypatch.syspath_prepend(tmp_path / "by hand")
    return copy


def by_hand(g, records, constraints, read):
    """Peaks of what `read(ops, ground)` gives, for the model that stands in OpenSees."""
    ops, series = opensees(), [record.acceleration / 9.80665 * LEVEL / 0.3 for record in records]
    for direction, values in enumerate(series, 1):
        ops.timeSeries("Path", 50 + direction, "-dt", 0.01, "-values", *values, "-factor", g)
        ops.pattern("UniformExcitation", 50 + direction, direction, "-accel", 50 + direction)
    ops.wipeAnalysis()
    ops.constraints(constraints)
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-9, 100)
    ops.algorithm("KrylovNewton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    rows = []
    for step in range(1, len(series[0])):
        assert ops.analyze(1, 0.01) == 0
        ops.reactions()
        rows.append(read(ops, [values[step] for values in series]))
    ops.wipe()
    return np.abs(rows).max(axis=0)


def compare(folder, script, edps, records, expected, **model):
    before = sorted(folder.rglob("*"))
    study = study_of(str(folder / script), edps, records, {"levels": [LEVEL]}, damping=None, **model)
    results = quietly(study, folder.parent / "out", 1)
    (row,) = results.runs.to_dict("records")
    assert row["status"] == "ok"
    found = [row[name] for name in edps]
    print(script, np.abs(found / expected - 1).max())
    np.testing.assert_allclose(found, expected, rtol=0.01)
    assert row["drift"] > 0.012  # well past yield
    assert results.warnings == []
    assert sorted(folder.rglob("*")) == before
    return study


def test_fibre_frame_in_kips_and_inches(folder):
    runpy.run_path("rc_frame.py")
    expected = by_hand(
        386.4,
        RECORDS[:1],
        "Transformation",
        lambda ops, ground: [
            ops.nodeDisp(3, 1) / 156,
            ops.nodeAccel(3, 1) / 386.4 + ground[0],
            ops.nodeReaction(1, 1) + ops.nodeReaction(2, 1),
            ops.eleResponse(1, "section", "1", "deformation")[1],
        ],
    )
    edps = {
        "drift": {"kind": "drift", "nodes": [1, 3]},
        "floor": {"kind": "acceleration", "node": 3, "dof": 1},
        "shear": {"kind": "base_shear"},
        "curvature": {"kind": "element", "element": 1, "response": ["section", 1, "deformation"], "component": 2},
    }
    compare(folder, "rc_frame.py", edps, RECORDS[:1], expected, g=386.4)


def test_steel_frame_with_hinges_in_millimetres(folder):
    runpy.run_path("steel_frame.py")
    expected = by_hand(
        9810,
        RECORDS[:1],
        "Plain",
        lambda ops, ground: [
            max(abs(ops.nodeDisp(11, 1)), abs(ops.nodeDisp(21, 1) - ops.nodeDisp(11, 1))) / 3500,
            ops.eleForce(1, 1) + ops.eleForce(2, 1),
            max(abs(ops.eleResponse(hinge, "deformation")[0]) for hinge in (111, 112)),
        ],
    )
    edps = {
        "drift": {"kind": "drift", "nodes": [1, 11, 21], "height": 3500},
        "shear": {"kind": "base_shear"},
        "rotation": {"kind": "element", "element": [111, 112], "response": "deformation"},
    }
    study = compare(folder, "steel_frame.py", edps, RECORDS[:1], expected, g=9810)

    # The sway mechanism's strength by virtual work, with forces in the first mode's shape (about 0.5 to 1).
    curve = pushover(study, to=0.02)
    assert curve.converged and curve.displacement[-1] == pytest.approx(140)
    assert curve.force.max() == pytest.approx((2 * 4.1e8 + 4 * 3.0e8) / (3500 * (0.33 + 2 * 0.67)), rel=0.1)


def test_3d_frame_with_rigid_diaphragms_under_two_components(folder):
    runpy.run_path("frame3d.py")["build"]()
    ops = opensees()
    periods = 2 * np.pi / np.sqrt(ops.eigen("-fullGenLapack", 6))
    mass_ratios = np.array(ops.modalProperties("-return")["partiMassRatiosMX"]) / 100

    def read(ops, ground):
        first, second = (np.array(ops.nodeDisp(node)[:2]) for node in (10, 20))
        drift = max(np.hypot(*first), np.hypot(*(second - first))) / 3.4
        return [drift, ops.nodeDisp(23, 2), ops.nodeAccel(20, 2) / 9.80665 + ground[1]]

    expected = by_hand(9.80665, RECORDS, "Transformation", read)
    edps = {
        "drift": {"kind": "drift", "nodes": [1, 10, 20]},
        "corner": {"kind": "displacement", "node": 23, "dof": 2},
        "roof": {"kind": "acceleration", "node": 20, "dof": 2},
    }
    found = modes(compare(folder, "frame3d.py:build", edps, RECORDS, expected, direction=[1, 2]))
    np.testing.assert_allclose([mode.period for mode in found], periods, rtol=1e-6)
    np.testing.assert_allclose([mode.mass_ratio for mode in found], mass_ratios, atol=1e-4)
