"""Whether a campaign's runs go to Slurm, and with which settings."""

from collections.abc import Mapping
from typing import Any

from fragilis.analysis.study.loading import checked
from fragilis.analysis.workers.allocation import job_id
from fragilis.analysis.workers.slurm.settings import Slurm
from fragilis.analysis.workers.slurm.watch import say
from fragilis.motions.errors import InputError

Asked = Slurm | Mapping[str, Any] | bool | None


def queue_settings(in_study: Slurm | None, asked: Asked, scheduler: str | None) -> Slurm | None:
    """What is `asked` goes over the study's own table, key by key. None means that no job is to be submitted."""
    if asked is False:
        return None
    if asked is None:
        if scheduler is not None:
            return None
        if in_study and job_id():
            say(f"this is job {job_id()}, so its own cores make the runs. --slurm would submit the study's jobs.")
            return None
        return in_study
    if scheduler is not None:
        raise InputError("the runs go either to a Dask scheduler or to Slurm. Give only one of the two")
    changes = (
        Slurm() if asked is True else checked(Slurm, dict(asked) if isinstance(asked, Mapping) else asked, "slurm")
    )
    return (in_study or Slurm()).model_copy(update=changes.model_dump(exclude_unset=True))
