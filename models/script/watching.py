"""Watching a script run in its own folder: which files it reads, and what it changes."""

import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from fragilis.models.errors import ModelError
from fragilis.models.locality import is_users_file
from fragilis.models.script.file_functions import as_written
from fragilis.models.script.journal import Journal
from fragilis.models.script.paths import Paths
from fragilis.models.script.sources import Content, Sources

LARGEST_SOURCES = 500 * 2**20
MOST_SEEN = 2000
_WRITING = os.O_WRONLY | os.O_RDWR


def _absolute(name: Any) -> Path:
    return Path(os.path.abspath(os.fsdecode(name)))  # noqa: PTH100 (links must stay as the script names them)


class Watch:
    """Notes what is read. What is written goes into the journal."""

    def __init__(self, folder: Path, journal: Journal) -> None:
        self.folder, self._journal = folder, journal
        self._read: set[Path] = set()
        self._written: dict[Path, bool] = {}
        """With whether it was there before, in `folder` or relative to it, and so may be an input too."""
        self._nearby: set[Path] = set()
        self._made: set[Path] = set()
        self._removed: set[Path] = set()
        self._module_folders: dict[Path, None] = {}
        self._busy = False

    @contextmanager
    def _unwatched(self) -> Iterator[None]:
        self._busy = True  # our own copying is audited too
        try:
            with as_written():
                yield
        finally:
            self._busy = False

    def file(self, name: Any, written: bool) -> None:
        if self._busy or isinstance(name, int):
            return
        with self._unwatched():
            path = _absolute(name)
            if path.suffix == ".pyc" or not is_users_file(str(path)):
                return
            if written:
                self._note_written(path, self._is_nearby(name))
            elif path not in self._written and os.path.isfile(path):  # noqa: PTH113 (it never raises)
                self._read.add(path)

    def _is_nearby(self, name: Any) -> bool:
        named = Path(os.fsdecode(name))
        return self.folder in _absolute(name).parents or not named.root or ".." in named.parts

    def _note_written(self, path: Path, nearby: bool) -> None:
        if path.is_dir() and not path.is_symlink():
            self._journal.before_removing(path)
            self._removed.add(path)
            for inner in path.iterdir():
                self._note_written(inner, nearby)
        elif path not in self._written:
            self._written[path] = nearby and path.is_file()
            if nearby:
                self._nearby.add(path)
            self._note_made(path.parent)
            self._journal.before_writing(path)

    def _note_made(self, folder: Path) -> None:
        if folder not in self._made and not folder.exists():
            self._note_made(folder.parent)
            self._made.add(folder)
            self._journal.before_making(folder)

    def audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            self.file(arguments[0], bool(arguments[2] & _WRITING))
        elif event == "sqlite3.connect" and arguments[0] not in ("", ":memory:"):
            self.file(arguments[0], True)  # SQLite opens it itself
        elif event in ("os.remove", "os.rmdir", "shutil.rmtree") and arguments[-1] in (None, -1):
            self.file(arguments[0], written=True)
        elif event == "os.rename" and arguments[-1] in (None, -1):
            origin, target = (Path(os.fsdecode(name)) for name in arguments[:2])
            for moved in (origin, *origin.rglob("*")):
                if not moved.is_dir():
                    self.file(target / moved.relative_to(origin), True)
            self.file(origin, True)
        elif event == "os.mkdir" and not self._busy and is_users_file(os.fsdecode(arguments[0])):
            with self._unwatched():
                self._note_made(_absolute(arguments[0]))

    def modules(self, modules: Iterable[ModuleType]) -> None:
        """Python may have read a module's cached bytecode, and not its source."""
        for module in modules:
            if module.__file__:
                self.file(module.__file__, False)
                depth = module.__name__.count(".") + hasattr(module, "__path__")
                self._module_folders[Path(module.__file__).absolute().parents[depth]] = None

    def sources(self, paths: Paths, stopped: bool) -> Sources:
        """Call once the folder is as it was found. `stopped` tells of a script with an earthquake of its own."""
        # A file elsewhere that the script rewrites is its log or its counter, not its input.
        inputs = sorted(path for path in self._read if self._written.get(path, True))
        if sum(path.stat().st_size for path in inputs) > LARGEST_SOURCES:
            raise ModelError(f"the script reads more than the limit of {LARGEST_SOURCES // 2**20} MB of files")
        touched = {*map(_absolute, paths.seen), *self._removed, *self._written} if stopped else set()
        seen = sorted(filter(self._is_close, touched))[:MOST_SEEN]
        entered = [path for path in map(_absolute, paths.entered) if self._is_close(path)]
        folders = [*(path.parent for path in self._nearby), *entered, *seen]
        return Sources(
            files={self._relative(path): Content(path.read_bytes()) for path in inputs},
            module_folders=tuple(map(self._relative, self._module_folders)),
            output_folders=tuple(sorted({self._relative(path) for path in folders if path.is_dir()})),
            parents=self.folder.parts[-2:] if len(self.folder.parts) > 2 else (),
            writes=bool(self._written or self._made),
            stopped=stopped,
            seen=tuple(self._relative(path) for path in seen if path.is_file()),
        )

    def _is_close(self, path: Path) -> bool:
        """Within the folders that the copy has names for."""
        return path.is_relative_to(self.folder.parent.parent)

    def _relative(self, path: Path) -> str:
        if path.drive.lower() != self.folder.drive.lower():  # no relative path leads to another of Windows' drives
            return Path("drive_" + re.sub(r"\W", "_", path.drive), *path.parts[1:]).as_posix()
        return Path(os.path.relpath(path, self.folder)).as_posix()


_watches: list[Watch] = []


@cache
def _install_hook() -> None:
    sys.addaudithook(lambda event, arguments: _watches[-1].audit(event, arguments) if _watches else None)


@contextmanager
def watching(folder: Path, journal: Journal) -> Iterator[Watch]:
    """Watch, and afterwards leave the folder as it was found."""
    _install_hook()
    journal.undo()  # of an earlier try, whose process died
    watch, wrote_bytecode = Watch(folder, journal), sys.dont_write_bytecode
    sys.dont_write_bytecode = True
    _watches.append(watch)
    try:
        yield watch
    finally:
        _watches.pop()
        sys.dont_write_bytecode = wrote_bytecode
        journal.undo()
