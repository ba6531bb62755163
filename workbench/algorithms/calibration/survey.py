"""One pass over the bed sensors that keeps what calibration needs of every ten seconds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.blocks import Floats, aligned, band_pass, filtered, low_pass, walk
from workbench.algorithms.calibration.gains import SLOW_HZ, WINDOW_S, covariances
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Signal

_RATE_HZ = 50.0
_SLOW_STEP = 10
_FRAME_S = 0.1
_FAST_HZ = (3.0, 20.0)
_LATER_FRAMES = np.arange(10, 15)  # by then a free ringing has died away, and a movement has not


@dataclass(frozen=True, kw_only=True)
class Survey:
    """Rows are windows. A channel's figures are NaN in a window that has a gap."""

    starts_s: Floats
    levels: Floats  # (windows, channels)
    slow: Floats  # (windows, channels, channels) covariance below 0.5 Hz, where only weight shifts
    fast: Floats  # the same from 3 to 20 Hz, where the frame shakes
    jolts_s: Floats  # the highest peak of each window
    jolt_decays: Floats  # that peak over the highest from one to one and a half seconds later


def survey(signals: Sequence[Signal], progress: Progress = SILENT) -> Survey:
    size = round(WINDOW_S * _RATE_HZ)
    taper = np.hanning(size) / np.hanning(size).sum()
    parts: list[tuple[NDArray, ...]] = []
    for block in walk(aligned(signals, _RATE_HZ), margin_s=WINDOW_S, multiple=size, progress=progress):
        values = np.pad(block.values, [(0, 0), (0, -block.values.shape[1] % size)], constant_values=np.nan)
        values = np.where(np.isfinite(values), values, _near_ends(values))
        windows = values.reshape(len(values), -1, size)[:, 1:-1]
        slow = filtered(values, low_pass(SLOW_HZ, _RATE_HZ, 2.0), _SLOW_STEP)
        fast = filtered(values, band_pass(*_FAST_HZ, _RATE_HZ, 0.5))
        frame = round(_FRAME_S * _RATE_HZ)
        peaks = np.nan_to_num(np.abs(fast)).sum(axis=0).reshape(-1, frame).max(axis=1)
        per_window = size // frame
        highest = (peaks.reshape(-1, per_window).argmax(axis=1) + np.arange(0, len(peaks), per_window))[1:-1]
        later = peaks[highest[:, None] + _LATER_FRAMES].max(axis=1)
        parts.append(
            (
                block.start_s + WINDOW_S * np.arange(1, windows.shape[1] + 1),
                (windows @ taper).T,
                covariances(slow, size // _SLOW_STEP)[1:-1],
                covariances(fast, size)[1:-1],
                block.start_s + (highest + 0.5) * _FRAME_S,
                peaks[highest] / (later.astype(np.float64) + 1e-30),
            )
        )
    starts_s, levels, slow, fast, jolts_s, decays = (
        np.concatenate(each) for each in zip(*parts, strict=True)
    )
    return Survey(starts_s=starts_s, levels=levels, slow=slow, fast=fast, jolts_s=jolts_s, jolt_decays=decays)


def _near_ends(values: Floats) -> Floats:
    """Each row's first and last reading, held outward, so that a short recording keeps its end windows."""
    known = np.isfinite(values)
    first, last = known.argmax(axis=1), values.shape[1] - 1 - known[:, ::-1].argmax(axis=1)
    places, rows = np.arange(values.shape[1]), np.arange(len(values))
    reach = round(WINDOW_S * _RATE_HZ)
    before = (places < first[:, None]) & (places >= first[:, None] - reach)
    after = (places > last[:, None]) & (places <= last[:, None] + reach)
    return np.where(before, values[rows, first, None], np.where(after, values[rows, last, None], np.nan))
