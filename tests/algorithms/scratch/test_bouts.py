import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workbench.algorithms.scratch.bouts import AutoParams, bout_spans, find_bouts
from workbench.algorithms.scratch.combining import combined
from workbench.algorithms.scratch.evidence import Evidence, Measures
from workbench.model.errors import InputError
from workbench.model.intervals import subtract, total_s


def evidence(*stretches, start_s=0.05, duration_s=100, **more):
    """Each stretch is (start_s, end_s, score)."""
    score = np.zeros(duration_s * 10, np.float32)
    for low, high, value in stretches:
        score[round(low * 10) : round(high * 10)] = value
    return Evidence(score=score, rate_hz=10, start_s=start_s, channels=("a",), **more)


def summary(found):
    bouts = find_bouts(found, AutoParams())
    return [(round(each.start_s), round(each.end_s), each.label, each.flag) for each in bouts]


def test_edges_fall_between_frames():
    found = evidence((10, 15, 1), (9.9, 10, 0.25), (15, 15.1, 0.75))
    np.testing.assert_allclose(bout_spans(found, AutoParams()), [[9.9833, 15.0833]], atol=1e-3)


def test_short_pauses_are_bridged_and_padding_moves_the_edges():
    found = evidence((10, 12, 1), (12.3, 15, 1), (17, 19, 1))
    spans = bout_spans(found, AutoParams(start_pad_s=0.2, end_pad_s=-0.1))
    np.testing.assert_allclose(spans, [[9.8, 14.9], [16.8, 18.9]], atol=1e-6)


def test_each_doubt_gets_its_reason():
    found = evidence(
        *((5, 10, 1), (15, 20, 0.82), (25, 35, 1), (35, 36.2, 0.4), (40, 45, 1), (50, 53, 0.6)),
        *((60, 65, 1), (65, 66, np.nan), (70, 70.3, 1)),
        doubts={"clipped": np.array([[41, 41.1]])},
    )
    assert summary(found) == [
        (5, 10, "scratch", ""),
        (15, 20, "scratch", "weak"),
        (25, 35, "scratch", "unsure edges"),
        (40, 45, "scratch", "clipped"),
        (50, 53, "possible_scratch", "near miss"),
        (60, 65, "scratch", "next to a gap"),
    ]


def test_a_gap_is_never_bridged_or_padded_into():
    found = evidence((10, 15, 1), (12, 12.2, np.nan))
    spans = bout_spans(found, AutoParams(bridge_s=2, end_pad_s=1))
    np.testing.assert_allclose(spans, [[10, 12], [12.2, 16]], atol=1e-6)


@given(st.integers(0, 1000), st.floats(0, 1), st.floats(0, 1))
def test_more_sensitivity_never_loses_time(seed, one, other):
    levels = np.random.default_rng(seed).beta(0.3, 0.3, 100)
    found = evidence(*((second, second + 1, level) for second, level in enumerate(levels)))
    less, more = (bout_spans(found, AutoParams(sensitivity=each)) for each in sorted((one, other)))
    assert total_s(subtract(less, more)) < 1e-6


@pytest.mark.parametrize("value", [-0.1, 1.1, float("nan"), "high", True])
def test_a_setting_out_of_range_is_refused(value):
    with pytest.raises(InputError, match="from 0 to 1"):
        AutoParams(sensitivity=value)


BOUTS = [(10, 15, 1), (30, 33, 1), (50, 58, 1)]


def test_a_worn_sensor_with_a_wrong_clock_changes_nothing_that_counts():
    bed = evidence(*BOUTS, (67, 74, 0.3))
    both = combined(bed, evidence(*BOUTS, (70, 74, 1), start_s=-3.0))
    np.testing.assert_allclose(bout_spans(both, AutoParams()), bout_spans(bed, AutoParams()))
    assert both.notes["worn_lag_s"] == pytest.approx(-3.05, abs=0.01)
    assert both.notes["worn_in_step"] is False


def test_a_worn_sensor_settles_doubts_fills_gaps_and_offers_what_only_it_saw():
    bed = evidence(*BOUTS, (62, 66, 0.3), (80, 90, np.nan))
    worn = evidence(
        *BOUTS,
        *((62, 66, 1), (70, 74, 1), (82, 86, 1), (110, 115, 1)),
        duration_s=120,
        measure=lambda spans: [Measures(strokes=9, intensity=3.0)] * len(spans),
    )
    assert summary(combined(bed, worn))[3:] == [
        (62, 66, "scratch", "weak; sensors disagree"),
        (70, 74, "possible_scratch", "near miss; sensors disagree"),
        (82, 86, "scratch", ""),
        (110, 115, "scratch", ""),
    ]
    assert find_bouts(combined(bed, worn), AutoParams())[-1].measurements == {"strokes": 9}
