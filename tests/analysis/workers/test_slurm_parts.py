"""What can be held without a Slurm: the settings, the job's script, the cores granted, and reading the queue."""

import datetime
import os
import shlex
import signal
import sys
import time
from concurrent.futures import Future
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import pytest
from helpers import command, quakes
from scripted import oscillator, quietly, study_of

from fragilis.analysis import Slurm, Study
from fragilis.analysis.campaign import launch
from fragilis.analysis.campaign.queue_choice import queue_settings
from fragilis.analysis.errors import WorkersLost
from fragilis.analysis.study.loading import validate
from fragilis.analysis.study.variations import cases
from fragilis.analysis.workers import allocation
from fragilis.analysis.workers.child import Fault
from fragilis.analysis.workers.pool import local_pool
from fragilis.analysis.workers.slurm import commands, dask_scheduler, watch
from fragilis.analysis.workers.slurm.commands import Job, Standing
from fragilis.analysis.workers.slurm.job_script import job_script
from fragilis.analysis.workers.supervisor import Reply
from fragilis.motions import InputError
from fragilis.results import load

IN_JOB = {"SLURM_JOB_ID": "7", "SLURMD_NODENAME": "n1"}
posix = pytest.mark.skipif(sys.platform == "win32", reason="Slurm's commands are stood in for by shell scripts")


@pytest.fixture(autouse=True)
def outside_any_job(monkeypatch):
    for name in [name for name in os.environ if name.startswith("SLURM")]:
        monkeypatch.delenv(name)


def set_variables(monkeypatch, variables):
    for name, value in variables.items():
        monkeypatch.setenv(name, str(value))


def table(**settings):
    return validate({"model": {"type": "pier"}, "slurm": settings}, None).slurm


@pytest.mark.parametrize(
    ("key", "given", "meant"),
    [
        ("walltime", "4:00:00", "04:00:00"),
        ("walltime", datetime.time(4, 30), "04:30:00"),
        ("walltime", datetime.timedelta(hours=25), "1-01:00:00"),
        ("walltime", "48:00:00", "2-00:00:00"),
        ("walltime", "1-12", "1-12:00:00"),
        ("walltime", "1-12:30", "1-12:30:00"),
        ("walltime", 90, "01:30:00"),
        ("walltime", "1h 30min", "01:30:00"),
        ("walltime", "1.5 Days", "1-12:00:00"),
        ("memory", "16GB", "16G"),
        ("memory", "1.5 GiB", "1536M"),
        ("memory", "500m", "500M"),
        ("account", 1234, "1234"),
        ("directives", "#SBATCH --wait-all-nodes=1", ("--wait-all-nodes=1",)),
        ("setup", "module purge\r\nmodule load python", ("module purge\nmodule load python",)),
    ],
)
def test_settings_are_put_as_sbatch_takes_them(key, given, meant):
    assert getattr(table(**{key: given}), key) == meant


@pytest.mark.parametrize(
    ("key", "given", "words"),
    [
        ("walltime", "soon", "is not a wall time"),
        ("walltime", "1:75:00", "is not a wall time"),
        ("walltime", "2:00", 'Write "2:00:00" for hours'),
        ("walltime", 0, "more than zero"),
        ("memory", 16, "with its unit"),
        ("memory", "1,5GB", "not an amount of memory"),
        ("jobs", 0, "greater than or equal to 1"),
        ("partition", "main\n#SBATCH --exclusive", "is not a name"),
        ("python", "python\nexit", "is not a path"),
        ("directives", ["--qos=long\nexit"], "not an option of sbatch"),
        ("directives", ["--array=1-4"], "Set slurm.jobs"),
        ("wall_time", "4h", "Did you mean 'walltime'"),
    ],
)
def test_a_bad_setting_is_named(key, given, words):
    with pytest.raises(InputError, match=f"slurm.{key}: .*{words}"):
        table(**{key: given})


def test_the_queue_cannot_be_swept():
    with pytest.raises(InputError, match="not a key that can be swept"):
        cases(Study(model={"type": "pier"}, slurm={}, sweep={"slurm.cores": [1, 2]}))


def test_what_is_asked_goes_over_the_studys_table(monkeypatch):
    own = Slurm(jobs=2, cores=8, directives=["--qos=long"])
    assert queue_settings(own, None, None) == queue_settings(own, True, None) == own
    assert queue_settings(own, {"jobs": 5}, None) == Slurm(jobs=5, cores=8, directives=["--qos=long"])
    assert queue_settings(own, Slurm(cores=1), None) == Slurm(jobs=2, cores=1, directives=["--qos=long"])
    assert queue_settings(None, True, None) == Slurm()
    assert queue_settings(own, False, None) is queue_settings(own, None, "tcp://127.0.0.1:1") is None
    with pytest.raises(InputError, match="only one of the two"):
        queue_settings(own, True, "tcp://127.0.0.1:1")
    set_variables(monkeypatch, IN_JOB)
    assert queue_settings(own, None, None) is None
    assert queue_settings(own, True, None) == own


def test_the_jobs_script_keeps_text_as_text():
    python, key = "/my envs/$(x)/python", Path("/Ana's runs/key.pem")
    settings = Slurm(cores=4, memory="8GB", account="eq", python=python, directives="--qos=long", setup="module load a")
    on_interrupt = signal.getsignal(signal.SIGINT)
    *head, last = job_script(settings, "tls://127.0.0.1:9", key, key).strip().splitlines()
    assert signal.getsignal(signal.SIGINT) == on_interrupt
    directives = ["-J fragilis", "-A eq", "-n 1", "--cpus-per-task=4", "--mem=8G", "--qos=long"]
    assert head[2:] == [*(f"#SBATCH {option}" for option in directives), "module load a"]
    words = shlex.split(last)
    assert words[:2] == ["exec", python]
    assert words[words.index("--tls-key") + 1] == str(key)
    assert words[words.index("--nthreads") + 1] == "4"


@pytest.mark.parametrize(
    ("variables", "allowed", "workers"),
    [
        ({}, 64, 64),
        ({"CPUS_PER_TASK": 4}, 64, 4),
        ({"CPUS_ON_NODE": 8, "CPUS_PER_TASK": 2, "TASKS_PER_NODE": 4}, 64, 8),  # a batch script has all the tasks'
        ({"CPUS_ON_NODE": 8, "STEP_ID": 4294967290, "CPUS_PER_TASK": 2}, 64, 8),  # as has salloc's shell
        ({"CPUS_ON_NODE": 8, "STEP_ID": 0, "CPUS_PER_TASK": 2, "STEP_TASKS_PER_NODE": 1}, 64, 2),
        ({"CPUS_ON_NODE": 8, "STEP_ID": 0, "STEP_TASKS_PER_NODE": "4(x2),2", "NODEID": 2}, 64, 4),
        ({"JOB_CPUS_PER_NODE": "6(x2),3"}, 64, 6),
        ({"CPUS_ON_NODE": 8}, 2, 2),  # bound to fewer
        ({"CPUS_ON_NODE": "many"}, 64, 64),
    ],
)
def test_the_default_workers_are_the_cores_granted(monkeypatch, variables, allowed, workers):
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(allocation.joblib, "cpu_count", lambda: allowed)
    set_variables(monkeypatch, IN_JOB | {f"SLURM_{name}": value for name, value in variables.items()})
    with local_pool(None) as by_default, local_pool(3) as as_told:
        assert (by_default.size, as_told.size) == (workers, 3)


def test_only_a_failure_inside_a_job_is_held_back(monkeypatch):
    pauses = []
    monkeypatch.setattr(allocation, "time", SimpleNamespace(sleep=pauses.append))
    crash = Reply(Fault("crashed", "the process ended with SIGTERM."), "", 0)
    assert allocation.unless_job_ends(crash) is crash
    set_variables(monkeypatch, IN_JOB)
    allocation.unless_job_ends(Reply(1.0, "", 0))
    assert not pauses
    assert allocation.unless_job_ends(crash) is crash
    assert pauses == [allocation.SIGNALLING]


def test_a_stop_stores_the_finished_run_but_not_the_one_that_it_killed(tmp_path, monkeypatch):
    class Stopped:
        """Its first run finishes, its second is killed, and the signal comes as the third is handed out."""

        size, calls = 2, 0

        def submit(self, function, task, **options):
            self.calls += 1
            if self.calls == 3:
                raise KeyboardInterrupt
            future = Future()
            future.set_result(Reply(function(task) if self.calls == 1 else Fault("crashed", "SIGTERM"), "", 0))
            return future

    monkeypatch.setattr(launch, "queue_pool", lambda settings, folder: nullcontext(Stopped()))
    before = signal.getsignal(signal.SIGTERM)
    with pytest.raises(KeyboardInterrupt):
        quietly(study_of(oscillator(tmp_path), records=quakes(2, seconds=1.0)), tmp_path / "out", 1, slurm=True)
    assert load(tmp_path / "out").statuses == {"ok": 1}
    assert signal.getsignal(signal.SIGTERM) == before


@pytest.fixture
def stand_ins(tmp_path, monkeypatch):
    """Makes Slurm's commands, from lines of shell. By default they fail."""
    (folder := tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")

    def write(**programs):
        for name, line in programs.items():
            (folder / name).write_text(f"#!/bin/sh\n{line}\n", encoding="utf-8")
            (folder / name).chmod(0o755)

    write(sbatch="exit 1", squeue="exit 1", scancel="exit 1")
    return write


@posix
def test_the_queue_is_no_part_of_a_campaign_and_a_stored_one_submits_nothing(tmp_path, stand_ins, monkeypatch):
    set_variables(monkeypatch, {"PMI_FD": 99, "PMI_RANK": 0, "PMI_SIZE": 1})  # as under srun, which workers must ignore
    plain = study_of(oscillator(tmp_path), records=quakes(1, seconds=1.0))
    first = quietly(plain, tmp_path / "out", 1)
    queued = plain.model_copy(update={"slurm": Slurm(jobs=4, account="secret")})
    again = quietly(queued, tmp_path / "out", 1)
    assert (first.new_runs, again.new_runs) == (2, 0)
    assert again.study == first.study
    assert b"secret" not in (tmp_path / "out" / "campaign.sqlite").read_bytes()
    assert not (tmp_path / "out" / "slurm").exists()


def test_the_command_says_what_is_missing_or_wrong(tmp_path, monkeypatch):
    study = tmp_path / "study.toml"
    study.write_text('model.type = "pier"\n[slurm]\njobs = 2\n', encoding="utf-8")
    monkeypatch.setattr(commands.shutil, "which", lambda program: None)
    with pytest.raises(InputError, match=r"no sbatch on this machine.*--local"):
        quietly(study, tmp_path / "out")
    monkeypatch.setattr(commands.shutil, "which", lambda program: program)
    monkeypatch.setattr(dask_scheduler, "find_spec", lambda module: None)
    with pytest.raises(InputError, match=r"needs dask-jobqueue.*\[cluster\]"):
        quietly(study, tmp_path / "out")
    assert not (tmp_path / "out").exists()
    assert "walltime: 'soon' is not a wall time" in command("run", study, "--walltime", "soon", code=2).stderr
    assert "memory: 16 is not an amount" in command("run", tmp_path, "--set", "slurm.memory=16", code=2).stderr
    with pytest.raises(InputError, match=r"slurm.interface: 'nowhere0' is not a valid"):
        dask_scheduler.own_address("nowhere0")


@posix
def test_the_answers_of_slurms_commands_are_read(tmp_path, stand_ins, monkeypatch, caplog):
    set_variables(monkeypatch, {"SBATCH_PARTITION": "other", "SQUEUE_STATES": "running"})
    stand_ins(sbatch='echo "Welcome to 2 clusters"; echo "41;west$SBATCH_PARTITION"')
    job = commands.submit(tmp_path / "job.sh", Slurm(partition="main"))
    assert job == Job("41", "west", tmp_path / "41.log")
    stand_ins(squeue='echo "CLUSTER: west"; echo "41|PENDING|Priority$SQUEUE_STATES"')
    assert commands.standings([job]) == {job: Standing("PENDING", "Priority")}
    stand_ins(squeue="echo 'slurm_load_jobs error: Invalid job id specified' >&2; exit 1")
    assert commands.standings([job]) == {job: commands.FORGOTTEN}
    stand_ins(squeue="echo 'Unable to contact' >&2; exit 1", scancel="echo 'Unable to contact' >&2; exit 1")
    with pytest.raises(OSError, match="Unable to contact"):
        commands.standings([job])
    commands.cancel([job])
    assert "Try: scancel 41" in caplog.text


@pytest.fixture
def watched(tmp_path, monkeypatch):
    """Watches one job for so many seconds of a made-up clock, and returns how often squeue was asked."""
    clock = SimpleNamespace(now=time.monotonic())
    monkeypatch.setattr(watch, "time", SimpleNamespace(monotonic=lambda: clock.now))
    job = Job("41", "", tmp_path / "41.log")
    watcher = watch.Watch([job])

    def go_on(seconds, answer, connected=()):
        queries = []

        def standings(jobs):
            queries.append(jobs)
            if isinstance(answer, OSError):
                raise answer
            return {job: answer}

        monkeypatch.setattr(commands, "standings", standings)
        for _ in range(seconds):
            clock.now += 1
            watcher.check(set(connected))
        return len(queries)

    return go_on


def test_a_long_wait_is_told_of_and_spares_the_controller(watched, caplog):
    assert watched(3600, Standing("PENDING", "QOSMaxJobsPerUserLimit")) < 130
    assert 10 <= caplog.text.count("job 41 pending (QOSMaxJobsPerUserLimit)") <= 13
    assert watched(3600, OSError("down"), connected=["41"]) == 0


@pytest.mark.parametrize(
    ("answer", "error", "words"),
    [
        (OSError("Unable to contact"), WorkersLost, "squeue says: Unable to contact"),
        (Standing("COMPLETING"), WorkersLost, "job 41 completing"),
        (Standing("OUT_OF_MEMORY"), WorkersLost, "raise slurm.memory"),
        (Standing("FAILED"), WorkersLost, "wrote no log. The nodes must be able to write"),
        (Standing("PENDING", "QOSMaxWallDurationPerJobLimit"), InputError, "would never start"),
    ],
)
def test_no_wait_is_for_ever(watched, answer, error, words):
    with pytest.raises(error, match=words):
        watched(400, answer)
