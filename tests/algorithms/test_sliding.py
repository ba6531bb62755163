import numpy as np
import pytest
from scipy import ndimage

from workbench.algorithms.sliding import dilated, eroded, interpolated, quantile, running

NAN = np.nan


def test_a_quantile_ranks_only_the_known_values():
    rows = np.array([[5, 1, 3, 2, 4], [NAN, 9, 7, NAN, 8], [NAN] * 5])
    np.testing.assert_array_equal(quantile(rows, 0.5), [3, 8, NAN])
    np.testing.assert_array_equal(quantile(rows.T, 1.0, axis=0), [5, 9, NAN])
    assert quantile(rows[0], 0.25) == 2


def test_a_running_window_is_centred_and_mirrored():
    assert running(np.sum, np.array([1, 2, 4, 8]), 3).tolist() == [4, 7, 14, 20]


@pytest.mark.parametrize("reach", [0, 1, 2, 5, 11, 90])
def test_masks_widen_and_narrow_by_their_reach(reach):
    mask = np.random.default_rng(reach).random((8, 60)) < 0.03
    expected = ndimage.maximum_filter1d(mask, 2 * reach + 1, mode="constant")
    np.testing.assert_array_equal(dilated(mask, reach), expected)
    np.testing.assert_array_equal(eroded(~mask, reach), ~expected)


def test_only_short_inner_gaps_are_bridged():
    row = np.array([[NAN, 1, NAN, NAN, 4, NAN, NAN, NAN, 0, NAN]])
    np.testing.assert_array_equal(interpolated(row, 2), [[NAN, 1, 2, 3, 4, NAN, NAN, NAN, 0, NAN]])
