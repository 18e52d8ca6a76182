"""The [slurm] table of a study file."""

import datetime
import math
import re
from os import PathLike, fspath
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from fragilis.models.parameters import Listed, Parameters

_SECONDS = {"d": 86400, "h": 3600, "m": 60}
_MEGABYTES = {"m": 1, "g": 1024, "t": 1024**2}
_IN_WORDS = re.compile(r"(\d{1,6}(?:\.\d+)?) *(days?|d|hours?|hrs?|h|minutes?|mins?|m) *")
_ON_A_CLOCK = re.compile(r"(?:(\d{1,4})-)?(\d{1,6})(?::([0-5]?\d))?(?::([0-5]?\d))?")
# With these, sbatch would not submit just one job and return.
_NOT_ONE_JOB = re.compile(r"(?:^|\s)(--(?:array|wait|wrap|test-only)(?=[=\s]|$)|-[aW])")


def _seconds(text: str) -> float:
    if text and not _IN_WORDS.sub("", text):
        return sum(float(count) * _SECONDS[unit[0]] for count, unit in _IN_WORDS.findall(text))
    clock = _ON_A_CLOCK.fullmatch(text)
    if not clock:
        raise ValueError(f'{text!r} is not a wall time. Write it as in "04:00:00", "2-00:00:00", "90m" or "4h"')
    days, hours, minutes, seconds = clock.groups()
    if days is None and minutes is None:
        return 60 * int(hours)  # to Slurm, a bare number is of minutes
    if days is None and seconds is None:
        raise ValueError(f'{text!r} may be hours or minutes. Write "{text}:00" for hours, or "00:{text}" for minutes')
    return 86400 * int(days or 0) + 3600 * int(hours) + 60 * int(minutes or 0) + int(seconds or 0)


def _wall_time(given: Any) -> str:
    """As sbatch takes it. TOML reads 04:00:00 without quotes as a time of day, whose text will do."""
    is_span = isinstance(given, datetime.timedelta)
    total = math.ceil(given.total_seconds() if is_span else _seconds(str(given).strip().lower()))
    if total <= 0:
        raise ValueError('must be more than zero, as in "04:00:00"')
    minutes, seconds = divmod(total, 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    clock = f"{hours:02}:{minutes:02}:{seconds:02}"
    return f"{days}-{clock}" if days else clock


def _memory(given: Any) -> str:
    """As sbatch takes it. Slurm's G is 1024 of its M, however it is spelt."""
    size = re.fullmatch(r"(\d{1,9}(?:\.\d+)?) *([mgt])(?:i?b)?", str(given).strip().lower())
    if not size or not float(size[1]):
        raise ValueError(f'{given!r} is not an amount of memory. Write it with its unit, as in "16GB" or "500MB"')
    megabytes = math.ceil(float(size[1]) * _MEGABYTES[size[2]])
    return f"{megabytes}M" if megabytes % 1024 else f"{megabytes // 1024}G"


def _name(given: Any) -> str:
    """An account may be all digits, which TOML reads as a number."""
    if type(given) not in (str, int) or not re.fullmatch(r"[\w.,:@/+-]+", str(given)):
        raise ValueError(f"{given!r} is not a name. Give one word, with no space or quote")
    return str(given)


def _program(given: Any) -> str:
    path = fspath(given) if isinstance(given, PathLike) else given
    if not isinstance(path, str) or not path.strip() or not path.isprintable():
        raise ValueError(f'{given!r} is not a path. Write it as in "/home/me/venv/bin/python"')
    return path


def _directive(given: str) -> str:
    option = given.strip().removeprefix("#SBATCH").strip()
    if not option.startswith("-") or not option.isprintable():
        raise ValueError(f'{given!r} is not an option of sbatch. Give a list of lines, as in ["--qos=long"]')
    if unfit := _NOT_ONE_JOB.search(option):
        raise ValueError(f"{unfit[1]} cannot be used, since each job is submitted and watched singly. Set slurm.jobs")
    return option


def _with_line_feeds(lines: str) -> str:
    return lines.replace("\r\n", "\n")  # sbatch refuses a script with Windows' line ends


Name = Annotated[str, BeforeValidator(_name)]


class Slurm(Parameters):
    """The Slurm jobs that make a study's runs. None of this bears on the results, and the store does not keep it."""

    jobs: Annotated[int, Field(ge=1, le=1000)] = 1
    """How many jobs to submit. Each is on one node."""
    cores: Annotated[int, Field(ge=1)] = 1
    """Of each job. Each core makes one run at a time."""
    memory: Annotated[str, BeforeValidator(_memory)] | None = None
    """Of each job, as in "16GB". By default the cluster's own default."""
    walltime: Annotated[str, BeforeValidator(_wall_time)] | None = None
    """Of each job, as in "04:00:00", "2-00:00:00", "90m" or "4h". By default the partition's own default."""
    partition: Name | None = None
    """By default the cluster's own default."""
    account: Name | None = None
    """To be charged."""
    directives: Annotated[tuple[Annotated[str, AfterValidator(_directive)], ...], Listed] = ()
    """More `#SBATCH` lines, as in ["--qos=long"]."""
    setup: Annotated[tuple[Annotated[str, AfterValidator(_with_line_feeds)], ...], Listed] = ()
    """Lines of bash that each job runs first, as in ["module load python"]."""
    python: Annotated[str, BeforeValidator(_program)] | None = None
    """The jobs' Python. By default the one that submits them."""
    interface: Name | None = None
    """The network that joins this machine to the nodes, as in "ib0". By default that of this machine's name."""
