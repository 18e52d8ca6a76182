"""The runs and the time that a campaign is said to have left."""

import pytest
from helpers import quakes
from scripted import oscillator, study_of

from fragilis.analysis import run
from fragilis.analysis.campaign import launch
from fragilis.analysis.campaign.forecast import Forecast, Tally
from fragilis.analysis.campaign.progress import Standing, in_words


def test_tracks_of_known_length_need_no_pilot():
    tallies = [Tally(10, open_ended=False, asked=asked) for asked in (0, 4, 12)]
    forecast = Forecast(tallies)
    assert forecast.settled and not any(tally.pilot for tally in tallies)
    assert forecast.runs_left() == 10 + 6


def test_open_ended_tracks_are_judged_by_the_pilots_that_lasted_as_long():
    tallies = [Tally(100, open_ended=True) for _ in range(7)]
    forecast = Forecast(tallies)
    assert not forecast.settled
    for pilot, runs in zip([tally for tally in tallies if tally.pilot], (200, 300, 400, 700), strict=True):
        pilot.asked, pilot.ended = runs, True
    _, midway, beyond = [tally for tally in tallies if not tally.pilot]
    midway.asked, beyond.asked = 350, 1000
    assert forecast.settled
    assert forecast.runs_left() == 400 + (550 - 350) + 150


def test_no_time_is_given_until_it_can_be_known():
    assert in_words(Standing(100, 400), 2.0) == "100 of about 400 runs, about 10 min left"
    assert in_words(Standing(100, 400, 3), None) == "100 of about 400 runs, 3 failed"
    assert "min" not in in_words(Standing(100, 400, settled=False), 2.0)


@pytest.mark.slow
def test_forms_runs_are_foreseen_within_a_third_from_early_on(tmp_path, monkeypatch):
    """These searches take some 490 runs, where 192 are foreseen before any is made."""
    standings = []
    real = launch.Scheduler.run
    monkeypatch.setattr(launch.Scheduler, "run", lambda self, report: real(self, standings.append))
    random = {"model.parameters.period": {"distribution": "lognormal", "mean": 0.5, "cov": 0.15}}
    analysis = {"method": "form", "levels": [0.2, 0.3]}
    study = study_of(oscillator(tmp_path), records=quakes(16, seconds=1.5), analysis=analysis, random=random)
    total = run(study, tmp_path / "out", 2, report=False, progress=False).new_runs
    settled = [standing for standing in standings if standing.settled]
    assert settled[0].done < total / 2
    assert all(standing.expected == pytest.approx(total, rel=1 / 3) for standing in settled)
