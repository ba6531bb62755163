"""R peaks of an electrocardiogram. No rhythm is assumed, so ectopic and irregular beats count."""

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.blocks import Floats, band_pass, filtered, moving_mean
from workbench.algorithms.sliding import Mask, median, quantile, running
from workbench.algorithms.vitals.waves import TINY, Cycles, interpolated_peaks, local_maxima, windows_at
from workbench.model.intervals import intersect, true_runs, union, within

RATE_HZ = 100.0
QRS_BAND_HZ = (6.0, 30.0)
_MIN_CORRELATION = 0.8  # of the usual beat to the mean beat
_MIN_PROMINENCE = 3.5  # of the usual beat over the time between beats
_MAX_LEAP = 0.3  # log ratio of successive intervals: about 0.2 in atrial fibrillation, 0.5 in noise
_REFRACTORY_S = 0.25
_LEAST_HEIGHT = 0.4  # of the usual R peak; a T wave is lower in this band
_MISSED_BEAT, _LONGEST_S = 1.8, 3.0  # an interval, against the usual one and in seconds
_WHOLE_BEAT = 1.3  # two intervals that add up to less than this many hold a false peak


def find_r_peaks(values: Floats) -> Cycles:
    """Beats in one lead at `RATE_HZ`, whichever way up it is."""
    second = round(RATE_HZ)
    passed = filtered(values, band_pass(*QRS_BAND_HZ, RATE_HZ, 0.3))
    known = np.isfinite(passed)
    passed[~known] = 0
    size = np.sqrt(moving_mean(np.square(passed), 9).clip(0))
    by_second = size.reshape(-1, second)
    usual = running(median, running(np.max, by_second.max(axis=1), 3), 11)
    floor = running(median, quantile(by_second, 0.25), 11)
    peaks = local_maxima(size, round(_REFRACTORY_S * RATE_HZ))
    peaks = peaks[size[peaks] > _LEAST_HEIGHT * usual[peaks // second]]
    waveform = size / (median(size[peaks]) + TINY) if len(peaks) else size
    if len(peaks) < 4:
        return Cycles(waveform=waveform[::4], rate_hz=RATE_HZ / 4)
    around = windows_at(passed, peaks, 6)
    if median(around.max(axis=1) + around.min(axis=1)) < 0:
        passed, around = -passed, -around
    peaks = np.clip(peaks + around.argmax(axis=1) - 6, 0, len(values) - 1)
    shapes = windows_at(passed, peaks, 15)
    shapes /= np.linalg.norm(shapes, axis=1, keepdims=True) + TINY
    mean = shapes.mean(axis=0)
    correlation = shapes @ mean / (np.linalg.norm(mean) + TINY)
    genuine = ~_false_peaks(peaks, correlation)
    peaks, correlation = peaks[genuine], correlation[genuine]
    sound = running(median, correlation, 9) > _MIN_CORRELATION
    sound &= (usual > _MIN_PROMINENCE * floor)[peaks // second]
    times_s = interpolated_peaks(passed, peaks) / RATE_HZ
    intervals = np.column_stack([times_s[:-1] - 0.01, times_s[1:] + 0.01])
    lengths_s = np.diff(times_s).clip(0.01)
    longest_s = np.minimum(_MISSED_BEAT * running(median, lengths_s, 11), _LONGEST_S)
    trusted = sound[:-1] & sound[1:] & (lengths_s < longest_s)
    trusted &= running(median, np.abs(np.diff(np.log(lengths_s), prepend=0)), 61) < _MAX_LEAP
    # Noise passes all that for a few peaks in a row, but not for half of a minute's.
    trusted &= running(np.mean, trusted, 61) > 0.5
    usable = intersect(union(intervals[trusted]), true_runs(known) / RATE_HZ)
    return Cycles(
        waveform=moving_mean(waveform, 4, 4),
        rate_hz=RATE_HZ / 4,
        times_s=times_s[within(times_s, usable)],
        usable=usable,
        band_hz=QRS_BAND_HZ,
    )


def _false_peaks(peaks: NDArray[np.intp], correlation: Floats) -> Mask:
    """Spikes that fall between two beats in time and look less like a beat than either."""
    across = peaks[2:] - peaks[:-2]
    between = across < _WHOLE_BEAT * running(median, np.diff(peaks), 11)[1:]
    return np.r_[False, between & (correlation[1:-1] < np.minimum(correlation[:-2], correlation[2:])), False]
