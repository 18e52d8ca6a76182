"""Workers in Slurm jobs, which are submitted when the first run is asked for."""

import shutil
import tempfile
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from fragilis.analysis.workers.cluster import ClusterPool
from fragilis.analysis.workers.slurm import commands, dask_scheduler
from fragilis.analysis.workers.slurm.commands import Job
from fragilis.analysis.workers.slurm.dask_scheduler import CERTIFICATE, KEY
from fragilis.analysis.workers.slurm.job_script import job_script
from fragilis.analysis.workers.slurm.settings import Slurm
from fragilis.analysis.workers.slurm.watch import Watch, named, say
from fragilis.analysis.workers.supervisor import Reply

FOLDER = "slurm"
BETWEEN_LOOKS = 0.25  # s


class QueuePool:
    """A job that ends is not replaced, so a command never spends more than its settings ask for."""

    def __init__(self, settings: Slurm, campaign: Path) -> None:
        self._settings = settings
        self._folder = campaign / FOLDER
        self._host = dask_scheduler.own_address(settings.interface)
        self._jobs: list[Job] = []
        self._pool: ClusterPool | None = None
        self._closing = threading.Event()
        self._submitting = threading.Lock()
        self._stack = ExitStack()

    @property
    def size(self) -> int:
        return self._pool.size if self._pool else 1

    def submit(
        self, function: Callable[..., Any], *arguments: Any, timeout: float | None = None, leaks: bool = True
    ) -> Future[Reply]:
        self._pool = self._pool or self._start()
        return self._pool.submit(function, *arguments, timeout=timeout, leaks=leaks)

    def close(self) -> None:
        self._closing.set()
        self._stack.close()

    def _start(self) -> ClusterPool:
        from distributed import Client

        keys = self._folder_for_keys()
        cluster = self._stack.enter_context(dask_scheduler.private_scheduler(self._host, keys))
        client = self._stack.enter_context(Client(cluster, set_as_default=False))
        pool = ClusterPool(client)
        self._stack.callback(pool.abandon, RuntimeError("the pool is closed"))
        script = self._folder / "job.sh"
        text = job_script(self._settings, cluster.scheduler_address, keys / CERTIFICATE, keys / KEY)
        script.write_text(text, encoding="utf-8", errors="surrogateescape", newline="\n")
        self._stack.callback(self._cancel)
        threading.Thread(target=self._tend, args=(script, cluster.scheduler, pool), daemon=True).start()
        return pool

    def _folder_for_keys(self) -> Path:
        """Open to this user alone."""
        self._folder.mkdir(exist_ok=True)
        for left_by_a_kill in self._folder.glob(".keys-*"):
            shutil.rmtree(left_by_a_kill, ignore_errors=True)
        keys = Path(tempfile.mkdtemp(prefix=".keys-", dir=self._folder)).absolute()
        self._stack.callback(shutil.rmtree, keys, ignore_errors=True)
        return keys

    def _tend(self, script: Path, scheduler: Any, pool: ClusterPool) -> None:
        """In a thread, where no Ctrl-C can come between submitting a job and noting its id."""
        try:
            for _ in range(self._settings.jobs):
                with self._submitting:
                    if self._closing.is_set():
                        return
                    self._jobs.append(commands.submit(script, self._settings))
            cores = f"{self._settings.cores} core{'s' * (self._settings.cores > 1)}"
            say(f"submitted {named([job.id for job in self._jobs])}, with {cores} a job. Logs: {self._folder}")
            watch = Watch(self._jobs)
            while not self._closing.wait(BETWEEN_LOOKS):
                watch.check({str(worker.name) for worker in list(scheduler.workers.values())})
        except Exception as error:
            pool.abandon(error)

    def _cancel(self) -> None:
        with self._submitting:
            commands.cancel(self._jobs)


@contextmanager
def queue_pool(settings: Slurm, campaign: Path) -> Iterator[QueuePool]:
    commands.check_installed()
    dask_scheduler.check_installed()
    pool = QueuePool(settings, campaign)
    try:
        yield pool
    finally:
        pool.close()
