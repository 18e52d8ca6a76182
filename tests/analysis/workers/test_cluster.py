"""A real Dask scheduler and workers, on loopback."""

import json
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack

import pandas as pd
import psutil
import pytest
from helpers import command, quakes
from processes import eventually, gated_study, press_ctrl_c, running, started, stored_runs, waiting
from scripted import quietly, study_of, with_hook

from fragilis.analysis import Study
from fragilis.analysis.workers.cluster import _pack
from fragilis.models import PipeRack
from fragilis.motions.record import Motion

QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
LOOPBACK = ("--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard")


@pytest.fixture
def cluster(tmp_path):
    """The address, and the scheduler's process. One worker has a nanny and two threads, the other neither."""
    (home := tmp_path / "cluster").mkdir()
    with ExitStack() as stack:

        def start(kind, *arguments):
            return stack.enter_context(
                started(sys.executable, "-m", f"distributed.cli.dask_{kind}", *LOOPBACK, *arguments, cwd=home, **QUIET)
            )

        scheduler = start("scheduler", "--port", 0, "--scheduler-file", home / "s.json")
        eventually(lambda: (home / "s.json").exists() and (home / "s.json").read_text().rstrip().endswith("}"))
        address = json.loads((home / "s.json").read_text())["address"]
        start("worker", address, "--nthreads", 2)
        start("worker", address, "--nthreads", 1, "--no-nanny")
        yield address, scheduler


def table(runs):
    return runs.drop(columns="seconds")


@pytest.mark.slow
def test_a_cluster_gives_the_local_table_even_where_runs_abort(cluster, tmp_path):
    study = study_of(*with_hook(tmp_path, "if u > 0.05: os.abort()"), quakes(3), {"levels": [0.01, 0.1, 5.0]})
    remote = quietly(study, tmp_path / "remote", scheduler=cluster[0])
    local = quietly(study, tmp_path / "local")
    assert remote.statuses == {"ok": 6, "crashed": 3}
    pd.testing.assert_frame_equal(table(remote.runs), table(local.runs), check_exact=True)


@pytest.mark.slow
def test_a_worker_killed_midway_and_no_files_in_common(cluster, tmp_path):
    gate, folder = tmp_path / "gate", tmp_path / "study"
    run = gated_study(folder, gate)
    with started(*run, "--scheduler", cluster[0]) as process:
        held = waiting(gate, 3)
        # From here the script and the records exist only in the client's memory.
        shutil.move(folder / "records", tmp_path / "records")
        shutil.move(folder / "model.py", tmp_path / "model.py")
        assert all(process.pid != each.ppid() for each in held)
        for worker in {each.parent() for each in held[:2]} - {held[2].parent()} or {held[0].parent()}:
            worker.kill()
        (gate / "open").touch()
        assert process.wait(180) == 0, process.stderr.read()
    for name in ("records", "model.py"):
        shutil.move(tmp_path / name, folder / name)
    command("run", folder / "study.toml", "--out", tmp_path / "local")
    remote, local = (pd.read_csv(out / "runs.csv") for out in (folder / "out", tmp_path / "local"))
    assert list(remote.status) == ["ok"] * 12
    pd.testing.assert_frame_equal(table(remote), table(local), check_exact=True)


@pytest.mark.slow
@pytest.mark.parametrize("stopped", ["client", "scheduler"])
def test_stopping_either_end_loses_nothing_and_blames_no_run(cluster, tmp_path, stopped):
    gate, out = tmp_path / "gate", tmp_path / "study" / "out"
    with started(*gated_study(tmp_path / "study", gate), "--scheduler", cluster[0]) as process:
        held = waiting(gate, 3)
        before = eventually(lambda: stored_runs(out))
        if stopped == "client":
            press_ctrl_c(process)
            assert process.wait(60) == 130
            eventually(lambda: not running(held))
        else:
            psutil.Process(cluster[1].pid).kill()
            assert process.wait(120) == 1
            assert "the cluster failed" in process.stderr.read()
    assert before <= stored_runs(out) <= 6


def test_records_are_left_out_of_each_runs_packet():
    motion = Motion(tuple(quakes(2, seconds=60.0)))
    packet, bulky = _pack((len, (motion,)))
    assert len(packet) < 1000
    assert set(bulky) == {record.digest for record in motion.components}


def test_an_unreachable_scheduler_is_bad_input(tmp_path):
    run = gated_study(tmp_path / "study", tmp_path / "gate")
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        done = command(*run[3:], "--scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}", code=2)
    assert "no Dask scheduler answers" in done.stderr
    assert not (tmp_path / "study" / "out").exists()


@pytest.mark.slow
def test_a_reduced_model_travels_too(cluster, tmp_path):
    study = Study(model=PipeRack(bays=2), motions={"records": quakes(2, seconds=2.0)}, analysis={"levels": [1.0, 5.0]})
    remote, local = quietly(study, tmp_path / "remote", scheduler=cluster[0]), quietly(study, tmp_path / "local")
    assert set(remote.runs.engine) == {"reduced"}
    pd.testing.assert_frame_equal(table(remote.runs), table(local.runs), check_exact=True)
