"""Reading each script's files into its model, by running it once in a worker."""

from collections.abc import Sequence
from concurrent.futures import Future
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp

from fragilis.analysis.probes.replies import patience
from fragilis.analysis.study.study import Study
from fragilis.analysis.workers.child import Fault
from fragilis.analysis.workers.pool import Pool
from fragilis.analysis.workers.supervisor import Reply
from fragilis.analysis.workers.waiting import awaited
from fragilis.models.script.bound import BoundScript
from fragilis.models.script.journal import Journal
from fragilis.models.script.sources import Content
from fragilis.models.structure import Model


def gather_models(studies: Sequence[Study], pool: Pool) -> list[Model | Reply]:
    """Each study's model, with a script's files read into it; or the Reply of a script that would not run."""
    with TemporaryDirectory(prefix="fragilis-", ignore_cleanup_errors=True) as scratch:
        try:
            return _gather(studies, pool, Path(scratch))
        except BaseException:
            pool.close()  # so that no script is still writing
            raise
        finally:
            # A worker that was killed has not put the user's folder back.
            for backups in Path(scratch).iterdir():
                Journal(backups).undo()


def _gather(studies: Sequence[Study], pool: Pool, scratch: Path) -> list[Model | Reply]:
    models = [study.buildable() for study in studies]
    started: list[Future[Reply] | None] = []
    one_at_a_time = True  # for as long as a script may write into its folder, where two would collide
    for study, model in zip(studies, models, strict=True):
        if not isinstance(model, BoundScript):
            started.append(None)
            continue
        backups = Path(mkdtemp(dir=scratch))
        arguments = model, study.analysis.seed, backups
        future = pool.submit(BoundScript.with_sources, *arguments, timeout=patience(study.analysis.timeout))
        started.append(future)
        if one_at_a_time:
            found = awaited(future).value
            Journal(backups).undo()
            one_at_a_time = isinstance(found, Fault) or found.sources.writes

    gathered: list[Model | Reply] = []
    contents: dict[str, Content] = {}
    for model, pending in zip(models, started, strict=True):
        reply = awaited(pending) if pending else Reply(model, "", 0.0)
        if isinstance(reply.value, BoundScript):  # a thousand cases should not hold a thousand copies
            files = reply.value.sources.files
            files.update({path: contents.setdefault(content.digest, content) for path, content in files.items()})
        gathered.append(reply if isinstance(reply.value, Fault) else reply.value)
    return gathered
