"""PEER strong-motion files (AT2), from the old database and from NGA."""

import re

import numpy as np

from fragilis.motions.errors import InputError
from fragilis.motions.formats.options import Options
from fragilis.motions.record import Record
from fragilis.motions.text import number
from fragilis.motions.units import Array

_STEP = r"(\d*[.,]?\d+(?:[eEdD][-+]?\d+)?)"
_COUNT_LINES = (
    re.compile(rf"NPTS\s*=\s*(\d+)[\s,;]*DT\s*=\s*{_STEP}", re.I),
    re.compile(rf"^\W*(\d+)[\s,;]+{_STEP}[\s,;]+NPTS\b", re.I),
)
_TITLE = re.compile(r"(?P<event>.+\d+/\d+/\d+[^,]*(?:, *\d+:\d+)?),(?P<station>.+),(?P<component>[^,]+)")


def _count_line(lines: list[str]) -> tuple[int, re.Match[str]] | None:
    for index, line in enumerate(lines[:40]):
        for pattern in _COUNT_LINES:
            if match := pattern.search(line):
                return index, match
    return None


def detect(lines: list[str]) -> bool:
    return _count_line(lines) is not None


def read(lines: list[str], options: Options) -> list[Record]:
    found = _count_line(lines)
    assert found is not None
    index, match = found
    header = "\n".join(lines[:index])
    if quantity := re.search(r"^\W*(velocity|displacement)\b", header, re.I | re.M):
        raise InputError(f"this is a {quantity[1].lower()} history. Use the acceleration file (AT2) instead")

    count, values = int(match[1]), _samples(lines, index + 1)
    if values.size < count or values[count:].any():  # some files fill their last line with zeros
        raise InputError(
            f"line {index + 1} promises {count} samples, but the file holds {values.size}. "
            "It is cut short or was edited: download it again"
        )
    title = next(filter(None, (_TITLE.fullmatch(line.strip()) for line in lines[:index])), None)
    event, station, component = (part.strip() for part in title.groups()) if title else ("", "", "")
    return [
        Record(
            options.name,
            number(match[2]) or 0.0,
            values[:count],
            options.units_for(header if re.search(r"/\s*s|gal\b", header, re.I) else "units of g"),
            # Old titles add the station's code after the component.
            recording=f"{event}, {station}" if title else "",
            event=event,
            station=station,
            component=component.partition(" (")[0],
            format="peer",
        )
    ]


def _samples(lines: list[str], start: int) -> Array:
    end = len(lines)
    while end > start and not re.match(r"\s*[-+−]?[.,]?\d", lines[end - 1]):  # a footer
        end -= 1
    try:
        return np.array(" ".join(lines[start:end]).split(), dtype=float)
    except ValueError:
        pass
    values = []
    for line_number, line in enumerate(lines[start:end], start + 1):
        for cell in re.sub(r"(?<=\d)-", " -", line).split():  # full fields touch
            value = number(cell)
            if value is None:
                raise InputError(f"line {line_number}: {cell[:30]!r} is not a number; mend it")
            values.append(value)
    return np.array(values)
