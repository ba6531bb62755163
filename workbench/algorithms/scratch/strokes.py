"""Counting the back-and-forth cycles of a bout.

Strokes are rich in harmonics, and a sensor or a bed may pass a harmonic better than the stroke itself. So
the count follows the period after which the waveform repeats, not the tallest peak of its spectrum.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

MIN_RATE_HZ = 1.2
MAX_RATE_HZ = 8.0
_WINDOW_S = 2.0
_LAG_HZ = 200.0  # periods are tried this finely
_TOP_HZ = 25.0  # above this is friction, not rhythm
_TAKE_SHORTER = 0.75  # a period is preferred to its multiple when it repeats this nearly as well
# Few fingers are faster, so a faster rhythm that is not this regular is a harmonic or ringing.
_USUAL_HZ, _REGULAR = 6.0, 0.6


@dataclass(frozen=True)
class Strokes:
    count: int
    rate_hz: float


def count_strokes(
    motion: NDArray[np.floating], rate_hz: float, slowest_hz: float = MIN_RATE_HZ
) -> Strokes | None:
    """Count the strokes in one bout's waveform, (samples,) or (axes, samples). None if nothing repeats."""
    motion = np.atleast_2d(np.where(np.isfinite(motion), motion, 0))
    n_samples = motion.shape[1]
    width = min(round(max(_WINDOW_S, 3 / slowest_hz) * rate_hz), n_samples)
    if width < max(2 * rate_hz / MAX_RATE_HZ, 4):
        return None
    windows = motion[:, np.arange(0, n_samples - width + 1, width // 4)[:, None] + np.arange(width)]
    autocorrelation, lag_s = _autocorrelation(windows, rate_hz, 1.25 / slowest_hz)
    mean = autocorrelation.mean(axis=0)
    allowed = (lag_s >= 1 / MAX_RATE_HZ) & (lag_s <= min(1 / slowest_hz, 0.6 * width / rate_hz))
    peaks = np.flatnonzero(allowed[1:-1] & (mean[1:-1] > mean[:-2]) & (mean[1:-1] >= mean[2:])) + 1
    peaks = peaks[mean[peaks] > np.where(lag_s[peaks] < 1 / _USUAL_HZ, _REGULAR, 0)]
    if not len(peaks):
        return None
    period = peaks[np.argmax(mean[peaks] >= _TAKE_SHORTER * mean[peaks].max())]
    # The pace wanders within a bout, so each window finds its own period near the common one.
    low = int(period * 0.8)
    near = autocorrelation[:, low : int(period * 1.25) + 1]
    weights = np.maximum(near.max(axis=1), 1e-3)
    stroke_hz = float(weights @ (1 / lag_s[low + near.argmax(axis=1)]) / weights.sum())
    return Strokes(max(round(stroke_hz * n_samples / rate_hz), 1), stroke_hz)


def _autocorrelation(
    windows: NDArray[np.floating], rate_hz: float, longest_s: float
) -> tuple[NDArray, NDArray]:
    """Each window's autocorrelation, summed over the axes and finely sampled, and its lags in seconds."""
    width = windows.shape[-1]
    size = 1 << (2 * width - 1).bit_length()
    cosines = _cosines(size, round(rate_hz, 3), longest_s)
    spectrum = np.fft.rfft(windows - windows.mean(axis=-1, keepdims=True), size)[..., : len(cosines)]
    lag_s = np.arange(min(cosines.shape[1], int(width / rate_hz * _LAG_HZ))) / _LAG_HZ
    autocorrelation = (spectrum.real**2 + spectrum.imag**2).sum(axis=0) @ cosines[:, : len(lag_s)]
    return autocorrelation / (
        np.maximum(autocorrelation[:, :1], 1e-30) * np.sqrt(1 - lag_s * rate_hz / width)
    ), lag_s


@lru_cache(maxsize=16)
def _cosines(size: int, rate_hz: float, longest_s: float) -> NDArray[np.float64]:
    hz = np.fft.rfftfreq(size, 1 / rate_hz)
    return np.cos(2 * np.pi * np.outer(hz[hz <= _TOP_HZ], np.arange(0, longest_s, 1 / _LAG_HZ)))
