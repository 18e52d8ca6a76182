"""Bayesian updating as a campaign."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import command, quakes, write_records
from scripted import oscillator, quietly, study_of

from fragilis.analysis import Study, resume, run
from fragilis.models.backend import opensees_version
from fragilis.motions import InputError, response_spectrum
from fragilis.results import load
from fragilis.scripts import examples

RECORDS = quakes(12, seconds=4.0)
SCRIPT = """\
import openseespy.opensees as ops
ops.model("basic", "-ndm", 1, "-ndf", 1)
ops.node(1, 0.0); ops.node(2, 0.0); ops.fix(1, 1); ops.mass(2, 1.0)
ops.uniaxialMaterial("Elastic", 1, 100.0)
ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
"""
# The PGA at which each record moves that oscillator by 0.1 m.
CAPACITIES = np.array([0.3 * 0.1 * 100 / 9.80665 / response_spectrum(each, np.pi / 5)[0] for each in RECORDS])
MEDIAN = np.exp(np.log(CAPACITIES).mean())


def campaign(folder, out="out", limits=None, analysis=None, more=None, **bayesian):
    (folder / "spring.py").write_text(SCRIPT)
    study = Study(
        model={"script": str(folder / "spring.py"), "damping": 0.05},
        edps={
            "sway": {"kind": "displacement", "node": 2},
            "left": {"kind": "residual_drift", "nodes": [1, 2], "height": 10.0},
        }
        if limits and "set" in limits
        else {"sway": {"kind": "displacement", "node": 2}},
        motions={"records": RECORDS} | (more or {}),
        analysis={"method": "bayesian", "bayesian": {"precision": 0} | bayesian} | (analysis or {}),
        limit_states=limits or {"far": {"edp": "sway", "limit": 0.1}},
    )
    return run(study, folder / out, jobs=1, report=False, progress=False)


def test_a_script_gets_its_prior_its_stripes_and_its_curve(tmp_path):
    results = campaign(tmp_path, budget=25, placement="stripes")
    (row,) = results.fragility.itertuples()
    assert (len(results.runs), results.runs["im"].nunique(), row.note) == (24, 2, "")
    assert (row.prior_median, row.median) == pytest.approx((MEDIAN, MEDIAN), rel=0.03)
    assert row.beta == pytest.approx(np.log(CAPACITIES).std(ddof=1), rel=0.15)
    assert results.runs["im"].between(MEDIAN / 1.8, MEDIAN * 1.8).all()
    again = campaign(tmp_path, budget=25, placement="stripes")
    assert again.new_runs == 0 and again.fragility.equals(results.fragility)
    assert len(campaign(tmp_path, budget=24, placement="stripes").runs) == 12

    later = campaign(tmp_path, "later", prior_from=tmp_path / "out", budget=12)
    assert later.fragility["prior_median"][0] == pytest.approx(MEDIAN, rel=0.05) and len(later.runs) == 12
    with pytest.raises(InputError, match="its curves are in pga"):
        campaign(tmp_path, "later", analysis={"im": "pgv"}, prior_from=tmp_path / "out")
    with pytest.raises(InputError, match="its own prior"):
        campaign(tmp_path, prior_from=tmp_path / "out")


def test_each_record_is_run_again_near_its_own_capacity(tmp_path):
    results = campaign(tmp_path, analysis={"engine": "opensees"}, budget=25)
    (row,) = results.fragility.itertuples()
    assert (set(results.runs["record"].value_counts()), len(results.runs), row.note) == ({2}, 24, "")
    assert (row.median, row.beta) == pytest.approx((MEDIAN, np.log(CAPACITIES).std(ddof=1)), rel=0.05)
    assert list(results.curve("far").capacities.values()) == pytest.approx(CAPACITIES, rel=0.03)
    misses = np.log(results.runs["sway"] / 0.1).abs().groupby(results.runs["record"]).min()
    assert misses.max() < 0.2  # where the capacities scatter by 0.42
    again = resume(results.folder, 1, progress=False)
    assert again.new_runs == 0 and again.fragility.equals(results.fragility)
    assert "Each motion was run 2 times, at levels of its own" in (results.folder / "report.html").read_text("utf-8")


def test_sampled_models_and_the_nominal_one_each_get_their_runs_among_the_levels(tmp_path):
    levels, bayesian = [0.1, 0.15, 0.2, 0.3, 0.45, 0.7], {"budget": 25, "precision": 0}
    study = study_of(
        oscillator(tmp_path),
        records=RECORDS[:4],
        analysis={"method": "bayesian", "levels": levels, "samples": 2, "engine": "opensees", "bayesian": bayesian},
        random={"model.parameters.period": {"distribution": "lognormal", "mean": 0.5, "cov": 0.05}},
    )
    runs = quietly(study, tmp_path / "out", 1).runs
    assert set(runs["im"]) <= set(levels)
    assert runs.groupby(["sample", "record"])["im"].nunique().tolist() == [2] * 12


def test_the_stripes_that_an_earlier_release_stored_keep_their_curves_and_go_on(tmp_path, caplog):
    """That store is never made again. Its study is `campaign(folder, budget=25)`."""
    folder = Path(shutil.copytree(Path(__file__).parents[2] / "results/stores/format1_bayesian", tmp_path / "out"))
    columns = ["median", "beta", "median_low", "median_high", "beta_low", "beta_high"]
    expected = pd.read_csv(folder / "fragility.csv")[columns]
    stored = load(folder)
    pd.testing.assert_frame_equal(stored.fragility[columns], expected, rtol=1e-6)
    resumed = resume(folder, 1, progress=False)
    assert resumed.new_runs == (0 if stored.versions["openseespy"] == opensees_version() else len(stored.runs))
    assert "The stripes were at" in (folder / "report.html").read_text("utf-8")
    pd.testing.assert_frame_equal(resumed.fragility[columns], expected, rtol=1e-6)
    assert campaign(tmp_path, budget=25).runs["im"].nunique() == 2 and "began with whole stripes" in caplog.text
    assert campaign(tmp_path, budget=25, placement="records").runs["im"].nunique() > 2


def test_it_stops_once_the_intervals_are_narrow_and_stripes_reuse_its_runs(tmp_path):
    levels = {"levels": [0.2, 0.3, 0.45, 0.7, 1.0]}
    assert len(campaign(tmp_path, analysis=levels, budget=100, precision=0.4).runs) == 12
    assert campaign(tmp_path, analysis=levels | {"method": "stripes"}).new_runs == 48


def test_a_wrong_prior_is_flagged_and_a_limit_out_of_reach_has_no_curve(tmp_path):
    limits = {"far": {"edp": "sway", "limit": 0.1}, "never": {"edp": "sway", "limit": 90.0}}
    priors = {"far": {"median": 3 * MEDIAN, "beta_u": 0.2}, "never": {"median": 2.0}}
    results = campaign(tmp_path, limits=limits, priors=priors, more={"groups": {"a": ["quake?"], "b": ["quake1?"]}})
    far, never = results.fragility[:2].itertuples()
    assert "conflicts with the runs" in far.note
    assert np.isnan(never.median) and "no run came near" in never.note
    assert "conflicts with the runs" in results.report().read_text(encoding="utf-8")


def test_a_residual_demand_gets_a_vague_prior(tmp_path):
    limits = {"far": {"edp": "sway", "limit": 0.1}, "set": {"edp": "left", "limit": 0.05}}
    assert list(campaign(tmp_path, limits=limits, budget=13).fragility["prior_beta_u"] > 1) == [False, True]


@pytest.mark.parametrize(
    ("bayesian", "words"),
    [
        ({"budget": 12}, "12 is below one stripe, which takes 12 runs after the linear analysis"),
        ({"priors": {"far": {"median": 1, "beta_u": 0}}}, "no spread"),
        ({"priors": {"fra": {"median": 1}}}, "Did you mean 'far'"),
        ({"prior_from": "nowhere"}, "prior_from"),
    ],
)
def test_bad_settings_are_refused_before_anything_is_stored(tmp_path, bayesian, words):
    with pytest.raises(ValueError, match=words):
        campaign(tmp_path, **bayesian)
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_the_example_with_short_records(tmp_path):
    examples.copy("piping", tmp_path)
    write_records(tmp_path / "records", 5, seconds=3.0)
    changes = ["--set", "motions.records=records", "--set", "analysis.bayesian.budget=11"]
    command("run", "piping.toml", *changes, "--out", "out", cwd=tmp_path)
    curves = pd.read_csv(tmp_path / "out/fragility.csv")
    assert list(curves["limit_state"]) == [*(f"tee{number}_leak" for number in (1, 2, 3, 4)), "any_leak"]
    assert curves["median"].iloc[-1] < 1.1 * curves["median"].min()
    assert (tmp_path / "out/figures/updating.png").exists() and len(pd.read_csv(tmp_path / "out/runs.csv")) == 10
