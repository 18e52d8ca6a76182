"""What is stored opens later and elsewhere, and a store that cannot be used is left alone."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
from helpers import command, quakes, write_records
from scripted import oscillator, quietly, study_of

from fragilis.analysis import Motions, inspect, resume
from fragilis.models import opensees
from fragilis.models.backend import opensees_version
from fragilis.motions import InputError
from fragilis.results import load
from fragilis.results.store import FORMAT, writing

STORES = Path(__file__).parents[1] / "stores"


def change(folder, statement):
    with closing(sqlite3.connect(folder / "campaign.sqlite")) as store, store:
        store.execute(statement)


@pytest.fixture
def kept(tmp_path):
    return Path(shutil.copytree(STORES / "format1", tmp_path / "kept"))


@pytest.mark.parametrize("number", range(1, FORMAT + 1))
def test_each_formats_store_opens_whole(tmp_path, number):
    """These stores are never made again: a later format adds its own beside them."""
    folder = Path(shutil.copytree(STORES / f"format{number}", tmp_path / "kept"))
    expected = {name: pd.read_csv(folder / f"{name}.csv") for name in ("runs", "fragility")}
    if number == 1:  # these ends came from resamples with no peak, as did an upper one of two million g
        expected["fragility"].loc[0, "beta_low"] = 0.0
        expected["fragility"].loc[1, ["median_high", "beta_low", "beta_high"]] = float("nan")
    results = load(folder)
    for name, table in expected.items():
        numbers = table.select_dtypes("number").dropna(axis=1, how="all")
        pd.testing.assert_frame_equal(getattr(results, name)[numbers.columns], numbers, rtol=1e-6, check_dtype=False)
    assert "For a paper" in results.report().read_text(encoding="utf-8")
    assert inspect(folder, results.runs["run"][0]).status == "ok"
    assert len(resume(folder, 1, report=False).runs) == len(expected["runs"])


STRENGTH = {"model.parameters.period": {"distribution": "lognormal", "mean": 0.5, "cov": 0.05}}


@pytest.mark.parametrize(
    ("analysis", "more"),
    [
        ({"method": "ida"}, {"sweep": {"model.parameters.period": [0.4, 0.6]}}),
        ({"levels": [0.2, 0.4]}, {"random": STRENGTH}),
        ({"method": "form", "levels": [0.2]}, {"random": STRENGTH}),
        ({"method": "bayesian"}, {}),
    ],
)
def test_a_moved_campaign_resumes_without_its_study(tmp_path, analysis, more):
    home = write_records(tmp_path / "home" / "records", 3, seconds=2.0).parent
    study = study_of(oscillator(home), records=quakes(1), analysis=analysis, **more)
    whole = quietly(study.model_copy(update={"motions": Motions(records=home / "records")}), home / "out", 1)
    runs, curves = whole.runs.drop(columns="seconds"), whole.fragility
    moved = Path(shutil.move(home / "out", tmp_path / "다른 곳"))
    shutil.rmtree(home)
    change(moved, "DELETE FROM runs WHERE rowid % 3 = 0")
    resumed = resume(moved, 1, report=False, progress=False)
    assert resumed.new_runs == whole.new_runs // 3
    pd.testing.assert_frame_equal(resumed.runs.drop(columns="seconds"), runs)
    pd.testing.assert_frame_equal(resumed.fragility, curves)


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda folder: change(folder, f"PRAGMA user_version = {FORMAT + 1}"), "newer than this release"),
        (lambda folder: change(folder, "DROP TABLE members"), "damaged"),
        (lambda folder: change(folder, "UPDATE campaign SET value = '{' WHERE name = 'plan'"), "damaged"),
        (lambda folder: change(folder, "UPDATE campaign SET value = '{}' WHERE name = 'plan'"), "damaged"),
        (lambda folder: (path := folder / "campaign.sqlite").write_bytes(path.read_bytes()[:9000]), "damaged"),
        (lambda folder: (folder / "campaign.sqlite").write_text("not a store at all, but long enough"), "damaged"),
    ],
)
def test_a_store_that_cannot_be_used_is_refused_and_left(kept, damage, words):
    damage(kept)
    before = {path.name: path.read_bytes() for path in kept.iterdir()}
    for action in (load, resume):
        with pytest.raises(InputError, match=words):
            action(kept)
    assert {path.name: path.read_bytes() for path in kept.iterdir()} == before


def test_the_command_resumes_a_folder_and_refuses_any_other(kept, tmp_path):
    assert "Finished" in command("run", kept, "--jobs", 1).stdout
    assert "give its study file" in command("run", kept, "--set", "model.height=7", code=2).stderr
    assert "no campaign here" in command("run", tmp_path, code=2).stderr


def test_a_function_demand_under_another_name_resumes_from_the_store_alone(tmp_path):
    def twice():
        return 2 * opensees().nodeDisp(2, 1)

    study = study_of(oscillator(tmp_path), {"double": {"kind": "function", "function": twice}})
    assert quietly(study, tmp_path / "a", 1).new_runs == 6
    assert resume(tmp_path / "a", 1, report=False, progress=False).new_runs == 0


def rows(folder, table):
    with closing(sqlite3.connect(folder / "campaign.sqlite")) as store:
        return store.execute(f"SELECT * FROM {table}").fetchall()


def test_format_1_is_read_untouched_and_migrated_whole_by_a_writer(kept):
    file, tables = kept / "campaign.sqlite", ("runs", "members", "findings", "inputs", "campaign")
    content, before = file.read_bytes(), {table: rows(kept, table) for table in tables}
    runs = load(kept).runs
    with writing(kept):
        pass  # a writer that commits nothing
    assert file.read_bytes() == content

    with writing(kept) as store:
        store.commit()
    added = {"runs": ("{}",), "members": ("",)}
    for table in tables:
        assert rows(kept, table) == [row + added.get(table, ()) for row in before[table]]
    assert rows(kept, "pragma_user_version") == [(FORMAT,)]
    pd.testing.assert_frame_equal(load(kept).runs, runs)
    same_opensees = load(kept).versions["openseespy"] == opensees_version()
    assert resume(kept, 1, report=False, progress=False).new_runs == (0 if same_opensees else len(runs))


def test_a_stored_run_that_lacks_a_demand_now_asked_for_is_made_again(tmp_path):
    study = study_of(oscillator(tmp_path))
    quietly(study, tmp_path / "out", 1)
    change(tmp_path / "out", "UPDATE runs SET demands = '{}' WHERE rowid = 1")
    assert quietly(study, tmp_path / "out", 1).new_runs == 1
