"""The files that a folder, a glob or an archive holds. Archives are read in memory, and never unpacked."""

import glob
import gzip
import io
import lzma
import os
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path, PurePosixPath
from typing import IO

from fragilis.motions import code_pages
from fragilis.motions.errors import InputError
from fragilis.motions.sets.p695 import BUILT_IN
from fragilis.motions.text import LARGEST_FILE, check_size, log_warning, read_bytes

LARGEST_EXPANSION, MOST_FILES, DEEPEST = 4 * 2**30, 50_000, 3
MOST_COMPRESSED = 300  # for over 20 MB; records shrink by under 30 times
_UNICODE_NAME = 0x800
_DAMAGE = (
    zipfile.BadZipFile,
    tarfile.TarError,
    zlib.error,
    lzma.LZMAError,
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
)


@dataclass(frozen=True)
class File:
    """`path` runs on through any archive. A file on the disk is read only when it is wanted."""

    path: Path
    content: bytes | None = None

    def read(self) -> bytes:
        return read_bytes(self.path) if self.content is None else self.content


class Folder(Mapping[str, File]):
    """What lies in one folder, by name in lower case. It is quick to make, since every record needs one."""

    def __init__(self, path: Path, encoding: str | None) -> None:
        self._path = path
        self._members: dict[str, File] = {}
        try:
            names = os.listdir(path)  # noqa: PTH208
        except OSError:  # it lies in an archive, or may not be listed
            names = []
        self._names = {
            (name if name.isascii() else readable(Path(name), encoding).name).lower(): name for name in names
        }

    def add(self, file: File) -> None:
        """A member of an archive, which the disk does not show."""
        self._names[file.path.name.lower()] = file.path.name
        self._members[file.path.name.lower()] = file

    def __getitem__(self, name: str) -> File:
        return self._members.get(name) or File(self._path / self._names[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def normal(path: Path) -> Path:
    return Path(os.path.normpath(path))


def readable(path: Path, encoding: str | None) -> Path:
    """A zip from Windows that is unpacked on Linux can leave names in a code page. This decodes them."""
    if not any("\udc80" <= letter <= "\udcff" for letter in str(path)):
        return path
    parts = [_decoded_names([os.fsencode(part)], encoding)[0][0] for part in path.parts]
    return Path(*parts)


def _decoded_names(names: list[bytes], encoding: str | None) -> tuple[list[str], str]:
    """An archive's names, which are all in one encoding; and any doubt of which."""
    joined, doubt = b"\n".join(names), ""
    text = code_pages.as_utf8(joined, encoding)
    if text is None:
        stated = code_pages.as_windows_writes(encoding) if encoding else None
        if stated == "cp1251":  # which is that of the files' text: the names may be in DOS's
            stated = code_pages.guess(joined, ("cp866", "cp1251")).encoding
        guess = code_pages.Guess(stated) if stated else code_pages.guess(joined, code_pages.FOR_ZIP_NAMES)
        encoding, doubt = guess.encoding, guess.doubt(joined) if guess.rival else ""
    return [name.decode(encoding if text is None and encoding else "utf-8", "replace") for name in names], doubt


def _hidden(name: str) -> bool:
    return any(part.startswith((".", "~$", "__MACOSX")) and part != ".." for part in PurePosixPath(name).parts)


def paths_of(source: Path, folder: Path) -> list[Path]:
    """Those in a folder and its subfolders, but for any campaign's; or those that a glob matches."""
    path = folder / source.expanduser()
    if path.is_dir():
        found = [each for each in path.rglob("*") if not _hidden(each.relative_to(path).as_posix())]
        campaigns = {each.parent for each in found if each.name == "campaign.sqlite"}
        found = [each for each in found if campaigns.isdisjoint(each.parents)]
    else:
        matches = glob.glob(str(source.expanduser()), root_dir=folder, recursive=True)  # noqa: PTH207
        found = [folder / match for match in matches]
    if len(found) > MOST_FILES:
        raise InputError(f"{path}: more than the limit of {MOST_FILES:,} files. Name a smaller folder")
    if files := sorted(each for each in found if each.is_file()):
        return files
    near = get_close_matches(str(source), BUILT_IN, n=1)
    advice = f"Did you mean {near[0]!r}?" if near else f"Check the path, or use {' or '.join(BUILT_IN)}"
    raise InputError(f"no record file found at {path}. {advice}")


def _kind(file: File) -> str | None:
    """Of archive, by content. A spreadsheet or a document is a zip too, but not one of records."""
    try:
        with file.path.open("rb") if file.content is None else io.BytesIO(file.content) as stream:
            head = stream.read(512)
    except OSError:
        return None
    if head.startswith((b"PK\3\4", b"PK\5\6")):
        return (
            None if file.path.suffix.lower() in (".xlsx", ".xlsm", ".ods", ".docx", ".pptx", ".npz", ".kmz") else "zip"
        )
    return "gzip" if head.startswith(b"\x1f\x8b") else "tar" if head[257:262] == b"ustar" else None


def is_archive(path: Path) -> bool:
    return bool(_kind(File(path)))


class Opener:
    """Opens archives within archives, inside one allowance for them all."""

    def __init__(self, encoding: str | None = None, warn: Callable[[str], None] = log_warning) -> None:
        self._encoding, self._warn = encoding, warn
        self._bytes = self._files = 0

    def contents(self, file: File, depth: int = 0) -> Iterator[File]:
        if not (kind := _kind(file)):
            path = readable(file.path, self._encoding)
            yield file if path == file.path else File(path, file.read())
            return
        if depth > DEEPEST:
            raise InputError(f"{file.path}: archives lie more than {DEEPEST} deep. Unpack it")
        try:
            with file.path.open("rb") if file.content is None else io.BytesIO(file.content) as stream:
                members = sorted(self._members(file.path, kind, stream), key=lambda each: each.path)
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(f"{file.path}: the archive cannot be read ({error}). Download it again") from None
        for member in members:
            yield from self.contents(member, depth + (kind != "gzip" or member.path.suffix != ".tar"))

    def _allow(self, path: Path, sizes: list[int], packed: int) -> None:
        self._bytes, self._files = self._bytes + sum(sizes), self._files + len(sizes)
        if self._bytes > LARGEST_EXPANSION or sum(sizes) > max(20 * 2**20, MOST_COMPRESSED * packed):
            raise InputError(
                f"{path}: it expands past the limit of {LARGEST_EXPANSION // 2**30} GB, or of {MOST_COMPRESSED} times "
                "its size. Unpack what you need"
            )
        if self._files > MOST_FILES:
            raise InputError(f"{path}: more than the limit of {MOST_FILES:,} files. Unpack what you need")
        check_size(path, max(sizes, default=0))

    def _names(self, path: Path, names: list[bytes]) -> list[str]:
        decoded, doubt = _decoded_names(names, self._encoding)
        if doubt:
            self._warn(f"A name in {path.name} {doubt} Name its encoding: --encoding, or encoding in [motions].")
        return decoded

    def _members(self, path: Path, kind: str, stream: IO[bytes]) -> Iterator[File]:
        packed = stream.seek(0, io.SEEK_END)
        stream.seek(0)
        if kind == "gzip":
            content = gzip.GzipFile(fileobj=stream).read(
                min(max(20 * 2**20, MOST_COMPRESSED * packed), LARGEST_FILE) + 1
            )
            self._allow(path, [len(content)], packed)
            yield File(path.with_suffix(".tar" if path.suffix == ".tgz" else ""), content)
        elif kind == "zip":
            with zipfile.ZipFile(stream) as archive:
                own = [each for each in archive.infolist() if not each.is_dir() and not _hidden(each.filename)]
                self._allow(path, [each.file_size for each in own], packed)
                # Python takes a name that is not marked as Unicode for cp437, which loses none of its bytes.
                unmarked = [entry for entry in own if not entry.flag_bits & _UNICODE_NAME]
                decoded = self._names(path, [entry.orig_filename.encode("cp437") for entry in unmarked])
                names = dict(zip(unmarked, decoded, strict=True))
                for entry in own:
                    with archive.open(entry) as member:
                        yield File(_inside(path, names.get(entry, entry.filename)), member.read(entry.file_size + 1))
        else:
            with tarfile.open(fileobj=stream, mode="r:", encoding="utf-8") as tape:
                plain = [each for each in tape if each.isfile() and not _hidden(each.name)]
                self._allow(path, [each.size for each in plain], packed)
                decoded = self._names(path, [item.name.encode("utf-8", "surrogateescape") for item in plain])
                for item, name in zip(plain, decoded, strict=True):
                    yield File(_inside(path, name), (tape.extractfile(item) or io.BytesIO()).read())


def _inside(archive: Path, name: str) -> Path:
    return archive.joinpath(
        *(part for part in name.replace("\\", "/").split("/") if part.strip(".") and ":" not in part)
    )
