"""One run: its shortcuts, its ladder of retries and how it ends."""

from types import SimpleNamespace

import numpy as np
import pytest
from helpers import LINEAR_PIER, history, quake, shake

from fragilis.analysis.engines.direct.ladder import HALVINGS, RUNGS, Ladder
from fragilis.analysis.engines.trimming import shorten
from fragilis.models import Pier
from fragilis.motions import Record, load_records

TIME = np.arange(4000) * 0.0025
PADDED = np.pad(sum(np.sin(omega * TIME) for omega in (4, 7, 11, 30)) * np.sin(np.pi * TIME / 10) ** 2, 2000)[None]


def test_a_flexible_model_gets_both_shortcuts():
    kept, step, first = shorten(PADDED, 0.0025, 0.6, 0.6, 0.05, every_sample=False)
    assert step == pytest.approx(0.015)
    assert first > 2000
    assert kept.shape[1] * step < 11


@pytest.mark.parametrize(
    ("period", "shortest", "every_sample"), [(0.1, 0.1, False), (1.0, 0.05, False), (1.0, 1.0, True)]
)
def test_a_stiff_model_or_an_acceleration_demand_keeps_the_records_step(period, shortest, every_sample):
    assert shorten(PADDED, 0.0025, period, shortest, 0.05, every_sample)[1] == 0.0025


def test_late_long_waves_are_not_trimmed_away():
    """They hold 0.4% of the Arias intensity, but govern a long-period model."""
    time = np.arange(4000) * 0.01
    ground = np.where(time < 4, np.sin(2 * np.pi * 8 * time), 0.022 * np.sin(np.pi * time) * (time > 10))[None]
    kept, step, _ = shorten(ground, 0.01, 2.0, 2.0, 0.02, every_sample=False)
    assert kept.shape[1] * step > 39


def test_a_longer_step_is_refused_where_it_would_alias():
    time = np.arange(8000) * 0.0025
    ground = (np.sin(2 * np.pi * 49 * time) + 0.05 * np.sin(7 * time))[None] * np.sin(np.pi * time / 20)
    assert shorten(ground, 0.0025, 1.0, 1.0, 0.05, every_sample=False)[1] == 0.0025


def test_the_residual_is_where_the_pier_comes_to_rest():
    record = load_records("p695-far-field")[3]
    outcome, _ = shake(Pier(), record, 1.0)
    waited = Record("then a minute of quiet", record.dt, np.pad(record.acceleration, (0, 6000)), "m/s2")
    _, shaking = shake(Pier(), waited, 1.0, trim=False)
    at_rest = abs(history(shaking, "drift")[-1])
    assert at_rest > 5e-4
    assert outcome.demands["residual_drift"] == pytest.approx(at_rest, abs=0.005 * outcome.demands["drift"])


@pytest.mark.parametrize("damping", [0.05, 0.0])
def test_an_elastic_pier_has_no_residual_though_the_record_ends_mid_swing(damping):
    cut = Record("cut", 0.01, quake().acceleration[:320], "m/s2")
    outcome, _ = shake(Pier(damping=damping), cut, 0.005)
    assert outcome.demands["residual_drift"] < 0.005 * outcome.demands["drift"]
    assert ("did not die out" in outcome.message) == (damping == 0)


def test_a_run_stops_at_the_first_step_past_its_cap():
    outcome, shaking = shake(Pier(), quake(), 2.0, collapse={"drift": 0.02})
    drift = np.abs(history(shaking, "drift"))
    assert outcome.status == "collapsed"
    assert drift[:-1].max() < 0.02 <= drift[-1] == outcome.demands["drift"]
    assert "residual_drift" not in outcome.demands


def test_the_ladder_rescues_steps_without_changing_the_answer():
    easy, _ = shake(Pier(), quake(), 1.0, solver={"test": ("NormDispIncr", 1e-9, 50)})
    hard, _ = shake(Pier(), quake(), 1.0, solver={"test": ("NormDispIncr", 1e-9, 2)})
    assert (easy.retries, hard.status) == (0, "ok")
    assert hard.retries > 20
    assert hard.demands["drift"] == pytest.approx(easy.demands["drift"], rel=1e-4)


def test_a_step_that_never_converges_is_not_a_collapse():
    outcome, _ = shake(Pier(), quake(), 0.3, collapse={"drift": 0.1}, solver={"test": ("NormUnbalance", 1e-30, 3)})
    assert outcome.status == "nonconverged"
    assert outcome.demands["drift"] < 0.01
    assert "residual_drift" not in outcome.demands


def test_the_ladder_never_loosens_the_test_and_covers_the_whole_step():
    tests, taken = [], []
    ops = SimpleNamespace(test=lambda *arguments: tests.append(arguments), algorithm=lambda *arguments: None)

    def attempt(size):
        taken.extend([size] * (size < 0.2))
        return size < 0.2

    ladder = Ladder(ops, attempt, ("NormDispIncr", 1e-7, 20), ("Newton",))
    assert ladder.rescue(1.0)
    assert taken == [0.125] * 8
    assert not ladder.rescue(2.0**HALVINGS)
    assert {test[:2] for test in tests} == {("NormDispIncr", 1e-7)}
    assert len(tests) > len(RUNGS)


def test_the_first_and_last_samples_count():
    for values in ([1.0, 0, 0, 0], [0, 0, 0, 1.0], [0, 1.0, 0, 0]):
        outcome, shaking = shake(LINEAR_PIER, Record("spike", 0.005, values, "g"), 0.003, trim=False)
        omega = (
            2 * np.pi / shaking.task.dynamics.period
        )  # an impulse I gives a peak of I/ω, less a quarter cycle's damping
        expected = 0.003 * 9.80665 * 0.005 / omega * np.exp(-0.05 * np.arccos(0.05)) / 6.0
        assert outcome.demands["drift"] == pytest.approx(expected, rel=0.005)
