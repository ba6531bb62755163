"""The estimator, on nights that are only lists of spans."""

import numpy as np
import pytest

from workbench.algorithms.review.drawing import draw
from workbench.algorithms.review.sampling import Findings, Frame, Sample
from workbench.algorithms.review.strata import active_spans
from workbench.model.guided import Stratum
from workbench.model.intervals import as_spans, covered_s, subtract, total_s
from workbench.model.signal import Signal

NIGHT, NONE = as_spans([0, 6000]), as_spans([])
STARTS_S = np.arange(100) * 60.0
PROPOSED = np.column_stack([STARTS_S, STARTS_S + 6])
ACTIVE = PROPOSED + 30
STRATA = {
    Stratum.SURE: PROPOSED,
    Stratum.SUSTAINED: ACTIVE,
    Stratum.STILL: subtract(NIGHT, np.vstack([PROPOSED, ACTIVE])),
}


def reviewed(truth, n_items, seed=0, *, unclear=NONE, confirmed=NONE, denied=NONE):
    frame = Frame(draw(STRATA, seed), NIGHT, PROPOSED)
    hidden = covered_s(frame.items.spans, unclear) > 0
    tried = np.zeros(len(hidden), bool)
    while True:
        found = Findings(
            scratching=truth,
            watched=tried & ~hidden,
            unclear=tried & hidden,
            confirmed=confirmed,
            denied=denied,
        )
        sample = Sample(frame, found)
        if tried.sum() == n_items:
            return sample.total()
        tried[sample.next_item()] = True


def test_every_item_of_a_stratum_is_equally_likely_to_come_early():
    firsts = np.mean([draw({Stratum.SURE: PROPOSED[:10]}, seed).numbers < 3 for seed in range(300)], axis=0)
    assert firsts == pytest.approx(0.3, abs=0.08)


def test_an_early_sample_is_spread_over_the_night():
    items = draw({Stratum.SURE: PROPOSED}, seed=4)
    assert np.diff(items.spans[items.numbers < 13, 0]).max() <= 15 * 60


def test_the_range_holds_the_truth_with_false_and_missed_bouts_that_cancel():
    rng = np.random.default_rng(0)
    truth = np.vstack([PROPOSED[rng.permutation(100)[:70]], ACTIVE[rng.permutation(100)[:30]]])
    totals = [reviewed(truth, 30, seed) for seed in range(20)]
    assert sum(each.low_s <= 600 <= each.high_s for each in totals) >= 18
    assert np.mean([each.tst_s for each in totals]) == pytest.approx(600, rel=0.08)
    assert min(each.high_s - each.low_s for each in totals) > 200


def test_a_sample_without_errors_leaves_the_range_open_and_narrows_it():
    early, late = reviewed(PROPOSED, 10), reviewed(PROPOSED, 50)
    assert early.tst_s == late.tst_s == pytest.approx(600)
    assert early.low_s < late.low_s < 570
    assert early.high_s > late.high_s > 630


def test_what_cannot_be_made_out_widens_the_range_both_ways():
    clear, unclear = reviewed(PROPOSED, 40), reviewed(PROPOSED, 40, unclear=as_spans([0, 2000]))
    assert unclear.tst_s == pytest.approx(600)
    assert unclear.low_s < clear.low_s - 100
    assert unclear.high_s > clear.high_s + 100


def test_decisions_apart_from_the_sample_bound_the_estimate():
    total = reviewed(PROPOSED[:80], 0, confirmed=PROPOSED[:80], denied=PROPOSED[80:])
    assert (total.low_s, total.tst_s) == pytest.approx((480, 480))
    assert total.high_s > 1000  # nobody has looked for missed bouts


def test_scratching_found_in_stillness_lifts_the_allowance_for_it():
    truth = np.vstack([PROPOSED, STRATA[Stratum.STILL]])
    total = reviewed(truth, 20)
    assert total.low_s <= total_s(truth) <= total.high_s


def test_a_slow_heartbeat_is_no_activity_but_a_light_bout_is():
    time_s = np.arange(600 * 25) / 25
    level = 0.4 * ((time_s + 0.8) % 1.25 < 0.4) + 0.1 * ((time_s > 300) & (time_s < 306))
    assert active_spans(Signal.from_array(level, 25)) == pytest.approx(as_spans([300, 306]), abs=0.6)
