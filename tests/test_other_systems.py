"""What Windows and macOS do differently. Most of it holds on every system, and is tested on each."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import pandas as pd
import pytest
from helpers import FRAGILIS, ON_WINDOWS, ROOT, quakes, write_records
from scripted import DAMPING, TOWER, contents, oscillator, peak, quietly, spectral_displacement, study_of, written

from fragilis.models import ModelError
from fragilis.models.backend import opensees
from fragilis.models.locality import is_users_file
from fragilis.results.output.files import remove_outdated, write_whole

RIGHT = pytest.approx(spectral_displacement(), rel=0.005)


@contextmanager
def open_in_excel(*paths):
    """On Windows they are really held open. Elsewhere, replacing or removing them fails as it does there."""
    if ON_WINDOWS:
        handles = [path.open("r+b") for path in paths]
        try:
            yield
        finally:
            for handle in handles:
                handle.close()
        return

    def refusing(method):
        def refuse(*arguments, **options):
            if arguments[-1] in paths:
                raise PermissionError(13, "Access is denied")
            return method(*arguments, **options)

        return refuse

    with patch.object(Path, "replace", refusing(Path.replace)), patch.object(Path, "unlink", refusing(Path.unlink)):
        yield


def test_a_table_that_is_open_in_excel_costs_nothing_else(tmp_path, caplog):
    out, script = tmp_path / "out", oscillator(tmp_path)
    quietly(study_of(script, records=quakes(1)), out, 1).report()
    longer = quietly(study_of(script, records=quakes(2)), out, 1)
    (out / "report.html").unlink()
    with open_in_excel(out / "runs.csv"):
        assert longer.report().is_file()
    assert "runs.csv is open in another program" in caplog.text
    assert [len(pd.read_csv(out / name)) for name in ("runs.csv", "runs.while-open.csv")] == [2, 4]
    longer.report()
    assert len(pd.read_csv(out / "runs.csv")) == 4
    assert not list(out.glob("*while-open*"))


def test_an_open_file_is_told_of_only_if_it_is_out_of_date(tmp_path, caplog):
    table = write_whole(tmp_path / "risk.csv", b"old")
    with open_in_excel(table):
        assert write_whole(table, b"old") == table
        assert not caplog.text
        beside = write_whole(table, b"new")
        with open_in_excel(beside), pytest.raises(PermissionError, match="Close them"):
            write_whole(table, b"newer")
        assert beside.read_bytes() == b"new"
        remove_outdated(table)
    assert "no longer applies" in caplog.text
    assert contents(tmp_path) == {table: b"old"}


@pytest.mark.parametrize(
    "writing",
    [
        "log = open('old.txt', 'w'); log.write('new')",
        "log = open('new.txt', 'w'); log.write('new'); log.flush()",
        "import sqlite3; log = sqlite3.connect('new.db'); log.execute('CREATE TABLE periods (period)')",
        "import os; open(os.path.join(os.path.dirname(__file__), 'out', 'new.txt'), 'w').close()",
    ],
)
def test_what_a_script_leaves_open_is_put_back(tmp_path, writing):
    written(tmp_path, "old.txt", "last week's results")
    script = written(tmp_path, "model.py", writing + TOWER + DAMPING)
    before = contents(tmp_path)
    assert peak(script) == RIGHT
    assert contents(tmp_path) == before


@pytest.mark.skipif(not ON_WINDOWS, reason="only Windows has drives")
def test_a_script_may_read_from_another_drive(tmp_path):
    if tmp_path.drive == ROOT.drive:
        pytest.skip("the checkout is on the same drive as the temporary folder")
    with TemporaryDirectory(dir=ROOT) as elsewhere:
        mass = written(Path(elsewhere), "mass.txt", "1000.0")
        text = f"mass = float(open({mass!r}).read())" + TOWER.replace("1000.0", "mass") + DAMPING
        assert peak(written(tmp_path, "model.py", text), files=[mass]) == RIGHT


def test_synced_folders_and_a_dev_folder_are_the_users_own():
    assert is_users_file(str(Path.home() / "Library" / "CloudStorage" / "Dropbox" / "frame.py"))
    assert is_users_file(str(Path(sys.prefix, "frame.py")))
    assert is_users_file("/dev/frame.py") == ON_WINDOWS  # C:\dev
    assert not is_users_file(os.devnull)
    assert not is_users_file(pd.__file__)


def test_a_windows_wheel_for_another_python_is_named_as_the_cause(tmp_path, monkeypatch):
    written(tmp_path, "openseespywin/__init__.py", "")
    written(tmp_path, "openseespywin/opensees.pyd", "KERNEL32.dll python399.dll")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "openseespywin", raising=False)
    monkeypatch.setitem(sys.modules, "openseespy.opensees", None)
    with pytest.raises(ModelError, match=r"On Windows it needs Python 3\.99"):
        opensees.__wrapped__()


LOADED = {
    "기둥.py": TOWER
    + DAMPING
    + """
import os
here = os.path.dirname(os.path.abspath(__file__))
ops.timeSeries("Path", 1, "-dt", 1.0, "-filePath", os.path.join(here, "load.txt")); ops.pattern("Plain", 1, 1)
ops.load(2, 80568.0, 0.0, 0.0); ops.analysis("Static"); ops.analyze(1); ops.loadConst("-time", 0.0)
""",
    "기둥.tcl": """
model basic -ndm 2 -ndf 3; node 1 0 0; node 2 0 5; fix 1 1 1 1; mass 2 1000 0 0; rayleigh 0.8976 0 0 0
geomTransf Linear 1; element elasticBeamColumn 1 1 2 1e3 3.357e6 1 1
timeSeries Path 1 -dt 1 -filePath [file join [file dirname [file normalize [info script]]] load.txt]
pattern Plain 1 1 {load 2 80568 0 0}; analysis Static; analyze 1; loadConst -time 0
""",
}
"""Cantilevers that a load from a file pushes over by P L³ / 3 E I = 1 m."""


@pytest.mark.slow
@pytest.mark.parametrize(("script", "console"), [("기둥.py", "cp437"), ("기둥.tcl", "cp949")])
def test_an_account_and_a_study_with_names_that_the_console_cannot_show(tmp_path, script, console):
    home = tmp_path / "Müller 홍길동"
    write_records(home / "기록 ñ", 1, seconds=1.0)
    written(home, script, LOADED[script])
    written(home, "load.txt", "0\n1\n1\n")
    written(home, "top.py", "import openseespy.opensees as ops\ntop = lambda: ops.nodeDisp(2, 1)")
    study = f"""
    model.script = "{script}"
    motions.records = "기록 ñ"
    analysis.levels = [1e-6]
    edps.top = {{ kind = "function", function = "top.py:top" }}
    limit_states."β–손상" = {{ edp = "top", limit = 0.03 }}
    """
    written(home, "연구.toml", study)
    (home / "Temp").mkdir()
    environment = os.environ | dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(home / "Temp"))
    environment["PYTHONIOENCODING"] = console
    done = subprocess.run([*FRAGILIS, "run", "연구.toml"], cwd=home, env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert {"cp437": r"beta-\uc190\uc0c1", "cp949": "β-손상"}[console] in done.stdout.decode(console)
    assert pd.read_csv(home / "runs" / "연구" / "runs.csv").top[0] == pytest.approx(1.0, rel=1e-4)
    assert not list((home / "Temp").glob("fragilis-*"))
