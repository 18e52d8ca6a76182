"""Gathering a set of horizontal records, with an account of all that was left out."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fragilis.motions.code_pages import check_encoding
from fragilis.motions.errors import InputError, NotAcceleration, NotARecord
from fragilis.motions.formats.options import Options
from fragilis.motions.record import Record
from fragilis.motions.sets.files import MOST_FILES, File, Opener, is_archive, normal, paths_of, readable
from fragilis.motions.sets.listing import records_html
from fragilis.motions.sets.manifest import Manifest, Row, is_manifest, read_manifest
from fragilis.motions.sets.neighbours import Neighbours
from fragilis.motions.sets.p695 import BUILT_IN, built_in
from fragilis.motions.sets.pairs import is_vertical
from fragilis.motions.sets.single import has_foreign_names, listed_channels
from fragilis.motions.text import decoded, read_bytes

Source = str | PathLike[str] | Record
RECORD_SUFFIXES = {".at2", ".v2", ".v2a", ".v2c", ".smc", ".asc", ".acc", ".ns", ".ew", ".ns2", ".ew2"}
MOST_NAMED = 3


class RecordSet(list[Record]):
    """A list of records. `left_out` has each file or channel that is not among them, with the reason.

    `scales` has the factors that a manifest or the set's own list gives, by record name. They are not applied.
    `verticals` has the vertical channels.
    """

    def __init__(self) -> None:
        super().__init__()
        self.left_out: list[tuple[str, str]] = []
        self.warnings: list[str] = []
        self.scales: dict[str, float] = {}
        self.verticals: list[Record] = []
        self._prescaled: set[str] = set()

    def _repr_html_(self) -> str:
        return records_html(self, self.summary())

    def scale_to_apply(self, name: str) -> float | None:
        """A record's listed factor; 1 if its file was written with that factor already in it."""
        return 1.0 if name in self._prescaled else self.scales.get(name)

    def summary(self) -> list[str]:
        """The warnings, and a sentence for each reason why something was left out."""
        by_reason: dict[str, list[str]] = defaultdict(list)
        for name, reason in self.left_out:
            by_reason[reason.partition(" of ")[0] if reason.startswith("a duplicate") else reason].append(name)
        return [
            f"Left out of the set, as {reason}: {', '.join(names[:MOST_NAMED])}"
            + (f" and {len(names) - MOST_NAMED:,} more." if len(names) > MOST_NAMED else ".")
            for reason, names in by_reason.items()
        ] + self.warnings


def load_records(
    sources: Source | Iterable[Source],
    *,
    folder: str | PathLike[str] = ".",
    dt: float | None = None,
    units: str | None = None,
    column: int | None = None,
    skip_rows: int = 0,
    encoding: str | None = None,
) -> RecordSet:
    """Gather horizontal records from built-in sets, files, folders, globs, zips, manifests and `Record` objects.

    Paths are relative to `folder`. The other arguments are those of `read`. One error lists every bad file.
    """
    return gather(sources, Path(folder), Options("", dt, units, column, skip_rows), encoding)


def gather(
    sources: Source | Iterable[Source],
    folder: Path,
    options: Options,
    encoding: str | None,
    *,
    vertical: bool = False,
    scaling: bool = False,
) -> RecordSet:
    """`vertical` and `scaling` are for a study that uses the vertical channels, and the listed scale factors."""
    if encoding is not None:
        check_encoding(encoding)
    gatherer = _Gatherer(folder, options, encoding, vertical, scaling)
    for source in [sources] if isinstance(sources, str | PathLike | Record) else sources:
        with gatherer.noting():
            gatherer.add(source)
    return gatherer.finished()


def is_set(source: str) -> bool:
    """Whether this names anything but one file of a record."""
    path = Path(source)
    if not path.is_file():
        return source in BUILT_IN or path.is_dir() or bool(set(source) & set("*?["))
    return is_archive(path) or is_manifest(decoded(read_bytes(path), path, warn=lambda _: None))


class _Gatherer:
    def __init__(self, folder: Path, options: Options, encoding: str | None, vertical: bool, scaling: bool) -> None:
        self.folder, self.options, self.encoding = folder, options, encoding
        self.vertical, self.scaling = vertical, scaling
        self.found, self.problems = RecordSet(), list[str]()
        self.opener = Opener(encoding, self.found.warnings.append)
        self.neighbours = Neighbours(encoding, self.found.warnings.append)
        self._paths: list[Path | None] = []
        self._scales: list[float | None] = []
        self._alike: dict[tuple[Any, ...], list[Record]] = defaultdict(list)

    @contextmanager
    def noting(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.problems.append(str(error))

    def add(self, source: Source) -> None:
        if isinstance(source, Record) or (isinstance(source, str) and source in BUILT_IN):
            for record in [source] if isinstance(source, Record) else built_in(str(source)):
                if self.vertical and is_vertical(record):
                    self.found.verticals.append(record)
                else:
                    self._keep(record, None, asked=True)
            return
        path = self.folder / Path(source).expanduser()
        if not path.is_file() or is_archive(path):
            self._search([path] if path.is_file() else paths_of(Path(source), self.folder))
            return
        file = File(readable(path, self.encoding), read_bytes(path))
        manifest = self._read_manifest(file, islice(path.parent.rglob("*"), MOST_FILES))
        if manifest:
            self._follow(manifest, {})
        else:
            self._take(file, Row("", 0), asked=True)

    def _shown(self, path: Path) -> str:
        return (path.relative_to(self.folder) if path.is_relative_to(self.folder) else path).as_posix()

    def _search(self, paths: list[Path]) -> None:
        files: dict[Path, File] = {}
        for path in paths:
            with self.noting():
                files |= {normal(file.path): file for file in self.opener.contents(File(path))}
        self.neighbours.include(files.values())
        files = self._without_lists(files)
        tables = [
            file
            for file in files.values()
            if file.path.suffix.lower() in (".csv", ".tsv") or "manifest" in file.path.name.lower()
        ]
        rows, listed = dict[Path, Row](), False
        for manifest in filter(None, [self._manifest_in(table, files) for table in tables]):
            del files[normal(manifest.path)]
            own = {normal(manifest.path.parent / row.file): row for row in manifest.rows}
            if manifest.from_peer:
                rows |= self._from_peer(manifest, files)
            elif own.keys() & files.keys() or manifest.problems:
                self._follow(manifest, files)
                files, listed = {path: file for path, file in files.items() if path not in own}, True
            else:
                self.found.left_out.append((self._shown(manifest.path), "a table of other files"))
        if listed:
            self.found.left_out += [(self._shown(file.path), "not in the manifest") for file in files.values()]
        else:
            self._sift(files, rows)

    def _without_lists(self, files: dict[Path, File]) -> dict[Path, File]:
        """Without those that only describe the others."""
        lists = {path for path in files if self.neighbours.describes_others(path)}
        for path in sorted(lists):
            with self.noting():
                absent = self.neighbours.absent(path)
                if absent:
                    self.found.warnings.append(
                        f"{path.name} lists {len(absent)} files that are not here, as {absent[0]}."
                    )
        # EzGM keeps the archive that it downloaded beside the scaled records that it made of it.
        selections = {path.parent for path in lists if path.name.lower().startswith("gmr_")}
        others = {}
        for path, file in files.items():
            downloads = [folder for folder in path.parents if folder.name.lower().startswith("unscaled_records")]
            if any(folder.parent in selections for folder in downloads):
                self.found.left_out.append((self._shown(path), "an original of the listed records"))
            elif path not in lists:
                others[path] = file
        return others

    def _read_manifest(self, file: File, nearby: Iterable[Path]) -> Manifest | None:
        """None for any other file. The names of the files `nearby` can show which code page it is in."""
        data = file.read()
        if not is_manifest(decoded(data, file.path, self.encoding, warn=lambda _: None)):
            return None
        stems = (path.stem for path in nearby)
        text = decoded(data, file.path, self.encoding, expected=stems, warn=self.found.warnings.append)
        return read_manifest(text, file.path)

    def _manifest_in(self, file: File, files: dict[Path, File]) -> Manifest | None:
        with self.noting():
            try:
                return self._read_manifest(file, files)
            except NotARecord:
                return None
        return Manifest(file.path, [], [])

    def _from_peer(self, manifest: Manifest, files: dict[Path, File]) -> dict[Path, Row]:
        """PEER's table only adds to what its files say. It may list more than were downloaded."""
        present = {path.name.lower(): path for path in files if path.is_relative_to(normal(manifest.path.parent))}
        rows = {Path(row.file).name.lower(): row for row in manifest.rows}
        if absent := [row.file for name, row in rows.items() if name not in present and not row.vertical]:
            self.found.warnings.append(
                f"{manifest.path.name} lists {len(absent)} files that are not here, as {absent[0]}."
            )
        self._note_scales(manifest)
        return {present[name]: row for name, row in rows.items() if name in present}

    def _note_scales(self, manifest: Manifest) -> None:
        if manifest.scaled and not self.scaling:
            self.found.warnings.append(
                f"The records are unscaled: the factors in {manifest.path.name} are not applied. "
                "A cloud takes them with motions.listed_scales."
            )

    def _sift(self, files: dict[Path, File], rows: dict[Path, Row]) -> None:
        before, unreadable = len(self._paths), []
        for key in self._in_listed_order(list(files)):
            file = files[key]
            with self.noting():
                try:
                    self._take(file, rows.get(key, Row("", 0)), asked=False)
                except NotAcceleration:
                    self.found.left_out.append((self._shown(file.path), "no corrected acceleration history"))
                except NotARecord as error:
                    unreadable.append((file.path, _has_text(file), str(error)))
        # An empty or a binary file that is named like the records is more likely a damaged one than a stray.
        suffixes = {path.suffix.lower() for path in self._paths[before:] if path} | {".txt", ".dat"}
        for path, has_text, problem in unreadable:
            if path.suffix.lower() in RECORD_SUFFIXES or (path.suffix.lower() in suffixes and not has_text):
                self.problems.append(problem)
            else:
                self.found.left_out.append((self._shown(path), "no record"))

    def _in_listed_order(self, paths: list[Path]) -> list[Path]:
        """The records of a list of names take its order. All others keep their places."""
        places = {path: self.neighbours.place(path) for path in paths}
        listed = [path for path in paths if places[path]]
        in_order = iter(sorted(listed, key=lambda path: (path.parent, places[path])))
        return [next(in_order) if places[path] else path for path in paths]

    def _follow(self, manifest: Manifest, files: dict[Path, File]) -> None:
        self.problems += manifest.problems
        self.found.warnings += manifest.warnings
        self._note_scales(manifest)
        for row in manifest.rows:
            if row.vertical and not self.vertical:
                continue
            path = manifest.path.parent / row.file
            try:
                file = files.get(normal(path), File(path))
                self._take(File(path, file.read()), row, asked=True)
            except InputError as error:
                self.problems.append(f"{manifest.path}, line {row.line}: {error}")

    def _take(self, file: File, row: Row, asked: bool) -> None:
        """`asked` is for a file that was named, and not found. Nothing of it is left out but a vertical channel."""
        path, doubts = file.path, list[str]()
        text = decoded(file.read(), path, self.encoding, warn=doubts.append)
        options = {key: value for key, value in row.options.items() if key != "channel"}
        reading = replace(self.options, name=path.stem, **options)
        channel, own_step = row.options.get("channel"), row.options.get("dt")
        records, listing = listed_channels(text, path, reading, self.neighbours, channel, own_step)
        scale = row.scale or (listing.scale if listing else None)
        for record in records:
            name = self._shown(path) + f" ({record.component})" * (len(records) > 1)
            if has_foreign_names(record):
                self.found.warnings += doubts
            if listing and listing.dt and not np.isclose(listing.dt, record.dt, rtol=2e-3):
                self.found.warnings.append(
                    f"{name} keeps its own step of {record.dt:g} s, though {listing.source.name} gives {listing.dt:g}."
                )
            if "dt" in options and not np.isclose(options["dt"], record.dt, rtol=1e-4):
                raise InputError(f"{path} states a step of {record.dt:g} s, not {options['dt']:g}. Mend the manifest")
            if row.fields.get("weight") == 0:
                self.found.left_out.append((name, "of no weight"))
                continue
            fields = row.fields | (
                {"name": f"{row.fields['name']}.{record.component}"} if records[1:] and "name" in row.fields else {}
            )
            record = record.changed(**fields) if fields else record
            vertical = row.vertical or is_vertical(record)
            in_borehole = record.station.endswith(" borehole") and not asked
            if vertical and not in_borehole:
                self.found.verticals.append(record)
                if self.vertical:
                    continue
            if (vertical and (records[1:] or not asked)) or in_borehole:
                self.found.left_out.append((name, "vertical" if vertical else "from a borehole"))
            else:
                self.found.warnings += [f"{name} is vertical, but shakes the model sideways."] * vertical
                self._keep(record, path, asked, scale)

    def _keep(self, record: Record, path: Path | None, asked: bool, scale: float | None = None) -> None:
        own = record.acceleration
        peak = int(np.abs(own).argmax())
        alike = self._alike[record.npts, float(f"{record.dt:.6g}"), peak]
        for other in alike:
            factor = own[peak] / other.acceleration[peak]
            if np.allclose(own, factor * other.acceleration, rtol=0, atol=1e-3 * abs(own[peak])):
                same = abs(factor - 1) < 1e-3
                if same and path and (not asked or record.name == other.name):
                    self.found.left_out.append((self._shown(path), f"a duplicate of {other.name}"))
                    return
                copy = "a duplicate" if same else "a scaled copy"
                self.found.warnings.append(f"{record.name} is {copy} of {other.name}, but counts as another record.")
                break
        alike.append(record)
        self.found.append(record)
        self._paths.append(path)
        self._scales.append(scale)

    def finished(self) -> RecordSet:
        if self.problems:
            raise InputError("\n".join(dict.fromkeys(self.problems)))
        if not self.found:
            raise InputError(" ".join(["no horizontal record was found.", *self.found.summary()]))
        counts = Counter(record.name for record in self.found)
        for index, (record, path) in enumerate(zip(self.found, self._paths, strict=True)):
            if counts[record.name] > 1 and path:
                self.found[index] = record.changed(name=self._shown(path) + record.name.removeprefix(path.stem))
                self.found.warnings.append(f"More than one record is named {record.name}, so they go by their paths.")
        if clashes := [name for name, count in Counter(record.name for record in self.found).items() if count > 1]:
            raise InputError(f"more than one record is named {clashes[0]!r}: rename it, or list it only once")
        self.found.warnings = list(dict.fromkeys(self.found.warnings))
        scales = zip(self.found, self._scales, strict=True)
        self.found.scales = {record.name: scale for record, scale in scales if scale}
        for record, path in zip(self.found, self._paths, strict=True):
            if path and record.name in self.found.scales and self.neighbours.is_already_scaled(path):
                self.found._prescaled.add(record.name)
        return self.found


def _has_text(file: File) -> bool:
    try:
        return bool(decoded(file.read(), file.path, warn=lambda _: None).strip())
    except NotARecord:
        return False
