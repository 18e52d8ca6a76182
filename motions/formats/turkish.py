"""The older text files of Turkey's national strong-motion network: a header, then N-S, E-W and U-D columns in gal."""

import re

from fragilis.motions.errors import InputError
from fragilis.motions.formats.options import Options
from fragilis.motions.formats.samples import NUMBER, check_peak, end_of_numbers, find, heads, numbers, stated
from fragilis.motions.record import Record
from fragilis.motions.units import Array

HEADER = 50  # lines within which the samples start
_DIRECTION = r"N-S|E-W|U-D"


def detect(lines: list[str]) -> bool:
    header = heads(lines, HEADER)
    return bool(
        find(r"STRONG\W+GROUND\W+MOTION\W+RECORDS\W+OF\W+T", header) and find(r"^\W*NUMBER\W+OF\W+DATA", header)
    )


def read(lines: list[str], options: Options) -> list[Record]:
    header = heads(lines, HEADER)
    titles = find(rf"^(\W*({_DIRECTION}))+\W*$", header)
    if not titles:
        raise InputError("the line that names its columns, N-S E-W U-D, is missing. Download the file again")
    start = titles[0] + 1
    directions = re.findall(_DIRECTION, titles[1][0].upper())

    count_line, count = _field(header, r"NUMBER\W+OF\W+DATA")
    size = stated(count, "count", count_line)
    step_line, step = _field(header, r"SAMPLING\W+INTERVAL")
    dt = stated(step, "time step", step_line)
    values = numbers(lines, start, end_of_numbers(lines, start))
    if values.size != size * len(directions):
        raise InputError(
            f"line {count_line + 1} promises {size:.0f} samples in each of {len(directions)} columns, but the file "
            f"holds {values.size} in all. It is cut short or was edited: download it again"
        )
    columns = dict(zip(directions, values.reshape(-1, len(directions)).T, strict=True))

    peak_line, peaks = _field(header, r"(?:RAW\W+)?PGA\W+VALUES")
    for direction, peak in re.findall(rf"\(({_DIRECTION})\)[\s,;]*({NUMBER})", peaks.upper()):
        if direction in columns:
            _check_raw_peak(columns[direction], peak, peak_line)

    if options.column is not None:
        if not 0 <= options.column < len(directions):
            raise InputError(f"column {options.column} is not there: the file has {len(directions)}, counted from 0")
        directions = [directions[options.column]]
    event = _field(header, r"EARTHQUAKE\W+DATE")[1]
    station = _field(header, r"STATION\W+ID")[1]
    return [
        Record(
            options.name,
            dt,
            columns[direction],
            "gal",
            recording=f"{event}, {station}" if event and station else options.name + " (N-S, E-W)",
            event=event,
            station=station,
            component=direction.replace("-", ""),
            format="turkish",
        )
        for direction in directions
    ]


def _field(header: list[str], key: str) -> tuple[int, str]:
    """The line's index and what follows its colon; empty if there is no such line."""
    found = find(rf"^\W*{key}[^:]*:[\s,;\"]*(.*)", header)
    return (found[0], found[1][1]) if found else (0, "")


def _check_raw_peak(values: Array, peak: str, line: int) -> None:
    """Raw samples keep the sensor's offset, and the header does not say whether its peak does."""
    try:
        check_peak(values - values.mean(), peak, line)
    except InputError:
        check_peak(values, peak, line)
