"""Following submitted jobs through the queue, so that a campaign never waits for workers that cannot come."""

import logging
import re
import time
from collections import defaultdict
from collections.abc import Sequence

from fragilis.analysis.errors import WorkersLost
from fragilis.analysis.workers.slurm import commands
from fragilis.analysis.workers.slurm.commands import Job, Standing
from fragilis.motions.errors import InputError

LONGEST_BETWEEN_QUERIES = 30.0  # s; squeue loads a controller that all users share
BETWEEN_REMINDERS = 300.0  # s
PATIENCE = 300.0  # s; with no worker, for a controller that does not answer or a job that is stuck in ending
LOG_LINES = 12

_ENDINGS = {
    "TIMEOUT": "reached the wall time",
    "CANCELLED": "cancelled",
    "OUT_OF_MEMORY": "ran out of memory, so raise slurm.memory",
    "PREEMPTED": "preempted",
    "DEADLINE": "passed the deadline",
    "NODE_FAIL": "lost with the node",
    "BOOT_FAIL": "lost with the node",
    "FAILED": "failed",
    "COMPLETED": "ended",
    commands.FORGOTTEN.state: "ended",
}
# Many clusters accept a job that is over a limit, and leave it pending for ever.
_NEVER_STARTS = re.compile(
    r"Partition(Config|NodeLimit|TimeLimit)|BadConstraints|DependencyNeverSatisfied|Invalid(Account|QOS)"
    r"|(Account|QOS)NotAllowed|MaxMemPerLimit|(Assoc|QOS)Max\w+Per(Job|Node)(Limit)?|QOSMin\w+"
)


def say(news: str) -> None:
    """As a warning, since Python shows nothing less by default."""
    logging.getLogger("fragilis").warning("Slurm: %s", news)


class Watch:
    def __init__(self, jobs: Sequence[Job]) -> None:
        self._standings = dict.fromkeys(jobs, Standing("PENDING"))
        self._connected: set[str] = set()
        self._ever_connected: set[str] = set()
        self._interval = 1.0
        self._asked = self._hopeful = self._told = time.monotonic()
        self._news = ""
        self._silence = ""

    def check(self, connected: set[str]) -> None:
        """Takes the ids of the jobs whose workers are connected. Raises once there is none, and none can come."""
        now = time.monotonic()
        if connected != self._connected:
            self._connected = connected
            self._ever_connected |= connected
            self._interval = 1.0
        if connected:
            self._hopeful = now
        if now - self._asked < self._interval:
            return
        self._asked = now
        self._interval = min(1.5 * self._interval, LONGEST_BETWEEN_QUERIES)
        self._ask(now)
        if not connected:
            self._check_hope(now)
        self._tell(now)

    def _absent(self) -> list[Job]:
        """Those that have no worker, and have not ended."""
        unended = [job for job, standing in self._standings.items() if standing.state not in _ENDINGS]
        return [job for job in unended if job.id not in self._connected]

    def _ask(self, now: float) -> None:
        try:
            self._standings |= commands.standings(self._absent()) if self._absent() else {}
        except OSError as error:
            self._silence = f"squeue says: {error}"
            return
        self._silence = ""
        if any(self._standings[job].state != "COMPLETING" for job in self._absent()):
            self._hopeful = now

    def _check_hope(self, now: float) -> None:
        reasons = [self._standings[job].reason for job in self._absent()]
        if reasons and all(map(_NEVER_STARTS.fullmatch, reasons)):
            raise InputError(
                f"slurm: the jobs would never start, for the reason {reasons[0]}. "
                "Check slurm.cores, walltime, memory and account against what the partition allows"
            )
        if reasons and now - self._hopeful < PATIENCE:
            return
        stop = f"no Slurm job is left ({self._summary()}). Finished runs are stored: give the same command to resume."
        raise WorkersLost("\n".join(filter(None, [stop, self._silence, self._evidence()])))

    def _tell(self, now: float) -> None:
        news = self._silence or self._summary()
        if news != self._news or (not self._connected and now - self._told > BETWEEN_REMINDERS):
            say(news)
            self._news, self._told = news, now

    def _summary(self) -> str:
        groups = defaultdict(list)
        for job in self._standings:
            groups[self._condition(job)].append(job.id)
        return "; ".join(f"{named(ids)} {condition}" for condition, ids in groups.items())

    def _condition(self, job: Job) -> str:
        state, reason = self._standings[job].state, self._standings[job].reason
        if job.id in self._connected:
            return "at work"
        if state == "RUNNING":
            return "out of touch" if job.id in self._ever_connected else "starting"
        if state == "PENDING" and reason != "None":
            return f"pending ({reason})"
        return _ENDINGS.get(state, state.lower())

    def _evidence(self) -> str:
        """The end of the log of a job that failed, or that never got to work."""
        for job, standing in self._standings.items():
            stopped_from_outside = standing.state in ("CANCELLED", "TIMEOUT", "PREEMPTED")
            if stopped_from_outside and (job.id in self._ever_connected or not job.log.is_file()):
                continue
            if not job.log.is_file():
                return f"Job {job.id} wrote no log. The nodes must be able to write in {job.log.parent}"
            lines = job.log.read_text(encoding="utf-8", errors="replace").splitlines()[-LOG_LINES:]
            never = f"Job {job.id} never got to work. Check slurm.setup, python and interface. "
            advice = "" if job.id in self._ever_connected else never
            ending = "\n".join(f"  {line[:300]}" for line in lines) or "  (it is empty)"
            return f"{advice}{job.log} ends:\n{ending}"
        return ""


def named(ids: Sequence[str]) -> str:
    if len(ids) > 4:
        return f"{len(ids)} jobs"
    return f"job{'s' * (len(ids) > 1)} {', '.join(ids)}"
