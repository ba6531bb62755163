"""When the sleeper lies still enough for heartbeat and breathing to be read."""

from functools import cache

import numpy as np

from workbench.algorithms.blocks import Floats, band_pass, filtered
from workbench.algorithms.sliding import Mask, dilated, median, quantile, running
from workbench.algorithms.vitals.waves import TINY

FRAME_S = 0.2
MOVING = 2.0  # times the amplitude of the largest heartbeats at rest
_SECOND = round(1 / FRAME_S)
_ROUNDING = 4e-6  # of float32, as a share of the reading
_LIVE_SHARE = 0.8  # of the time for which the best channel varies
_BURST_S, _BOUT_S = 31, 181  # longer than a movement, and than a bout of scratching
_POSTURE_GAIN = 4.0  # the most that a change of posture multiplies the heartbeat's amplitude by
_BREATH_GAIN = 2.5  # and a breath


def live_channels(values: Floats) -> tuple[Mask, Floats]:
    """Which rows vary, and those rows with NaN where one is stuck: rounding would pass for a rhythm."""
    seconds = values.reshape(len(values), -1, 100)
    high, low = seconds.max(axis=-1), seconds.min(axis=-1)
    varies = high - low > _ROUNDING * np.abs(high)
    # A row that is mostly lost would take the time of the sound ones with it.
    share = varies.mean(axis=1)
    rows = share >= _LIVE_SHARE * share.max()
    lost = ~varies[rows] & np.isfinite(high[rows])
    if rows.all() and not lost.any():
        return rows, values
    return rows, np.where(lost[..., None], np.nan, seconds[rows]).reshape(rows.sum(), -1)


def still_mask(values: Floats, rate_hz: float) -> Mask:
    """For each sample of (channels, samples): recorded, and no larger above 2 Hz than at rest."""
    frame = round(FRAME_S * rate_hz)
    fast = filtered(values - np.nan_to_num(values[:, :1]), _taps(rate_hz))
    power = np.square(fast).reshape(len(values), -1, frame) @ np.full(frame, 1 / frame, np.float32)
    known = np.isfinite(power).all(axis=0)
    if known.sum() < 3 * _SECOND:
        return np.zeros(values.shape[1], bool)
    power = power[:, known].astype(np.float64) + TINY
    power = (power / median(power)[:, None]).mean(axis=0)
    ratio = power / _resting_power(power)
    moving = ~known
    # A movement begins and ends more softly than it peaks.
    moving[known] = (ratio > MOVING**2) | ((ratio > MOVING) & dilated(ratio > MOVING**2, _SECOND))
    return np.repeat(~dilated(moving, 2), frame)


@cache
def _taps(rate_hz: float) -> Floats:
    return band_pass(2.2, 12.0, rate_hz, 0.6)


def _resting_power(power: Floats) -> Floats:
    """The power of a heartbeat at rest. It follows a change of posture, and ignores bursts."""
    # Just under two seconds hold a beat at any rate, and fit between two bouts of scratching.
    peaks = running(np.max, power, 2 * _SECOND - 1)
    peaks = np.pad(peaks, (0, -len(peaks) % _SECOND), mode="edge").reshape(-1, _SECOND).min(axis=1)

    def without_bursts(longest_s: int) -> Floats:
        return running(np.max, running(np.min, peaks, longest_s), longest_s)

    # A long bout would pass for a new resting level, so the level may rise only as far as posture takes it.
    # A short stay between two spells of an empty bed is no bout, though: it fills much of the time.
    steady = without_bursts(_BURST_S)
    weakest = np.minimum(
        steady, _POSTURE_GAIN**2 * np.maximum(without_bursts(_BOUT_S), quantile(steady, 0.7))
    )
    # Breathing swells and shrinks the beats, so the usual one is larger than the weakest.
    resting = np.flatnonzero(peaks <= _BREATH_GAIN**2 * weakest)
    usual = np.interp(np.arange(len(peaks)), resting, running(median, peaks[resting] / weakest[resting], 41))
    return np.repeat(usual * weakest, _SECOND)[: len(power)]
