"""Spectrograms, for a span."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.algorithms.blocks import resampled
from workbench.model.channel import Role
from workbench.model.signal import Samples, Signal

_SPECTROGRAM_ROWS = 128
_SPECTROGRAM_COLUMNS = 1200
_SPECTROGRAM_DB = 60.0


def spectrogram(signal: Signal, start_s: float, end_s: float) -> tuple[Samples, float]:
    """Levels from 0 to 1 as (frequencies, times), spanning 60 dB, and the top frequency in Hz."""
    top_hz = min(signal.rate_hz / 2, 500.0 if signal.role in (Role.MIC, Role.EMG) else 20.0)
    rate_hz = min(signal.rate_hz, 2.5 * top_hz)
    view = resampled(signal, rate_hz)
    width = 64 if top_hz <= 20 else 128
    first, stop = view.index_at(start_s), view.index_at(end_s)
    values = view.read(first - width // 2, stop + width // 2)
    columns = np.linspace(0, stop - first, min(stop - first + 1, _SPECTROGRAM_COLUMNS)).round().astype(int)
    windows = sliding_window_view(values, width)[columns]
    windows = (windows - windows.mean(axis=1, keepdims=True)) * np.hanning(width)
    hz = (np.arange(_SPECTROGRAM_ROWS) + 0.5) * top_hz / _SPECTROGRAM_ROWS
    sizes = np.abs(windows @ np.exp(-2j * np.pi * np.outer(np.arange(width), hz / rate_hz))) / (width / 4)
    # The scale hangs from the channel's own range, so that colours hold still while the view moves.
    loudest = max(np.ptp(signal.value_range) / 8, 1e-30)
    levels = 1 + 20 * np.log10(np.nan_to_num(sizes) / loudest + 1e-12) / _SPECTROGRAM_DB
    return levels.clip(0, 1).T.astype(np.float32), top_hz
