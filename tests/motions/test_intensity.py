import numpy as np
import pandas as pd
import pytest
from helpers import DATA, needs_data, quake
from scipy import signal

from fragilis import motions
from fragilis.motions import InputError, Record
from fragilis.motions.intensity import IntensityMeasure
from fragilis.motions.record import Motion

G = 9.80665


def test_measures_of_a_cosine_match_their_closed_forms():
    time = np.arange(0, 10.0005, 0.001)
    record = Record("cosine", 0.001, 0.2 * np.cos(2 * np.pi * time), "g")
    assert motions.pga(record) == pytest.approx(0.2)
    assert motions.pgv(record) == pytest.approx(0.2 * G / (2 * np.pi), rel=1e-4)
    assert motions.a_over_v(record) == pytest.approx(2 * np.pi / G, rel=1e-4)
    assert motions.arias_intensity(record) == pytest.approx(np.pi / (2 * G) * (0.2 * G) ** 2 * 10 / 2, rel=1e-4)
    assert motions.significant_duration(record) == pytest.approx(9.0, rel=1e-3)


@pytest.mark.parametrize("damping", [0.0, 0.05, 0.3])
def test_a_step_overshoots_as_theory_says(damping):
    """Chopra, Dynamics of Structures, 4.3: the peak is 1 + exp(−πζ/√(1 − ζ²)) times the static response."""
    step = Record("step", 0.001, np.ones(5000), "g")
    overshoot = 1 + np.exp(-np.pi * damping / np.sqrt(1 - damping**2))
    assert motions.response_spectrum(step, [1.0], damping)[0] == pytest.approx(overshoot, rel=1e-4)


@pytest.mark.parametrize("period", [0.25, 1.0, 5.0])
def test_spectrum_matches_scipys_state_space_solution(period):
    record, omega = quake(), 2 * np.pi / period
    ground = np.concatenate([[0], record.acceleration, np.zeros(600)])
    _, response, _ = signal.lsim(([omega**2], [1, 0.1 * omega, omega**2]), ground, np.arange(ground.size) * record.dt)
    assert motions.response_spectrum(record, period)[0] == pytest.approx(np.abs(response).max() / G, rel=1e-6)


def test_a_rigid_oscillator_feels_the_pga():
    np.testing.assert_allclose(motions.response_spectrum(quake(), [0, 0.001]), 0.3, rtol=5e-3)


@needs_data
@pytest.mark.parametrize("name", ["RSN8883_14383980_13849090", "RSN8883_14383980_13849360"])
def test_spectrum_matches_peers_within_one_percent(name):
    published = pd.read_csv(DATA / "records" / "spectra" / f"{name}.csv").query("0.05 <= period_s <= 10")
    record = motions.read(DATA / "records" / "peer_nga_west2" / f"{name}.AT2")
    np.testing.assert_allclose(motions.response_spectrum(record, published.period_s), published.psa_g, rtol=0.01)


def test_average_sa_is_the_geometric_mean_over_its_band():
    record = quake()
    expected = np.exp(np.log(motions.response_spectrum(record, np.linspace(0.1, 1.5, 29))).mean())
    assert motions.average_sa(record, 0.1, 1.5) == pytest.approx(expected)
    assert IntensityMeasure.parse("avg_sa").at(0.5).of(Motion((record,))) == pytest.approx(expected)


def test_two_components():
    first, second = quake(1), quake(2, seconds=5.0)
    spectra = [motions.response_spectrum(record, 0.7)[0] for record in (first, second)]
    pair = Motion((first, second))
    assert IntensityMeasure.parse("sa(0.7)").of(pair) == pytest.approx(np.sqrt(np.prod(spectra)))
    rotated = [
        motions.response_spectrum(Record("turned", 0.01, [np.cos(a), np.sin(a)] @ pair.acceleration, "m/s2"), 0.7)[0]
        for a in np.radians(range(180))
    ]
    assert IntensityMeasure.parse("sa(0.7)", "rotd50").of(pair) == pytest.approx(np.median(rotated))
    # A motion along one line has the peak |cos θ| in each direction, whose median is 1/√2.
    along = Motion((first, first))
    assert IntensityMeasure.parse("pga", "rotd50").of(along) == pytest.approx(0.3, rel=1e-9)


@pytest.mark.parametrize("text", ["sa", "sa(0)", "sa(-1)", "avg_sa(2, 1)", "arias"])
def test_unknown_measures_are_refused(text):
    with pytest.raises(InputError, match="not an intensity measure"):
        IntensityMeasure.parse(text)
