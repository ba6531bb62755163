import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workbench.algorithms.blocks import aligned, band_pass, filtered, moving_mean, resampled, walk
from workbench.model.signal import Signal


def tone(frequency_hz, rate_hz, duration_s=20.0, start_s=0.0):
    times_s = start_s + np.arange(round(duration_s * rate_hz)) / rate_hz
    return Signal.from_array(np.sin(2 * np.pi * frequency_hz * times_s), rate_hz, start_s=start_s)


@given(st.integers(1, 400), st.integers(0, 60), st.integers(1, 25))
def test_filtering_equals_a_plain_convolution(length, reach, step):
    random = np.random.default_rng(length)
    values, taps = random.normal(size=(2, length)), random.normal(size=2 * reach + 1)
    plain = [np.convolve(np.pad(row, reach, mode="edge"), taps, "valid")[::step] for row in values]
    np.testing.assert_allclose(filtered(values, taps, step), plain, atol=1e-4)


def test_a_missing_value_reaches_only_as_far_as_the_taps():
    values = np.arange(100.0)
    values[50] = np.nan
    mean = moving_mean(values, 4)
    assert np.flatnonzero(np.isnan(mean)).tolist() == [48, 49, 50, 51, 52]
    assert mean[20] == pytest.approx(20)


@pytest.mark.parametrize("rate_hz", [1000, 999.95, 250, 204, 128, 100, 60, 50])
def test_resampling_keeps_amplitude_and_time(rate_hz):
    view = resampled(tone(4, rate_hz, start_s=3.0), 50)
    assert (view.start_s, view.rate_hz) == (3.0, 50)
    np.testing.assert_allclose(view.read(20, 980), tone(4, 50, start_s=3.0).read(20, 980), atol=0.005)


@pytest.mark.parametrize("hum_hz", [50, 60])
def test_thinning_removes_mains_hum(hum_hz):
    assert np.abs(resampled(tone(hum_hz, 1000), 50).read(20, 980)).max() < 0.001


def test_gaps_stay_in_place_and_lone_missing_readings_are_bridged():
    values = np.full(10_000, 7.0)
    values[3010:4010] = values[6000] = np.nan
    downsampled = resampled(Signal.from_array(values, 1000), 50).read(0, 500)
    assert np.flatnonzero(np.isnan(downsampled)).tolist() == list(range(151, 201))
    np.testing.assert_allclose(downsampled[np.isfinite(downsampled)], 7, rtol=1e-5)


def test_a_sheet_is_resampled_cell_by_cell():
    sheet = Signal.from_array(np.tile(np.arange(4.0), (200, 1)), 20, grid=(2, 2))
    np.testing.assert_allclose(resampled(sheet, 3).read(5, 7), [[0, 1, 2, 3]] * 2, atol=1e-5)


@pytest.mark.parametrize("block_s", [0.7, 3, 100])
def test_results_do_not_depend_on_the_block_size(block_s):
    signals = aligned([tone(3, 204), tone(5, 500, start_s=1.013)], 50)
    taps = band_pass(1, 10, 50, 1.0)
    whole = filtered(np.stack([each.read(-50, each.n_samples + 50) for each in signals]), taps)[:, 50:-50]
    blocks = walk(signals, block_s=block_s, margin_s=1.0, multiple=5)
    pieces = np.hstack([filtered(block.values, taps)[:, block.core] for block in blocks])
    np.testing.assert_allclose(pieces, whole, atol=1e-5)


def test_signals_on_different_grids_cannot_be_walked_together():
    with pytest.raises(ValueError, match="one grid"):
        next(walk([tone(3, 204), tone(3, 500)]))
