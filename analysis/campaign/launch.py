"""Running a study, or going on with a stored one."""

import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from fragilis.analysis.campaign.engine_choice import EngineChoice, keep_preparations
from fragilis.analysis.campaign.preparation import Preparation
from fragilis.analysis.campaign.progress import progress_display
from fragilis.analysis.campaign.queue_choice import queue_settings
from fragilis.analysis.campaign.scheduler import Scheduler
from fragilis.analysis.campaign.stored_cases import case_data, corrected_plan, stored_cases
from fragilis.analysis.campaign.stored_plan import describe, inputs, versions
from fragilis.analysis.errors import CampaignError, warn
from fragilis.analysis.methods.cases import Case
from fragilis.analysis.study.loading import as_study
from fragilis.analysis.study.study import Study
from fragilis.analysis.workers.allocation import job_id
from fragilis.analysis.workers.cluster import cluster_pool
from fragilis.analysis.workers.pool import Pool, local_pool
from fragilis.analysis.workers.slurm.queue_pool import queue_pool
from fragilis.analysis.workers.slurm.settings import Slurm
from fragilis.results import store
from fragilis.results.campaign import Results

Begin = Callable[[Pool, Path, ExitStack], tuple[store.Store, list[Case]]]
"""Takes the local workers and a scratch folder, and opens the store on the stack once nothing can be refused."""


def run(
    study: Study | str | PathLike[str],
    out: str | PathLike[str] | None = None,
    jobs: int | None = None,
    *,
    scheduler: str | None = None,
    slurm: Slurm | Mapping[str, Any] | bool | None = None,
    retry_failed: bool = False,
    report: bool = True,
    progress: bool = True,
) -> Results:
    """Run or resume a study in the folder `out`, by default runs/<study name>, on `jobs` cores, by default all.

    Runs that the folder already holds are reused, failed ones too unless `retry_failed`. With `report` false,
    only the store is written. With the address of a Dask `scheduler`, its workers make the runs, and `jobs` here,
    by default one, only check the models first.

    So it is too with Slurm jobs, which are submitted if the study has a [slurm] table, unless this is itself inside a
    job. `slurm` may be True or False to decide that, or settings that go over the table's, as in {"jobs": 4}.
    """
    loaded = as_study(study)
    queue = queue_settings(loaded.slurm, slurm, scheduler)
    folder = Path("runs", loaded.name) if out is None else Path(out)
    earlier = loaded.analysis.bayesian.prior_from
    if earlier and (loaded.folder / earlier).resolve() == folder.resolve():
        raise loaded.error("analysis.bayesian.prior_from", "a campaign cannot be its own prior. Choose another folder")

    def begin(pool: Pool, scratch: Path, stack: ExitStack) -> tuple[store.Store, list[Case]]:
        prepared = Preparation(loaded, pool, scratch, folder)
        warn(prepared.warnings)
        stored = stack.enter_context(store.writing(folder))
        stored.begin(describe(prepared), inputs(prepared))
        stored.set("cases", list(map(case_data, prepared.cases)))
        stored.set("solvers", prepared.solvers)
        return stored, prepared.cases

    return _carry_out(begin, folder, jobs, scheduler, queue, retry_failed, report, progress)


def resume(
    folder: str | PathLike[str],
    jobs: int | None = None,
    *,
    scheduler: str | None = None,
    slurm: Slurm | Mapping[str, Any] | bool | None = None,
    retry_failed: bool = False,
    report: bool = True,
    progress: bool = True,
) -> Results:
    """Finish a campaign as it was last run, from its store alone: it needs none of its study's files.

    The other arguments are those of `run`. A script's code is kept in the store, and is run. The store does not keep
    a [slurm] table, so jobs are submitted only if `slurm` asks for them.
    """
    queue = queue_settings(None, slurm, scheduler)
    with store.reading(Path(folder)) as earlier:
        plan = earlier.plan()

    def begin(pool: Pool, scratch: Path, stack: ExitStack) -> tuple[store.Store, list[Case]]:
        stored = stack.enter_context(store.writing(Path(folder)))
        cases = stored_cases(stored, plan, pool, EngineChoice(pool, scratch, Path(folder)))
        corrected = corrected_plan(plan, stored.get("cases"), cases)
        warn(warning for warning in corrected.warnings if warning not in plan.warnings)
        here = versions()
        if here["openseespy"] != plan.versions["openseespy"]:
            warn([f"The runs were made with OpenSeesPy {plan.versions['openseespy']}, so all are made anew."])
        described = [(specimen.digest, specimen.description) for case in cases for specimen in case.specimens]
        stored.begin(replace(corrected, versions=here), described)
        kept = zip(cases, stored.get("cases"), strict=True)
        stored.set("cases", [{**case_data(case), "study": data["study"]} for case, data in kept])
        return stored, cases

    return _carry_out(begin, Path(folder), jobs, scheduler, queue, retry_failed, report, progress)


def _carry_out(
    begin: Begin,
    folder: Path,
    jobs: int | None,
    scheduler: str | None,
    queue: Slurm | None,
    retry_failed: bool,
    report: bool,
    progress: bool,
) -> Results:
    stopped = None
    with ExitStack() as workers, ExitStack() as lock:
        if queue or job_id():
            workers.enter_context(_stopping_cleanly())
        cluster: Pool | None = None
        if queue:
            cluster = workers.enter_context(queue_pool(queue, folder))
        elif scheduler is not None:
            cluster = workers.enter_context(cluster_pool(scheduler))
        local = workers.enter_context(local_pool(jobs or (1 if cluster else jobs)))
        scratch = lock.enter_context(TemporaryDirectory(prefix="fragilis-", ignore_cleanup_errors=True))
        stored, cases = begin(local, Path(scratch), lock)
        keep_preparations(folder, cases)
        try:
            with progress_display(progress) as display:
                Scheduler(cases, stored, cluster or local, retry_failed).run(display)
        except CampaignError as error:
            stopped = error
        finally:
            workers.close()
        results = Results(folder)
        if report:
            results.report()
    if stopped:
        raise stopped
    return results


@contextmanager
def _stopping_cleanly() -> Iterator[None]:
    """In a user's own program too, let SIGTERM store the finished runs and cancel the jobs, as Ctrl-C does."""
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
