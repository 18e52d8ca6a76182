"""How a campaign's fit treats runs that collapsed or failed."""

import numpy as np
import pytest

from fragilis.analysis import Analysis
from fragilis.results import fit_stripes
from fragilis.results.curves.fragility import fit_case
from fragilis.results.store.plan import Case, Intensity, Plan
from fragilis.results.store.runs import Limit, Outcome, Run

LEVELS = [0.2, 0.4, 0.8]
SAFE, PAST = Outcome("ok", {"drift": 0.001}), Outcome("ok", {"drift": 0.03})
REPAIR = Limit("repair", "drift", 0.02)


def fit(stripes, limits=(REPAIR,), recording=lambda motion: motion, **settings):
    analysis = Analysis(levels=LEVELS, **settings).model_dump()
    case = Case("base", "stripes", Intensity("pga", "PGA", "g", []), list(limits), analysis, {})
    motions = [[{"name": str(n), "recording": str(recording(n)), "weight": 1.0}] for n in range(max(map(len, stripes)))]
    runs = [
        Run("", 0, 0, n, im, 1.0, run) for im, own in zip(LEVELS, stripes, strict=True) for n, run in enumerate(own)
    ]
    return [each.curve for each in fit_case(Plan("", {}, {}, [case], motions, {}, []), case, runs, True)]


def stripes_with(*extra):
    return [[PAST] + [SAFE] * 9, [PAST] * 4 + [SAFE] * 6 + list(extra), [PAST] * 9 + [SAFE]]


def median(runs, failures):
    return fit_stripes(LEVELS, [10, runs, 10], [1, failures, 9]).median


@pytest.mark.parametrize("status", ["nonconverged", "crashed", "timeout"])
def test_a_failed_run_is_unknown_and_the_note_gives_both_bounds(status):
    (curve,) = fit(stripes_with(*[Outcome(status, {"drift": 0.005})] * 3))
    assert curve.median == pytest.approx(median(10, 4))
    assert f"3 of 33 runs failed (3 {status}); 3 of them count as unknown" in curve.note
    assert f"{median(13, 7):.3g} with all taken as failures, and {median(13, 4):.3g} as survivals" in curve.note


def test_a_failed_run_exceeds_the_limits_that_it_had_passed():
    (curve,) = fit(stripes_with(Outcome("nonconverged", {"drift": 0.025})))
    assert curve.median == pytest.approx(median(11, 5))


def test_nonconvergence_as_collapse_is_a_stated_choice_that_leaves_crashes_unknown():
    limit = Limit("repair", "drift", 0.02, nonconverged="collapse")
    (curve,) = fit(stripes_with(Outcome("nonconverged", {"drift": 0.005}), Outcome("crashed")), [limit])
    assert curve.median == pytest.approx(median(11, 5))
    assert "taken as collapse" in curve.note


def test_collapse_exceeds_or_censors():
    limits = [REPAIR, Limit("pipe", "drift", 0.02, on_collapse="censor")]
    exceeded, censored = fit(stripes_with(Outcome("collapsed", {"drift": 0.005})), limits)
    assert (exceeded.median, censored.median) == pytest.approx((median(11, 5), median(10, 4)))


def test_components_of_one_recording_are_resampled_together():
    capacity = np.random.default_rng(0).lognormal(np.log(0.4), 0.5, 20).repeat(2)
    stripes = [[PAST if im > each else SAFE for each in capacity] for im in LEVELS]
    (apart,), (together,) = fit(stripes), fit(stripes, recording=lambda motion: motion // 2)
    widening = np.log(together.median_high / together.median_low) / np.log(apart.median_high / apart.median_low)
    assert widening == pytest.approx(np.sqrt(2), rel=0.15)


def test_separate_curves_that_cross_say_so_and_a_common_beta_prevents_it():
    def stripe(mild, severe):
        return [PAST] * severe + [Outcome("ok", {"drift": 0.015})] * (mild - severe) + [SAFE] * (20 - mild)

    stripes, limits = [stripe(2, 2), stripe(10, 5), stripe(19, 10)], [REPAIR, Limit("slight", "drift", 0.01)]
    assert "crosses the curve for slight" in fit(stripes, limits)[0].note
    repair, slight = fit(stripes, limits, common_beta=True)
    assert repair.beta == slight.beta
    assert repair.median > slight.median
