"""Finding the files of a script that was written on another machine.

A path that is there as it is written is never changed.
"""

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path

from fragilis.models.locality import is_users_file
from fragilis.models.script.liberties import Liberties
from fragilis.models.script.shadow import Shadow

_BACKSLASHES = "The script writes paths with backslashes, which were read as slashes: {}."
_CASE = "The script names files in another letter case than they have: {}."
_BESIDE = "The script names paths that are not on this machine, so those beside it were used: {}."
_STAYED = "The script changes to a folder that is not on this machine, so it ran in its own: {}."
_OUTPUT = "The script writes to folders that are not there, so that output was not kept: {}."

Group = tuple[str, str]
"""Missing files that are taken to be alike: the folder that the script names for them, and their suffix."""


def group_of(name: str) -> Group:
    *_, folder, file = ["", "", *_parts(name)]
    return folder, Path(file).suffix.lower()


class Paths:
    """`folder` is the script's own. `note` is told of each file that is used, and whether it is written.

    `stand_ins` gives the text that stands in for the missing files of a group.
    """

    def __init__(
        self,
        folder: Path,
        liberties: Liberties,
        note: Callable[[str, bool], None] | None = None,
        stand_ins: Mapping[Group, str] | None = None,
    ) -> None:
        self.folder, self.liberties = folder, liberties
        self._note, self._stand_ins = note, stand_ins or {}
        self.missing: list[str] = []
        """Files that the script looked for in vain, in order."""
        self.stood_in: list[str] = []
        self.seen: set[Path] = set()
        """Files and folders that the script looked at, though it may not have read them."""
        self.entered: set[Path] = set()
        self.shadow: Shadow | None = None

    def _is_shadowed(self, name: str) -> bool:
        return self.shadow is not None and not self._is_foreign(name) and self.shadow.covers(name)

    def note_read(self, name: str) -> bool:
        """Whether there is such a file."""
        found = os.path.isfile(name)  # noqa: PTH113 (it never raises, whatever text it is given)
        if found and self._note:
            self._note(name, False)
        return found

    def note_written(self, name: str) -> None:
        if self._note:
            self._note(name, True)

    def to_read(self, name: str, may_stand_in: bool = True) -> str:
        """Where the file is; or else the name as it is, for the script to fail on."""
        found = self._find(name, beside=True)
        return found or (self._stand_in(name) if may_stand_in else name)

    def to_look_at(self, name: str) -> str:
        """As `to_read`, for a script that only asks what is there. A plain "no" is an answer, so it looks less far."""
        found = self._find(name, beside=self._is_foreign(name))
        if found:
            self.seen.add(Path(found).absolute())
        return found or self._stand_in(name)

    def to_use(self, name: str) -> str:
        """As `to_look_at`, for a module, for which nothing can stand in."""
        return self._find(name, beside=self._is_foreign(name)) or name

    def to_remove(self, name: str) -> str | None:
        """None for what must be left where it is."""
        found = self.to_use(name)
        return None if self._is_shadowed(found) else found

    def to_list(self, name: str, suffix: str = ".txt") -> str:
        """A folder that is not there may be that of the script's records, whose names have this suffix."""
        found = self._find(name, beside=True)
        if found is None and (made_up := Path(self._stand_in(f"{name}/record{suffix}"))).is_file():
            return str(made_up.parent)
        found = found or (self.to_enter(name) if self._is_foreign(name) else name)
        if Path(found).is_dir():
            self.seen |= {Path(found).absolute(), *Path(found).absolute().iterdir()}
        return found

    def to_enter(self, name: str) -> str:
        """The folder to change to."""
        found = self._find(name, beside=True)
        if found is None:
            self.liberties.take(_STAYED, name)
            return str(self.folder)
        self.entered.add(Path(found).absolute())
        return found

    def to_write(self, name: str) -> str:
        """A place for an output, with its folder made if the script takes that for granted."""
        if self.shadow and self._is_shadowed(name):
            return self.shadow.to_write(name)
        if not self._is_foreign(name) and os.sep == "/" and "\\" not in name and Path(name).parent.is_dir():
            return name
        if found := self._find(name, beside=False):
            return found
        *above, file = _parts(name) or [name]
        named = re.sub(r"[^\\/]*[\\/]*$", "", name)
        folder = self._find(named, beside=self._is_foreign(name)) if above else "."
        if folder is None:
            self.liberties.take(_OUTPUT, named)
            folder = str(self.folder) if self._is_foreign(name) else named.replace("\\", "/")
            Path(folder).mkdir(parents=True, exist_ok=True)
        return str(Path(folder, file))

    def to_make(self, name: str) -> str | None:
        """The folder to make; None for one on another machine's disk, or that must not be made."""
        if self._is_shadowed(name):
            return None
        if self._is_foreign(name):
            self.liberties.take(_OUTPUT, name)
            return None
        return self._find(name, beside=False) or name.replace("\\", "/")

    def private_output(self, name: str) -> str | None:
        """Where OpenSees may write this file; None if every worker would write to the same one."""
        if self._is_foreign(name):
            return None
        path = self._find(name, beside=False) or name.replace("\\", "/")
        if self.folder not in Path(path).resolve().parents:
            return None
        self.note_written(path)
        return path

    def _is_foreign(self, name: str) -> bool:
        """An absolute path, in a folder that this machine does not have."""
        if os.name != "nt" and re.match(r"[A-Za-z]:[\\/]|\\\\", name):
            return True
        path = Path(name.replace("\\", "/"))
        # By its root, since to Windows a path such as /home/someone is not absolute.
        return bool(path.root) and self.folder not in path.parents and not os.path.isdir(path.parent)  # noqa: PTH112

    def _find(self, name: str, beside: bool) -> str | None:
        if self.shadow and (written := self.shadow.written(name)):
            return written
        if os.path.lexists(name):
            return name
        parts, slashed = _parts(name), name.replace("\\", "/")
        if not parts or "\0" in name or (Path(name).root and not is_users_file(name)):
            return None
        if found := _walk(Path(Path(slashed).anchor or "."), parts):
            if slashed != name:
                self.liberties.take(_BACKSLASHES, self._shown(name))
            if not os.path.lexists(slashed):
                self.liberties.take(_CASE, self._shown(name))
            return str(found)
        found = self._beside(parts) if beside else None
        if found and group_of(name) not in self._stand_ins:
            self.liberties.take(_BESIDE, self._shown(name))
        return str(found) if found else None

    def _beside(self, parts: list[str]) -> Path | None:
        """The longest ending of a path that leads somewhere from the script, as when its project has been moved."""
        for start in range(len(parts)):
            ending = parts[start:]
            if found := _walk(Path(), ending) or _walk(self.folder, ending):
                return found
            for above in self.folder.parents[:2]:
                found = _walk(above, ending)
                # Out there, a file's name alone is too little to go by.
                if found and (len(ending) > 1 or (found.is_dir() and above == self.folder.parent)):
                    return found
        return None

    def _shown(self, name: str) -> str:
        return name.removeprefix(str(self.folder)).lstrip("\\/") if name.startswith(str(self.folder)) else name

    def _stand_in(self, name: str) -> str:
        group = group_of(name)
        if not group[1] or "\0" in name or not is_users_file(name):
            return name
        if group not in self._stand_ins:
            self.missing.append(name)
            return name
        self.stood_in.append(self._shown(name))
        nearby = self.folder in Path(name).resolve().parents and not self._is_foreign(name)
        place = name if nearby else str(self.folder / group[0].strip(".:") / _parts(name)[-1])
        path = Paths(self.folder, Liberties()).to_write(place)
        Path(path).write_text(self._stand_ins[group], encoding="ascii")
        return path


def _parts(name: str) -> list[str]:
    return [part for part in re.split(r"[\\/]+", name) if part not in ("", ".")]


def _walk(start: Path, parts: list[str]) -> Path | None:
    """The path that these parts lead to, in any letter case that leaves no doubt."""
    for part in parts:
        if not os.path.lexists(start / part):
            try:
                matches = [entry.name for entry in start.iterdir() if entry.name.lower() == part.lower()]
            except OSError:
                return None
            if len(matches) != 1:
                return None
            part = matches[0]
        start = start / part
    return start
