"""The batch script of a job, as dask-jobqueue writes it."""

import os
import shlex
import sys
from pathlib import Path
from unittest import mock

from fragilis.analysis.workers.slurm.settings import Slurm

CONNECT_SECONDS = 60  # after which a job that cannot reach the scheduler ends
NO_WEB_PAGES = "127.0.0.1:0"  # Dask serves some even with no dashboard, by default to the whole network


def job_script(settings: Slurm, address: str, certificate: Path, key: Path) -> str:
    """One Dask worker, with a thread for each core. dask-jobqueue quotes nothing, so that is done here."""
    # On import it would make Ctrl-C exit as if all had gone well, or fail outside the main thread in trying to.
    with mock.patch("signal.signal"):
        from dask_jobqueue.slurm import SLURMJob

    python = os.path.expanduser(settings.python or sys.executable)  # noqa: PTH111, since Path would drop a "./"
    options = [
        *("--tls-ca-file", str(certificate), "--tls-cert", str(certificate), "--tls-key", str(key)),
        *("--no-dashboard", "--dashboard-address", NO_WEB_PAGES),
        *("--preload", "fragilis.analysis.workers.slurm.in_job"),
    ]
    if settings.interface:
        options += ["--interface", settings.interface]
    elif address.startswith("tls://127."):  # only this machine's own jobs can come, so they need not face the network
        options += ["--host", "127.0.0.1"]
    left_to_slurm = {
        "#SBATCH --mem=": settings.memory,
        "#SBATCH -t ": settings.walltime,
        "#SBATCH -p ": settings.partition,
        "#SBATCH -A ": settings.account,
    }
    job = SLURMJob(
        shlex.quote(address),
        name='"$SLURM_JOB_ID"',
        job_name="fragilis",
        queue=settings.partition,
        account=settings.account,
        walltime=settings.walltime,
        cores=settings.cores,
        job_cpu=settings.cores,
        job_mem=settings.memory or "skipped",
        memory="0",  # Dask's own limit, at which it would pause; the runs' memory is in other processes
        processes=1,
        nanny=False,
        interface="",
        protocol="tls",
        death_timeout=CONNECT_SECONDS,
        python=f"exec {shlex.quote(python)}",
        worker_command="distributed.cli.dask_worker",
        worker_extra_args=list(map(shlex.quote, options)),
        job_extra_directives=list(settings.directives),
        job_directives_skip=[line for line, value in left_to_slurm.items() if value is None],
        job_script_prologue=list(settings.setup),
    )
    return job.job_script()
