"""campaign.sqlite: every run under its key, the inputs by content, and the study as last run."""

import json
import math
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from fragilis.motions.errors import InputError
from fragilis.motions.record import Motion, Record
from fragilis.motions.text import log_warning
from fragilis.results.store import claim, formats
from fragilis.results.store.file_system import node_local_locks, refusal_of_locks
from fragilis.results.store.formats import FORMAT
from fragilis.results.store.plan import Plan
from fragilis.results.store.runs import Outcome, Run, Stage

FILE_NAME = "campaign.sqlite"
LOCK_NAME = ".lock"
_LOCK_FAULTS = ("SQLITE_IOERR_LOCK", "SQLITE_IOERR_RDLOCK", "SQLITE_IOERR_UNLOCK", "SQLITE_IOERR_CHECKRESERVEDLOCK")
_TABLES = {"runs", "members", "findings", "inputs", "campaign"}
_OUTCOME = "status, demands, engine, seconds, retries, message, places, times, details"
_DETAILS = ("profiles", "at_rest", "in_mainshock")


class StorageError(OSError):
    """The campaign's folder cannot be written. What was already stored is intact."""


def _outcome(row: Sequence[Any], limits: str = "{}") -> Outcome:
    status, demands, engine, seconds, retries, message, places, times, details = row
    maps = json.loads(places), json.loads(times), json.loads(limits)
    return Outcome(status, json.loads(demands), engine, seconds, retries, message, *maps, **json.loads(details))


class Store:
    """`runs` keeps every run ever made here. `members` lists those that the present study asked for."""

    def __init__(self, connection: sqlite3.Connection, is_only_writer: Callable[[], bool] = lambda: True) -> None:
        self._db = connection
        self._is_only_writer = is_only_writer

    def outcome(self, key: str) -> Outcome | None:
        row = self._db.execute(f"SELECT {_OUTCOME} FROM runs WHERE key = ?", (key,)).fetchone()
        return _outcome(row) if row else None

    def recipes(self, prefix: str) -> dict[str, dict[str, Any]]:
        """What it takes to repeat the runs whose keys start so, by key."""
        rows = self._db.execute("SELECT key, recipe FROM runs WHERE substr(key, 1, ?) = ?", (len(prefix), prefix))
        return {key: json.loads(recipe) for key, recipe in rows}

    def runs(self, stage: Stage = "") -> list[Run]:
        rows = self._db.execute(
            f"SELECT key, case_index, sample, motion, im, scale, parameters, limits, {_OUTCOME} "
            "FROM members JOIN runs USING (key) WHERE stage = ? ORDER BY case_index, sample, motion, im",
            (stage,),
        )
        runs = []
        for key, case, sample, motion, im, scale, values, limits, *outcome in rows:
            scale = math.nan if scale is None else scale
            runs.append(Run(key, case, sample, motion, im, scale, _outcome(outcome, limits), json.loads(values), stage))
        return runs

    def findings(self) -> list[tuple[int, dict[str, Any]]]:
        """What the methods worked out from the runs, each with its case."""
        return [(case, json.loads(data)) for case, data in self._db.execute("SELECT case_index, data FROM findings")]

    def get(self, name: str) -> Any:
        row = self._db.execute("SELECT value FROM campaign WHERE name = ?", (name,)).fetchone()
        return json.loads(row[0]) if row else None

    def plan(self) -> Plan:
        try:
            return Plan.from_data(self.get("plan"))
        except (KeyError, TypeError, AttributeError) as error:
            raise sqlite3.DatabaseError(f"its plan cannot be read: {error!r}") from None

    def content(self, digest: str) -> bytes:
        row = self._db.execute("SELECT content FROM inputs WHERE digest = ?", (digest,)).fetchone()
        if not row:
            raise sqlite3.DatabaseError("a record or a model is missing from it")
        return row[0]

    def record(self, fields: Mapping[str, Any]) -> Record:
        described = {name: value for name, value in fields.items() if name != "digest"}
        return Record(values=np.frombuffer(self.content(fields["digest"]), "<f8"), units="m/s2", **described)

    def motion(self, components: Sequence[Mapping[str, Any]], vertical: Mapping[str, Any] | None = None) -> Motion:
        return Motion(tuple(map(self.record, components)), self.record(vertical) if vertical else None)

    def motions(self, plan: Plan) -> list[Motion]:
        return [self.motion(*records) for records in zip_longest(plan.motions, plan.verticals)]

    def set(self, name: str, value: Any) -> None:
        self._db.execute("REPLACE INTO campaign VALUES (?, ?)", (name, json.dumps(value)))

    def begin(self, plan: Plan, inputs: Iterable[tuple[str, bytes]]) -> None:
        """Make this the present study. Earlier runs stay, to be reused."""
        self._db.execute("DELETE FROM members")
        self._db.execute("DELETE FROM findings")
        self.add_inputs(inputs)
        self.set("plan", plan.to_data())
        self.set("finished", False)

    def add_inputs(self, inputs: Iterable[tuple[str, bytes]]) -> None:
        self._db.executemany("INSERT OR IGNORE INTO inputs VALUES (?, ?)", inputs)

    def add_finding(self, case: int, data: Mapping[str, Any]) -> None:
        self._db.execute("INSERT INTO findings VALUES (?, ?)", (case, json.dumps(data)))

    def add_outcome(self, key: str, outcome: Outcome, recipe: Mapping[str, Any]) -> None:
        row = (outcome.status, json.dumps(outcome.demands), outcome.engine, outcome.seconds, outcome.retries)
        details = {name: getattr(outcome, name) for name in _DETAILS if getattr(outcome, name)}
        as_json = map(json.dumps, (outcome.places, outcome.times, recipe, details))
        self._db.execute(
            "REPLACE INTO runs VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", (key, *row, outcome.message, *as_json)
        )

    def add_member(self, run: Run) -> None:
        row = (run.case, run.sample, run.motion, run.im, run.scale, run.key)
        as_json = json.dumps(run.values), json.dumps(run.outcome.limits)
        self._db.execute("REPLACE INTO members VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", (*row, *as_json, run.stage))

    def commit(self) -> None:
        if not self._is_only_writer():
            raise StorageError(
                f"another command has taken this campaign over, or its {claim.FILE_NAME} file was removed. "
                "This one has stopped, since a store must have only one writer"
            )
        self._db.commit()


def record_fields(record: Record) -> dict[str, Any]:
    """What `Store.record` needs beside the samples."""
    names = ("name", "dt", "recording", "event", "station", "component", "format", "label", "weight", "digest")
    known = [name for name in ("magnitude", "distance") if getattr(record, name) is not None]
    return {name: getattr(record, name) for name in (*names, *known)}


def record_content(record: Record) -> tuple[str, bytes]:
    return record.digest, record.acceleration.astype("<f8").tobytes()


@contextmanager
def _connect(path: Path) -> Iterator[sqlite3.Connection]:
    # The default rollback journal keeps the store in one file, and works on a cluster's network disk.
    try:
        with closing(sqlite3.connect(path, timeout=120)) as connection:
            yield connection
    except (sqlite3.DatabaseError, json.JSONDecodeError) as error:
        name = getattr(error, "sqlite_errorname", "")
        if name in _LOCK_FAULTS:
            raise _without_locks(path.parent, str(error)) from None
        if name == "SQLITE_BUSY":
            raise StorageError(
                f"{path}: {error}. Either another program holds it, or this file system's locks do not work. "
                "Finished runs are safe: close that program, or copy the folder to another disk"
            ) from None
        # A missing table, or text that is not UTF-8, is an OperationalError too.
        if getattr(error, "sqlite_errorcode", 1) != sqlite3.SQLITE_ERROR and isinstance(
            error, sqlite3.OperationalError
        ):
            raise StorageError(
                f"{path}: {error}. Finished runs are safe: free some space or mend the folder's permissions, "
                "then give the same command again"
            ) from None
        raise InputError(f"{path}: the store is damaged ({error}). Restore it, or use another folder") from None


def _without_locks(folder: Path, words: str) -> InputError:
    return InputError(
        f"{folder}: this file system gives no locks ({words}), and the store is not safe without them. "
        "Use a folder on another, such as your home, or have this one mounted with locks (on Lustre, with flock)"
    )


def _is_locked(folder: Path) -> bool:
    """Whether a writer's lock can be seen from this machine."""
    if not (folder / LOCK_NAME).is_file():
        return False
    try:
        with closing(sqlite3.connect(folder / LOCK_NAME, timeout=0)) as lock:
            lock.execute("SELECT count(*) FROM sqlite_master")
    except sqlite3.Error as error:
        return error.sqlite_errorcode == sqlite3.SQLITE_BUSY
    return False


def _check_no_unseen_writer(folder: Path) -> None:
    """Even to read is unsafe then: SQLite would take the writer's journal for a crash's, and undo its work."""
    writer = claim.writer_of(folder)
    if writer and claim.is_elsewhere(writer) and not _is_locked(folder) and claim.is_alive(folder):
        raise InputError(
            f"{folder}: another command is already running this campaign ({writer}), and this file system does not "
            "share locks between machines. So it is not safe even to read from here. Wait for it, or read it there"
        )


def _has_tables(connection: sqlite3.Connection, path: Path) -> bool:
    if not connection.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
        return False
    if connection.execute("PRAGMA application_id").fetchone()[0] != formats.APPLICATION:
        raise InputError(f"{path}: not a Fragilis store. Use another folder")
    version = connection.execute("PRAGMA user_version").fetchone()[0]
    if version > FORMAT:
        raise InputError(f"{path}: store format {version} is newer than this release's {FORMAT}. Upgrade Fragilis")
    lost = _TABLES - {name for (name,) in connection.execute("SELECT name FROM sqlite_master")}
    if lost:
        raise sqlite3.DatabaseError(f"no such table: {min(lost)}")
    return True


@contextmanager
def reading(folder: Path) -> Iterator[Store]:
    """One consistent view of a campaign, which may still be running."""
    path = folder / FILE_NAME
    missing = InputError(f"{folder}: no campaign here. Give the folder that `fragilis run` wrote")
    if not path.is_file():
        raise missing
    _check_no_unseen_writer(folder)
    with _connect(path) as connection:
        connection.execute("BEGIN")
        if not _has_tables(connection, path) or Store(connection).get("plan") is None:
            raise missing
        formats.show_as_present(connection)
        yield Store(connection)


@contextmanager
def writing(folder: Path) -> Iterator[Store]:
    """The store, for one writer at a time. What is not committed on leaving is dropped."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError):
        raise InputError(f"{folder}: this is a file. Give a folder for the campaign") from None
    if refusal := refusal_of_locks(folder):
        raise _without_locks(folder, refusal)
    if mount := node_local_locks(folder):
        log_warning(
            f"{folder} is on {mount}, where other machines may not see its locks, so one writer is not assured. "
            "A second command is still refused, unless this one is suspended. "
            "Use the folder from one machine at a time."
        )
    path = folder / FILE_NAME
    if path.is_file():
        _check_no_unseen_writer(folder)
        with _connect(path) as connection:
            if _has_tables(connection, path):
                verdict = connection.execute("PRAGMA quick_check(1)").fetchone()[0]
                if verdict != "ok":
                    raise sqlite3.DatabaseError(verdict.splitlines()[-1])
    # SQLite's lock on an empty file works on every system, and dies with its process.
    with _connect(folder / LOCK_NAME) as lock:
        try:
            lock.executescript("PRAGMA busy_timeout = 0; PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            raise claim.taken(folder) from None
        with claim.claimed(folder) as is_only_writer, _connect(folder / FILE_NAME) as connection:
            if not _has_tables(connection, folder / FILE_NAME):
                formats.create(connection)
            else:
                formats.migrate(connection)
            yield Store(connection, is_only_writer)
