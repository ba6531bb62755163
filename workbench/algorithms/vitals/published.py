"""The waveforms as Kurihara and Matsuo publish them, with a beat or a breath at each peak.

Neither says how to tell a cycle from noise or movement, so the default method's usable time is kept.
"""

from dataclasses import replace

import numpy as np

from workbench.algorithms.blocks import Floats, band_pass, filtered, moving_mean
from workbench.algorithms.vitals.waves import (
    Cycles,
    interpolated_peaks,
    local_maxima,
    masked_differences,
    windows_at,
)
from workbench.model.intervals import within

KURIHARA_HEART_HZ = (3.0, 7.0)
KURIHARA_AVERAGE_S = 0.15
KURIHARA_BREATHING_HZ = (0.1, 0.5)
MATSUO_HEART_HZ = (1.0, 1.5)
MATSUO_BREATHING_HZ = (0.1, 0.3)
MATSUO_FRAME_S = 51.2  # 1,024 points at 20 Hz


def kurihara_heart(values: Floats, rate_hz: float) -> Floats:
    rectified = np.abs(filtered(values, band_pass(*KURIHARA_HEART_HZ, rate_hz, 1.0)))
    return moving_mean(rectified, round(KURIHARA_AVERAGE_S * rate_hz))


def kurihara_breathing(values: Floats, rate_hz: float) -> Floats:
    return filtered(_without_gaps(values), band_pass(*KURIHARA_BREATHING_HZ, rate_hz, 12.0))


def matsuo_waveform(values: Floats, rate_hz: float, band_hz: tuple[float, float]) -> Floats:
    """Keep one band of each frame's FFT. Frames overlap by half and are cross-faded, to hide their ends."""
    hop = round(MATSUO_FRAME_S * rate_hz / 2)
    padded = np.pad(_without_gaps(values), (hop, hop + -len(values) % hop), mode="reflect")
    frames = np.lib.stride_tricks.sliding_window_view(padded, 2 * hop)[::hop]
    frequencies_hz = np.fft.rfftfreq(2 * hop, 1 / rate_hz)
    kept = np.fft.rfft(frames) * ((frequencies_hz >= band_hz[0]) & (frequencies_hz <= band_hz[1]))
    faded = np.fft.irfft(kept, 2 * hop) * np.hanning(2 * hop + 1)[:-1]
    return (faded[:-1, hop:] + faded[1:, :hop]).ravel()[: len(values)]


def at_peaks_of(cycles: Cycles, waveform: Floats, band_hz: tuple[float, float], apart_s: float) -> Cycles:
    """`cycles` with a published waveform, and marks at its peaks that are `apart_s` from any higher one."""
    known = np.nan_to_num(waveform)
    reach = round(apart_s * cycles.rate_hz)
    peaks = local_maxima(known, reach)
    peaks = peaks[known[peaks] > 0.5 * windows_at(known, peaks, 2 * reach).max(axis=-1)]
    times_s = interpolated_peaks(known, peaks) / cycles.rate_hz
    return replace(
        cycles, waveform=waveform, times_s=times_s[within(times_s, cycles.usable)], band_hz=band_hz
    )


def _without_gaps(values: Floats) -> Floats:
    return np.cumsum(masked_differences(values, np.isfinite(values)), dtype=np.float64)
