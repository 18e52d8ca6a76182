"""FORM's probabilities, from single records up to the points of a curve."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fragilis.results.curves.fits.bootstrap import Bootstrap
from fragilis.results.curves.fits.curve import Curve, unidentified
from fragilis.results.curves.fits.lognormal import as_brackets, fit_brackets

Finding = Mapping[str, Any]
NEGLIGIBLE = 2e-5  # a probability that gives the fit no evidence, as a search's bound must not
NOTICEABLE = 0.05


@dataclass(frozen=True)
class Point:
    """The mean probability over the records at one intensity."""

    im: float
    probability: float
    sampled_probability: float
    records: int


def points(findings: Sequence[Finding], weights: Mapping[int, float]) -> list[Point]:
    by_level: dict[float, list[Finding]] = defaultdict(list)
    for finding in findings:
        if not np.isnan(finding["probability"]):
            by_level[finding["im"]].append(finding)

    def mean(own: list[Finding], key: str) -> float:
        return float(np.average([each[key] for each in own], weights=[weights[each["motion"]] for each in own]))

    return [
        Point(im, mean(own, "probability"), mean(own, "sampled_probability"), len(own))
        for im, own in sorted(by_level.items())
    ]


def fit_probabilities(findings: Sequence[Finding], weights: Mapping[int, float], bootstrap: Bootstrap) -> Curve:
    """The lognormal curve nearest the points, by the likelihood of stripes with each record failing in part."""
    known = np.array([not np.isnan(each["probability"]) for each in findings], dtype=bool)
    if not known.any():
        return unidentified("no search gave an answer")
    im, failing = np.array([[each["im"], each["probability"]] for each in findings])[known].T
    counts = np.concatenate([failing, 1 - failing])
    brackets = as_brackets(np.tile(im, 2), np.repeat([True, False], im.size))
    (curve,) = fit_brackets([brackets], bootstrap.of(np.tile(np.flatnonzero(known), 2)), counts * (counts > NEGLIGIBLE))

    sampled = sum(not each["converged"] for each in findings)
    notes = [f"{sampled} of {len(findings)} searches failed, and sampling stands in for them."] * bool(sampled)
    notes += [f"{(~known).sum()} gave no probability at all, and are left out."] * (not known.all())
    if curve.identified:
        gap, level = max((abs(p.probability - float(curve.probability(p.im))), p.im) for p in points(findings, weights))
        notes += [f"The points are not lognormal: the fit is {gap:.2f} off at {level:.3g}."] * (gap > NOTICEABLE)
    return curve.noting(*notes)


def summary(findings: Sequence[Finding]) -> dict[str, Any]:
    """How one limit state's searches went, and each variable's mean importance in those that found a point."""
    found = [each for each in findings if each["importance"]]
    keys = found[0]["importance"] if found else ()
    gaps = [abs(each["probability"] - each["sampled_probability"]) for each in findings if each["converged"]]
    return {
        "sources": Counter(each["source"] for each in findings),
        "calls": float(np.mean([each["calls"] for each in findings])),
        "importance": {key: float(np.mean([each["importance"][key] for each in found])) for key in keys},
        "worst_gap": max((gap for gap in gaps if not np.isnan(gap)), default=None),
    }
