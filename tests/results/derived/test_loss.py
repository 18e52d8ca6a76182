"""Vulnerability and the average annual loss, against closed forms and in OpenQuake."""

import math

import numpy as np
import pandas as pd
import pytest
from helpers import command, command_json, quakes
from scipy.stats import norm
from scripted import TOP, oscillator, quietly

from fragilis.analysis import Study
from fragilis.analysis.study.loading import validate
from fragilis.motions import HazardCurve, InputError

RATIOS = {"worse": 0.6, "slight": 0.1}


def campaign(folder, ratios=RATIOS, im="pga"):
    limits = {"slight": 0.01, "worse": 0.03, "never": 9.0}
    study = Study(
        model={"script": oscillator(folder), "damping": 0.05},
        edps=TOP,
        motions={"records": quakes(6, seconds=2.0)},
        analysis={"im": im, "max_im": 1.0},
        limit_states={name: {"edp": "top", "limit": limit} for name, limit in limits.items()},
        losses={"ratios": ratios},
    )
    return quietly(study, folder / "out", 1)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return campaign(tmp_path_factory.mktemp("loss"))


def test_the_mean_and_the_spread_are_those_of_the_damage_states(results):
    table = results.vulnerability
    slight, worse = (
        norm.cdf(np.log(table["im"] / curve.median) / curve.beta) for curve in map(results.curve, ("slight", "worse"))
    )
    mean = 0.1 * (slight - worse) + 0.6 * worse
    square = 0.1**2 * (slight - worse) + 0.6**2 * worse
    np.testing.assert_allclose(table["mean_loss"], mean, rtol=1e-9)
    np.testing.assert_allclose(table["cov"], np.sqrt(square - mean**2) / mean, rtol=1e-6)
    assert table["mean_loss"].iloc[[0, -1]].tolist() == pytest.approx([0, 0.6], abs=1e-4)


def test_the_average_annual_loss_under_a_power_law(results, tmp_path):
    """With λ = k₀ x⁻ᵏ, a lognormal curve's rate is λ(median) exp(k²β²/2) (Cornell et al. 2002)."""
    levels = np.geomspace(0.01, 10, 7)
    slight, worse = (
        1e-4 * curve.median**-2.5 * math.exp((2.5 * curve.beta) ** 2 / 2)
        for curve in map(results.curve, ("slight", "worse"))
    )
    (row,) = results.losses(HazardCurve.of(0.0, levels, 1e-4 * levels**-2.5)).itertuples()
    assert row.average_annual_loss == pytest.approx(0.1 * slight + 0.5 * worse, rel=1e-3)
    assert row.low < row.average_annual_loss < row.high

    pd.DataFrame({"pga": levels, "rate": 1e-4 * levels**-2.5}).to_csv(tmp_path / "hazard.csv", index=False)
    (loss,) = command_json("risk", results.folder, "--hazard", tmp_path / "hazard.csv")["losses"]
    assert loss["average_annual_loss"] == pytest.approx(row.average_annual_loss)


def test_a_state_with_no_curve_gives_no_loss(tmp_path):
    results = campaign(tmp_path, RATIOS | {"never": 1.0})
    assert results.vulnerability["mean_loss"].isna().all()
    assert "no curve is identified for never" in results.report().read_text(encoding="utf-8")
    done = command("export", results.folder, "--to", "openquake-vulnerability", code=2)
    assert "no curve is identified for never" in done.stderr


@pytest.mark.parametrize(("im", "unit"), [("pga", 1), ("pgv", 100), ("sa(0.75)", 1)])
@pytest.mark.neighbours
def test_openquake_itself_reads_the_vulnerability(tmp_path, im, unit, openquake):
    results = campaign(tmp_path, {"slight": 1.0} if im == "pgv" else RATIOS, im)
    path = results.export("openquake").paths[-1]
    ((measure, _), function), *_ = openquake.to_python(str(path)).items()
    function.init()
    table = results.vulnerability
    read = function.interpolate(pd.DataFrame({"eid": table.index, "sid": 0, "gmv": unit * table["im"]}), "gmv")
    assert (measure, function.distribution_name) == (im.upper(), "BT")
    np.testing.assert_allclose(read["mean"], table["mean_loss"], atol=1e-6)
    np.testing.assert_allclose(read["cov"] * read["mean"], table["cov"] * table["mean_loss"], atol=0.006)


@pytest.mark.parametrize(
    ("model", "ratios", "words"),
    [
        ("pier", {"slight": 0.3, "moderate": 0.1}, "they fall as damage grows: moderate costs 0.1"),
        ("pier", {"complete": 0.2, "slight": 0.1, "extensive": 0.5}, "complete costs 0.2, but the milder extensive"),
        ("pier", {"slight": 5}, "Write 0.05 for 5%"),
        ("pier", {"slight": -0.1}, "losses.ratios.slight"),
        ("pier", {"sligt": 0.1}, "Did you mean 'slight'"),
        ("pier", {}, "losses.ratios"),
    ],
)
def test_bad_input(model, ratios, words):
    with pytest.raises(InputError, match=words):
        validate({"model": {"type": model}, "losses": {"ratios": ratios}}, None)
