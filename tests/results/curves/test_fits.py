"""Every fit against statsmodels, SciPy or published data, to 1e-3 or better."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from helpers import DATA, needs_data
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.miscmodels.ordinal_model import OrderedModel

from fragilis.motions import InputError
from fragilis.results import fit_capacities, fit_cloud, fit_states, fit_stripes, fit_table
from fragilis.results.curves.fits.bootstrap import Bootstrap
from fragilis.results.curves.fits.lognormal import fit_brackets, fit_state_ranges


def numbers(curve):
    return curve.median, curve.beta


@needs_data
def test_bakers_examples():
    expected = pd.read_csv(DATA / "reference" / "fragility_fit_expected.csv").set_index("method")[["theta", "beta"]]
    stripes = pd.read_csv(DATA / "reference" / "baker2015_msa.csv")
    capacity = pd.read_csv(DATA / "reference" / "baker2015_ida.csv").im_collapse
    found = {
        "binomial MLE": fit_stripes(stripes.im, stripes.n_analyses, stripes.n_collapse),
        "uncensored MLE (ddof=0)": fit_capacities(capacity),
        "MLE right-censored at IM=1.3 (12 of 37 censored)": fit_capacities(capacity.clip(upper=1.3), capacity > 1.3),
    }
    for method, curve in found.items():
        assert numbers(curve) == pytest.approx(tuple(expected.loc[method]), abs=1e-5)


@given(st.integers(0, 10_000), st.floats(1e-3, 1e3))
def test_stripes_match_statsmodels_probit_in_any_unit(seed, unit):
    im = np.geomspace(0.3, 2.5, 8)
    failures = np.random.default_rng(seed).binomial(40, stats.norm.cdf(np.log(im) / 0.5))
    family = sm.families.Binomial(sm.families.links.Probit())
    intercept, slope = sm.GLM(np.c_[failures, 40 - failures], sm.add_constant(np.log(im)), family).fit().params
    expected = unit * np.exp(-intercept / slope), 1 / slope
    assert numbers(fit_stripes(im * unit, 40, failures)) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_capacities_match_scipy_under_every_kind_of_censoring(seed):
    logs = np.random.default_rng(seed).normal(0.2, 0.5, 60)
    mean, beta = stats.norm.fit(stats.CensoredData.right_censored(logs.clip(max=0.5), logs > 0.5))
    assert numbers(fit_capacities(np.exp(logs.clip(max=0.5)), logs > 0.5)) == pytest.approx(
        (np.exp(mean), beta), rel=1e-3
    )

    low, high = logs.copy(), logs.copy()
    low[:10], high[10:20], low[20:40] = -np.inf, np.inf, low[20:40] - 0.3
    mean, beta = stats.norm.fit(stats.CensoredData.interval_censored(low, high))
    (curve,) = fit_brackets([(np.exp(low), np.exp(high))], Bootstrap())
    assert numbers(curve) == pytest.approx((np.exp(mean), beta), rel=1e-3)


def ordered_sample(seed, medians=(0.4, 0.8, 1.3)):
    random = np.random.default_rng(seed)
    im = np.repeat(np.linspace(0.1, 1.5, 15), 25)
    return im, np.searchsorted(medians, im * random.lognormal(0, 0.4, im.size))


@pytest.mark.parametrize("seed", range(3))
def test_ordered_states_match_statsmodels_ordered_probit(seed):
    im, state = ordered_sample(seed)
    model = OrderedModel(state, np.log(im)[:, None], distr="probit")
    fitted = model.fit(method="bfgs", gtol=1e-8, disp=0).params
    medians = np.exp(model.transform_threshold_params(fitted)[1:-1] / fitted[0])
    curves = fit_states(im, state)
    np.testing.assert_allclose([curve.median for curve in curves], medians, rtol=1e-4)
    np.testing.assert_allclose([curve.beta for curve in curves], 1 / fitted[0], rtol=1e-4)


def test_ordered_states_that_are_empty_never_reached_or_always_reached():
    im, state = ordered_sample(0)
    plain = fit_states(im, state)
    gapped = np.array([1, 2, 4, 5])[state]
    curves = fit_state_ranges(im, gapped, gapped, 6, Bootstrap())
    np.testing.assert_allclose([curves[k].median for k in (1, 2, 3, 4)], [plain[k].median for k in (0, 1, 1, 2)])
    assert "No run ended in this state" in curves[2].note
    assert "always exceeded" in curves[0].note
    assert "never reached" in curves[5].note


def cloud_sample(random, count=44):
    im = random.lognormal(np.log(0.5), 0.6, count)
    return im, 0.02 * im**1.2 * random.lognormal(0, 0.35, count)


def test_cloud_matches_least_squares():
    im, demand = cloud_sample(np.random.default_rng(1))
    line = sm.OLS(np.log(demand), sm.add_constant(np.log(im))).fit()
    intercept, slope = line.params
    expected = np.exp((np.log(0.01) - intercept) / slope), np.sqrt(line.scale) / slope
    assert numbers(fit_cloud(im, demand, 0.01)) == pytest.approx(expected, rel=1e-9)


def test_cloud_treats_collapses_apart():
    random = np.random.default_rng(2)
    im, demand = cloud_sample(random, 200)
    fell = im > random.lognormal(0, 0.4, im.size)
    curve = fit_cloud(im, np.where(fell, np.nan, demand), 0.02, fell)
    line = sm.OLS(np.log(demand[~fell]), sm.add_constant(np.log(im[~fell]))).fit()
    grid = np.array([0.3, curve.median, 1.5])
    design = sm.add_constant(np.log(grid))
    collapse = sm.Probit(1.0 * fell, sm.add_constant(np.log(im))).fit(disp=0).predict(design)
    expected = collapse + (1 - collapse) * stats.norm.sf(np.log(0.02), line.predict(design), np.sqrt(line.scale))
    np.testing.assert_allclose(curve.probability(grid), expected, atol=1e-5)
    assert expected[1] == pytest.approx(0.5, abs=1e-5)


@pytest.mark.parametrize(
    ("failures", "reason"),
    [
        ([0, 0, 10, 10], "perfectly separated, and put the median between 0.2 and 0.4"),
        ([0, 4, 10, 10], "mixed at 0.2 alone, between 0.1 and 0.4"),
        ([0, 0, 0, 0], "never reached, at intensities up to 0.8"),
        ([10, 10, 10, 10], "always exceeded, at intensities down to 0.1"),
        ([8, 6, 4, 2], "does not rise"),
        ([10, 10, 0, 0], "does not rise"),
        ([5, 5, 5, 5], "does not rise"),
    ],
)
def test_stripes_that_identify_no_curve_say_so(failures, reason):
    curve = fit_stripes([0.1, 0.2, 0.4, 0.8], 10, failures)
    assert not curve.identified
    assert reason in curve.note


def test_other_data_that_identify_no_curve():
    assert "never reached" in fit_capacities([1, 2], True).note
    assert not fit_capacities([1.0, 1.0, 1.0]).identified
    assert not fit_capacities([1.0, 2.0, 2.0, 2.0], [False, True, True, True]).identified
    assert not fit_cloud([0.1, 0.2], [1, 2], 1.5).identified
    assert not fit_cloud([0.1, 0.2, 0.3], [3, 2, 1], 1.5).identified
    assert "extrapolated" in fit_stripes([0.1, 0.2, 0.3], 100, [1, 5, 12]).note


def test_intervals_are_seeded():
    capacities = np.random.default_rng(0).lognormal(size=20)
    assert fit_capacities(capacities) == fit_capacities(capacities) != fit_capacities(capacities, seed=1)


def simulated_curve(method, random):
    """22 recordings of two components that are correlated by 0.7. The true median is 1."""
    recordings = np.repeat(np.arange(22), 2)
    scatter = 0.45 * (np.sqrt(0.7) * random.normal(size=22)[recordings] + np.sqrt(0.3) * random.normal(size=44))
    capacity = np.exp(scatter)
    if method == "ida":
        return fit_capacities(capacity.clip(max=1.5), capacity > 1.5, recordings=recordings)
    if method == "cloud":
        im = random.lognormal(-0.2, 0.6, 22)[recordings] * random.lognormal(0, 0.2, 44)
        return fit_cloud(im, im / capacity, 1.0, recordings=recordings)
    im = np.tile([0.3, 0.5, 0.7, 1.0, 1.4, 2.0], 44)
    state = np.searchsorted([1.0] if method == "stripes" else [1.0, 1.6], im / capacity.repeat(6))
    return fit_states(im, state, recordings=recordings.repeat(6))[0]


@pytest.mark.parametrize("method", ["stripes", "states", "ida", "cloud"])
@pytest.mark.slow
def test_ninety_percent_intervals_hold_the_true_median(method):
    random = np.random.default_rng(2014)
    curves = [simulated_curve(method, random) for _ in range(400)]
    coverage = np.mean([curve.median_low <= 1 <= curve.median_high for curve in curves])
    print(f"{method}: {coverage:.1%}")
    assert 0.85 <= coverage <= 0.95


def test_tables_of_each_kind(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("My stripes\n\nIM (g);Runs;Failures;\n0,2;10;1\n0,4;10;4\n;;\n0,8;10;9\n", encoding="utf-16")
    assert fit_table(path) == {"failure": fit_stripes([0.2, 0.4, 0.8], 10, [1, 4, 9])}
    path.write_text("im,censored\n0.5,no\n0.7,0\n0.9,FALSE\n1.0,true\n")
    assert fit_table(path) == {"failure": fit_capacities([0.5, 0.7, 0.9, 1.0], [0, 0, 0, 1])}
    im, state = ordered_sample(0)
    pd.DataFrame({"im": im, "state": state}).to_csv(path, index=False)
    assert list(fit_table(path).values()) == fit_states(im, state)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n", "no header row found. It needs the columns im,runs,failures"),
        ("im,runs,failures\n0.1,5,1\n0.2,5,6\n", "line 3: there are more failures than runs"),
        ("im,runs,failures\n0,5,1\n", "line 2: im must be positive"),
        ("im,runs,failures\n0,1,5,1\n", "line 2: 4 cells under 3 headers"),
        ("im,state\n0.1,1.5\n", "line 2: state must be a whole number"),
        ("im,censored\n0.1,maybe\n", "line 2: censored must be"),
        ("im,censored\n,0\n", "line 2: im must be a number, not empty"),
    ],
)
def test_bad_tables(tmp_path, text, message):
    (tmp_path / "table.csv").write_text(text)
    with pytest.raises(InputError, match=f"table.csv.*{message}"):
        fit_table(tmp_path / "table.csv")
