"""A file that names a campaign's writer, for machines that share its folder but not its locks.

The writer touches the file every few seconds. One that has long been still was left by a process that was killed.
"""

import json
import logging
import os
import socket
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from fragilis.motions.errors import InputError

FILE_NAME = ".writer"
BEAT = 2.0  # s between touches
SILENCE = 30.0  # s without one, after which the writer is taken for dead


@dataclass(frozen=True)
class Writer:
    """By default an unknown one, whose file is only half written."""

    host: str = ""
    process: int = 0
    job: str = ""
    token: str = ""

    def __str__(self) -> str:
        if not self.host:
            return "on another machine"
        return f"{f'Slurm job {self.job}' if self.job else f'process {self.process}'} on {self.host}"


def _look(folder: Path) -> tuple[Writer, float] | None:
    """The writer, and when it last touched its file. Opening a file makes NFS ask its server, as stat() may not."""
    try:
        with (folder / FILE_NAME).open("rb") as file:
            content, touched = file.read(), os.fstat(file.fileno()).st_mtime
    except FileNotFoundError:
        return None
    try:
        return Writer(**json.loads(content)), touched
    except (ValueError, TypeError):
        return Writer(), touched


def writer_of(folder: Path) -> Writer | None:
    seen = _look(folder)
    return seen[0] if seen else None


def is_elsewhere(writer: Writer) -> bool:
    return writer.host != socket.gethostname()


def is_alive(folder: Path, least: float = 0.0) -> bool:
    """Watch for a touch, for at `least` so many seconds, in case the two machines' clocks differ."""
    first = _look(folder)
    if first is None:
        return False
    writer, touched = first
    started = time.monotonic()
    patience = max(min(SILENCE - (time.time() - touched), SILENCE), least)
    told = False
    while (waited := time.monotonic() - started) < patience:
        if waited > 3 * BEAT and not told:
            message = "%s: its last writer (%s) seems to have been killed. Waiting %.0f s more, to be sure."
            logging.getLogger("fragilis").warning(message, folder, writer, patience - waited)
            told = True
        time.sleep(BEAT / 10)
        latest = _look(folder)
        if latest != first:
            return latest is not None
    return False


def taken(folder: Path) -> InputError:
    writer = writer_of(folder)
    who = f" ({writer})" if writer else ""
    advice = "Wait for it, or use another folder"
    return InputError(f"{folder}: another command is already running this campaign{who}. {advice}")


def _create(folder: Path, writer: Writer) -> None:
    """Only one can, on network file systems too."""
    path = folder / FILE_NAME
    try:
        with path.open("x", encoding="utf-8") as file:
            json.dump(asdict(writer), file)
    except FileExistsError:
        raise taken(folder) from None
    except OSError as error:
        path.unlink(missing_ok=True)  # an empty one would hold up the next command
        raise OSError(error.errno, error.strerror, str(path)) from None


@contextmanager
def claimed(folder: Path) -> Iterator[Callable[[], bool]]:
    """Claim the folder, whose lock this process holds. Gives a function that says if the claim is still its own."""
    path = folder / FILE_NAME
    own = Writer(socket.gethostname(), os.getpid(), os.environ.get("SLURM_JOB_ID", ""), uuid.uuid4().hex)
    earlier = writer_of(folder)
    # An earlier writer on this machine is dead, or it would hold the lock.
    contested = earlier is not None and is_elsewhere(earlier)
    if contested and is_alive(folder, least=3 * BEAT):
        raise taken(folder)
    if earlier:
        path.unlink(missing_ok=True)
    _create(folder, own)

    def is_own() -> bool:
        return writer_of(folder) == own

    def beat() -> None:
        while not leaving.wait(BEAT):
            with suppress(OSError):
                os.utime(path)

    leaving = threading.Event()
    threading.Thread(target=beat, daemon=True).start()
    try:
        if contested:
            time.sleep(BEAT)  # a third may have been waiting too, and have put its file in place of ours
            if not is_own():
                raise taken(folder)
        yield is_own
    finally:
        leaving.set()
        with suppress(OSError):
            if is_own():
                path.unlink()
