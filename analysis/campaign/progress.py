"""Showing how far a campaign has come: one bar in a terminal or a notebook, and a line now and then in a log."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

SECONDS_BETWEEN_LINES = 30
SECONDS_BETWEEN_UPDATES = 0.5  # of a notebook


@dataclass(frozen=True)
class Standing:
    done: int
    expected: int
    failed: int = 0
    settled: bool = True
    """False while the runs may be far more than expected."""


Report = Callable[[Standing], None]
Show = Callable[[Standing, str], None]


@contextmanager
def progress_display(shown: bool) -> Iterator[Report]:
    if not shown:
        yield lambda standing: None
        return
    console, pace = Console(stderr=True), _Pace()
    place = _in_a_notebook if console.is_jupyter else _in_a_terminal if console.is_terminal else _in_a_log
    with place(console) as show:
        yield lambda standing: show(standing, in_words(standing, pace.seconds_a_run(standing.done)))


class _Pace:
    """Timed from the first run's end, since the workers' start is not repeated."""

    def __init__(self) -> None:
        self._first_done, self._since = 0, 0.0

    def seconds_a_run(self, done: int) -> float | None:
        if not self._first_done:
            self._first_done, self._since = done, time.monotonic()
        timed = done - self._first_done
        return (time.monotonic() - self._since) / timed if timed >= 4 else None


def in_words(standing: Standing, seconds_a_run: float | None) -> str:
    failed = f", {standing.failed:,} failed" if standing.failed else ""
    if not standing.settled:
        return f"{standing.done:,} runs{failed}; the time left is known once the first records have finished"
    text = f"{standing.done:,} of about {standing.expected:,} runs{failed}"
    if seconds_a_run is None:
        return text
    return f"{text}, about {_duration(seconds_a_run * (standing.expected - standing.done))} left"


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


@contextmanager
def _in_a_terminal(console: Console) -> Iterator[Show]:
    with Progress(BarColumn(), TextColumn("{task.description}"), console=console, transient=True) as bar:
        task = bar.add_task("Starting", total=None)

        def show(standing: Standing, text: str) -> None:
            total = standing.expected if standing.settled else None  # without one, the bar only pulses
            bar.update(task, completed=standing.done, total=total, description=text)

        yield show


@contextmanager
def _in_a_log(console: Console) -> Iterator[Show]:
    printed = time.monotonic()

    def show(standing: Standing, text: str) -> None:
        nonlocal printed
        if time.monotonic() - printed > SECONDS_BETWEEN_LINES:
            console.print(text, highlight=False, soft_wrap=True)
            printed = time.monotonic()

    yield show


@contextmanager
def _in_a_notebook(console: Console) -> Iterator[Show]:
    """One output, rewritten in place. It needs no widget, and its last state stays in the saved notebook."""
    from IPython.display import DisplayHandle

    def output(text: str, bar: str = "") -> dict[str, str]:
        return {"text/plain": text, "text/html": f"{bar} {text}"}

    handle, latest, updated = DisplayHandle(), Standing(0, 0), 0.0
    handle.display(output("Starting"), raw=True)

    def show(standing: Standing, text: str) -> None:
        nonlocal latest, updated
        latest = standing
        if time.monotonic() - updated > SECONDS_BETWEEN_UPDATES:
            amount = f' value="{standing.done}" max="{max(standing.expected, 1)}"' if standing.settled else ""
            handle.update(output(text, f"<progress{amount}></progress>"), raw=True)
            updated = time.monotonic()

    ending = "Stopped. Finished runs are stored: run the cell again to resume."
    try:
        yield show
        failed = f", of which {latest.failed:,} failed" if latest.failed else ""
        ending = f"Finished: {latest.done:,} new runs{failed}."
    finally:
        handle.update(output(ending), raw=True)
