"""What the benchmarks share."""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")


def timed(action: Callable[..., T], *arguments: Any, **options: Any) -> tuple[float, T]:
    """The seconds that a call takes, and its value."""
    started = time.perf_counter()
    result = action(*arguments, **options)
    return time.perf_counter() - started, result


def run_parts(*parts: Callable[[Path], None]) -> None:
    """Run the parts named on the command line, or all of them, each in a scratch folder."""
    by_name = {part.__name__: part for part in parts}
    if not set(sys.argv[1:]) <= set(by_name):
        sys.exit(f"Choose from: {', '.join(by_name)}")
    for name in sys.argv[1:] or by_name:
        with tempfile.TemporaryDirectory() as scratch:
            by_name[name](Path(scratch))
        sys.stdout.flush()
