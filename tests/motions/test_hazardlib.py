"""OpenQuake's ground-motion models, by name."""

import sys

import numpy as np
import pytest

from fragilis.analysis import Hazard, hazard
from fragilis.motions import InputError
from fragilis.motions.hazard.atkinson_boore import ATKINSON_BOORE
from fragilis.motions.hazard.hazardlib import named_model

SOURCES = {"region": {"radius": 50.0, "rate": 0.1, "max_magnitude": 7.0}}


@pytest.mark.neighbours
def test_its_atkinson_and_boore_is_ours(openquake):
    """The magnitudes are out of order, as a site's are."""
    scenarios = np.array([7.0, 5.0, 6.0, 5.0]), np.array([15.0, 40.0, 120.0, 250.0]), np.full(4, 10.0)
    for period in (0.0, 0.2, 1.0):
        theirs = named_model("AtkinsonBoore2006", {}).predict(*scenarios, period)
        np.testing.assert_allclose(theirs, ATKINSON_BOORE.predict(*scenarios, period), atol=0.01)


@pytest.mark.parametrize("name", ["BooreEtAl2014", "AbrahamsonEtAl2014", "CampbellBozorgnia2014", "AkkarEtAlRjb2014"])
@pytest.mark.neighbours
def test_a_site_takes_a_model_by_name_and_soil_raises_its_hazard(openquake, name):
    rock, soil = (
        hazard(Hazard(sources=SOURCES, ground_motion=name, ground_motion_inputs=inputs, return_period=475))
        for inputs in ({}, {"vs30": 270})
    )
    assert f"OpenQuake's {name} (" in rock.origin and "vs30 760" in rock.origin
    assert 0.03 < rock.spectra["UHS"].at(1.0) < soil.spectra["UHS"].at(1.0) / 1.5 < 0.5


@pytest.mark.parametrize(
    ("name", "inputs", "words"),
    [
        ("BoreEtAl2014", {}, "Did you mean 'BooreEtAl2014'"),
        ("BooreEtAl2014", {"vs_30": 400}, "has no input vs_30. It takes: rake, vs30"),
        ("AbrahamsonEtAl2015SInter", {}, "needs backarc"),
    ],
)
@pytest.mark.neighbours
def test_bad_input(openquake, name, inputs, words):
    with pytest.raises(InputError, match=words):
        named_model(name, inputs)


def test_without_the_extra_the_message_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "openquake.hazardlib", None)
    with pytest.raises(InputError, match=r"hazard.ground_motion: .*\.\[openquake\]"):
        hazard(Hazard(sources=SOURCES, ground_motion="BooreEtAl2014"))
