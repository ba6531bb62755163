"""Small steps on waveforms that the heartbeat and the breathing share."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.blocks import Floats
from workbench.algorithms.sliding import Mask
from workbench.model.intervals import Spans, as_spans, true_runs

TINY = 1e-30


@dataclass(frozen=True, kw_only=True)
class Cycles:
    """Beats or breaths, in seconds from the first sample that was looked at."""

    waveform: Floats  # its peaks are the cycles
    rate_hz: float  # of the waveform
    times_s: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))
    usable: Spans = field(default_factory=lambda: as_spans([]))
    pauses: Spans = field(default_factory=lambda: as_spans([]))
    band_hz: tuple[float, float] | None = None  # where the cycles showed best


def spans_of(mask: Mask, rate_hz: float, shortest_s: float = 0.0) -> Spans:
    spans = true_runs(mask) / rate_hz
    return spans[spans[:, 1] - spans[:, 0] >= shortest_s]


def whole_intervals(times_s: Floats, spans: Spans) -> Spans:
    """From each time to the next, where both lie in one span."""
    span = np.searchsorted(spans.ravel(), times_s, side="right")
    return np.column_stack([times_s[:-1], times_s[1:]])[(span[:-1] == span[1:]) & (span[1:] % 2 == 1)]


def spectrum_of(values: Floats) -> NDArray[np.complexfloating]:
    # With its default scaling numpy would work in float64, several times slower.
    return np.fft.rfft(values, norm="ortho")


def soft_band(frequencies_hz: Floats, low_hz: float, high_hz: float, order: int = 6) -> NDArray[np.float32]:
    """Gains with rounded edges, so that a jolt does not ring on for seconds."""
    rising = 1 / (1 + (low_hz / np.maximum(frequencies_hz, 1e-3)) ** order)
    return (rising / (1 + (frequencies_hz / high_hz) ** order)).astype(np.float32)


def masked_differences(values: Floats, keep: Mask) -> NDArray[np.float32]:
    """Sample-to-sample changes, zero in gaps and outside `keep`, where a level would step and ring."""
    steps = np.diff(values, prepend=values[..., :1])
    return np.where(keep & np.isfinite(steps), steps, 0).astype(np.float32, copy=False)


def principal_component(values: NDArray) -> NDArray:
    """The unit weights of rows that keep the most power; rows in opposite phase get opposite signs."""
    products = values @ values.conj().T
    weights = np.linalg.eigh(products / max(np.abs(products).max(), TINY))[1][:, -1]
    largest = weights[np.argmax(np.abs(weights))]
    return weights * abs(largest) / largest


def interpolated_peaks(values: Floats, peaks: NDArray[np.intp]) -> NDArray[np.float64]:
    """Peaks placed between samples by a parabola through their neighbours."""
    left, middle, right = (values[np.clip(peaks + shift, 0, len(values) - 1)] for shift in (-1, 0, 1))
    bend = np.minimum(left.astype(np.float64) - 2 * middle + right, -TINY)
    return peaks + np.clip((left - right) / (2 * bend), -0.5, 0.5)


def local_maxima(values: Floats, reach: int) -> NDArray[np.intp]:
    """The samples that top everything within `reach` of them."""
    peaks = np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:])) + 1
    return peaks[values[peaks] >= windows_at(values, peaks, reach).max(axis=-1)]


def windows_at(values: NDArray, centres: NDArray[np.intp], reach: int) -> NDArray:
    """(…, centres, 2 reach + 1) pieces of the last axis; beyond its ends the end values hold."""
    return values.take(centres[:, None] + np.arange(-reach, reach + 1), axis=-1, mode="clip")


def cycle_snr_db(cycles: Cycles) -> float:
    """The power of the mean cycle over that of the rest of the waveform; NaN with too few cycles."""
    intervals = whole_intervals(cycles.times_s, cycles.usable)
    if len(intervals) < 4:
        return np.nan
    places = (intervals[:, :1] + np.diff(intervals) * np.arange(16) / 16) * cycles.rate_hz
    folded = np.interp(places, np.arange(len(cycles.waveform)), cycles.waveform)
    return float(10 * np.log10((folded.mean(axis=0).var() + TINY) / (folded.var(axis=0).mean() + TINY)))
