"""Notebooks, run by a real kernel, and what things show of themselves there."""

import os
from html.parser import HTMLParser

import nbformat
import psutil
import pytest
from helpers import command, quake, quakes
from jupyter_client.manager import start_new_kernel
from nbclient import NotebookClient
from processes import eventually, gated_study, running, stored_runs, waiting, workers_of
from scripted import oscillator, quietly, study_of

from fragilis.analysis import load_study
from fragilis.motions import load_records
from fragilis.results import load
from fragilis.scripts import examples

MARKUP = "<script>alert(1)</script> & $x$"


class Shown(HTMLParser):
    """The tags of some HTML, and the text of its tables' rows."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.rows, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        if tag == "tr":
            self.rows.append([])
        if tag in ("td", "th"):
            self.rows[-1].append("")

    def handle_data(self, text):
        self.text += text
        if self.tags[-1] in ("td", "th"):
            self.rows[-1][-1] += text


def test_a_record_set_is_a_table_of_its_first_records():
    shown = Shown(load_records([quake(99, name=MARKUP), *quakes(59, seconds=1.0)])._repr_html_())
    assert shown.rows[1][0] == MARKUP and "script" not in shown.tags
    assert shown.rows[1][3:6] == ["0.01", "6.0", "0.300"]
    assert "60 records" in shown.text and "10 more" in shown.text


@pytest.mark.parametrize("name", examples.summaries())
def test_every_example_shows_its_keys_and_limit_states(name, tmp_path):
    examples.copy(name, tmp_path)
    study = load_study(tmp_path / f"{name}.toml")
    rows = Shown(study._repr_html_()).rows
    assert ["analysis.method", study.analysis.method] in rows
    assert rows[-1][0] in {limit.name for limit in study.limits()}


def test_results_show_their_curves_or_why_there_are_none(tmp_path):
    study = study_of(oscillator(tmp_path), records=quakes(6, seconds=2.0), analysis={"method": "ida", "max_im": 3.0})
    limits = {MARKUP: {"edp": "top", "limit": 0.035}, "never": {"edp": "top", "limit": 50.0}}
    results = quietly(type(study)(**{**dict(study), "limit_states": limits}), tmp_path / "out", 1)
    shown = Shown(results._repr_html_())
    assert shown.tags.count("img") == 1 and "script" not in shown.tags
    assert (shown.rows[1][0], shown.rows[1][3]) == (MARKUP, f"{results.fragility['median'][0]:.3g}")
    assert shown.rows[2][2:4] == [results.fragility.note[1], "–"]


@pytest.mark.slow
def test_the_example_notebook_goes_from_a_model_to_a_curve(tmp_path):
    command("example", "notebook", cwd=tmp_path)
    notebook = nbformat.read(tmp_path / "notebook.ipynb", 4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    _, records, study, campaign, use = (cell.outputs for cell in notebook.cells if cell.cell_type == "code")
    assert len(Shown(records[0].data["text/html"]).rows) == 1 + 44
    assert ["model.script", "build"] in Shown(study[0].data["text/html"]).rows
    stored = load(tmp_path / "runs" / "two_storeys")
    progress, results = campaign
    assert progress.data["text/plain"] == f"Finished: {len(stored.runs)} new runs."
    assert "img" in Shown(results.data["text/html"]).tags
    assert f"{stored.curve('severe').probability(1.5):.2f}" in use[0].text


@pytest.mark.slow
def test_an_interrupted_cell_leaves_no_worker_and_resumes(tmp_path):
    gate, out = tmp_path / "gate", tmp_path / "study" / "out"
    gated_study(tmp_path / "study", gate)
    cell = "from fragilis.analysis import run\nassert run('study.toml', 'out', 2, report=False).new_runs == 6"
    manager, client = start_new_kernel(cwd=os.fspath(tmp_path / "study"))
    try:
        first = client.execute(cell)
        workers = waiting(gate, 2)
        eventually(lambda: stored_runs(out) == 6)
        manager.interrupt_kernel()
        while (reply := client.get_shell_msg(timeout=90))["parent_header"]["msg_id"] != first:
            pass
        assert reply["content"]["ename"] == "KeyboardInterrupt"
        assert not running(workers)
        assert not workers_of(psutil.Process(manager.provisioner.pid))
        (gate / "open").touch()
        assert client.execute(cell, reply=True, timeout=120)["content"]["status"] == "ok"
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    assert load(out).statuses == {"ok": 12}
