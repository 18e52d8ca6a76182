"""One writer on a file system that machines share. The other machine and the faults of locks are made up."""

import errno
import json
import os
import shutil
import socket
import sqlite3
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from fragilis.motions import InputError
from fragilis.results.store import StorageError, claim, database, file_system, reading, writing

posix = pytest.mark.skipif(sys.platform == "win32", reason="it needs POSIX's locks, or to remove an open file")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(claim, "BEAT", 0.02)
    return Path(shutil.copytree(Path(__file__).parents[1] / "stores" / "format3", tmp_path / "my runs"))


@contextmanager
def writing_elsewhere(folder, monkeypatch):
    with monkeypatch.context() as there:
        there.setattr(socket, "gethostname", lambda: "node7")
        there.setenv("SLURM_JOB_ID", "41")
        with writing(folder) as store:
            there.undo()
            yield store


def hide_lock(folder):
    """A lock on a file that is gone is as unseen as one that another machine keeps to itself."""
    (folder / database.LOCK_NAME).unlink()


def leave_claim(folder, host, age):
    path = folder / claim.FILE_NAME
    path.write_text(json.dumps({"host": host, "process": 1}) if host else "", encoding="utf-8")
    os.utime(path, (time.time() - age,) * 2)


def test_where_locks_are_shared_another_machine_may_read_but_not_write(folder, monkeypatch):
    with writing_elsewhere(folder, monkeypatch):
        with (
            pytest.raises(InputError, match=r"already running this campaign \(Slurm job 41 on node7\)"),
            writing(folder),
        ):
            pass
        with reading(folder) as store:
            assert store.runs()
    assert not (folder / claim.FILE_NAME).exists()


@posix
@pytest.mark.parametrize("opening", [reading, writing])
def test_where_locks_are_not_shared_another_machine_may_do_neither(folder, monkeypatch, opening):
    with writing_elsewhere(folder, monkeypatch) as first:
        hide_lock(folder)
        with pytest.raises(InputError, match=r"on node7\), and this file system does not share"), opening(folder):
            pass
        first.commit()


def test_a_claim_alone_refuses_a_second_machine_as_before_there_is_a_store(tmp_path, monkeypatch):
    monkeypatch.setattr(claim, "BEAT", 0.02)
    with claim.claimed(tmp_path) as is_own:
        monkeypatch.setattr(socket, "gethostname", lambda: "node8")
        with pytest.raises(InputError, match="already running"), claim.claimed(tmp_path):
            pass
        assert is_own()


@pytest.mark.parametrize(("host", "age"), [(socket.gethostname(), 0), ("node7", 0), ("node7", -3600), ("", 3600)])
def test_a_killed_writers_claim_is_taken_over(folder, monkeypatch, host, age):
    monkeypatch.setattr(claim, "SILENCE", 0.1)
    leave_claim(folder, host, age)
    with writing(folder) as store:
        assert claim.writer_of(folder).process == os.getpid()
        store.set("note", 1)
        store.commit()
    with reading(folder) as store:
        assert store.get("note") == 1


def test_a_writer_that_was_taken_for_dead_commits_no_more(folder):
    with writing(folder) as store:
        store.set("note", 1)
        leave_claim(folder, "node7", 0)
        with pytest.raises(StorageError, match="taken this campaign over"):
            store.commit()
    assert claim.writer_of(folder).host == "node7"
    (folder / claim.FILE_NAME).unlink()
    with reading(folder) as store:
        assert store.get("note") is None


@posix
@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS, errno.EIO])
def test_a_file_system_without_locks_is_refused(tmp_path, monkeypatch, number):
    def refuse(*arguments):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr("fcntl.lockf", refuse)
    with pytest.raises(InputError, match=rf"gives no locks \({os.strerror(number)}\)"), writing(tmp_path):
        pass
    assert not list(tmp_path.iterdir())


def test_a_lock_that_fails_in_reading_is_not_blamed_on_a_full_disk(folder, monkeypatch):
    def refuse(*arguments, **options):
        error = sqlite3.OperationalError("disk I/O error")
        error.sqlite_errorname = "SQLITE_IOERR_RDLOCK"
        raise error

    monkeypatch.setattr(sqlite3, "connect", refuse)
    with pytest.raises(InputError, match=r"gives no locks \(disk I/O error\)"), reading(folder):
        pass


@posix
@pytest.mark.parametrize(
    ("mount", "told"),
    [
        ("nfs rw,vers=3,nolock,local_lock=all", "nfs, mounted with nolock"),
        ("nfs4 rw,local_lock=posix", "nfs4, mounted with local_lock=posix"),
        ("lustre rw,localflock", "lustre, mounted with localflock"),
        ("beegfs rw", "beegfs"),
        ("nfs4 rw,local_lock=none", None),
        ("nfs rw,local_lock=flock", None),
        ("lustre rw,flock", None),
    ],
)
def test_a_mount_with_locks_of_its_own_is_told_of(folder, tmp_path, monkeypatch, caplog, mount, told):
    point = str(folder.resolve()).replace(" ", r"\040")
    lines = [f"old {point} nfs nolock", f"server:/x {point} {mount}", "root / nfs nolock", f"x {point}2 nfs nolock"]
    (tmp_path / "mounts").write_text("".join(f"{line} 0 0\n" for line in lines), encoding="utf-8")
    monkeypatch.setattr(file_system, "MOUNTS", tmp_path / "mounts")
    with writing(folder):
        assert len(caplog.messages) == bool(told)
        assert not told or f"is on {told}, where other machines may not see its locks" in caplog.text
