import numpy as np
import pytest

from workbench.algorithms.movement.shiba import Scores, features, held_out_thresholds, learn_threshold
from workbench.model.errors import InputError
from workbench.model.signal import Signal

PERIODS = np.array([[0, 30], [30, 60], [60, 90]], float)


@pytest.mark.parametrize("rate_hz", [100, 1000])
def test_the_feature_is_the_range_of_the_running_sum_at_any_rate(rate_hz):
    t_s = np.arange(90 * rate_hz) / rate_hz
    right = 0.1 * ((t_s >= 35) & (t_s < 37)) - 0.1 * ((t_s >= 50) & (t_s < 53))
    pair = Signal.from_array(right + 0.001, rate_hz), Signal.from_array(-right, rate_hz)
    assert features(*pair, PERIODS) == pytest.approx([0.03, 0.597, 0.03], abs=0.002)
    assert features(*pair, PERIODS, remove_offset=True) == pytest.approx([0, 0.6, 0], abs=0.002)


def test_a_period_with_a_gap_has_no_feature():
    values = np.zeros(9000)
    values[4000:4100] = np.nan
    signal = Signal.from_array(values, 100)
    np.testing.assert_array_equal(features(signal, signal, PERIODS), [0, np.nan, 0])


def test_the_threshold_is_the_midpoint_and_leaves_its_subject_out():
    c_m, turned = np.array([1, 9, 2, 7, 6, 20.0]), np.array([False, True] * 3)
    assert learn_threshold(c_m, turned) == 6.5
    assert held_out_thresholds(c_m, turned, list("aabbcc")) == {"a": 6.5, "b": 7.5, "c": 4.5}
    with pytest.raises(InputError, match=r"'b' left out.*no period with a turnover"):
        held_out_thresholds(c_m[:3], np.array([False, False, True]), list("acb"))


def test_scores():
    said, turned = np.array([[1, 1, 1, 0, 0, 1], [1, 1, 1, 1, 0, 0]], bool)
    assert Scores.of(said, turned) == Scores(4, 2, pytest.approx(400 / 6), 75, 50)
    assert Scores.of(said[:3], turned[:3]).specificity is None
