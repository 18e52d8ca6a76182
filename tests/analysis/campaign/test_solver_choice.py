"""The solver that a trial chooses gives the script's own answer, and stays with the campaign."""

import json
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from helpers import ROOT, quake
from scripted import quietly, study_of

from fragilis.analysis import inspect
from fragilis.analysis.probes import solver_trial
from fragilis.analysis.probes.solver_trial import Trial

FRAME = f"{ROOT}/scripts/examples/steel_frame.tcl"


def frame(levels, **solver):
    edps = {"top": {"kind": "displacement", "node": 301}}
    analysis = {"levels": levels, "solver": solver}
    return study_of(FRAME, edps, [quake(seconds=2.0)], analysis, g=386.09, damping=None)


def stored(folder, query, *values):
    with closing(sqlite3.connect(folder / "campaign.sqlite")) as store, store:
        return [json.loads(value) for (value,) in store.execute(query, values)]


def test_the_choice_is_kept_and_a_stated_solver_stands(tmp_path):
    quietly(frame([1.0]), tmp_path, 1)
    ((key, _),) = stored(tmp_path, "SELECT value FROM campaign WHERE name = 'solvers'")[0].items()
    unlikely = {"system": ["FullGeneral"]}
    stored(tmp_path, "UPDATE campaign SET value = ? WHERE name = 'solvers'", json.dumps({key: unlikely}))
    results = quietly(frame([1.0, 2.0]), tmp_path, 1)
    assert results.new_runs == 1
    assert stored(tmp_path, "SELECT recipe FROM runs")[-1]["solver"] == unlikely
    assert inspect(tmp_path, results.runs.run[1]).demands["top"] == results.runs.top[1]

    stated = quietly(frame([1.0, 2.0], system="BandGeneral"), tmp_path / "stated", 1)
    assert not any("solver" in recipe for recipe in stored(tmp_path / "stated", "SELECT recipe FROM runs"))
    np.testing.assert_allclose(stated.runs.top, results.runs.top, rtol=1e-6)


@pytest.mark.parametrize(
    ("seconds", "wrong", "chosen"),
    [
        ({"own": 9, "SparseSYM": 2, "UmfPack": 1.9}, "", "SparseSYM"),
        ({"own": 9, "SparseSYM": 1, "UmfPack": 2}, "SparseSYM", "UmfPack"),
        ({"own": 9, "SparseSYM": 3, "UmfPack": 4, "BandGeneral": 1}, "", "BandGeneral"),
        ({"own": 1, "SparseSYM": 0.9}, "", None),
    ],
)
def test_the_quickest_with_the_same_answer_wins_if_it_is_clearly_quicker(monkeypatch, seconds, wrong, chosen):
    def tried(task, commands, slowest):
        name = commands.get("system", ["own"])[0]
        quick = seconds.get(name, 99) <= slowest
        return Trial(seconds[name], np.array([1.0, 1.01 if name == wrong else 1.0])) if quick else None

    monkeypatch.setattr(solver_trial, "_try", tried)
    task = type("Task", (), {"integration": type("Integration", (), {"solver": {}})})
    assert solver_trial.choose_solver(task).get("system", [None])[0] == chosen
