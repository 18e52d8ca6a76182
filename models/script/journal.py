"""Backups of what a script changes in the user's folders, kept so that another process can put it all back."""

import filecmp
import gc
import io
import json
import os
import shutil
import sqlite3
from contextlib import suppress
from pathlib import Path


class Journal:
    """Each entry is on disk before the change is made, since the script may be killed at any moment."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._entries = folder, folder / "entries.jsonl"
        self._count = 0

    def before_writing(self, path: Path) -> None:
        if path.is_symlink():
            self._add("link", path, str(path.readlink()))
            path = path.resolve()
        if path.exists() and not path.is_file():  # a device or a pipe
            return
        if not path.is_file():
            self._add("new file", path)
            return
        self._count += 1
        self._add("file", path, str(shutil.copy2(path, self._folder / str(self._count))))

    def before_making(self, folder: Path) -> None:
        self._add("new folder", folder)

    def before_removing(self, folder: Path) -> None:
        self._add("folder", folder)

    def _add(self, kind: str, path: Path, source: str = "") -> None:
        with self._entries.open("a", encoding="ascii") as entries:
            print(json.dumps([kind, str(path), source]), file=entries)

    def undo(self) -> None:
        if not self._entries.exists():
            return
        entries = [json.loads(line) for line in self._entries.read_text(encoding="ascii").splitlines()]
        failures = []
        for kind, name, source in reversed(entries):
            try:
                _undo(kind, Path(name), source)
            except OSError as error:  # the other files must still be put back
                failures.append(error)
        if failures:
            raise failures[0]
        self._entries.unlink()


def _undo(kind: str, path: Path, source: str) -> None:
    if kind == "new folder":
        with suppress(OSError):  # only an empty folder goes
            path.rmdir()
        return
    if kind == "folder":
        path.mkdir(parents=True, exist_ok=True)
        return
    # A new file, and not the old one rewritten: the script may still hold that open, with more to write.
    try:
        _remove(path)
    except PermissionError:  # Windows, and the file is open
        _close_here(path)
        if kind == "file" and filecmp.cmp(source, path, shallow=False):
            return  # another program has it, which kept the script from changing it
        _remove(path)
    if source:
        path.parent.mkdir(parents=True, exist_ok=True)
    if kind == "file":
        shutil.copy2(source, path)
    elif kind == "link":
        path.symlink_to(source)


def _remove(path: Path) -> None:
    if path.is_file() or path.is_symlink():
        path.unlink()


def _close_here(path: Path) -> None:
    """Close this file wherever the script has left it open."""
    gc.collect()
    for held in gc.get_objects():
        with suppress(OSError, ValueError, sqlite3.Error):
            if type(held) is io.FileIO and os.path.samestat(os.fstat(held.fileno()), path.stat()):
                held.close()
            if type(held) is sqlite3.Connection:
                files = [file for _, _, file in held.execute("PRAGMA database_list") if file]
                if any(map(path.samefile, files)):
                    held.close()
