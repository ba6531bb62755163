import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from workbench.algorithms.agreement import Bouts, bootstrap_intervals, figures, pair_bouts

NIGHT = (0, 100)
whole_seconds = st.lists(st.tuples(st.integers(0, 99), st.integers(1, 15)), max_size=12).map(
    lambda rows: [(start, start + length) for start, length in rows]
)


def test_overlapping_segments_count_once_and_touching_ones_stay_apart():
    bouts = Bouts.within([(0, 4), (2, 6), (6, 8), (10, 10), (20, 20.1 + 0.2), (20.3, 21)], NIGHT)
    np.testing.assert_allclose(bouts.spans, [(0, 6), (6, 8), (20, 20.3), (20.3, 21)])


def test_a_bout_across_a_gap_stays_one_bout_without_the_gap():
    bouts = Bouts.within([(0, 3), (8, 22), (12, 13), (28, 40), (50, 60)], [(5, 10), (20, 30)])
    assert bouts.spans.tolist() == [[8, 22], [28, 30]]
    assert bouts.durations_s.tolist() == [4, 2]


def test_rounding_dust_does_not_carry_a_bout_across_a_gap():
    assert Bouts.within([(0, 0.1 + 0.2)], [(0, 0.2), (0.3, 1)]).spans.tolist() == [[0, 0.2]]


def test_the_largest_overlap_is_paired_first_even_if_fewer_pairs_result():
    pairing = pair_bouts([(3, 12), (13, 15)], [(0, 4), (5, 14)], NIGHT)
    assert pairing.partner.tolist() == [-1, 0]
    assert pairing.extra.tolist() == [False, True]


def test_of_equal_overlaps_the_earlier_is_paired():
    assert pair_bouts([(0, 2), (4, 9)], [(1, 5)], NIGHT).partner.tolist() == [0]
    assert pair_bouts([(1, 5)], [(0, 2), (4, 9)], NIGHT).partner.tolist() == [0, -1]


def test_a_missed_bout_counts_with_duration_zero_and_an_extra_one_only_in_tst():
    result = figures(pair_bouts([(11, 14), (50, 60)], [(10, 15), (30, 34)], NIGHT))
    assert result["rmse_s"] == pytest.approx(np.sqrt((2**2 + 4**2) / 2))
    assert result["tst_error_points"] == pytest.approx(9 - 13)
    assert (result["onset_error_s"], result["offset_error_s"]) == (1, -1)


def test_kappa_of_a_textbook_table():
    # 20 both, 5 and 10 one rater only, 15 neither: agreement 0.7, by chance 0.5.
    assert figures(pair_bouts([(0, 25)], [(5, 35)], (0, 50)), 1.0)["kappa"] == pytest.approx(0.4)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(whole_seconds, whole_seconds)
def test_pairing_equals_the_rule_spelt_out(found, reference):
    pairing = pair_bouts(found, reference, NIGHT)
    candidates = sorted(
        (max(a[0], b[0]) - min(a[1], b[1]), i, j)
        for i, a in enumerate(pairing.reference.spans)
        for j, b in enumerate(pairing.found.spans)
    )
    expected = [-1] * len(pairing.reference)
    for negative_overlap, i, j in candidates:
        if negative_overlap < 0 and expected[i] < 0 and j not in expected:
            expected[i] = j
    assert pairing.partner.tolist() == expected


@pytest.mark.parametrize("epoch_s", [0.1, 1.0, 3.0])
def test_figures_by_time_equal_scikit_learn(epoch_s):
    metrics = pytest.importorskip("sklearn.metrics")
    random = np.random.default_rng(1)
    starts = random.integers(0, 6000, (2, 40, 1))
    found, reference = np.concatenate([starts, starts + random.integers(3, 120, starts.shape)], axis=2) / 10
    measured = np.array([(30, 300), (360, 570)])

    def sampled(spans, step_s):
        times_s = np.concatenate([np.arange(a + step_s / 2, b, step_s) for a, b in measured])[:, None]
        return ((spans[:, 0] <= times_s) & (times_s < spans[:, 1])).any(axis=1)

    result = figures(pair_bouts(found, reference, measured), epoch_s)
    kappa = metrics.cohen_kappa_score(sampled(reference, epoch_s), sampled(found, epoch_s))
    by_time = metrics.precision_recall_fscore_support(
        sampled(reference, 0.1), sampled(found, 0.1), average="binary"
    )
    assert result["kappa"] == pytest.approx(kappa)
    assert [result[key] for key in ("precision", "sensitivity", "f1")] == pytest.approx(by_time[:3])


def test_bootstrap_intervals_match_normal_theory_for_a_mean():
    starts_s = np.arange(200) * 20.0 + 5
    late_s = np.random.default_rng(2).normal(0.3, 0.5, 200)
    pairing = pair_bouts(np.c_[starts_s + late_s, starts_s + 6], np.c_[starts_s, starts_s + 6], (0, 4000))
    intervals, result = bootstrap_intervals(pairing), figures(pairing)
    margin_s = 1.96 * late_s.std() / np.sqrt(200)
    assert intervals["onset_error_s"] == pytest.approx(
        late_s.mean() + np.array([-margin_s, margin_s]), abs=0.008
    )
    assert all(low - 1e-9 <= result[name] <= high + 1e-9 for name, (low, high) in intervals.items())
    assert intervals == bootstrap_intervals(pairing)


def test_too_few_bouts_give_no_interval():
    assert bootstrap_intervals(pair_bouts([(1, 2), (5, 8)], [(1, 3)], NIGHT)) == {}
