"""A cyclic test's envelope, and its yield and ultimate displacements (Park 1989, as Jeon and others 2014 use them)."""

from dataclasses import dataclass

import numpy as np

from fragilis.motions.units import Array

SECANT = 0.75  # of the peak force
REMAINING = 0.8  # of the peak force
SAME_AMPLITUDE = 0.85


@dataclass(frozen=True, eq=False)
class Envelope:
    """One direction, as positive numbers. Without a loss of strength, `ultimate` is the furthest that it went."""

    displacement: Array
    force: Array
    yielding: float
    ultimate: float
    lost: bool
    fresh: bool
    """False if the other direction had gone far past yield first, which leaves this one no elastic branch."""

    @property
    def peak(self) -> float:
        return float(self.force.max())


@dataclass(frozen=True, eq=False)
class Response:
    """Both directions together: the mean of their yields, and the first of them to lose a fifth of its strength."""

    envelopes: list[Envelope]
    peak: float
    yielding: float
    stiffness: float
    ultimate: float
    censored: bool


def envelope(displacement: Array, force: Array) -> Envelope | None:
    """Of the positive direction: the points that go further than any before, without the dips of reloading."""
    virgin = displacement > np.maximum.accumulate(np.append(0, displacement))[:-1]
    d, f = np.append(0, displacement[virgin]), np.append(0, force[virgin])
    top = int(f.argmax())
    if not top:
        return None
    kept = np.where(np.arange(f.size) <= top, f >= np.maximum.accumulate(f), f >= np.maximum.accumulate(f[::-1])[::-1])
    peak = f[top]
    top = int(kept[:top].sum())
    d, f = d[kept], f[kept]

    def crossing(level: float, index: int) -> float:
        return float(d[index - 1] + (d[index] - d[index - 1]) * (level - f[index - 1]) / (f[index] - f[index - 1]))

    yielding = crossing(SECANT * peak, int((f >= SECANT * peak).argmax())) / SECANT
    before = displacement[: int((displacement >= SECANT * yielding).argmax()) + 1]
    fresh = bool(-before.min() <= 3 * yielding)
    dropped = f[top:] <= REMAINING * peak
    if dropped.any():
        return Envelope(d, f, yielding, crossing(REMAINING * peak, top + int(dropped.argmax())), True, fresh)
    # Strength can also go in repeated cycles of the largest amplitude, which the envelope does not show.
    near = np.flatnonzero(displacement >= SAME_AMPLITUDE * d[-1])
    last = near[near > np.flatnonzero(np.append(0, displacement[: near[-1]]) <= d[-1] / 2)[-1] - 1]
    lost = force[last].max() <= REMAINING * peak * displacement[last].max() / d[-1]
    return Envelope(d, f, yielding, float(d[-1]), bool(lost), fresh)


def response(displacement: Array, force: Array) -> Response | None:
    sides = [envelope(sign * displacement, sign * force) for sign in (1, -1)]
    found = [side for side in sides if side]
    if not found:
        return None
    peak = max(side.peak for side in found)
    full = [side for side in found if side.peak >= REMAINING * peak]  # a side that never reached its strength is mute
    first = [side for side in full if side.fresh] or full
    lost = [side.ultimate for side in full if side.lost]
    return Response(
        found,
        peak,
        float(np.mean([side.yielding for side in first])),
        float(np.mean([side.peak / side.yielding for side in first])),
        min(lost, default=max(side.ultimate for side in full)),
        not lost,
    )


def turning_points(displacement: Array, noise: float) -> list[float]:
    """The displacements at which a history turns back by more than `noise`, and its last."""
    turns = [0.0]
    rising = 0
    for value in displacement.tolist():
        if (value - turns[-1]) * rising > 0:
            turns[-1] = value
        elif abs(value - turns[-1]) > noise:
            rising = 1 if value > turns[-1] else -1
            turns.append(value)
    return turns[1:]
