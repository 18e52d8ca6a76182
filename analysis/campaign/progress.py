"""Showing how far a campaign has come: a bar in a terminal or notebook, and a line now and then in a log."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

Report = Callable[[int, int, int], None]
"""Takes the runs made, the runs expected, and how many failed."""

SECONDS_BETWEEN_LINES = 30


@contextmanager
def progress_display(shown: bool) -> Iterator[Report]:
    console = Console(stderr=True)
    live = shown and (console.is_terminal or console.is_jupyter)
    started = printed = time.monotonic()
    columns = BarColumn(), TextColumn("{task.description}")
    with Progress(*columns, console=console, transient=True, disable=not live) as bar:
        task = bar.add_task("Starting", total=None)

        def report(done: int, expected: int, failed: int) -> None:
            nonlocal printed
            now = time.monotonic()
            text = f"{done:,} of about {expected:,} runs" + (f", {failed:,} failed" if failed else "")
            if done:
                text += f", {timedelta(seconds=round((now - started) / done * (expected - done)))} left"
            bar.update(task, completed=done, total=expected, description=text)
            if shown and not live and now - printed > SECONDS_BETWEEN_LINES:
                console.print(text, highlight=False)
                printed = now

        yield report
