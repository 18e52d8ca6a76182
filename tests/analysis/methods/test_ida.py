"""The hunt and the bracketing, on made-up IDA curves whose capacities are known."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fragilis.analysis.methods.ida import Lattice, levels
from fragilis.results.curves.capacity import first_crossing
from fragilis.results.store.runs import Limit, Outcome

LIMITS = [Limit("slight", "drift", 0.006), Limit("complete", "drift", 0.07)]


def trace(respond, limits=LIMITS, tolerance=0.05, max_im=5.0):
    runs = {}
    for im in levels(runs, limits, Lattice.within(tolerance, max_im)):
        assert im not in runs and im <= max_im and len(runs) < 80
        answer = respond(im)
        runs[im] = answer if isinstance(answer, Outcome) else Outcome("ok", {"drift": answer})
    return runs


@given(st.floats(1e-3, 4.0), st.floats(0.7, 3.0), st.sampled_from([0.5, 0.1, 0.05, 0.01, 1e-3]), st.floats(4.1, 9))
def test_each_capacity_is_bracketed_to_the_tolerance(capacity, power, tolerance, max_im):
    runs = trace(lambda im: 0.07 * (im / capacity) ** power, tolerance=tolerance, max_im=max_im)
    for limit in LIMITS:
        bracket, truth = first_crossing(runs, limit), capacity * (limit.limit / 0.07) ** (1 / power)
        assert bracket.within(tolerance)
        assert bracket.estimate == pytest.approx(truth, rel=1e-9)


def test_a_record_that_never_reaches_a_limit_is_censored_at_max_im():
    bracket = first_crossing(trace(lambda im: 0.01 * im, max_im=3.0), LIMITS[1])
    assert (bracket.low, bracket.high) == (3.0, math.inf)


def test_a_max_im_below_the_start_of_the_hunt():
    runs = trace(lambda im: 0.5 * im, max_im=0.05)
    assert first_crossing(runs, LIMITS[0]).estimate == pytest.approx(0.012)
    assert max(runs) == 0.05


def test_a_curve_that_crosses_twice_is_read_at_its_first_crossing():
    runs = trace(lambda im: 0.02 * im if im < 0.6 else 0.004 * im)
    assert any(im > 0.6 and run.demands["drift"] < 0.006 for im, run in runs.items())
    assert first_crossing(runs, LIMITS[0]).estimate == pytest.approx(0.3)


def test_collapse_exceeds_every_limit_unless_it_censors():
    censoring = Limit("pipe", "drift", 0.07, on_collapse="censor")
    runs = trace(lambda im: 0.01 * im if im < 1.3 else Outcome("collapsed", {"drift": 0.02}), [*LIMITS, censoring])
    assert first_crossing(runs, LIMITS[1]).estimate == pytest.approx(1.3, rel=0.025)
    bracket = first_crossing(runs, censoring)
    assert 1.3 / 1.05 < bracket.low < 1.3
    assert bracket.high == math.inf


def test_failed_runs_widen_the_bracket_and_are_never_read_as_collapse():
    runs = trace(lambda im: Outcome("nonconverged", {"drift": 0.01}) if 0.9 < im < 1.3 else 0.06 * im)
    bracket = first_crossing(runs, LIMITS[1])
    assert bracket.low < 0.9 and 1.3 < bracket.high < math.inf
    assert first_crossing(runs, LIMITS[1], failed_as=True).high < 1.3


def test_a_model_that_always_fails_is_given_up():
    assert len(trace(lambda im: Outcome("crashed"))) == 3


def test_a_tighter_tolerance_reuses_runs():
    loose, tight = (trace(lambda im: 0.05 * im**1.3 + 0.01 * im, tolerance=each) for each in (0.1, 0.01))
    assert len(set(loose) & set(tight)) >= 6
