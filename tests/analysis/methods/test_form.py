"""FORM and its sampling, on published problems and then through whole campaigns."""

import math

import numpy as np
import pytest
from helpers import command, quakes
from scipy import stats
from scripted import oscillator, quietly, study_of, with_hook

from fragilis.analysis import RandomVariable, Study, form, inspect, run, verify
from fragilis.analysis.study.random_variables import latin_hypercube
from fragilis.models import Tank
from fragilis.motions import InputError, Record, response_spectrum
from fragilis.results import fit_stripes, load

SMALL = {
    "radius": 4.0,
    "height": 9.0,
    "fill_height": 8.0,
    "thickness": 0.004,
    "liquid_density": 1000.0,
    "mesh": {"sectors": 4, "rings": 3, "rows": 3, "edge": 2.0},
}
STRENGTH = {"model.yield_strength": {"distribution": "normal", "mean": 248e6, "cov": 0.07}}
MODULUS = {"model.elastic_modulus": {"distribution": "normal", "mean": 203e9, "cov": 0.03}}


def variable(distribution, mean, std, **more):
    return {"distribution": distribution, "mean": mean, "std": std, **more}


STANDARD = {"x1": variable("normal", 0, 1), "x2": variable("normal", 0, 1)}
# The first four are from otbenchmark, and the last is example 2 of Bourinet (2017).
PUBLISHED = {
    "RP8": (
        lambda x1, x2, x3, x4, x5, x6: x1 + 2 * x2 + 2 * x3 + x4 - 5 * x5 - 5 * x6,
        {f"x{n}": variable("lognormal", 120, 12) for n in range(1, 5)}
        | {"x5": variable("lognormal", 50, 10), "x6": variable("lognormal", 40, 8)},
        3.2116,
    ),
    "RP14": (
        lambda x1, x2, x3, x4, x5: x1 - 32 / (math.pi * x2**3) * math.sqrt(x3**2 * x4**2 / 16 + x5**2),
        {
            "x1": {"distribution": "uniform", "low": 70, "high": 80},
            "x2": variable("normal", 39, 0.1),
            "x3": variable("gumbel", 1500, 350),
            "x4": variable("normal", 400, 0.1),
            "x5": variable("normal", 250000, 35000),
        },
        3.1945,
    ),
    "RP22": (lambda x1, x2: 2.5 - (x1 + x2) / math.sqrt(2) + 0.1 * (x1 - x2) ** 2, STANDARD, 2.5),
    "bar": (
        lambda x1, x2: x1 - x2 / (100 * math.pi),
        {"x1": variable("lognormal", 300, 30), "x2": variable("normal", 75000, 5000)},
        1.8810,
    ),
    "correlated": (
        lambda x1, x2: x1 - x2,
        {"x1": variable("lognormal", 5, 5, correlation={"x2": 0.5}), "x2": variable("lognormal", 1, 1)},
        2.1218,
    ),
}


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_indices(name):
    margin, random, index = PUBLISHED[name]
    found = form(margin, random)
    assert (found.source, found.converged) == ("form", True)
    assert found.index == pytest.approx(index, abs=1e-3)
    assert found.probability == pytest.approx(stats.norm.sf(found.index))
    assert found.calls < 80


def test_a_linear_margin_gives_its_design_point_and_importance_on_either_side():
    random = {"r": variable("normal", 10, 3), "s": variable("normal", 5, 4)}
    found = form(lambda r, s: r - s, random)
    assert found.index == pytest.approx(1.0)
    assert found.design_point == pytest.approx({"r": 8.2, "s": 8.2})
    assert found.importance == pytest.approx({"r": 0.36, "s": 0.64})
    assert form(lambda r, s: s - r, random).index == pytest.approx(-1.0)


@pytest.mark.parametrize(("check", "samples"), [("importance", 4000), ("monte_carlo", 40000)])
def test_sampling_sees_the_curvature_that_form_misses(check, samples):
    """RP22's exact probability, by quadrature, is two thirds of FORM's."""
    exact = stats.norm.expect(lambda v: stats.norm.sf(2.5 + 0.2 * v**2))
    found = form(*PUBLISHED["RP22"][:2], check=check, samples=samples)
    assert abs(found.sampled_probability - exact) < 3 * found.standard_error < 0.25 * exact
    assert found.probability > 1.4 * exact


def test_a_failed_search_says_so_and_samples():
    found = form(lambda x1, x2: 1.0 if x1 < 1 else -1.0, STANDARD, samples=1000)
    assert (found.source, found.converged, found.design_point) == ("sampling", False, {})
    assert "the margin is flat" in found.note
    assert found.probability == pytest.approx(stats.norm.sf(1), abs=0.002)


def test_noise_needs_a_longer_step():
    def noisy(x1, x2):
        return 2 - (x1 + x2) / math.sqrt(2) + 0.002 * math.sin(1e6 * x1 + 3e6 * x2)

    assert not form(noisy, STANDARD, step=1e-4).converged
    assert form(noisy, STANDARD, step=0.2, tolerance=0.02).index == pytest.approx(2, abs=0.02)


def test_a_remote_failure_is_a_bound_and_unknown_samples_are_counted():
    assert (found := form(lambda x1, x2: 50 - x1, STANDARD)).source == "bound"
    assert found.index == 6
    found = form(lambda x1, x2: math.nan if x2 > 1 else float(x1 < 0) - 0.5, STANDARD)
    assert "samples gave no answer, with a probability of 0.15" in found.note or "0.16" in found.note
    assert math.isnan(form(lambda x1, x2: math.nan, STANDARD).probability)


def test_gumbel_matches_scipy_and_samples_recover_their_correlation():
    gumbel = RandomVariable(**variable("gumbel", 1500, 350))
    scale = 350 * math.sqrt(6) / math.pi
    oracle = stats.gumbel_r(1500 - np.euler_gamma * scale, scale)
    for score in (-5, 0, 5):
        assert gumbel.at(score) == pytest.approx(oracle.isf(stats.norm.sf(score)))
    uniform = RandomVariable(distribution="uniform", low=0, high=1, correlation={"a": -0.7})
    drawn = np.array([list(row.values()) for row in latin_hypercube({"a": gumbel, "b": uniform}, 20000, 0)])
    assert np.corrcoef(drawn.T)[0, 1] == pytest.approx(-0.7, abs=0.01)


@pytest.mark.parametrize(
    ("random", "words"),
    [
        ({"a": variable("normal", 0, 1, correlation={"c": 0.5}), "b": variable("normal", 0, 1)}, "names 'c'"),
        ({"a": variable("lognormal", 1, 1.9, correlation={"b": -0.9}), "b": variable("lognormal", 1, 1.9)}, "cannot"),
        (
            {
                "a": variable("normal", 0, 1, correlation={"b": 0.9, "c": 0.9}),
                "b": variable("normal", 0, 1, correlation={"c": -0.9}),
                "c": variable("normal", 0, 1),
            },
            "contradict",
        ),
    ],
)
def test_impossible_correlations_are_refused(random, words):
    with pytest.raises(InputError, match=words):
        form(lambda **values: 1.0, random)


def test_form_on_a_script_matches_the_spectrum(tmp_path):
    """A linear oscillator fails where its period is long enough for Sd to pass the limit."""
    # One smooth pulse, since the jagged spectrum of an earthquake passes a limit at several periods.
    record = Record("pulse", 0.01, 0.3 * np.hanning(101), "g")
    period = {"distribution": "lognormal", "median": 0.12, "beta": 0.1}
    analysis = {"method": "form", "levels": [0.3], "trim": False, "max_step": 0.002}
    limit = response_spectrum(record, [0.13])[0] * 9.80665 * (0.13 / (2 * np.pi)) ** 2
    random = {"model.parameters.period": period}
    study = study_of(oscillator(tmp_path), records=[record], analysis=analysis, limit=limit, random=random)
    (found,) = quietly(study, tmp_path / "out").reliability.to_dict("records")
    assert found["converged"]
    assert found["model.parameters.period"] == pytest.approx(0.13, rel=0.01)
    assert found["index"] == pytest.approx(math.log(0.13 / 0.12) / 0.1, abs=0.1)


def test_failed_runs_are_never_taken_for_an_answer(tmp_path):
    script, edps = with_hook(tmp_path, "if u > 0.001: raise RuntimeError('no')")
    random = {"model.parameters.period": {"distribution": "lognormal", "median": 0.5, "beta": 0.05}}
    analysis = {"method": "form", "levels": [0.001, 0.5], "form": {"samples": 10}}
    results = quietly(study_of(script, edps, quakes(1), analysis, random=random), tmp_path / "out")
    low, high = results.reliability.to_dict("records")
    assert (low["source"], math.isnan(high["probability"])) == ("bound", True)
    assert "No sample gave an answer" in high["note"]
    assert list(results.probabilities["im"]) == [0.001]
    assert "left out" in results.fragility["note"][0]


def tank_study(random, motions=None, **analysis):
    return Study(
        model=Tank(**SMALL),
        motions={"records": quakes(3), **(motions or {})},
        analysis={"method": "form", "levels": [0.07, 0.1, 0.13], **analysis},
        limit_states={"presets": ["lee2017"]},
        random=random,
    )


def test_a_random_strength_needs_no_run_of_its_own_and_gives_the_closed_form(tmp_path):
    results = quietly(tank_study(STRENGTH), tmp_path)
    assert results.new_runs == 9
    stress = results.runs.query("sample == 0")["von_mises"].to_numpy()
    assert results.reliability["probability"].to_numpy() == pytest.approx(
        stats.norm.cdf(stress, 248e6, 17.36e6), abs=5e-4
    )

    # Stripes judge each sampled tank by its own strength.
    results = quietly(tank_study(STRENGTH, method="stripes", samples=20), tmp_path)
    assert results.new_runs == 0
    sampled = results.runs.query("sample > 0")
    failed = (sampled["von_mises"] >= sampled["model.yield_strength"]).groupby(sampled["im"]).sum()

    assert results.fragility["median"][0] == pytest.approx(fit_stripes(failed.index, 60, failed).median, rel=1e-6)


@pytest.mark.slow
def test_a_tank_campaign_with_classes(tmp_path):
    groups = {"one": "quake0", "two": "quake[12]", "none": "missing*"}
    study = tank_study(STRENGTH | MODULUS, {"groups": groups}, form={"check": "monte_carlo", "samples": 20})
    results = run(study, tmp_path / "a", 2, progress=False)
    points = results.probabilities.pivot(index="im", columns="group", values="probability")
    assert points["all"].to_numpy() == pytest.approx(((points["one"] + points["two"]) / 2).to_numpy())
    assert points["all"].max() > 0.2
    assert (results.probabilities.eval("probability - sampled_probability").abs() < 0.1).all()
    notes = results.fragility.set_index("group")["note"]
    assert "no record is in this class" in notes["none"]
    assert "leaves out the empty class none" in notes["all"]
    for name in ("tank_stress", "tank_pressure", "tank_modes"):
        assert (tmp_path / "a" / "figures" / f"{name}.svg").exists()

    again = quietly(study, tmp_path / "a")
    alone = quietly(study, tmp_path / "b", jobs=1)
    assert again.new_runs == 0
    for other in (again, alone, load(tmp_path / "a")):
        assert other.reliability.equals(results.reliability)

    row = results.runs.query("sample > 0").iloc[0]
    history = inspect(tmp_path / "a", row["run"])
    peak = history.histories.loc[history.histories["von_mises"].idxmax()]
    assert (peak["von_mises"], peak["time"]) == pytest.approx((row["von_mises"], row["von_mises_time"]))


@pytest.mark.slow
def test_verify_repeats_a_tanks_run_in_opensees(tmp_path):
    quietly(
        tank_study({}, {"records": quakes(1, seconds=1.0)}, method="stripes", levels=[0.4], max_step=0.01), tmp_path
    )
    table = verify(tmp_path, progress=False).verification
    assert (table["status"] == "ok").all()
    assert 0 < table["difference"].abs().max() < 0.02


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ('[random]\n"model.thickness" = {distribution="normal", mean=0.01, cov=0.3}', "can turn negative"),
        ("", "FORM needs a random parameter"),
        (
            '[random]\n"model.yield_strength" = {distribution="lognormal", mean=1e8, cov=0.01}',
            "yields at rest: its von Mises stress",
        ),
    ],
)
def test_bad_form_studies_are_refused(tmp_path, lines, words):
    text = '[model]\ntype = "tank"\nmesh.sectors = 6\n[motions]\nfirst = 1\n[analysis]\nmethod = "form"\nlevels = 0.3\n'
    (tmp_path / "tank.toml").write_text(text + lines)
    assert words in command("run", "tank.toml", cwd=tmp_path, code=2).stderr
    assert not (tmp_path / "runs").exists()
