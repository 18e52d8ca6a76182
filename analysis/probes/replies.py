"""What a worker's reply means to a study: a value, an error to raise, or the outcome of a run."""

from dataclasses import replace
from typing import Any

from fragilis.analysis.errors import CampaignError
from fragilis.analysis.study.study import Study, located
from fragilis.analysis.workers.child import Fault
from fragilis.analysis.workers.supervisor import Reply
from fragilis.models.errors import ModelError
from fragilis.results.store import StorageError
from fragilis.results.store.runs import Outcome, Status


def patience(timeout: float) -> float:
    """Seconds after which a worker is killed. A run that is still stepping stops itself at `timeout`."""
    return 1.1 * timeout + 3


def value_of(reply: Reply, study: Study, context: str = "") -> Any:
    """The reply's value, or its Fault raised as the error that suits it."""
    if not isinstance(reply.value, Fault):
        return reply.value
    if reply.value.kind == "machine":
        raise StorageError(
            f"{reply.value.message}. Finished runs are safe: mend that, then give the same command again"
        )
    message = reply.explained()
    if reply.value.kind == "refused":
        names_its_key = message.startswith(("edps.", "model.", "analysis."))
        raise ModelError(located(study.file, "" if names_its_key else "model", message + context))
    raise CampaignError(located(study.file, f"the model{context} cannot be built", message))


def outcome_of(reply: Reply) -> Outcome:
    """A worker's answer as a run's outcome. One that failed keeps what OpenSees said."""
    if isinstance(reply.value, Fault):
        status: Status = "timeout" if reply.value.kind == "timeout" else "crashed"
        return Outcome(status, seconds=reply.seconds, message=reply.explained())
    outcome: Outcome = reply.value
    if outcome.status == "nonconverged":
        return replace(outcome, message=f"{outcome.message}\n{reply.last_words()}".strip())
    return outcome


def outcome_with(reply: Reply, nothing: Any) -> tuple[Outcome, Any]:
    """For a call that returns an outcome and something more. After a Fault, that is `nothing`."""
    if isinstance(reply.value, Fault):
        return outcome_of(reply), nothing
    outcome, more = reply.value
    return outcome_of(replace(reply, value=outcome)), more
