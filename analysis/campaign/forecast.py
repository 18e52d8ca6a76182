"""How many runs a campaign has left.

Most methods know about how many runs a track takes. FORM's searches may take several times more than foreseen, and
tracks that advance side by side would show it only at the end. So a few pilots go first, to judge the rest by.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

FEWEST_PILOTS = 4
MOST_PILOTS = 12
OVERRUN = 1.15  # a track that has outlasted every pilot is taken to end at this many times its runs so far


@dataclass(eq=False)
class Tally:
    """One track's runs."""

    foreseen: int
    open_ended: bool
    pilot: bool = False
    asked: int = 0
    ended: bool = False

    @property
    def share(self) -> float:
        """Of the foreseen runs, how many it has asked for."""
        return self.asked / max(self.foreseen, 1)


class Forecast:
    def __init__(self, tallies: Sequence[Tally]) -> None:
        self._tallies = tallies
        open_ended = [tally for tally in tallies if tally.open_ended]
        count = min(max(FEWEST_PILOTS, len(open_ended) // 10), MOST_PILOTS, len(open_ended))
        self._pilots = [open_ended[int((place + 0.5) * len(open_ended) / count)] for place in range(count)]
        for tally in self._pilots:
            tally.pilot = True

    @property
    def settled(self) -> bool:
        """Until it is, the runs left may be far more than `runs_left`."""
        return all(tally.ended for tally in self._pilots)

    def runs_left(self) -> int:
        """Those that no track has asked for yet."""
        shares = [tally.share for tally in self._pilots] if self.settled else []
        return round(sum(_left(tally, shares) for tally in self._tallies if not tally.ended))


def _left(tally: Tally, pilots_shares: Sequence[float]) -> float:
    if not (tally.open_ended and pilots_shares):
        return max(tally.foreseen - tally.asked, 0)
    # It is like those pilots that had not yet ended at this point.
    longer = [share for share in pilots_shares if share > tally.share]
    return ((fmean(longer) if longer else OVERRUN * tally.share) - tally.share) * tally.foreseen
