"""The file commands of a Tcl script, sent through `Paths`."""

import codecs
from collections.abc import Sequence
from pathlib import Path

from fragilis.models.script.file_functions import found_pattern
from fragilis.models.script.paths import Paths


class TclFiles:
    """Each method gives the path that Tcl's own command should take. `libraries` are Tcl's own folders."""

    def __init__(self, paths: Paths, libraries: Sequence[str]) -> None:
        self._paths = paths
        self._libraries = [Path(folder) for folder in libraries if Path(folder) not in paths.folder.parents]
        self.sourced: list[Path] = []
        """The user's own files, in the order that they were run."""

    def _is_tcls(self, name: str) -> bool:
        return any(Path(name).is_relative_to(folder) for folder in self._libraries)

    def source(self, name: str) -> tuple[str, str]:
        """The file, and its encoding by Tcl's name."""
        if self._is_tcls(name):
            return name, "utf-8"
        path = Path(self.read(name))
        if not path.is_file():
            return name, "utf-8"
        self.sourced.append(path.absolute())
        # Tcl takes the bytes of any other encoding as they come, which does for comments and messages.
        wide = path.read_bytes().startswith(codecs.BOM_UTF16_LE)
        return path.absolute().as_posix(), "unicode" if wide else "utf-8"

    def read(self, name: str) -> str:
        if self._is_tcls(name):
            return name
        path = self._paths.to_read(name)
        self._paths.note_read(path)
        return path

    def write(self, name: str) -> str:
        path = self._paths.to_write(name)
        self._paths.note_written(path)
        return path

    def look(self, name: str) -> str:
        return name if self._is_tcls(name) else self._paths.to_look_at(name)

    def enter(self, name: str) -> str:
        return self._paths.to_enter(name)

    def list(self, name: str) -> str:
        return name if self._is_tcls(name) else self._paths.to_list(name)

    def match(self, pattern: str) -> str:
        return pattern if self._is_tcls(pattern) else found_pattern(self._paths, pattern)

    def make(self, name: str) -> None:
        if folder := self._paths.to_make(name):
            Path(folder).mkdir(parents=True, exist_ok=True)

    def delete(self, *words: str) -> tuple[str, ...]:
        found = (word if word.startswith("-") else self._paths.to_remove(word) for word in words)
        names = [name for name in found if name]
        for name in names:
            self._paths.note_written(name)
        return tuple(names)

    def transfer(self, command: str, *words: str) -> tuple[str, ...]:
        """`file copy` or `file rename`."""
        flags = [word for word in words if word.startswith("-")]
        *origins, target = [word for word in words if not word.startswith("-")]
        origins, target = [self.read(name) for name in origins], self._paths.to_write(target)
        if command == "rename" and not all(map(self._paths.to_remove, origins)):
            return ()
        for origin in map(Path, origins):
            copy = Path(target, origin.name) if Path(target).is_dir() else Path(target)
            self._paths.note_written(str(copy))
            for inner in origin.rglob("*"):
                self._paths.note_read(str(inner))
                self._paths.note_written(str(copy / inner.relative_to(origin)))
            if command == "rename":
                self._paths.note_written(str(origin))
        return (*flags, *origins, target)
