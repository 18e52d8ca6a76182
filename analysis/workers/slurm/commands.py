"""Slurm's own commands: sbatch, squeue and scancel."""

import os
import re
import shutil
import subprocess
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from fragilis.analysis.errors import warn
from fragilis.analysis.workers.slurm.settings import Slurm
from fragilis.motions.errors import InputError

ANSWER_SECONDS = 120
# sbatch prefers these variables to a script's own lines.
_OVERRIDING = {
    "partition": "SBATCH_PARTITION",
    "account": "SBATCH_ACCOUNT",
    "walltime": "SBATCH_TIMELIMIT",
    "memory": "SBATCH_MEM_PER_NODE",
}


@dataclass(frozen=True)
class Job:
    id: str
    cluster: str
    """Named only where a directive has sent it to another than the default."""
    log: Path


@dataclass(frozen=True)
class Standing:
    """In squeue's words, as in PENDING for Resources."""

    state: str
    reason: str = "None"


FORGOTTEN = Standing("ENDED")


def check_installed() -> None:
    for program in ("sbatch", "squeue", "scancel"):
        if not shutil.which(program):
            raise InputError(
                f"slurm: there is no {program} on this machine. Give the command on a cluster's login node, "
                "or run the study here with --local (from Python, slurm=False)"
            )


def submit(script: Path, settings: Slurm) -> Job:
    """Its log goes beside the script."""
    folder = script.absolute().parent
    log = f"{str(folder).replace('%', '%%')}{os.sep}%j.log"
    overriding = tuple(variable for key, variable in _OVERRIDING.items() if getattr(settings, key))
    options = "--parsable", f"--output={log}", f"--error={log}", "--open-mode=append"
    done = _call("sbatch", *options, str(script.absolute()), without=(*overriding, "SBATCH_WAIT", "SBATCH_ARRAY_INX"))
    accepted = re.search(r"^(\d+)(?:;(\S+))?$", done.stdout, re.MULTILINE)
    if done.returncode or not accepted:
        words = (done.stderr + done.stdout).strip()
        raise InputError(f"slurm: the job was refused. Check the queue's settings, which are in {script}\n{words}")
    return Job(accepted[1], accepted[2] or "", folder / f"{accepted[1]}.log")


def standings(jobs: Sequence[Job]) -> dict[Job, Standing]:
    """Raises OSError if Slurm does not answer."""
    options = "--noheader", "--all", "--states=all", "--format=%i|%T|%r", f"--jobs={','.join(_ids(jobs))}"
    done = _call("squeue", *options, *_cluster(jobs), without=("SQUEUE_",))
    if done.returncode and "Invalid job id" not in done.stderr:  # Slurm forgets a job some minutes after its end
        raise OSError(done.stderr.strip())
    rows = re.findall(r"^(\d+)\|(\w+)\|(.*)$", done.stdout, re.MULTILINE)
    listed = {number: Standing(state, reason.strip()) for number, state, reason in rows}
    return {job: listed.get(job.id, FORGOTTEN) for job in jobs}


def cancel(jobs: Sequence[Job]) -> None:
    if not jobs:
        return
    done = _call("scancel", "--quiet", *_cluster(jobs), *_ids(jobs), without=("SCANCEL_",))
    if done.returncode and done.stderr.strip():
        warn([f"Some jobs may be left in the queue. Try: scancel {' '.join(_ids(jobs))}\n{done.stderr.strip()}"])


def _ids(jobs: Iterable[Job]) -> list[str]:
    return [job.id for job in jobs]


def _cluster(jobs: Iterable[Job]) -> list[str]:
    names = sorted({job.cluster for job in jobs if job.cluster})
    return [f"--clusters={','.join(names)}"] if names else []


def _call(*command: str, without: tuple[str, ...]) -> subprocess.CompletedProcess[str]:
    """`without` are the starts of the user's variables that would change what the command does."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith(without)}
    try:
        return subprocess.run(
            command,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=ANSWER_SECONDS,
            start_new_session=True,  # out of the reach of Ctrl-C, so that no job is submitted unknown to us
        )
    except subprocess.TimeoutExpired:
        return subprocess.CompletedProcess(command, 1, "", f"{command[0]} gave no answer in {ANSWER_SECONDS} s")
