"""Exports and comparisons."""

from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from helpers import command, quakes
from matplotlib.figure import Figure
from scipy import stats
from scripted import oscillator, quietly, study_of

from fragilis.analysis import LimitStates
from fragilis.motions import InputError
from fragilis.results import plot_curves

LIMITS = {name: {"edp": "top", "limit": limit} for name, limit in (("a <b> #1", 0.01), ("worse", 0.03), ("never", 9.0))}
NRML = "{http://openquake.org/xmlns/nrml/0.5}"


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    folder = tmp_path_factory.mktemp("outputs")
    records = [each.changed(values=each.acceleration * (0.3 + n / 6)) for n, each in enumerate(quakes(10, seconds=2.0))]

    def make(name, **analysis):
        study = study_of(oscillator(folder), records=records, analysis={"method": "ida", "max_im": 3.0} | analysis)
        return quietly(study.model_copy(update={"limit_states": LimitStates(**LIMITS)}), folder / name, 1)

    return make


def test_pelicuns_table(campaign):
    results = campaign("sa", im="sa(0.75)")
    done = command("export", results.folder, "--to", "pelicun")
    (row,) = pd.read_csv(done.stdout.strip()).to_dict("records")
    assert (row["Demand-Type"], row["Demand-Unit"]) == ("Spectral Acceleration|0.75", "g")
    assert (row["LS2-Theta_0"], row["LS2-Theta_1"]) == pytest.approx(
        tuple(results.fragility.loc[1, ["median", "beta"]])
    )
    assert "LS3-Family" not in row and "Left out never of study: its curve is not identified" in done.stderr


@pytest.mark.parametrize(("im", "imt", "unit"), [("pga", "PGA", 1), ("pgv", "PGV", 100)])
def test_nrml_gives_our_probabilities_by_its_formula(campaign, im, imt, unit):
    results = campaign(im, im=im)
    model = ElementTree.parse(results.export("openquake").paths[0]).getroot()[0]
    levels, *states = model.find(f"{NRML}fragilityFunction")
    assert (model.find(f"{NRML}limitStates").text, levels.get("imt")) == ("a_b_1 worse", imt)
    for state, name in zip(states, LIMITS, strict=False):
        mean, deviation, curve = float(state.get("mean")), float(state.get("stddev")), results.curve(name)
        sigma, at = np.sqrt(np.log(1 + (deviation / mean) ** 2)), curve.median * np.array([0.2, 0.8, 1.3, 5])
        clamped = np.clip(unit * at, float(levels.get("minIML")), float(levels.get("maxIML")))
        assert stats.lognorm.cdf(clamped, sigma, scale=mean / np.exp(sigma**2 / 2)) == pytest.approx(
            curve.probability(at), abs=1e-6
        )


def test_curves_that_a_format_cannot_hold_are_named(campaign):
    with pytest.raises(InputError, match="Left out worse of study: pelicun has no"):
        campaign("average", im="avg_sa").export("pelicun")
    mixture = campaign("cloud", method="cloud", collapse={"top": 0.04})
    curve = mixture.curve("worse")
    assert "worse of study: its curve is not lognormal" in " ".join(mixture.export("pelicun").left_out)
    function = ElementTree.parse(mixture.export("openquake").paths[0]).getroot()[0].find(f"{NRML}fragilityFunction")
    levels, poes = (np.array(each.text.split(), float) for each in (function[0], function.find("*[@ls='worse']")))
    at = curve.median * np.array([0.3, 0.8, 0.99, 1.01, 1.2, 3])  # it has a step at its median, where runs collapse
    assert np.interp(at, levels, poes) == pytest.approx(curve.probability(at), abs=0.002)


def test_campaigns_share_a_plot(campaign, tmp_path):
    first, second, ax = campaign("pga", im="pga"), campaign("coarse", tolerance=0.2), Figure().subplots()
    assert plot_curves({"one": first, "two": second.folder}, "worse", ax=ax) is ax
    assert [line.get_label() for line in ax.lines] == ["one", "two"]
    assert ax.lines[0].get_ydata() == pytest.approx(first.curve("worse").probability(ax.lines[0].get_xdata()))
    many = plot_curves({str(number): first for number in range(11)}).lines
    assert len({(line.get_color(), line.get_linestyle()) for line in many}) == len(many) == 22
    command("compare", first.folder, second.folder, "--out", tmp_path / "both.svg")
    assert "coarse: worse" in (tmp_path / "both.svg").read_text(encoding="utf-8")
    with pytest.raises(InputError, match="PGA and PGV, which cannot share an axis"):
        plot_curves([first, campaign("pgv", im="pgv")])
    assert "no campaign here" in command("compare", first.folder, tmp_path, code=2).stderr


@pytest.mark.parametrize(
    ("im", "demand", "unit"), [("pga", "PGA", "g"), ("pgv", "PGV", "mps"), ("sa(0.75)", "SA_0.75", "g")]
)
@pytest.mark.neighbours
def test_pelicun_itself_gives_our_probabilities(campaign, im, demand, unit):
    from pelicun import assessment

    results, size = campaign(demand, im=im), 20_000
    path = results.export("pelicun").paths[0]
    (name,), level = pd.read_csv(path)["ID"], 0.8 * results.curve("worse").median
    own = assessment.Assessment({"PrintLog": False, "Seed": 1, "NonDirectionalMultipliers": {"ALL": 1.0}})
    own.demand.load_sample(pd.DataFrame({f"{demand}-1-1": [unit, *[level] * size]}, index=["Units", *range(size)]))
    own.stories = 1
    placed = {"Units": "ea", "Location": "1", "Direction": "1", "Theta_0": "1"}
    own.asset.load_cmp_model({"marginals": pd.DataFrame(placed, index=[name])})
    own.asset.generate_cmp_sample(size)
    own.damage.load_model_parameters([str(path)], {name})
    own.damage.calculate()
    shares = own.damage.ds_model.probabilities().iloc[0]
    expected = [float(results.curve(state).probability(level)) for state in list(LIMITS)[:2]]
    assert [shares.loc[1] + shares.loc[2], shares.loc[2]] == pytest.approx(expected, abs=0.002)


@pytest.mark.parametrize(
    ("name", "unit", "analysis"),
    [
        ("pga", 1, {"im": "pga"}),
        ("pgv", 100, {"im": "pgv"}),
        ("sa", 1, {"im": "sa(0.75)"}),
        ("mixture", 1, {"method": "cloud", "collapse": {"top": 0.04}}),
    ],
)
@pytest.mark.neighbours
def test_openquake_itself_gives_our_probabilities(campaign, name, unit, analysis, openquake):
    results = campaign(name, **analysis)
    model = openquake.to_python(str(results.export("openquake").paths[0]))
    (functions,) = model.values()
    states = results.fragility.dropna(subset="median")["limit_state"]
    for function, state in zip(functions.build(model.limitStates), states, strict=True):
        at = results.curve(state).median * np.array([0.3, 0.8, 1.2, 3])
        allowed = 2e-3 if name == "mixture" else 1e-6
        assert function(unit * at) == pytest.approx(results.curve(state).probability(at), abs=allowed)
