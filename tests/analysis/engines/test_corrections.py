"""Where OpenSees gets the earthquake's load or a tie wrong, the answer is right all the same."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, shake
from hypothesis import given, settings
from hypothesis import strategies as st
from massive import ELEMENTS
from scipy import signal
from scripted import DAMPING, SHORT, TOWER, bound, peak, quietly, spectral_displacement, surveyed, written
from tied import HANDLERS, TIES, tied_script

from fragilis.analysis import load_study, resume
from fragilis.analysis.probes.pushover import push
from fragilis.analysis.probes.survey import survey
from fragilis.models import ModelError, opensees
from fragilis.models.backend import opensees_version
from fragilis.models.demands import Demand, displacement
from fragilis.models.structure import Damping, Model, Structure
from fragilis.results import load

NINE = {"top": {"kind": "displacement", "node": 9}}


def matrices(script):
    """The mass and the stiffness of the model without its supports, which owe nothing to how OpenSees loads it."""
    ops, found = opensees(), []
    for factors in ((1.0, 0.0, 0.0), (0.0, 0.0, 1.0)):
        ops.wipe()
        exec(script, {})
        fixed = {(node, dof) for node in ops.getFixedNodes() for dof in ops.getFixedDOFs(node)}
        for node, dof in fixed:
            ops.remove("sp", node, dof)
        ops.system("FullGeneral")
        ops.algorithm("Linear")
        ops.integrator("GimmeMCK", *factors)
        ops.analysis("Transient")
        ops.analyze(1, 0.0)
        found.append(np.reshape(ops.printA("-ret"), (ops.systemSize(), -1)))
    numbers = {(node, dof): number for node in ops.getNodeTags() for dof, number in enumerate(ops.nodeDOFs(node), 1)}
    ops.wipe()
    return *found, numbers, fixed


@pytest.mark.parametrize("element", ELEMENTS)
def test_every_element_with_mass_is_shaken_by_its_own_inertia(tmp_path, element):
    """Against M ü + K u = −M r a, solved by SciPy with the trapezoidal rule, which is Newmark's method."""
    mass, stiffness, numbers, fixed = matrices(ELEMENTS[element])
    free = [number for dof, number in numbers.items() if dof not in fixed]
    load = -mass[:, [number for (_, dof), number in numbers.items() if dof == 1]].sum(axis=1)[free]
    mass, stiffness = mass[np.ix_(free, free)], stiffness[np.ix_(free, free)]
    squares, shapes = np.linalg.eig(np.linalg.solve(stiffness, mass))
    ground, top = 1e-3 * np.r_[0.0, SHORT.acceleration], free.index(numbers[2, 1])
    shares = np.linalg.solve(shapes, np.linalg.solve(stiffness, load))
    script = written(tmp_path, "model.py", ELEMENTS[element])
    undamped = sum(
        (share * shape[top] * signal.lfilter(*signal.bilinear([1], [square, 0, 1], 1 / SHORT.dt), ground))
        for square, share, shape in zip(np.maximum(squares.real, 1e-20), shares, shapes.T, strict=True)
    )
    outcome, _ = shake(bound(script, damping=None), SHORT, 0.3e-3, trim=False)
    assert outcome.demands["top"] == pytest.approx(np.abs(undamped).max(), rel=0.002)


HEAVY_COLUMN = (
    TOWER.replace("1.0, 1)", '1.0, 1, "-mass", 400.0)').replace("ops.mass(2, 1000.0, 0.0, 0.0)", "") + DAMPING
)


def test_a_wrong_load_is_told_with_its_element_and_leaves_the_base_shear_right(tmp_path):
    edps = {"shear": {"kind": "base_shear"}, "floor": {"kind": "acceleration", "node": 2}}
    on_element = written(tmp_path, "element.py", HEAVY_COLUMN)
    on_nodes = written(tmp_path, "nodes.py", TOWER + "ops.mass(1, 1000.0, 0.0, 0.0)\n" + DAMPING)
    found = [shake(bound(script, edps, damping=None), SHORT)[0].demands for script in (on_element, on_nodes)]
    assert found[0] == pytest.approx(found[1], rel=1e-5)
    (warning,) = surveyed(on_element).warnings
    assert "nodes 1, 2, which join ElasticBeam2d elements" in warning
    assert surveyed(on_nodes).warnings == []


class Chained(Model):
    """A structure of the user's own class is checked as a script is."""

    def build(self, ops):
        exec(tied_script("chain of equalDOF, last node first", "Transformation"), {})
        return Structure({"top": Demand("", "", [{displacement(9, 1): 1.0}])}, Damping(0.05, "mass"))


def test_a_model_class_is_corrected_too():
    assert shake(Chained(), SHORT, trim=False)[0].demands["top"] == pytest.approx(spectral_displacement(), rel=0.005)


@pytest.mark.parametrize("handler", HANDLERS)
@pytest.mark.parametrize("ties", TIES)
def test_every_tie_holds_under_every_handler(tmp_path, ties, handler):
    script = written(tmp_path, "model.py", tied_script(ties, handler))
    if handler == "Plain" and ("Diaphragm" in ties or ("rigidLink" in ties and "bar" not in ties)):
        with pytest.raises(ModelError, match=r"under `constraints Plain`, OpenSees ignores the rigid.* of node"):
            peak(script, 9)
    else:
        assert peak(script, 9) == pytest.approx(spectral_displacement(), rel=0.005)


@settings(max_examples=25)
@given(st.permutations(range(3, 10)), st.data(), st.sampled_from(["Plain", "Transformation"]))
def test_any_tree_of_ties_moves_as_one_mass(tmp_path_factory, order, data, handler):
    lines = [f"ops.node({node}, 0.0, 5.0); ops.mass({node}, 125.0, 0.0, 0.0)" for node in range(3, 10)]
    for place, node in enumerate(order):
        pair = data.draw(st.permutations([node, data.draw(st.sampled_from([2, *order[:place]]))]))
        lines.append(f"ops.equalDOF({pair[0]}, {pair[1]}, 1, 2, 3)")
    text = "\n".join([TOWER, "ops.mass(2, 125.0, 0.0, 0.0)", *lines, f"ops.constraints({handler!r})", DAMPING])
    script = written(tmp_path_factory.mktemp("tree"), "model.py", text)
    edps = {**NINE, "floor": {"kind": "acceleration", "node": list(range(2, 10))}}
    found = shake(bound(script, edps, damping=None), SHORT, trim=False)[0].demands
    assert found["top"] == pytest.approx(spectral_displacement(), rel=0.005)
    assert found["floor"] == pytest.approx(found["top"] * (2 * np.pi / 0.7) ** 2 / 9.80665, rel=0.02)


def test_ties_that_hold_are_left_alone(tmp_path):
    found = surveyed(written(tmp_path, "model.py", tied_script("rigidDiaphragm", "Transformation")), NINE)
    assert (found.corrections.to_data(), found.warnings) == ({}, [])


GRAVITY_AND_MODES = """
ops.timeSeries("Linear", 1); ops.pattern("Plain", 1, 1); ops.load(9, *[-1e4 * (dof == NDM) for dof in ALL])
ops.system("BandGeneral"); ops.test("NormDispIncr", 1e-9, 10); ops.algorithm("Newton")
ops.integrator("LoadControl", 1.0); ops.analysis("Static")
assert ops.analyze(1) == 0
ops.loadConst("-time", 0.0)
ops.rayleigh(0.1 * ops.eigen("-fullGenLapack", 1)[0] ** 0.5, 0.0, 0.0, 0.0)
"""


@pytest.mark.parametrize("ties", ["chain of equalDOF, last node first", "one node tied to two", "chain of rigidLink"])
def test_the_scripts_own_gravity_modes_and_a_pushover_get_the_corrected_ties(tmp_path, ties):
    script = written(tmp_path, "model.py", tied_script(ties, "Transformation", GRAVITY_AND_MODES))
    assert peak(script, 9) == pytest.approx(spectral_displacement(), rel=0.005)
    assert "for gravity too" in surveyed(script, NINE).warnings[0]
    curve = push(bound(script, NINE), {}, [0.01], False)
    stiffness = 1000.0 * (2 * np.pi / 0.7) ** 2
    if "rigidLink" in ties:  # the column's top is driven, 2 m under the load
        stiffness *= (5**3 / 3 + 5**2 * 2 + 5 * 2**2) / (5**3 / 3 + 5**2 * 2 / 2)
    assert curve.force[-1] == pytest.approx(stiffness * 0.01, rel=0.002)


def test_a_model_that_the_script_wipes_keeps_its_own_handler(tmp_path):
    """A spring on test, with no free equation: under Transformation, OpenSees would end the process."""
    trial = """
import openseespy.opensees as ops
ops.model("basic", "-ndm", 1, "-ndf", 1); ops.node(1, 0.0); ops.node(2, 0.0); ops.fix(1, 1)
ops.uniaxialMaterial("Elastic", 1, 1.0); ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
ops.timeSeries("Linear", 1); ops.pattern("Plain", 1, 1); ops.sp(2, 1, 1.0)
ops.constraints("Penalty", 1e5, 1e5); ops.system("BandGeneral"); ops.analysis("Static"); ops.analyze(1); ops.wipe()
"""
    script = written(tmp_path, "model.py", trial + tied_script("equalDOF", "soft Penalty"))
    assert peak(script, 9) == pytest.approx(spectral_displacement(), rel=0.005)


def test_modes_that_the_script_finds_under_another_handler_are_corrected(tmp_path):
    early = 'ops.constraints("Transformation")\nomega = ops.eigen("-fullGenLapack", 1)[0] ** 0.5\nops.wipeAnalysis()\n'
    text = tied_script("one pair tied by two commands", "Plain", "ops.rayleigh(0.1 * omega, 0.0, 0.0, 0.0)")
    script = written(
        tmp_path, "model.py", text.replace("ops.constraints(*HANDLER)", early + "ops.constraints('Plain')")
    )
    assert peak(script, 9) == pytest.approx(spectral_displacement(), rel=0.005)


def test_the_cure_for_a_diaphragm_under_plain_works_and_a_stated_handler_stands(tmp_path):
    model = bound(written(tmp_path, "a.py", tied_script("rigidDiaphragm", "Plain", GRAVITY_AND_MODES)), NINE)
    with pytest.raises(ModelError, match=r'analysis.solver.constraints = "Transformation"'):
        survey(model, {})
    assert survey(model, {"constraints": ("Transformation",)}).dynamics.period == pytest.approx(0.7, rel=1e-4)
    chained = bound(written(tmp_path, "b.py", tied_script("equalDOF on a rigidDiaphragm", "Penalty")), NINE)
    with pytest.raises(ModelError, match=r"analysis.solver.constraints: under Transformation.* node"):
        survey(chained, {"constraints": ("Transformation",)})


def test_a_node_out_of_its_diaphragms_plane_is_refused(tmp_path):
    text = tied_script("rigidDiaphragm", "Transformation").replace("node(9, 1.0, 5.0", "node(9, 1.0, 5.2")
    with pytest.raises(ModelError, match="node 2 does not lie in the plane of its rigidDiaphragm"):
        surveyed(written(tmp_path, "model.py", text), NINE)


@pytest.mark.skipif(opensees_version() != "3.7.1.2", reason="runs are reused only by the OpenSees that made them")
@pytest.mark.parametrize("from_the_store", [False, True])
def test_a_released_campaign_keeps_its_right_runs_and_repeats_its_wrong_ones(tmp_path, from_the_store):
    """The store is as the release with format 1 wrote it. Each case is the same oscillator, but for the last."""
    folder = Path(shutil.copytree(ROOT / "tests" / "results" / "stores" / "format1_scripts", tmp_path / "a"))
    before = load(folder).runs.set_index("model.script")
    study = load_study(folder / "study.toml")
    results = resume(folder, 1, report=False) if from_the_store else quietly(study, folder, 1)
    after = results.runs.set_index("model.script")
    kept = [name for name in after.index if after.run[name] == before.run[name]]
    assert (kept, results.new_runs) == (["right.py", "own_seed.py"], 3)
    for name in ("element_mass.py", "chained.py"):
        assert before.top[name] != pytest.approx(before.top["right.py"], rel=0.02)
        assert after.top[name] == pytest.approx(before.top["right.py"], rel=1e-3)
    assert results.fragility.period[:4].tolist() == pytest.approx([0.7] * 4, rel=1e-3)
    assert "Results will differ from the script" in " ".join(results.warnings)
    assert quietly(study, folder, 1).new_runs == 0
