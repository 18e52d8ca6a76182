"""The rack against its study (Kim, Hong and Hwang 2023), and its pipes against beam theory."""

import numpy as np
import pytest
from scipy.integrate import quad

from fragilis.analysis.engines.direct.readings import Readings
from fragilis.analysis.probes.pushover import push
from fragilis.analysis.probes.survey import survey
from fragilis.analysis.study.loading import validate
from fragilis.models import Pipe, PipeRack, opensees
from fragilis.models.steel.frame import Frame
from fragilis.models.steel.pipe_run import PipeRun
from fragilis.models.steel.sections import section
from fragilis.models.structure import DEFAULT_SOLVER, apply_gravity
from fragilis.motions import InputError

D, T, E, FY = 0.2, 0.008, 210e9, 275e6
INERTIA, AREA = np.pi * (D**4 - (D - 2 * T) ** 4) / 64, np.pi * T * (D - T)
PLASTIC = FY * (D**3 - (D - 2 * T) ** 3) / 6


def test_the_default_racks_transverse_mode_is_the_studys():
    first = survey(PipeRack(), {}).modes[0]
    assert first.period == pytest.approx(0.2747, rel=0.05)
    assert first.mass_ratio == pytest.approx(0.909, abs=0.05)


def test_section_properties_match_the_catalogue_less_its_fillets():
    """JIS G 3192, H-200×200×8×12: 63.53 cm², 4,720 and 1,600 cm⁴, of which the fillets are about 2%."""
    found = section("H-200x200x8x12")
    assert (found.area, *found.inertia) == pytest.approx((63.53e-4, 4720e-8, 1600e-8), rel=0.03)


def test_compressive_limits_match_the_studys_table():
    found = [round(pipe.compressive_strain_limit(), 5) for pipe in PipeRack().pipes.values()]
    assert found == pytest.approx([0.01478, 0.00698, 0.00475, 0.00444, 0.00527], abs=1.1e-5)


@pytest.mark.parametrize(
    ("name", "critical"), [("10in", 0.015698), ("14in", 0.015698), ("22in", 0.021842), ("26in", 0.027569)]
)
def test_tensile_limits_follow_the_studys_formula(name, critical):
    """Its table follows from that formula with fy/fu = 0.661236; with its own steel they are 3.8% lower."""
    pipe = PipeRack().pipes[name]
    assert pipe.model_copy(update={"ultimate_strength": FY / 0.661236}).tensile_strain_limit(1) == pytest.approx(
        critical, rel=2e-4
    )
    assert pipe.tensile_strain_limit() / (0.7 * critical) == pytest.approx(0.962, abs=0.004)


def test_pressure_raises_the_compressive_limit_up_to_a_hoop_stress_of_four_tenths_of_yield():
    limits = [
        Pipe(diameter=D, thickness=T, pressure=hoop * FY * 2 * T / D).compressive_strain_limit()
        for hoop in (0, 0.4, 0.7)
    ]
    assert limits[1] == limits[2] == pytest.approx(limits[0] + 0.8 * 3000 * (0.4 * FY / E) ** 2)


def loaded(load, at=-1, stations=(0, 3), height=0.0, **parameters):
    """A weightless pipe on fixed stubs under one load. Returns its displacement there, and its strains."""
    ops = opensees()
    ops.wipe()
    frame = Frame(ops)
    stubs, run = [], PipeRun(frame, Pipe(diameter=D, thickness=T, **{"spring_stiffness": 1e-6, **parameters}), 0.0)
    for x in stations:
        ground, top = frame.node((x, 0, height - 0.05)), frame.node((x, 0, height))
        ops.fix(ground, *[1] * 6)
        frame.elastic(ground, top, section("H-2000x2000x500x500"), E, frame.transformation((1, 0, 0)))
        stubs.append(top)
    node = run.lay(stubs, "")[at]
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(node, *map(float, load))
    apply_gravity(ops, {**DEFAULT_SOLVER, "constraints": ("Plain",)}, 1e-9, 50)
    readings = Readings(ops, run.signals, (1,))
    readings.take()
    return np.array(ops.nodeDisp(node)), readings.block(np.zeros((1, 1))).reshape(-1, 3)


@pytest.mark.parametrize("dof", [1, 2])
@pytest.mark.parametrize("share", [0.5, 1.1])
@pytest.mark.parametrize("hinge_length", [0.1, 0.4])
def test_a_cantilevers_strain_is_beam_theorys_below_and_above_yield(dof, share, hinge_length):
    """With bilinear moment and curvature, the curvature is M/EI + (M − Mp)/(b EI), whatever the hinge's length."""
    moment, load = share * PLASTIC, np.array([1e4, 0, 0, 0, 0, 0])
    load[dof] = moment / 3
    moved, strains = loaded(load, supports=["anchor", "spring"], hinge_length=hinge_length)
    plastic = max(moment - PLASTIC, 0) / (0.01 * E * INERTIA)
    assert np.hypot(*strains[0, 1:]) == pytest.approx((moment / (E * INERTIA) + plastic) * D / 2, rel=1e-4)
    assert strains[0, 0] == pytest.approx(1e4 / (E * AREA), rel=1e-4)
    assert moved[dof] == pytest.approx(moment * 9 / (3 * E * INERTIA) + 3 * plastic * hinge_length, rel=0.01)


@pytest.mark.parametrize(
    ("kind", "held"), [("anchor", {0, 1, 2, 3, 4, 5}), ("guide", {1, 2}), ("stopper", {0}), ("spring", set())]
)
def test_each_support_holds_exactly_what_it_should(kind, held):
    for dof, load in enumerate(np.eye(6) * 100):
        free, supported = (
            loaded(load, 1, (0, 3, 6), supports=["anchor", each, "spring"])[0][dof] for each in ("spring", kind)
        )
        # Holding a cantilever's tip in place leaves a quarter of its rotation.
        expected = 0 if dof in held else 0.25 if kind == "guide" and dof > 3 else 1
        assert supported / free == pytest.approx(expected, rel=0.02, abs=1e-4)


def test_a_spring_support_gives_vertically_only():
    stiffness = 3 * E * INERTIA / 27
    moved, _ = loaded([0, 100, 100, 0, 0, 0], supports=["anchor", "spring"], spring_stiffness=2e6)
    assert moved[1:3] == pytest.approx([100 / stiffness, 100 / (stiffness + 2e6)], rel=0.01)


def test_an_elbows_flexibility_and_stress_follow_castigliano_and_b31():
    """A load on the free end of a 2 m run, which turns through an elbow and drops 3 m to the ground."""
    radius, run, drop = 1.5 * D, 2.0, 3.0
    h = T * radius / ((D - T) / 2) ** 2
    moved, strains = loaded(
        [0, 0, 100, 0, 0, 0], 0, (0,), drop, supports="spring", ends=["free", "drop"], equipment_distance=run
    )
    elbow = quad(lambda angle: (run - radius + radius * np.sin(angle)) ** 2 * radius, 0, np.pi / 2)[0]
    flexibility = ((run - radius) ** 3 / 3 + 1.65 / h * elbow + run**2 * (drop - radius)) / (E * INERTIA)
    assert moved[2] == pytest.approx(100 * flexibility, rel=0.01)
    nominal = 100 * (run - radius + radius * np.sin(np.pi / 4)) * D / 2 / (E * INERTIA)
    assert abs(strains[1, 1]) == pytest.approx(0.9 / h ** (2 / 3) * nominal, rel=1e-3)


def test_a_loop_gives_along_the_pipe():
    straight, looped = (
        loaded([1e3, 0, 0, 0, 0, 0], supports=["anchor", "guide"], loops=loops)[0][0]
        for loops in ([], [{"span": 1, "width": 1, "height": 1.5}])
    )
    assert straight == pytest.approx(3e3 / (E * AREA), rel=1e-3)
    assert looped > 100 * straight


@pytest.mark.parametrize(("base", "hinges"), [("pinned", 2), ("fixed", 4)])
def test_the_sway_strength_is_the_plastic_mechanisms(base, hinges):
    rack = PipeRack(
        bays=2, levels=1, base=base, pipes={}, hardening=1e-4, p_delta=False, beam_section="H-300x300x10x15"
    )
    curve = push(rack, {}, [0.04], True)
    assert curve.force[-1] == pytest.approx(
        3 * hinges * section("H-200x200x8x12").plastic_modulus[0] * FY / 2, rel=0.01
    )


def test_hinges_and_fibres_agree_in_period_and_pushover():
    racks = [PipeRack(bays=2, pipes={}, members=members) for members in ("hinges", "fibres")]
    assert survey(racks[0], {}).dynamics.period == pytest.approx(survey(racks[1], {}).dynamics.period, rel=0.01)
    hinged, fibred = (push(rack, {}, [0.03], True) for rack in racks)
    assert hinged.force[-1] == pytest.approx(fibred.force[-1], rel=0.1)


def pipe(**changes):
    return {"pipes": {"steam": {"diameter": 0.3, "thickness": 0.008, **changes}}}


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (pipe(position=2.9), "model.pipes.steam: does not fit its beam on level 3.*the column"),
        ({"width": 2.0}, "model.pipes.6in: does not fit its beam"),
        (pipe(defect_depth=0.009), "model.pipes.steam.defect_depth: the defect is as deep"),
        (pipe(supports="guide"), "model.pipes.steam.supports: the pipe is loose: nothing holds it along"),
        (pipe(supports=["stopper", "spring"]), "model.pipes.steam.supports: the pipe is loose: it can swing"),
        (pipe(level=4), "model.pipes.steam.level"),
        (pipe(loops=[{"span": 2, "width": 0.5, "height": 1}]), "model.pipes.steam.loops: .*bend radii"),
        ({"beam_section": "W8x31"}, "model.beam_section: unknown section 'W8x31'"),
        ({"extra_mass": [1, 2]}, "model.extra_mass: lists 2 values"),
        ({"bays": 1}, "model.bays"),
    ],
)
def test_bad_racks_name_the_pipe_or_member(model, message):
    with pytest.raises(InputError, match=message):
        validate({"model": {"type": "pipe_rack", **model}}, None)


def test_guides_with_a_stopper_are_enough_and_inputs_outside_the_formula_warn():
    rack = PipeRack(bays=2, **pipe(supports=["guide", "stopper", "guide"], defect_depth=0.005))
    assert "steam: defect depth/wall is 0.62, not 0 to 0.5" in " ".join(survey(rack, {}).warnings)
    assert PipeRack(bays=2, **pipe(ultimate_strength=350e6)).warnings() == []
