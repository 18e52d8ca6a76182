"""Running a study."""

import logging
from os import PathLike
from pathlib import Path

from fragilis.analysis.description import describe, inputs
from fragilis.analysis.errors import CampaignError
from fragilis.analysis.parallel.pool import local_pool
from fragilis.analysis.preparation import Preparation
from fragilis.analysis.progress import progress_display
from fragilis.analysis.runner import Runner
from fragilis.analysis.study.loading import as_study
from fragilis.analysis.study.study import Study
from fragilis.results import store
from fragilis.results.campaign import Results

_log = logging.getLogger("fragilis")


def run(
    study: Study | str | PathLike[str],
    out: str | PathLike[str] | None = None,
    jobs: int | None = None,
    *,
    retry_failed: bool = False,
    report: bool = True,
    progress: bool = True,
) -> Results:
    """Run or resume a study in the folder `out`, by default runs/<study name>, on `jobs` cores, by default all.

    Runs that the folder already holds are reused, failed ones too unless `retry_failed`. With `report` false,
    only the store is written.
    """
    study = as_study(study)
    folder = Path("runs", study.name) if out is None else Path(out)
    with local_pool(jobs) as pool:
        prepared = Preparation(study, pool)
        for warning in prepared.warnings:
            _log.warning("Warning: %s", warning)
        with store.writing(folder) as stored:
            stored.begin(describe(prepared), inputs(prepared))
            stopped = None
            try:
                with progress_display(progress) as display:
                    Runner(prepared.cases, stored, pool, retry_failed).run(display)
            except CampaignError as error:
                stopped = error
            pool.close()
            results = Results(folder)
            if report:
                results.report()
    if stopped:
        raise stopped
    return results
