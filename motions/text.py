"""Text files as editors and spreadsheets save them. Every reader in the package decodes here."""

import codecs
import csv
import logging
import re
from collections.abc import Callable, Iterable
from pathlib import Path

from fragilis.motions import code_pages
from fragilis.motions.errors import InputError, NotARecord

LARGEST_FILE = 200 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = r"[\0-\x08\x0e-\x19]"
_DECLARED = re.compile(rb"(?:[^\r\n]*[\r\n]+)??[ \t]*#[^\r\n]{0,40}?coding[ \t]*[:=][ \t\"']*([-\w]+)")
_NAMING = "--encoding, encoding in [motions], or a first line such as # coding: gbk"
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|[-+]?(nan|inf|infinity)", re.I | re.ASCII)


def check_size(path: Path, size: int) -> None:
    if size > LARGEST_FILE:
        raise InputError(f"{path}: a file is larger than the limit of {LARGEST_FILE // 2**20} MB")


def read_bytes(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: not a file; check the path")
        check_size(path, path.stat().st_size)
        return path.read_bytes()
    except PermissionError as error:
        advice = "close it if another program has it open, or check its permissions"
        raise InputError(f"{path}: cannot be read ({error.strerror}); {advice}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None


def log_warning(message: str) -> None:
    logging.getLogger("fragilis").warning("Warning: %s", message)


def read_text(path: Path, encoding: str | None = None) -> str:
    return decoded(read_bytes(path), path, encoding)


def decoded(
    data: bytes,
    path: Path,
    encoding: str | None = None,
    *,
    expected: Iterable[str] = (),
    warn: Callable[[str], None] = log_warning,
) -> str:
    """The text of a file in any usual encoding, with every line ending as "\\n".

    `encoding` serves where the file is not Unicode. Without it the code page is the one in which the text has one
    of the `expected` names, or else the likeliest; `warn` is told where that is in doubt.
    """
    try:
        text = _unicode(data, encoding)
    except UnicodeError:
        text = "\0"
    start = data[:4096].decode("latin-1") if text is None else text[:4096]
    if re.search(_CONTROL, start) or start.startswith("%PDF"):
        raise NotARecord(f"{path}: not a text file; save it as plain text or CSV in UTF-8")
    if text is None:
        declared = _DECLARED.match(data[:500])
        encoding = declared[1].decode() if declared else encoding
        text = _as_stated(data, path, encoding) if encoding else _as_guessed(data, path, expected, warn)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.rstrip("\x1a")  # DOS's end-of-file mark


def _unicode(data: bytes, stated: str | None) -> str | None:
    """None for a text that is in some code page."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    head = data[:400]
    if head.count(0) > len(head) / 4:
        return data.decode("utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be")
    return code_pages.as_utf8(data, stated)


def _as_stated(data: bytes, path: Path, encoding: str) -> str:
    try:
        return data.decode(code_pages.as_windows_writes(encoding))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{path}, line {line}: this is not {encoding}. Name its encoding, or save it as UTF-8"
        ) from None


def _as_guessed(data: bytes, path: Path, expected: Iterable[str], warn: Callable[[str], None]) -> str:
    names = [name.lower() for name in expected if not name.isascii()]
    for text in code_pages.readings(data).values() if names else ():
        lowered = text.lower()
        if any(name in lowered for name in names):
            return text
    guess = code_pages.guess(data)
    uncommented = b"\n".join(line for line in data.splitlines() if not line.lstrip().startswith(b"#"))
    if guess.rival and not uncommented.isascii():
        warn(f"{path.name} {guess.doubt(uncommented)} Save it as UTF-8, or name its encoding: {_NAMING}.")
    return data.decode(guess.encoding, errors="replace")


def number(cell: str) -> float | None:
    """The value of a cell, with a decimal comma or a Fortran exponent if need be; None for other text."""
    plain = cell.strip().replace("−", "-").replace(",", ".").replace("D", "E").replace("d", "e")
    return float(plain) if len(plain) < 400 and _NUMBER.fullmatch(plain) else None


def delimiter(lines: list[str]) -> str | None:
    """What separates the cells of these lines; None for blanks. A title or a footer is outvoted."""
    filled = [re.sub(r'"[^"]*"', "q", line[:2000]) for line in lines[:200] + lines[200:][-200:] if line.strip()]
    for mark in ";\t|":
        if sum(mark in line.strip(" ") for line in filled) > len(filled) / 2:
            return mark
    with_commas = [line for line in filled if "," in line]
    if len(with_commas) <= len(filled) / 2:
        return None
    # "0,01  0,25" is two numbers with decimal commas.
    decimal = sum(bool(re.search(r"\d,\d[\dEeDd+-]* +[-+]?\d*,\d", line)) for line in with_commas)
    return None if decimal > len(with_commas) / 2 else ","


def split(line: str, mark: str | None) -> list[str]:
    """The cells of one line, unquoted and stripped."""
    if mark is None:
        return [
            cell.strip('"') for cell in re.sub(r"(?<! ) +(?=[\[(])", "", line).split()
        ]  # units stay with their name
    try:
        cells = next(csv.reader([line], delimiter=mark, skipinitialspace=True)) if '"' in line else None
    except csv.Error:
        cells = None
    return [cell.strip() for cell in cells or line.split(mark)]
