"""What Slurm has granted to the job that this process is in, by the variables that it sets."""

import os
import re
import time

import joblib

from fragilis.analysis.workers.child import Fault
from fragilis.analysis.workers.supervisor import Reply

SIGNALLING = 1.0  # s; ample for Slurm to signal every process of a job
_FIRST_SPECIAL_STEP = 0xFFFFFFF0  # the batch script and salloc's shell, which have all of the job's cores on their node


def job_id() -> str | None:
    """On a job's own node. salloc's shell may be left on the login node, which is not."""
    return os.environ.get("SLURM_JOB_ID") if "SLURMD_NODENAME" in os.environ else None


def usable_cores() -> int:
    """Those granted to this process, inside a job. Not every cluster confines a job to them."""
    allowed = joblib.cpu_count()
    granted = _granted()
    if granted is None:
        return allowed
    is_confined = allowed < (os.cpu_count() or 1)
    return granted if job_id() and not is_confined else min(granted, allowed)


def _granted() -> int | None:
    on_node = _number("SLURM_CPUS_ON_NODE") or _on_this_node("SLURM_JOB_CPUS_PER_NODE")
    per_task = _number("SLURM_CPUS_PER_TASK")
    step = _number("SLURM_STEP_ID")
    if not on_node:
        return per_task or None
    if step is None or step >= _FIRST_SPECIAL_STEP:
        return on_node
    # srun has started this process as one task, perhaps of several on the node.
    share = max(on_node // (_on_this_node("SLURM_STEP_TASKS_PER_NODE") or 1), 1)
    return min(per_task or share, share)


def _number(variable: str) -> int | None:
    text = os.environ.get(variable, "")
    return int(text) if text.isdecimal() else None


def _on_this_node(variable: str) -> int | None:
    """From a count for each node, where "4(x2),1" stands for 4, 4, 1."""
    groups = re.findall(r"(\d+)(?:\(x(\d+)\))?", os.environ.get(variable, ""))
    counts = [int(count) for count, times in groups for _ in range(int(times or 1))]
    node = _number("SLURM_NODEID") or 0
    return counts[node] if node < len(counts) else None


def unless_job_ends(reply: Reply) -> Reply:
    """Hold a failure back for a moment, since Slurm ends a job by signalling its processes one after another.

    If that is what killed the run, this process is stopped too before it can blame the model.
    """
    if isinstance(reply.value, Fault) and reply.value.kind in ("crashed", "timeout") and job_id():
        time.sleep(SIGNALLING)
    return reply
