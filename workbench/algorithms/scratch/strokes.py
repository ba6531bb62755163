"""Counting the back-and-forth cycles of a bout.

Strokes are rich in harmonics, and a sensor or a bed may pass a harmonic better than the stroke itself. So
the count follows the period after which the waveform repeats, not the tallest peak of its spectrum.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

MIN_RATE_HZ = 1.2
MAX_RATE_HZ = 8.0
_WINDOW_S = 2.0
_UPSAMPLED_HZ = 200.0
_TAKE_SHORTER = 0.75  # a period is preferred to its multiple when it repeats this nearly as well


@dataclass(frozen=True)
class Strokes:
    count: int
    rate_hz: float
    regularity: float  # how alike one stroke and the next are, up to 1


def count_strokes(
    motion: NDArray[np.floating], rate_hz: float, slowest_hz: float = MIN_RATE_HZ
) -> Strokes | None:
    """Count the strokes in one bout's waveform, (samples,) or (axes, samples). None if nothing repeats."""
    motion = np.nan_to_num(np.atleast_2d(motion))
    n_samples = motion.shape[1]
    width = min(round(max(_WINDOW_S, 3 / slowest_hz) * rate_hz), n_samples)
    if width < 2 * rate_hz / MAX_RATE_HZ:
        return None
    likeness, lag_s = _likeness(sliding_window_view(motion, width, axis=1)[:, :: width // 4], rate_hz)
    allowed = (lag_s >= 1 / MAX_RATE_HZ) & (lag_s <= min(1 / slowest_hz, 0.6 * width / rate_hz))
    mean = likeness.mean(axis=0)
    peaks = np.flatnonzero(allowed[1:-1] & (mean[1:-1] > mean[:-2]) & (mean[1:-1] >= mean[2:])) + 1
    if not len(peaks) or mean[peaks].max() <= 0:
        return None
    period = peaks[np.argmax(mean[peaks] >= _TAKE_SHORTER * mean[peaks].max())]
    # The pace wanders within a bout, so each window finds its own period near the common one.
    low = int(period * 0.8)
    near = likeness[:, low : int(period * 1.25) + 1]
    weights = np.maximum(near.max(axis=1), 1e-3)
    stroke_hz = float(np.average(1 / lag_s[low + near.argmax(axis=1)], weights=weights))
    return Strokes(max(round(stroke_hz * n_samples / rate_hz), 1), stroke_hz, float(weights.mean()))


def _likeness(windows: NDArray[np.floating], rate_hz: float) -> tuple[NDArray, NDArray]:
    """Each window's autocorrelation, summed over the axes and finely sampled, and its lags in seconds."""
    width = windows.shape[-1]
    size = 1 << (2 * width - 1).bit_length()
    spectrum = np.fft.rfft(windows - windows.mean(axis=-1, keepdims=True), size)
    finer = max(round(_UPSAMPLED_HZ / rate_hz), 1)
    likeness = np.fft.irfft((spectrum.real**2 + spectrum.imag**2).sum(axis=0), size * finer)[
        :, : width * finer
    ]
    lags = np.arange(width * finer) / finer
    return likeness / np.maximum(likeness[:, :1], 1e-30) / np.sqrt(1 - lags / width), lags / rate_hz
