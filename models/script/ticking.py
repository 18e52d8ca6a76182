"""Breaking into the main thread now and then, whether it is at work or asleep."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

TICK = 0.5  # s

if sys.platform == "win32":

    @contextmanager
    def every_half_second(handler: Callable[..., None]) -> Iterator[None]:
        """Windows has no timer signal, and only Ctrl-C's ends a sleep. A worker has no other use for that one."""
        finished = threading.Event()

        def tick() -> None:
            while not finished.wait(TICK):
                signal.raise_signal(signal.SIGINT)

        usual = signal.signal(signal.SIGINT, handler)
        ticker = threading.Thread(target=tick, daemon=True)
        ticker.start()
        try:
            yield
        finally:
            finished.set()
            ticker.join()
            signal.signal(signal.SIGINT, usual)

else:

    @contextmanager
    def every_half_second(handler: Callable[..., None]) -> Iterator[None]:
        usual = signal.signal(signal.SIGALRM, handler)
        timer = signal.setitimer(signal.ITIMER_REAL, TICK, TICK)
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, *timer)
            signal.signal(signal.SIGALRM, usual)
