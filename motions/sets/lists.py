"""Plain lists that accompany records: of names, of steps, of scale factors, and of times."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from fragilis.motions.errors import InputError
from fragilis.motions.formats.columns import LONGEST_STEP
from fragilis.motions.record import check_count
from fragilis.motions.text import number
from fragilis.motions.units import Array

FIRST_TIMES = 1000  # that fix the step
PRINTED = 1e-4  # relative error of a time with five digits, which past 100 s cannot show a step of 0.005 s


@dataclass(frozen=True)
class Entries:
    """A file's numbers, and the line of each."""

    path: Path
    values: Array
    lines: list[int]

    def error(self, index: int, message: str) -> InputError:
        return InputError(f"{self.path}, line {self.lines[index]}: {message}")

    def steps(self) -> Self:
        """The same, once each is known to be a time step."""
        is_step = (self.values > 0) & (self.values <= LONGEST_STEP)
        if not is_step.all():
            first = int(is_step.argmin())
            raise self.error(first, f"{self.values[first]:g} is not a time step. Give seconds, up to {LONGEST_STEP}")
        return self

    def only(self, what: str) -> float:
        if self.values.size != 1:
            raise InputError(f"{self.path}: it holds {self.values.size} numbers. Keep only the record's {what}")
        return float(self.values[0])

    def one_for_each(self, names: list[str], name_list: Path, what: str) -> list[float]:
        count = self.values.size
        if count != len(names):
            length = "shorter" if count < len(names) else "longer"
            raise InputError(
                f"{self.path}: it has {count} {what}{'s' * (count != 1)}, so it is {length} than {name_list.name}, "
                f"which names {len(names)} records. Give one {what} for each name, in the same order"
            )
        return self.values.tolist()


def names_in(text: str) -> list[str]:
    """Each line's file name, without any folder."""
    lines = [line.strip(" \t,;\"'\xa0") for line in text.split("\n")]
    return [re.split(r"[\\/]", line)[-1] for line in lines if line and not line.startswith(("# ", "sep="))]


def numbers_in(text: str, path: Path) -> Entries:
    """One number to a line, or all on one line. Text above the first is passed over."""
    rows = [(line_number, line.strip(' \t,;"\xa0')) for line_number, line in enumerate(text.split("\n"), 1)]
    rows = [(line_number, line) for line_number, line in rows if line and not line.startswith("# ")]
    check_count(len(rows))
    while (
        rows and re.match(r"[\W_]*[^\W\d_]", rows[0][1]) and not re.match(r"#?(n/?a|inf|ref|val|div)", rows[0][1], re.I)
    ):
        del rows[0]
    if len(rows) == 1 and number(rows[0][1]) is None:
        line_number, line = rows[0]
        rows = [(line_number, cell) for cell in re.split(r"[\s,;]+" if "." in line else r"[\s;]+", line)]
    if not rows:
        raise InputError(f"{path}: it holds no number. Copy it again from where the records came")
    values = []
    for line_number, cell in rows:
        value = number(cell)
        if value is None or not np.isfinite(value):
            raise InputError(f"{path}, line {line_number}: {cell[:40]!r} is not a number. Give one number to a line")
        values.append(value)
    return Entries(path, np.array(values), [line_number for line_number, _ in rows])


def step_of_times(times: Entries) -> float:
    """The even step, in s, of a list of times. Late ones are often printed too coarsely to show it."""
    elapsed = times.values - times.values[0]
    last = min(FIRST_TIMES, elapsed.size - 1)
    step = float(f"{elapsed[last] / last:.9g}")
    allowed = 0.21 * step + PRINTED * np.abs(times.values)
    if (np.abs(elapsed - step * np.arange(elapsed.size)) > allowed).any():
        steps = np.diff(elapsed)
        usual = np.median(steps)
        worst = int((np.abs(steps - usual) - 2 * allowed[1:]).argmax())
        raise times.error(
            worst + 1,
            f"the time step is {steps[worst]:g}, but {usual:g} elsewhere. Resample the record at an even step",
        )
    if not 0 < step <= LONGEST_STEP:
        raise times.error(1, f"the times rise by {step:g} a row. Give them in seconds")
    return step
