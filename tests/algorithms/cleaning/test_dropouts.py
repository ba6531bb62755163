import numpy as np
import pytest

from workbench.algorithms.cleaning.dropouts import without_dropouts
from workbench.model.channel import Role
from workbench.model.signal import Signal

TIMES_S = np.arange(6000) / 100
WAVE = np.sin(2 * np.pi * 0.31 * TIMES_S) + np.random.default_rng(0).normal(0, 0.01, 6000)


def mend(values, rate_hz=100):
    return without_dropouts(Signal.from_array(values, rate_hz))


@pytest.mark.parametrize(("offset", "filler"), [(2048, 0), (0, -9999), (0, 9.9e37), (5, np.nan)])
def test_a_brief_loss_is_bridged_and_a_longer_one_is_a_gap(offset, filler):
    values = WAVE + offset
    values[1000:1004] = values[3000:3050] = filler
    read = mend(values).read(0, 6000)
    assert np.flatnonzero(np.isnan(read))[[0, -1]] == pytest.approx([3000, 3049], abs=1)
    assert read[:2990] == pytest.approx(WAVE[:2990] + offset, abs=0.05)


def test_zeros_within_the_range_are_fillers_where_they_are_jumped_to():
    values = np.where(TIMES_S < 30, 1.0, -1.0) + WAVE / 100
    values[1000:1004] = 0
    assert mend(values).read(995, 1010) == pytest.approx(1, abs=0.02)


def test_a_filler_far_out_leaves_the_range():
    values = WAVE.copy()
    values[:400] = -9999
    signal = mend(values)
    assert signal.value_range == pytest.approx((WAVE[400:].min(), WAVE[400:].max()), abs=0.01)
    assert np.isnan(signal.read(0, 400)).all()


@pytest.mark.parametrize(
    "values",
    [
        WAVE.clip(-0.5, 0.5),
        WAVE.clip(0),
        np.sign(np.sin(20 * TIMES_S + 0.1)),
        np.round(2 * WAVE + 1) / 32,
        np.sin(50 * TIMES_S).clip(-0.2, 0.2),
        (WAVE / 4 + 9 * np.exp(-80 * (TIMES_S % 2.5)) * np.cos(90 * (TIMES_S % 2.5))).clip(-4, 4),  # knocks
    ],
)
def test_clipped_and_coarse_readings_stay(values):
    np.testing.assert_array_equal(mend(values).read(0, 6000), values.astype(np.float32))


@pytest.mark.parametrize("role", [Role.BED, Role.ACCEL])
def test_one_wild_reading_is_smoothed_but_not_a_knock_a_step_or_an_r_peak(role):
    values = WAVE / 100
    values[3000:] += 2
    values[4000:4100] += 3 * np.exp(-np.arange(100) / 20) * np.cos(np.arange(100) * 0.7)
    glitched = values.copy()
    glitched[[1000, 2000]] += 1, -5
    moving, ecg = (without_dropouts(Signal.from_array(glitched, 100, role=each)) for each in (role, Role.ECG))
    assert moving.read(0, 6000) == pytest.approx(values, abs=0.001)
    assert ecg.read(999, 1002) == pytest.approx(glitched[999:1002], abs=1e-6)


def test_it_does_not_matter_where_a_read_starts():
    values = np.where((TIMES_S % 0.7 < 0.05) | (TIMES_S % 9 < 1.9), 0, WAVE + 50)
    signal = mend(values)
    pieces = [signal.read(first, first + 3) for first in range(0, 3000, 3)]
    np.testing.assert_array_equal(np.concatenate(pieces), signal.read(0, 3000))


def held_wrist():
    """A logger with a dead band: each axis jumps from one held value to the next, 0 among them."""
    axes = np.repeat(
        [[9, 0, -6, 12, 0, 13], [20, 20, 25, 20, 22, 20], [-24, -25, -19, -21, -23, -21]], 200, 1
    )
    return np.tile(axes / 32, 5)


def read_together(axes):
    signals = [Signal.from_array(v, 100, name=n, role=Role.ACCEL) for n, v in zip("xyz", axes, strict=True)]
    return np.array([without_dropouts(each, signals).read(0, each.n_samples) for each in signals])


def test_a_true_reading_of_zero_g_is_no_filler():
    np.testing.assert_array_equal(read_together(held_wrist()), held_wrist())


def test_zero_on_every_axis_of_a_coarse_logger_is_a_filler():
    axes = held_wrist()
    axes[:, 50:110] = 0
    assert np.flatnonzero(np.isnan(read_together(axes)).any(axis=0)).tolist() == list(range(49, 111))
