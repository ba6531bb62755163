import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workbench.analysis.importing.timing import Timing
from workbench.model.errors import InputError
from workbench.model.progress import Progress


def fitted(times_s, block=50_000, warnings=None):
    timing = Timing("a.csv", None, Progress(on_warning=[].append if warnings is None else warnings.append))
    for first in range(0, len(times_s), block):
        timing.add_stamped(np.array(times_s[first : first + block], float))
    rate_hz, timebase = timing.finish()
    return rate_hz, timebase, timebase.times_s(np.arange(len(times_s)))


@pytest.mark.parametrize(
    ("rate_hz", "decimals"),
    [(204, 6), (256, 3), (51.2, 2), (1000, 3), (1024, 3), (30, 2), (750, 3), (0.25, 0)],
)
def test_rounded_stamps_give_one_run_at_the_exact_rate(rate_hz, decimals):
    true_s = np.arange(150_000) / rate_hz
    found_hz, timebase, times_s = fitted(true_s.round(decimals))
    assert (found_hz, len(timebase.first)) == (rate_hz, 1)
    np.testing.assert_allclose(times_s, true_s, atol=1e-8)


@pytest.mark.parametrize("n_samples", [2, 3, 10, 200])
def test_a_short_file_has_its_exact_rate(n_samples):
    assert fitted(5 + np.arange(n_samples) / 100)[0] == 100


def test_stamps_in_whole_seconds_are_spread():
    true_s = np.arange(7, 100_000) / 25
    rate_hz, timebase, times_s = fitted(np.floor(true_s))
    assert (rate_hz, len(timebase.first)) == (25, 1)
    np.testing.assert_allclose(times_s, true_s, atol=0.04)


def test_samples_stamped_on_arrival_in_packets_get_the_sensor_rate():
    samples = np.arange(6000)
    rate_hz, timebase, _ = fitted(samples // 3 * 0.03 + samples % 3 * 1e-4)
    assert (rate_hz, len(timebase.stretches)) == (pytest.approx(100, rel=1e-4), 1)


def test_a_dropped_sample_and_a_gap_each_start_a_run():
    true_s = np.r_[0:70_000, 70_001:90_000, 400_000:410_000] / 100
    rate_hz, timebase, times_s = fitted(true_s)
    assert (rate_hz, timebase.first.tolist()) == (100, [0, 70_000, 89_999])
    np.testing.assert_allclose(timebase.stretches, [(0, 900), (4000, 4100)])
    np.testing.assert_allclose(times_s, true_s, atol=1e-9)


def test_jitter_about_an_even_clock_is_one_run():
    stamps_s = (np.arange(100_000) + np.random.default_rng(0).uniform(-0.3, 0.3, 100_000)) / 100
    rate_hz, timebase, _ = fitted(stamps_s)
    assert (rate_hz, len(timebase.first)) == (100, 1)


def test_an_uneven_file_reports_its_median_step():
    stamps_s = np.cumsum(np.random.default_rng(0).choice([0.02, 0.02, 0.02, 0.04, 0.09], 3000))
    assert fitted(stamps_s)[0] == pytest.approx(50)


@given(st.integers(0, 2**32), st.sampled_from([0, 0.05, 0.3]), st.sampled_from([0, 0.002, 0.2]))
def test_every_sample_stays_at_its_stamp_whatever_the_blocks(seed, wander, dropping):
    random = np.random.default_rng(seed)
    steps = np.clip(1 + wander * random.standard_normal(2000), 0.1, None) + (random.random(2000) < dropping)
    steps[random.integers(2000)] += 5000
    stamps_s = np.cumsum(steps) / 100
    _, _, times_s = fitted(stamps_s, block=37)
    assert np.abs(times_s - stamps_s).max() <= 0.6 * np.median(steps) * (1 + dropping) / 100
    assert (np.diff(times_s) > 0).all()
    np.testing.assert_array_equal(times_s, fitted(stamps_s)[2])


def test_a_stray_stamp_and_a_step_back_are_told():
    stamps_s, warnings = np.r_[0:500, 200:700] / 100, []
    stamps_s[100] = 9e5
    np.testing.assert_allclose(fitted(stamps_s, warnings=warnings)[2], np.arange(1000) / 100, atol=1e-9)
    assert ["stray" in warnings[0], "jumps back by 2.99 s" in warnings[1]] == [True, True]


@pytest.mark.parametrize(
    ("stamps_s", "cause"),
    [
        (np.arange(500.0)[::-1], "backwards"),
        (np.random.default_rng(0).permutation(500), "backwards"),
        (np.zeros(50), "never advances"),
        (np.r_[0:50, 1e9], "100 days"),
    ],
)
def test_impossible_times_are_refused(stamps_s, cause):
    with pytest.raises(InputError, match=rf"a\.csv.*{cause}"):
        fitted(stamps_s)
