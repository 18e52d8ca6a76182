"""A real Slurm of one node, on loopback."""

import os
import shlex
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from tempfile import TemporaryDirectory

import pandas as pd
import psutil
import pytest
from helpers import FRAGILIS, ROOT, command, write_records
from processes import eventually, running, started, stored_runs, workers_of
from scripted import quietly, with_hook

from fragilis.analysis import CampaignError, load_study
from fragilis.motions import InputError
from fragilis.results import load

SCRIPT = ROOT / "scripts" / "trials" / "slurm.sh"
CANNOT_RUN_HERE = 77
RUNS = 12

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(
        sys.platform != "linux" or not shutil.which("slurmctld", path=f"{os.environ.get('PATH')}:/usr/sbin"),
        reason="slurmctld is not installed",
    ),
]


@pytest.fixture(scope="module", autouse=True)
def private_slurm():
    # Not under tmp_path, which may be too long for a socket's name.
    with TemporaryDirectory(prefix="slurm-") as folder, pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith(("SLURM", "SBATCH_", "SQUEUE_", "SCANCEL_")):
                patch.delenv(name)
        patch.setenv("SLURM_CONF", f"{folder}/slurm.conf")
        start = subprocess.run([SCRIPT, "start", folder], capture_output=True, text=True)
        if start.returncode == CANNOT_RUN_HERE:
            pytest.skip(start.stderr)
        assert start.returncode == 0, start.stderr
        daemons = [psutil.Process(int(path.read_text())) for path in (ROOT / folder).glob("*.pid")]
        try:
            assert len(daemons) == 3
            assert_on_loopback(daemons)
            yield
        finally:
            subprocess.run([SCRIPT, "stop", folder], check=True)
        assert not running(daemons)


def slurm(*arguments):
    return subprocess.run(list(map(str, arguments)), check=True, capture_output=True, text=True).stdout.strip()


def state_of(job):
    return slurm("squeue", "--noheader", "--states=all", "--format=%T", f"--jobs={job}")


def queue_is_empty():
    return not slurm("squeue", "--noheader")


def assert_on_loopback(processes):
    listening = [link.laddr.ip for each in processes for link in each.net_connections() if link.status == "LISTEN"]
    assert listening
    assert all(address.startswith("127.") for address in listening), listening


class Campaign:
    """Twelve runs, each of which notes that it has begun. The six strong ones then wait until the gate is open."""

    def __init__(self, folder):
        self.study, self.gate, self.tally = folder / "study.toml", folder / "gate", folder / "tally.txt"
        self.out = folder / "Ana's 100%j $HOME"
        self.arguments = ["run", self.study, "--out", self.out]
        self.gate.mkdir(parents=True)
        write_records(folder / "records", RUNS // 2, seconds=2.0)
        with_hook(
            folder,
            f"""
            if abs(ops.getTime() - 0.05) < 1e-6:
                tally = os.open({str(self.tally)!r}, os.O_WRONLY | os.O_CREAT | os.O_APPEND)
                os.write(tally, f"{{u}}\\n".encode())  # no two runs have moved alike
                os.close(tally)
            while u > 0.05 and not os.path.exists({str(self.gate / "open")!r}):
                name = f"{{os.environ['SLURM_JOB_ID']}}-{{os.getpid()}}"
                os.close(os.open(os.path.join({str(self.gate)!r}, name), os.O_CREAT))
                time.sleep(0.05)
            """,
        )
        self.study.write_text(
            """
            model = { script = "model.py:build", damping = 0.05 }
            motions.records = "records"
            analysis = { levels = [0.01, 5.0], trim = false }
            edps.top = { kind = "function", function = "model.py:hook" }
            limit_states.damage = { edp = "top", limit = 0.03 }
            slurm = { jobs = 2, cores = 1, memory = "1GB", walltime = "10m", partition = "main", interface = "lo" }
            """
        )

    def held(self, count):
        """The processes at the gate, each with its job, once there are so many."""
        eventually(lambda: len(list(self.gate.iterdir())) >= count)
        names = [path.name.split("-") for path in self.gate.iterdir()]
        return {psutil.Process(int(process)): job for job, process in names}

    def open(self):
        (self.gate / "open").touch()

    def begun(self):
        return self.tally.read_text().split()

    @contextmanager
    def finishing_with_none_lost_or_repeated(self):
        stored, begun = load(self.out).runs, self.begun()
        assert 0 < len(stored) < RUNS
        assert set(stored.status) == {"ok"}
        self.open()
        yield
        runs, again = load(self.out).runs, self.begun()[len(begun) :]
        assert list(runs.status) == ["ok"] * RUNS
        assert len(again) == len(set(again)) == RUNS - len(stored)
        assert len(set(self.begun())) == RUNS
        kept = runs.merge(stored[["record", "im", "seconds"]])
        assert len(kept) == len(stored)


@pytest.fixture
def campaign(tmp_path):
    return Campaign(tmp_path)


def test_a_campaign_on_two_jobs_equals_the_local_one(campaign, tmp_path):
    with started(*FRAGILIS, *campaign.arguments) as client:
        held = campaign.held(2)
        assert len(set(held.values())) == 2
        assert_on_loopback([psutil.Process(client.pid), *(process.parent() for process in held)])
        (key,) = campaign.out.glob("slurm/.keys-*/key.pem")
        assert not key.stat().st_mode & 0o077
        campaign.open()
        assert client.wait(180) == 0, client.stderr.read()
        assert "Traceback" not in client.stderr.read()
    eventually(queue_is_empty)
    files = {"job.sh", *(f"{job}.log" for job in held.values())}
    assert {path.name for path in (campaign.out / "slurm").iterdir()} == files

    remote, local = load(campaign.out), quietly(campaign.study, tmp_path / "local", slurm=False)
    assert remote.statuses == {"ok": RUNS}
    pd.testing.assert_frame_equal(*(each.runs.drop(columns="seconds") for each in (remote, local)), check_exact=True)
    pd.testing.assert_frame_equal(remote.fragility, local.fragility, check_exact=True)
    assert remote.study == local.study


def test_cancelled_and_timed_out_jobs_lose_and_repeat_nothing(tmp_path):
    """One campaign submits jobs and one is inside a job. They share a test, as Slurm checks the time every 30 s."""
    submitting, inside = Campaign(tmp_path / "submitting"), Campaign(tmp_path / "inside")
    log = tmp_path / "inside.log"
    line = f"exec {shlex.join(map(str, [*FRAGILIS, *inside.arguments]))}"
    sbatch = "sbatch", "--parsable", "--time=10", f"--output={log}", f"--wrap={line}"
    batch_job = slurm(*sbatch, "--cpus-per-task=3")
    with started(*FRAGILIS, *submitting.arguments) as client:
        cancelled, timed_out = submitting.held(2).values()
        workers = inside.held(3)
        eventually(lambda: stored_runs(submitting.out) and stored_runs(inside.out) == RUNS // 2)
        assert set(workers.values()) == {batch_job}
        assert len(workers_of(next(iter(workers)).parent())) == 3  # the cores granted, whatever the machine has
        slurm("scancel", cancelled)
        for job in (timed_out, batch_job):
            slurm("scontrol", "update", f"JobId={job}", "EndTime=now+1")
        assert client.wait(180) == 1
        complaint = client.stderr.read().partition("Error:")[2]
    assert f"job {cancelled} cancelled" in complaint
    assert f"job {timed_out} reached the wall time" in complaint
    assert "give the same command to resume" in complaint

    eventually(lambda: state_of(batch_job) == "TIMEOUT")
    eventually(lambda: not running(workers))
    assert "Finished runs are stored" in log.read_text()
    assert "Traceback" not in log.read_text()

    with submitting.finishing_with_none_lost_or_repeated(), inside.finishing_with_none_lost_or_repeated():
        job = slurm(*sbatch)
        command(*submitting.arguments)
        eventually(lambda: state_of(job) in ("COMPLETED", "FAILED"))
        assert state_of(job) == "COMPLETED", log.read_text()
    eventually(queue_is_empty)


@pytest.mark.parametrize(("how", "code"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_a_job_at_work_does_not_outlive_its_client(campaign, how, code):
    with started(*FRAGILIS, *campaign.arguments, "--slurm-jobs", 1) as client:
        held = campaign.held(1)
        os.killpg(client.pid, getattr(signal, how))
        assert client.wait(60) == code
        assert "Traceback" not in client.stderr.read()
        eventually(queue_is_empty)  # its run would never end
    eventually(lambda: not running(held))


def test_pending_jobs_are_told_of_and_sigterm_cancels_them_from_python_too(campaign):
    call = f"run({str(campaign.study)!r}, {str(campaign.out)!r}, slurm={{'directives': ['--hold']}})"
    with started(sys.executable, "-c", f"from fragilis.analysis import run; {call}") as client:
        assert any("pending (JobHeld" in line for line in client.stderr)
        assert not queue_is_empty()
        client.send_signal(signal.SIGTERM)
        assert client.wait(60) == -signal.SIGINT  # as Python ends on a KeyboardInterrupt
    eventually(queue_is_empty)


@pytest.mark.parametrize(
    ("settings", "error", "words"),
    [
        ({"partition": "nowhere"}, InputError, "sbatch: error: invalid partition specified: nowhere"),
        ({"cores": 99}, InputError, "would never start, for the reason PartitionConfig"),
        ({"setup": ["echo no such module >&2", "exit 3"]}, CampaignError, r"(?s)failed.*log ends:\s+no such module"),
    ],
)
def test_jobs_that_cannot_work_end_the_command_with_the_reason(campaign, settings, error, words):
    with pytest.raises(error, match=words):
        quietly(load_study(campaign.study), campaign.out, 1, slurm=settings)
    eventually(queue_is_empty)
    assert stored_runs(campaign.out) == 0
