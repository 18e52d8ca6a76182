"""Tcl models: the language, the old command forms, parameters and errors."""

import sys

import numpy as np
import pytest
from helpers import ON_WINDOWS, ROOT
from scripted import bound, contents, peak, spectral_displacement, surveyed, written

from fragilis.analysis.probes.survey import survey
from fragilis.models import ModelError, opensees

RIGHT = pytest.approx(spectral_displacement(), rel=0.005)
NODES = """wipe all
model BasicBuilder -ndm 2 -ndf 3
node 1 0 0; node 2 0 5
fix 1 1 1 1
geomTransf Linear 1
section Elastic 1 3.357e6 1000 1
"""
BEAM = "element elasticBeamColumn 1 1 2 1000 3357000 1 1\n"
REST = "mass 2 1000 0 0\nrayleigh 0.8976 0 0 0\n"


@pytest.mark.parametrize(
    "element",
    [
        "element nonlinearBeamColumn 1 1 2 5 1 1",
        "element forceBeamColumn 1 1 2 4 1 1 -integration Legendre -iter 10 1e-12",
        "element forceBeamColumn 1 1 2 3 -sections 1 1 1 1",
        'element forceBeamColumn 1 1 2 1 "HingeRadau 1 0.5 1 0.5 1"',
        "element forceBeamColumn 1 1 2 1 Lobatto 1 4",
        "element forceBeamColumn 1 1 2 1 {UserDefined 2 {1 1} {0.2113249 0.7886751} {0.5 0.5}}",
        "beamIntegration Lobatto 7 1 4; element forceBeamColumn 1 1 2 1 7",
        "element dispBeamColumn 1 1 2 3 1 1",
        "element beamWithHinges 1 1 2 1 0.4 1 0.4 3.357e6 1000 1 1",
        """uniaxialMaterial Elastic 1 3.357e6
        foreach kind {fiberSec Fiber} tag {2 3} {
            section $kind $tag {
                set half 0.05;  # two fibres of 200 at 0.05 from the axis
                fiber $half 0 200 1
                patch quadr 1 1 1 [expr -2 * $half] -1000 0 -1000 0 1000 [expr -2 * $half] 1000
            }
        }
        element nonlinearBeamColumn 1 1 2 4 3 1""",
    ],
)
def test_each_form_of_a_beam_gives_the_closed_form(tmp_path, element):
    assert peak(written(tmp_path, "model.tcl", NODES + element + "\n" + REST)) == RIGHT


@pytest.mark.parametrize(
    "pattern",
    [
        "pattern Plain 1 Linear {load 2 0 -1e4 0}",
        'pattern Plain 1 "Constant" {\n  eleLoad -ele 1 -type -beamUniform 0 -4e3\n}',
        "pattern Plain 1 {Series -time {0 1 2} -values {0 2 2}} -fact 0.5 {load 2 0 -1e4 0}",
        "timeSeries Linear 4 -factor 2; proc weigh {w} {pattern Plain 1 4 {load 2 0 -$w 0}}; weigh 5e3",
        "pattern Plain 1 {Linear -factor 1} {}; load 2 0 -1e4 0",
    ],
)
def test_each_form_of_a_load_pattern(tmp_path, pattern):
    analysis = "\nsystem SparseGeneral -piv; integrator LoadControl 1; analysis Static; analyze 1"
    with bound(written(tmp_path, "model.tcl", NODES + BEAM + REST + pattern + analysis)).built():
        assert opensees().nodeDisp(2, 2) == pytest.approx(-1e4 * 5 / 3.357e9)


@pytest.mark.parametrize("element", ["nonlinearBeamColumn", "dispBeamColumn"])
def test_a_fibre_section_without_torsion_takes_its_aggregators(tmp_path, element):
    text = f"""
    model basic -ndm 3 -ndf 6
    node 1 0 0 0; node 2 0 0 5; fix 1 1 1 1 1 1 1; geomTransf Linear 1 1 0 0
    uniaxialMaterial Elastic 1 1e9
    section Fiber 1 {{patch rect 1 4 4 -1 -1 1 1}}
    uniaxialMaterial Elastic 2 7e14; section Aggregator 2 2 T -section 1
    element {element} 1 1 2 3 2 1
    pattern Plain 1 Linear {{load 2 0 0 0 0 0 7e10}}
    """
    with bound(written(tmp_path, "model.tcl", text)).built():
        assert opensees().nodeDisp(2, 6) == pytest.approx(7e10 * 5 / 7e14)


def test_a_script_from_windows_with_its_own_earthquake(tmp_path):
    (tmp_path / "Parts").mkdir()
    (tmp_path / "Parts" / "Beam.tcl").write_bytes(f"# 柱\nproc beam {{}} {{{BEAM}}}\n".encode("gbk"))
    (tmp_path / "rest.tcl").write_bytes(b"\xef\xbb\xbf" + REST.replace("\n", "\r\n").encode())
    written(tmp_path, "out/old.txt", "last week's results")
    text = r"""
    cd C:/Models/tower
    file delete -force out; file mkdir out/new; set log [open out\\new\\log.txt w]; puts $log begun
    source parts\\beam.tcl; beam
    recorder display "A frame" 10 10 500 500 -wipe; prp 0 0 100; vup 0 1 0; display 1 5 20; print node 2
    gets stdin answer
    if [catch {open gone.at2} file] {puts stderr "no record"}
    pattern UniformExcitation 1 1 -accel "Series -dt 0.01 -filePath gone.g3 -factor 9.81"
    source {D:\Models\tower\rest.tcl}
    integrator Newmark 0.5 0.25; analysis Transient
    while 1 {catch {analyze 1 0.01}; file delete rest.tcl}
    """
    script = written(tmp_path, "model.tcl", NODES + text)
    before = contents(tmp_path)
    assert peak(script) == RIGHT
    assert contents(tmp_path) == before
    assert len(surveyed(script).warnings) == (2 if ON_WINDOWS else 4)  # backslashes and case are no liberty there


def test_a_truss_by_its_section_and_a_count_written_as_a_real(tmp_path):
    text = """
    model basic -ndm 2 -ndf 2
    nDMaterial PressureIndependMultiYield 1 2 1.8 9e4 2.2e5 30 0.1 0 100 0 22.0
    node 1 0 0; node 2 5 0; fix 1 1 1; fix 2 0 1; mass 2 1000 0; rayleigh 0.8976 0 0 0
    section Elastic 1 402841 1 1; element corotTruss 1 1 2 1
    """
    assert peak(written(tmp_path, "model.tcl", text)) == RIGHT


def test_the_old_newmark_command_holds_the_damping(tmp_path):
    text = NODES + BEAM + "mass 2 1000 0 0\nintegrator Newmark 0.5 0.25 0.8976 0 0 0\nexit\nmass 2 1 0 0"
    assert peak(written(tmp_path, "model.tcl", text)) == RIGHT


def test_results_come_back_as_tcl_numbers_and_lists(tmp_path):
    checks = """
    if {[nodeCoord 2 2] / 2 != 2.5 || [llength [nodeDisp 2]] != 3 || [getNodeTags] ne {1 2}} {error wrong}
    rayleigh [expr 0.1 * sqrt([eigen -fullGenLapack 1])] 0 0 0
    if {![catch {node 1 0 0}]} {error "a node was made twice"}
    """
    assert peak(written(tmp_path, "model.tcl", NODES + BEAM + "mass 2 1000 0 0" + checks)) == RIGHT


def test_parameters_replace_a_top_level_set(tmp_path):
    written(tmp_path, "sizes.tcl", "set masses {1 2}")
    text = """
    set factor 3; source sizes.tcl
    proc own {} {set factor 100; return $factor}
    set factor 3.0
    mass 2 [expr {[lindex $masses 1] * $factor * 2 * [own]}] 0 0
    """
    script = written(tmp_path, "model.tcl", NODES + BEAM + text)
    found = surveyed(script, parameters={"factor": 0.5, "masses": [0, 10.0]})
    assert (found.dynamics.period, found.warnings) == (pytest.approx(0.7, rel=1e-4), [])
    with pytest.raises(ModelError, match=r"model.parameters.facter: .* Did you mean 'factor'"):
        bound(script, parameters={"facter": 1})
    undone = written(tmp_path, "undone.tcl", NODES + BEAM + "set m 1\nset m 1000\nmass 2 $m 0 0")
    assert "sets m again" in surveyed(undone, parameters={"m": 5}).warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "source mass.tcl; set early $m; source mass.tcl",
        "set m [expr 2 * 3]; set early $m; set m [expr 2 * 3]",
        "proc masses {} {global m; set m 6}; masses",
        "if {![info exists m]} {set m 6}\nset m [expr 2 * $m]\nset m [expr $m / 2]",
        "set m 500\nset m [expr $m / 2]\nset m [expr $m * 2]",
    ],
)
def test_a_parameter_is_never_lost(tmp_path, text):
    written(tmp_path, "mass.tcl", "set m 6")
    script = written(tmp_path, "model.tcl", NODES + BEAM + text + "\nmass 2 $m 0 0")
    assert surveyed(script, parameters={"m": 1000}).dynamics.period == pytest.approx(0.7, rel=1e-4)


def test_random_numbers_come_from_the_studys_seed(tmp_path):
    model = bound(written(tmp_path, "model.tcl", NODES + BEAM + "mass 2 [expr {500 + 1000 * rand()}] 0 0"))
    periods = [survey(model, {}, seed).dynamics.period for seed in range(4)]
    assert np.ptp(periods) > 0.05
    assert surveyed(model.folder / "model.tcl").dynamics.period == periods[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\nset a $b", r'model.tcl, line 8: can\'t read "b"'),
        ("if 1 {\n  set a 1\n  nod 3 0 0\n}", r'model.tcl, line 9: invalid command name "nod"'),
        ("source parts.tcl\n\nbeam 1", r"parts.tcl, line 4: OpenSees refused `element elasticBeamColumn 1`"),
        ("pattern Plain 1 Linear {\n  load 2 0 -1 0\n  load 2 $x 0 0\n}", r"model.tcl, line 9: can't read \"x\""),
        ("source gone.tcl", r'model.tcl, line 7: couldn\'t read file "gone.tcl"'),
        ("if 1 {", r"model.tcl, line 7: missing close-brace"),
        ("pattern MultipleSupport 1 {\n}", r"model.tcl, line 7: .*multi-support excitation"),
        ("package require math::nothing", r"line 7: .*`sudo apt install tcllib`"),
        ("proc stop {} {exit 1}\nstop", r"line 7: the script gave up"),
        ("wipe; model basic -ndm 2; proc build {} {node 1 0 0}", r"model.tcl built no model"),
    ],
)
def test_an_error_gives_the_file_and_the_line(tmp_path, text, message):
    written(tmp_path, "parts.tcl", "#\nproc beam {tag {kind 1}} {\n  set a 1\n  element elasticBeamColumn $tag\n}")
    with pytest.raises(ModelError, match=message):
        bound(written(tmp_path, "model.tcl", NODES + text))


def test_a_python_without_tcl_is_told_how_to_get_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "tkinter", None)
    with pytest.raises(ModelError, match="apt install python3-tk"):
        bound(written(tmp_path, "model.tcl", NODES))


def test_the_example_frame_has_the_period_that_opensees_own_interpreter_gives():
    """OpenSees 3.8.0's Tcl executable gives 1.178442 s for `eigen 1` after this script's gravity analysis."""
    found = surveyed(
        f"{ROOT}/scripts/examples/steel_frame.tcl", {"top": {"kind": "displacement", "node": 301}}, g=386.09
    )
    assert found.dynamics.period == pytest.approx(1.178442, rel=1e-5)
