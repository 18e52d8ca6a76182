"""IDA fractiles, against values worked out by hand."""

import math

import numpy as np
import pytest

from fragilis.results.curves.ida_fractiles import fractiles, reaching
from fragilis.results.store.runs import FAILED, Outcome

COLLAPSED = Outcome("collapsed", {"drift": 0.1})


def record(strength, last=COLLAPSED):
    """Drift is 0.05 im / strength, until the run 2% above that strength."""
    standing = {share * strength: Outcome("ok", {"drift": 0.05 * share}) for share in (0.25, 0.5, 1.0)}
    return standing | ({1.02 * strength: last} if last else {})


def known(traces, demands, **options):
    return fractiles(traces, "drift", demands, **options).known(0.05)


def test_they_rise_with_the_records_and_end_flat_at_collapse():
    """Among strengths of 1 to 5, the 16% is 0.64 of the way from the first to the second."""
    found = known([record(strength) for strength in (3, 1, 5, 2, 4)], [0, 0.005, 0.04, 0.07, 5.0, math.inf])
    np.testing.assert_allclose(found, np.outer([1.64, 3, 4.36], [0, 0.1, 0.8, 1, 1, 1]))


def test_they_are_the_fractiles_of_demand_with_collapses_as_infinite():
    """Vamvatsikos and Cornell's other reading. With 101 records, each fractile is one record's own curve."""
    strengths = np.random.default_rng(0).lognormal(0, 0.4, 101)
    demands = [0.01, 0.03, 0.049, math.inf]
    for rank, intensities in zip((84, 50, 16), known(list(map(record, strengths)), demands), strict=True):
        for demand, im in zip(demands, intensities * (1 + 1e-9), strict=True):
            at_that_intensity = np.where(im > strengths, np.inf, 0.05 * im / strengths)
            assert np.sort(at_that_intensity)[rank] == pytest.approx(demand)


@pytest.mark.parametrize("status", FAILED)
def test_a_failed_run_is_no_collapse(status):
    failed = Outcome(status, {"drift": 0.02})
    traces = [record(1), record(2), record(3), record(4, failed), record(5)]
    assert reaching(traces[3], "drift", math.inf) == (4, math.inf)
    np.testing.assert_allclose(known(traces, [math.inf])[:, 0], [1.64, 3, np.nan])
    assert fractiles(traces, "drift", [math.inf]).least[2, 0] == pytest.approx(4.36)
    by_convention = known(traces, [math.inf], nonconverged="collapse")[2, 0]
    assert by_convention == pytest.approx(4.36 if status == "nonconverged" else np.nan, nan_ok=True)


def test_a_record_that_was_not_scaled_to_collapse_leaves_open_what_it_could_change():
    traces = [record(1), record(2), record(3, None), record(4), record(5)]
    np.testing.assert_allclose(known(traces, [0.04, math.inf]), [[1.312, 1.64], [2.4, np.nan], [3.488, np.nan]])


def test_a_resurrection_is_ignored_and_a_wide_bracket_is_not_guessed():
    assert reaching(record(1) | {2.0: Outcome("ok", {"drift": 0.08})}, "drift", 0.07) == (1, 1.02)
    assert np.isnan(known([record(1, None) | {1.4: COLLAPSED}], [math.inf])).all()
