"""Keeping a script that runs in a private copy from changing anything outside that copy."""

import os
from pathlib import Path

from fragilis.models.locality import is_users_file


class Shadow:
    """What the script would write elsewhere goes into `scratch`, where it finds it again."""

    def __init__(self, folder: Path, scratch: Path) -> None:
        self._copies = scratch.resolve().parent
        self._copy = self._copies / folder.relative_to(self._copies).parts[0]
        self._scratch = scratch.resolve()
        self._written: dict[str, Path] = {}

    def covers(self, name: str) -> bool:
        path = Path(os.path.realpath(name))
        return not (path.is_relative_to(self._copy) or path.is_relative_to(self._scratch)) and is_users_file(name)

    def to_write(self, name: str) -> str:
        stand_in = self._scratch / f"{len(self._written)}{Path(name).suffix}"
        return str(self._written.setdefault(os.path.realpath(name), stand_in))

    def written(self, name: str) -> str | None:
        found = self._written.get(os.path.realpath(name))
        return str(found) if found else None
