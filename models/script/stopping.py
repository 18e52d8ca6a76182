"""Stopping a script: at its own earthquake, whatever it catches, and when it never ends."""

import ast
import linecache
import math
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FrameType
from typing import Any

from fragilis.models.locality import is_users_file
from fragilis.models.script.earthquake import EarthquakeReached
from fragilis.models.script.ticking import every_half_second

NEVER_ENDS = "seems never to end"


class NeverEnds(BaseException):
    """It is no Exception, so that a script's loop does not catch it and go on."""


def check_progress(latest: float, idle_limit: float) -> None:
    if time.monotonic() - latest > idle_limit:
        raise NeverEnds(
            f"the script has got no further with its model for {idle_limit:g} s, and {NEVER_ENDS}. "
            "If it does need so long here, raise model.idle_limit"
        )


def users_line(frames: traceback.StackSummary) -> str:
    """The innermost line of the user's own code, as in "frame.py, line 12"."""
    own = [frame for frame in frames if is_users_file(frame.filename)]
    return f"{Path(own[-1].filename).name}, line {own[-1].lineno}" if own else ""


class Brake:
    """Once applied, no further line of the script runs, not even under `except:` or `finally:`."""

    def __init__(self) -> None:
        self._frames: set[FrameType] = set()
        self._hooks: tuple[Any, Any] | None = None
        self._reason: BaseException = EarthquakeReached()
        self._outside: set[FrameType] = set()

    @contextmanager
    def ready(self) -> Iterator[None]:
        # The user's own program may be further out, and must go on.
        self._outside = {frame for frame, _ in traceback.walk_stack(sys._getframe())}
        try:
            yield
        finally:
            if self._hooks:
                sys.setprofile(self._hooks[1])
                sys.settrace(self._hooks[0])
            self._hooks, self._frames, self._outside = None, set(), set()

    def users_frames(self) -> set[FrameType]:
        running = {frame for frame, _ in traceback.walk_stack(sys._getframe())} - self._outside
        return {frame for frame in running if is_users_file(frame.f_code.co_filename)}

    def apply(self, reason: BaseException) -> None:
        self._frames = self.users_frames()
        self._reason = reason
        self._hooks = self._hooks or (sys.gettrace(), sys.getprofile())
        # Python drops a trace function that raises, so the profile function sets it again.
        sys.setprofile(self._set_trace)
        self._set_trace()

    def _set_trace(self, *_: Any) -> None:
        sys.settrace(self._trace)
        for frame in self._frames:
            frame.f_trace = self._trace

    def _trace(self, frame: FrameType, event: str, _: Any) -> Any:
        if frame not in self._frames:
            return None
        if event == "line":
            raise self._reason
        return self._trace


def _may_never_end(frame: FrameType) -> bool:
    """Whether it is asleep or in a `while` loop. Anything else is taken to be slow work, which the timeout covers."""
    try:
        tree = ast.parse("".join(linecache.getlines(frame.f_code.co_filename)))
    except SyntaxError:
        return True
    if not tree.body:  # a notebook's cell, whose text is not at hand
        return True
    around = [node for node in ast.walk(tree) if isinstance(node, ast.stmt) and _spans(node, frame.f_lineno)]
    sleeps = any(isinstance(node, ast.Expr) and "sleep(" in ast.unparse(node) for node in around)
    return sleeps or any(isinstance(node, ast.While) for node in around)


def _spans(statement: ast.stmt, line: int | None) -> bool:
    return line is not None and statement.lineno <= line <= (statement.end_lineno or line)


@contextmanager
def watchdog(progress: Callable[[], float], idle_limit: float, brake: Brake) -> Iterator[None]:
    """Interrupt Python code that has got no further for so long."""
    if threading.current_thread() is not threading.main_thread() or math.isinf(idle_limit):
        yield
        return

    def look(*_: Any) -> None:
        try:
            check_progress(progress(), idle_limit)
        except NeverEnds as reason:
            if any(map(_may_never_end, brake.users_frames())):
                brake.apply(reason)
                raise

    with every_half_second(look):
        yield
