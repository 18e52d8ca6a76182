"""What a method provides."""

from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from typing import Any, Self

from fragilis.analysis.methods.cases import Case, Request, Subject
from fragilis.analysis.workers.pool import Pool
from fragilis.results.store.runs import Outcome


@dataclass(frozen=True)
class Finding:
    """Something that a method has worked out from its runs, as plain data for the store."""

    case: int
    data: dict[str, Any]


Track = Generator[list[Request] | Finding, list[Outcome], None]
"""Yields the runs that it wants next, and is sent their outcomes. Tracks advance independently.

What a track asks for may depend only on what it was sent. Replaying it against the store then resumes it, and
the result depends neither on the workers nor on what else the store holds.
"""


@dataclass(frozen=True)
class Method:
    tracks: Callable[[Case], Iterable[tuple[Track, int]]]
    """Each with the number of runs that it is likely to ask for, to estimate the time left."""
    prepare: Callable[[Case, Pool], list[dict[str, Any]]] = lambda case, pool: []
    """Findings that need no record. They come before anything is stored, so this may still refuse the study."""
    arrange: Callable[[Case], Case] = lambda case: case
    """For a method that has its own meaning of a subject's intensity."""
    open_ended: bool = False
    """Its tracks may ask for several times more runs than they thought likely."""

    @classmethod
    def by_subject(
        cls, track: Callable[[Case, Subject], Track], expected_runs: Callable[[Case], int], **more: Any
    ) -> Self:
        return cls(lambda case: ((track(case, subject), expected_runs(case)) for subject in case.subjects), **more)
