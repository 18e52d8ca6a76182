"""The posterior against closed forms, and its intervals in simulations."""

import numpy as np
import pytest
from scipy import optimize, stats

from fragilis.analysis.methods.bayesian.placement import Belief, next_level
from fragilis.results.curves.fits.posterior import Margins, Prior, discounted, update
from fragilis.results.curves.updating import margins_of, posterior_curve
from fragilis.results.store.runs import Limit, Outcome, Run
from fragilis.scripts.benchmarks.simulated_ida import LEVELS, MEDIAN, trial

CAPACITIES = np.log(0.5) + 0.4 * np.random.default_rng(1).standard_normal(12)
DEVIATION = CAPACITIES.std(ddof=1)
STUDENT = stats.t(11, CAPACITIES.mean(), DEVIATION / 12**0.5)
PROPORTIONAL = np.column_stack([np.zeros(5), np.full(5, 1e-5)])  # demand in proportion to intensity, and known to be
FLAT, ENDS = Prior(0.5, 0.4, 5, 5), [0.05, 0.5, 0.95]


def linear(levels, capacities=CAPACITIES, cap=np.inf):
    record, im = (each.ravel() for each in np.meshgrid(np.arange(capacities.size), levels))
    y = np.log(im) - capacities[record]
    return Margins(record, im, y.clip(max=cap), np.where(y < cap, y, np.inf), np.ones(y.size))


def test_a_known_beta_gives_the_conjugate_normal():
    theta = update(Prior(0.8, 0.4, 0.2, 1e-3), linear([0.6]), count=8000, others=PROPORTIONAL).draws[:, 0]
    precision = 1 / 0.2**2 + 12 / 0.4**2
    exact = stats.norm((np.log(0.8) / 0.2**2 + CAPACITIES.sum() / 0.4**2) / precision, precision**-0.5)
    assert np.quantile(theta, ENDS) == pytest.approx(exact.ppf(ENDS), abs=0.01)


def test_flat_priors_give_students_t_and_chi_squared():
    theta, log_beta = update(FLAT, linear([0.6]), count=8000, others=PROPORTIONAL).draws.T
    assert np.quantile(theta, ENDS) == pytest.approx(STUDENT.ppf(ENDS), abs=0.012)
    assert np.exp(np.quantile(log_beta, ENDS)) == pytest.approx(
        DEVIATION * (11 / stats.chi2(11).isf(ENDS)) ** 0.5, 0.04
    )


def test_the_same_records_in_three_stripes_count_once():
    """The slope is not known here, which may widen β's interval, but the median's must stay that of 12 records."""
    theta, log_beta = update(FLAT, linear([0.4, 0.5, 0.6]), count=8000).draws.T
    assert np.quantile(theta, ENDS) == pytest.approx(STUDENT.ppf(ENDS), abs=0.025)
    assert np.exp(np.median(log_beta)) == pytest.approx(DEVIATION * (11 / stats.chi2(11).median()) ** 0.5, rel=0.04)


def test_collapses_are_censored():
    capacities = np.log(0.5) + 0.4 * np.random.default_rng(2).standard_normal(200)
    margins = linear([0.55], capacities, cap=0.1)
    data = stats.CensoredData(margins.low[margins.exact], right=margins.low[~margins.exact])
    mean, deviation = stats.norm.fit(data)
    theta, log_beta = np.median(update(FLAT, margins, others=PROPORTIONAL).draws, axis=0)
    assert (theta, np.exp(log_beta)) == pytest.approx((np.log(0.55) - mean, deviation), abs=0.01)


def test_each_kind_of_run_gives_its_bounds():
    outcomes = [("ok", 0.5), ("collapsed", 3.0), ("collapsed", 0.5), ("nonconverged", 0.5), ("timeout", 2.0)]
    runs = [Run("", 0, 0, n, 1.0, 1.0, Outcome(status, {"x": x})) for n, (status, x) in enumerate(outcomes)]
    runs.append(Run("", 0, 0, 5, 1.0, 1.0, Outcome("crashed")))

    def bounds(failed_as=None, **conventions):
        found = margins_of(runs, Limit("a", "x", 1.0, **conventions), list("abcdef"), [1.0] * 6, failed_as)
        return np.exp([found.low, found.high]).T.round(6).tolist()

    assert bounds() == [[0.5, 0.5], [3, np.inf], [1, np.inf], [0.5, np.inf], [2, np.inf]]
    assert bounds(on_collapse="censor")[2] == [0.5, np.inf]
    assert bounds(nonconverged="collapse")[3] == [1, np.inf]
    assert (bounds(True)[5], bounds(False)[5]) == ([1, np.inf], [0, 1])


def test_twin_components_count_as_one():
    twins = linear([0.5], np.repeat(CAPACITIES, 2))
    assert discounted(twins, np.repeat(np.arange(12), 2)).weight == pytest.approx(0.5)
    assert discounted(twins, np.arange(24)).weight == pytest.approx(1)


@pytest.mark.slow
def test_intervals_hold_the_truth_nine_times_in_ten():
    curves = [trial(seed, particles=500).curve for seed in range(200)]
    assert 0.85 <= np.mean([curve.median_low < MEDIAN < curve.median_high for curve in curves]) <= 0.95


@pytest.mark.parametrize("error", [0.5, 2.0])
def test_a_prior_that_is_out_by_two_is_corrected_or_flagged(error):
    medians = [trial(seed, error, particles=500).curve.median for seed in range(15)]
    assert stats.gmean(medians) == pytest.approx(MEDIAN, rel=0.1)
    stubborn = posterior_curve(Prior(0.5 * error, 0.4, 0.05, 0.4), linear([0.4, 0.7]), 0)
    assert "conflicts with the runs" in stubborn.note
    assert posterior_curve(Prior(0.5, 0.4, 0.05, 0.4), linear([0.4, 0.7]), 0).note == ""


def test_a_limit_out_of_reach_gets_no_curve_and_a_distant_one_a_warning():
    prior = Prior(0.5, 0.4, 0.4, 0.4)
    for levels, words in (([0.02, 0.05], "no run came near"), ([5.0, 9.0], "every run went far past")):
        curve = posterior_curve(prior, linear(levels), 0)
        assert not curve.identified and words in curve.note
    assert "far outside the stripes" in posterior_curve(prior, linear([0.15, 0.25]), 0).note


def test_stripes_go_where_the_capacities_are():
    low, high, beyond = (Belief(np.log(median), 0.05, 0.2) for median in (0.2, 2.0, 500.0))
    assert next_level(LEVELS, [], [low], 1) == pytest.approx(0.2, rel=0.06)
    assert next_level(LEVELS, [0.2], [low, high], 1) == pytest.approx(2.0, rel=0.2)
    assert next_level(LEVELS, [], [low, beyond], 1) == pytest.approx(0.2, rel=0.06)
    assert next_level(LEVELS, [], [beyond], 1) == LEVELS[-1]
    # One stripe's loss is the mean of |x − capacity|^1.5.
    best = optimize.minimize_scalar(lambda x: 2 * abs(x - low.theta) ** 1.5 + abs(x - high.theta) ** 1.5).x
    assert next_level(LEVELS, [], [low, low, high], 1) == pytest.approx(np.exp(best), rel=0.12)
