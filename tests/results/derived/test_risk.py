"""Annual risk against closed forms, and from a campaign."""

import hashlib

import numpy as np
import pandas as pd
import pytest
from helpers import command, command_json, quakes
from scripted import oscillator, study_of

from fragilis.analysis import Hazard, run
from fragilis.motions import HazardCurve, InputError, read_hazard_curves
from fragilis.motions.hazard.curves import curve_for
from fragilis.results import Curve, SeparatedCurve, annual_risk, fit_stripes, plot_risk


def power_law(slope, low=0.01, high=10.0, period=0.0, size=1e-4):
    levels = np.geomspace(low, high, 7)
    return HazardCurve.of(period, levels, size * levels**-slope)


def closed_form(median, beta, slope):
    """Cornell and others (2002)."""
    return 1e-4 * median**-slope * np.exp((slope * beta) ** 2 / 2)


@pytest.mark.parametrize(
    ("median", "beta", "slope"), [(0.5, 0.4, 2.5), (2.0, 0.8, 4.0), (0.1, 0.02, 1.0), (3, 1e-6, 3)]
)
def test_the_rate_under_a_power_law(median, beta, slope):
    risk = annual_risk(Curve(median, beta), power_law(slope))
    assert risk.rate == pytest.approx(closed_form(median, beta, slope), rel=0.005)
    assert risk.probability(50)[0] == pytest.approx(1 - np.exp(-50 * risk.rate))


def test_a_short_hazard_curve_is_warned_of():
    whole, short = (annual_risk(Curve(0.5, 0.4), power_law(2.5, high=high)) for high in (10, 0.6))
    assert (whole.note, short.rate) == ("", pytest.approx(whole.rate, rel=0.002))
    assert "beyond the hazard curve's ends" in short.note


def test_intervals():
    risk = annual_risk(SeparatedCurve.of(1.0, 0.3, 0.2), power_law(3))
    ends = [closed_form(np.exp(z * 0.2), 0.3, 3) for z in (1.645, -1.645)]
    assert (risk.low, risk.high, risk.rate) == pytest.approx((*ends, closed_form(1, np.hypot(0.3, 0.2), 3)), rel=0.005)
    fitted = annual_risk(fit_stripes([0.2, 0.4, 0.8, 1.2], 40, [1, 7, 25, 36]), power_law(2))
    assert 0.4 * fitted.rate < fitted.low < fitted.rate < fitted.high < 2.5 * fitted.rate


def test_a_curve_between_two_periods_and_none_beyond_them():
    curves = [power_law(2, period=0.5), power_law(2, period=1.0, size=1e-4 / 4)]
    assert curve_for(curves, "sa", 0.7, "Sa").level(1e4) == pytest.approx(0.5 / 0.7)
    for kind, period in (("sa", 1.2), ("pga", 0.0), ("pgv", 0.0)):
        with pytest.raises(InputError, match="the fragility is in X, but the hazard is for 2 Hz"):
            curve_for(curves, kind, period, "X")


def test_pgv_is_read_in_metres_a_second(tmp_path):
    (tmp_path / "plain.csv").write_text("PGV (cm/s),rate\n10,0.01\n50,0.001\n")
    (tmp_path / "oq.csv").write_text(
        "#,,\"investigation_time=1.0, imt='PGV'\"\nlon,lat,poe-10,poe-50\n1,2,0.01,0.001\n"
    )
    for (curve,) in map(read_hazard_curves, tmp_path.iterdir()):
        assert (curve.kind, curve.levels) == ("pgv", pytest.approx([0.1, 0.5]))


def test_a_campaign_with_its_own_hazard_and_with_a_file(tmp_path):
    for name, head, rates in (
        ("pga", "pga", "1e-2\n1,1e-4"),
        ("sa", "SA(1.0)", "1e-2\n1,1e-4"),
        ("up", "pga", "1e-4\n1,1e-2"),
    ):
        (tmp_path / f"{name}.csv").write_text(f"{head},rate\n0.1,{rates}\n")
    study = study_of(oscillator(tmp_path), records=quakes(5, seconds=2.0), analysis={"method": "ida"})
    results = run(study.model_copy(update={"hazard": Hazard(curves=tmp_path / "pga.csv")}), tmp_path / "out", 1)
    curve, table = results.curve("damage"), pd.read_csv(tmp_path / "out/risk.csv")
    assert table["rate"][0] == pytest.approx(closed_form(curve.median, curve.beta, 2), rel=0.005)
    assert "Probability in 50 years" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert len(plot_risk(results).lines) == 1

    def contents():
        return {path: hashlib.sha256(path.read_bytes()).digest() for path in (tmp_path / "out").rglob("*.*")}

    before = contents()
    for name, words in (("sa", "the fragility is in PGA"), ("up", "rises")):
        assert words in command("risk", "out", "--hazard", f"{name}.csv", cwd=tmp_path, code=2).stderr
        with pytest.raises(InputError, match=words):
            run(study.model_copy(update={"hazard": Hazard(curves=tmp_path / f"{name}.csv")}), tmp_path / "out", 1)
    assert contents() == before
    (row,) = command_json("risk", "out", "--hazard", "pga.csv", "--years", 100, cwd=tmp_path)["risks"]
    assert row["probability"] == pytest.approx(1 - np.exp(-100 * table["rate"][0]))
