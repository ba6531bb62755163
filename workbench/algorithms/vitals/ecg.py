"""R peaks of an electrocardiogram. No rhythm is assumed, so ectopic and irregular beats count."""

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.blocks import Floats, band_pass, filtered, moving_mean
from workbench.algorithms.sliding import Mask, median, quantile, running
from workbench.algorithms.vitals.waves import TINY, Cycles, lone_peaks, peak_places, snippets
from workbench.model.intervals import intersect, true_runs, union, within

RATE_HZ = 100.0
QRS_BAND_HZ = (6.0, 30.0)
_MIN_LIKENESS = 0.8  # of the usual beat to the mean beat
_MIN_PROMINENCE = 3.5  # of the usual beat over the time between beats
_MAX_LEAP = 0.3  # log ratio of successive intervals: about 0.2 in atrial fibrillation, 0.5 in noise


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
    peaks = lone_peaks(size, round(0.25 * RATE_HZ))
    peaks = peaks[size[peaks] > 0.4 * usual[peaks // second]]
    waveform = size / (median(size[peaks]) + TINY) if len(peaks) else size
    if len(peaks) < 4:
        return Cycles(waveform=waveform[::4], rate_hz=RATE_HZ / 4)
    around = snippets(passed, peaks, 6)
    if median(around.max(axis=1) + around.min(axis=1)) < 0:
        passed, around = -passed, -around
    peaks = np.clip(peaks + around.argmax(axis=1) - 6, 0, len(values) - 1)
    shapes = snippets(passed, peaks, 15)
    shapes /= np.linalg.norm(shapes, axis=1, keepdims=True) + TINY
    mean = shapes.mean(axis=0)
    likeness = shapes @ mean / (np.linalg.norm(mean) + TINY)
    genuine = ~_intruders(peaks, likeness)
    peaks, likeness = peaks[genuine], likeness[genuine]
    sound = running(median, likeness, 9) > _MIN_LIKENESS
    sound &= (usual > _MIN_PROMINENCE * floor)[peaks // second]
    times_s = peak_places(passed, peaks) / RATE_HZ
    intervals = np.column_stack([times_s[:-1] - 0.01, times_s[1:] + 0.01])
    lengths_s = np.diff(times_s).clip(0.01)
    trusted = sound[:-1] & sound[1:] & (lengths_s < np.minimum(1.8 * running(median, lengths_s, 11), 3.0))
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


def _intruders(peaks: NDArray[np.intp], likeness: Floats) -> Mask:
    """Spikes that fall between two beats in time and look less like a beat than either."""
    across = peaks[2:] - peaks[:-2]
    between = across < 1.3 * running(median, np.diff(peaks), 11)[1:]
    return np.r_[False, between & (likeness[1:-1] < np.minimum(likeness[:-2], likeness[2:])), False]
