"""Looking into one stored run."""

import shutil

import numpy as np
import pandas as pd
import pytest
from helpers import command, quakes
from scripted import TOP, oscillator, quietly, study_of

from fragilis.analysis import Study, inspect
from fragilis.models import Pier, opensees
from fragilis.motions import InputError


def test_a_run_is_repeated_from_the_store_alone_even_after_the_study_moved_on(tmp_path):
    (tmp_path / "project").mkdir()
    script = oscillator(tmp_path / "project", "    print('hello from the script')\n")
    edps = {**TOP, "speed": lambda: opensees().nodeVel(2, 1)}
    settings = {"levels": [0.2, 0.4], "trim": False}
    old = quietly(study_of(script, edps, analysis=settings, parameters={"strength": 1.0}), tmp_path / "out").runs.iloc[
        3
    ]
    quietly(study_of(script), tmp_path / "out")
    shutil.rmtree(tmp_path / "project")

    again = inspect(tmp_path / "out", old.run)
    steps = again.histories
    assert again.demands == again.stored_demands == {"top": old.top, "speed": old.speed}
    assert "hello from the script" in again.messages
    np.testing.assert_allclose(steps.time[1:], np.arange(600) * 0.01, atol=1e-12)
    np.testing.assert_allclose(steps["ground (g)"][1:], quakes(2)[1].acceleration / 9.80665 * old.scale)
    assert steps.top.abs().max() == old.top
    assert steps["base shear force"].abs().max() == pytest.approx(0.98 + 0.02 * (4 * np.pi) ** 2 * old.top)


def test_the_command_finds_a_run_by_record_and_writes_its_files(tmp_path):
    runs = quietly(Study(model=Pier(), motions={"records": quakes(2)}, analysis={"levels": [0.3, 0.9]}), tmp_path).runs
    assert "same as the stored" in command("inspect", tmp_path, "--record", "quake1", "--im", 0.9).stdout
    folder = tmp_path / "inspect" / runs.run[3]
    assert pd.read_csv(folder / "histories.csv").drift.abs().max() == pytest.approx(runs.drift[3])
    assert {"hysteresis.png", "histories.svg", "messages.txt"} < {path.name for path in folder.iterdir()}
    for choice, message in (
        ({"record": "quake"}, "--record: quake0; quake1"),
        ({"record": "quake0"}, "--im: 0.3; 0.9"),
        ({"run": "zz"}, "0 runs"),
    ):
        with pytest.raises(InputError, match=message):
            inspect(tmp_path, **choice)
