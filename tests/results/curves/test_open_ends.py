"""An end of an interval that the data do not bound has no number."""

import math

import numpy as np
import pytest
from helpers import command, command_json

from fragilis.motions.hazard.curves import HazardCurve
from fragilis.results import fit_capacities, fit_cloud, fit_states, fit_stripes
from fragilis.results.curves.fits.curve import from_resamples
from fragilis.results.derived.risk import annual_risk, opened

LEVELS = [0.2, 0.4, 0.8, 1.2]
ABOVE = "The data do not bound the median from above, so its interval is open."


def test_two_exceedances_in_eighty_runs_leave_the_median_open_above():
    """A resample has neither with a probability of (78/80)^80 = 13%, which is more than the tail."""
    curve = fit_stripes(LEVELS, 20, [0, 0, 1, 1])
    assert curve.open_above and math.isnan(curve.median_high) and ABOVE in curve.note
    assert curve.band([50.0])[0] == 0


def test_two_survivals_leave_it_open_below():
    curve = fit_stripes(LEVELS, 20, [19, 19, 20, 20])
    assert curve.open_below and math.isnan(curve.median_low) and "do not bound the median" in curve.note


def test_a_resample_that_never_reaches_a_state_opens_it_however_near_the_solver_leaves_its_median():
    """With β fixed by the milder state, the solver puts such a resample's median only a few times higher."""
    im = np.repeat(LEVELS, 20)
    state = np.concatenate([[1] * count + [0] * (20 - count) for count in (0, 5, 19, 20)])
    state[-1] = 2
    milder, severer = fit_states(im, state)
    assert milder.median_low < milder.median < milder.median_high and not milder.note
    assert severer.open_above and 1.2 < severer.median_low < severer.median


def test_mostly_censored_capacities_are_open_above():
    curve = fit_capacities([1.1, 1.6] + [2.0] * 18, [False] * 2 + [True] * 18)
    assert curve.open_above and not curve.open_below


def test_a_cloud_whose_slope_is_in_doubt_is_open():
    """The slope is half its standard error, so Fieller's exact interval for the median is unbounded too."""
    im = np.geomspace(0.2, 0.4, 12)
    demand = im**0.4 * np.exp(0.55 * np.tile([1, -1, -1, 1], 3))
    curve = fit_cloud(im, demand, 0.7)
    assert curve.identified and curve.open_above and curve.may_be_flat


@pytest.mark.parametrize(("end", "expected"), [(19.0, 19.0), (21.0, math.nan)])
def test_an_end_is_open_past_ten_times_the_data(end, expected):
    medians = np.array([1.0] * 90 + [end] * 11)
    curve = from_resamples(medians, np.full(101, 0.4), 0.05, (0.5, 2.0))
    assert (curve.median_low, curve.median_high) == pytest.approx((1.0, expected), nan_ok=True)


def test_a_close_interval_round_an_extrapolated_median_stays():
    im = np.geomspace(0.01, 0.1, 30)
    curve = fit_cloud(im, im * np.random.default_rng(0).lognormal(0, 0.05, 30), 3.0)
    assert curve.median_low < 3.0 < curve.median_high < 4.0


def test_a_median_far_beyond_a_curve_that_hardly_rises_is_not_identified():
    curve = fit_stripes(LEVELS, 100, [5, 6, 7, 8])
    assert not curve.identified and "over 10 times above" in curve.note


def test_separated_resamples_put_betas_lower_end_at_zero():
    curve = fit_stripes(LEVELS, 10, [0, 1, 9, 10])
    assert curve.beta_low == 0 and curve.beta < curve.beta_high
    assert fit_stripes(LEVELS, 100, [3, 30, 70, 90]).beta_low > 0.4


def test_no_interval_is_not_an_open_one():
    curve = fit_capacities([1.0, 2.0])
    assert curve.identified and not (curve.has_intervals or curve.open_above or curve.open_below or curve.note)


def test_a_rate_has_no_floor_where_the_median_has_no_ceiling():
    levels = np.geomspace(0.01, 10, 20)
    hazard = HazardCurve(0.0, levels, 1e-4 * levels**-2.5)
    unbounded = from_resamples(np.array([1.0] * 90 + [np.inf] * 11), np.full(101, 0.4), 0.05, (0.5, 2.0))
    risk = annual_risk(unbounded, hazard)
    assert math.isnan(risk.low) and "do not bound the rate from below" in risk.note
    assert risk.high == pytest.approx(1e-4 * math.exp((2.5 * 0.4) ** 2 / 2), rel=1e-3)

    bounded = fit_stripes(LEVELS, 100, [3, 30, 70, 90])
    whole = annual_risk(bounded, hazard)
    assert opened(whole, [bounded, unbounded], "the loss").low == whole.low > 0


def test_the_command_shows_an_open_end(tmp_path):
    table = tmp_path / "stripes.csv"
    table.write_text("im,runs,failures\n0.2,20,0\n0.4,20,0\n0.8,20,1\n1.2,20,2\n", encoding="utf-8")
    (row,) = command_json("fit", table)["curves"]
    assert row["median_high"] is None and ABOVE in row["note"]
    assert f"above {row['median_low']:.3g}" in command("fit", table).stdout
