"""Reading long signals in blocks, and resampling them cheaply.

Every filter here is finite and centred: it delays nothing, and given a margin of half its length it
yields the same values however the night is cut. Only numpy is needed.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Samples, Signal

Floats = NDArray[np.floating]

BLOCK_S = 600.0
_READ_SAMPLES = 1 << 18  # the most read at once while downsampling: it stays in the processor's cache
_CUTOFF = 0.42  # of the new rate
_REACH = 6  # half the length of the anti-aliasing filter, in new samples


@dataclass(frozen=True, kw_only=True, eq=False)
class Block:
    """Samples [first, stop) of some signals, with `margin` more on each side."""

    values: Samples  # (signals, samples); NaN in gaps and outside the recording
    first: int
    stop: int
    margin: int
    rate_hz: float
    start_s: float  # the time of values[:, 0]

    @property
    def core(self) -> slice:
        """The columns of `values` that belong to this block and to no other."""
        return slice(self.margin, self.margin + self.stop - self.first)


def walk(
    signals: Sequence[Signal],
    *,
    block_s: float = BLOCK_S,
    margin_s: float = 0.0,
    multiple: int = 1,
    progress: Progress = SILENT,
) -> Iterator[Block]:
    """Step through signals that share one grid (see `aligned`).

    `first` and `margin` are multiples of `multiple`, so frames of that many samples never straddle blocks.
    """
    lead = signals[0]
    if any((each.rate_hz, each.start_s) != (lead.rate_hz, lead.start_s) for each in signals):
        raise ValueError("Signals walked together must share one grid; pass them through aligned().")
    n_samples = max(each.n_samples for each in signals)
    size = max(round(block_s * lead.rate_hz / multiple), 1) * multiple
    margin = math.ceil(margin_s * lead.rate_hz / multiple) * multiple
    for first in range(0, n_samples, size):
        progress.update(first / n_samples)
        stop = min(first + size, n_samples)
        yield Block(
            values=np.stack([each.read(first - margin, stop + margin) for each in signals]),
            first=first,
            stop=stop,
            margin=margin,
            rate_hz=lead.rate_hz,
            start_s=lead.start_s + (first - margin) / lead.rate_hz,
        )
    progress.update(1.0)


def excerpts_of(signal: Signal, count: int = 24, duration_s: float = 2.0) -> Samples:
    """(excerpts, samples) from all over the recording."""
    width = round(duration_s * signal.rate_hz)
    firsts = np.unique(np.linspace(0, max(signal.n_samples - width, 0), count).astype(int))
    return np.array([signal.read(first, first + width) for first in firsts.tolist()])


def aligned(signals: Sequence[Signal], rate_hz: float) -> list[Signal]:
    """The signals on one grid, from the earliest start to the latest end. Nothing is read yet."""
    span_s = min(each.start_s for each in signals), max(each.end_s for each in signals)
    return [resampled(each, rate_hz, span_s) for each in signals]


def resampled(signal: Signal, rate_hz: float, span_s: tuple[float, float] | None = None) -> Signal:
    """A view of a signal at another rate, computed as it is read.

    Downsampling is flat to a quarter of the new rate and halves the amplitude at 0.42 of it. Gaps keep their
    place, and lone missing readings are interpolated. It is fastest from a multiple of the new rate.
    """
    start_s, end_s = span_s or (signal.start_s, signal.end_s)
    ratio = signal.rate_hz / rate_hz
    origin = (start_s - signal.start_s) * signal.rate_hz
    exact = abs(ratio - round(ratio)) < 1e-12 * ratio and abs(origin - round(origin)) < 1e-6
    # Between samples a cubic is accurate only if the signal is oversampled, so downsample less before it.
    step = round(ratio) if exact else max(int(ratio / 2), 1)
    taps = low_pass(_CUTOFF * rate_hz, signal.rate_hz, _REACH / rate_hz) if ratio > 1.1 else np.ones(1)
    reach = len(taps) // 2

    def decimated(centre: int, count: int) -> Samples:
        values = signal.read(centre - reach, centre + (count - 1) * step + reach + 1)
        return _smooth(values.T, taps, step).T if reach else values

    def piece(first: int, stop: int) -> Samples:
        if exact:
            return decimated(round(origin) + first * step, stop - first)
        places = (origin + np.arange(first, stop) * ratio) / step
        low = math.floor(places[0]) - 1
        return _cubic(decimated(low * step, math.floor(places[-1]) + 3 - low), places - low)

    def fetch(first: int, stop: int) -> Samples:
        cells = signal.grid[0] * signal.grid[1] if signal.grid else 1
        size = max(int(_READ_SAMPLES / ratio / cells), 64)
        return np.concatenate([piece(low, min(low + size, stop)) for low in range(first, stop, size)])

    n_samples = max(math.ceil((end_s - start_s) * rate_hz - 1e-6), 0)
    return replace(signal, rate_hz=rate_hz, start_s=start_s, n_samples=n_samples, fetch=fetch)


def low_pass(cutoff_hz: float, rate_hz: float, reach_s: float) -> NDArray[np.float64]:
    """Taps that reach `reach_s` each way. The edge is about 1.8 / reach_s Hz wide; beyond it, −60 dB."""
    reach = max(round(reach_s * rate_hz), 1)
    taps = np.sinc(2 * min(cutoff_hz / rate_hz, 0.5) * np.arange(-reach, reach + 1))
    taps *= np.kaiser(len(taps), 5.7)
    return taps / taps.sum()


def band_pass(low_hz: float, high_hz: float, rate_hz: float, reach_s: float) -> NDArray[np.float64]:
    """Taps that pass no DC; see `low_pass` for the width of the edges."""
    return low_pass(high_hz, rate_hz, reach_s) - low_pass(low_hz, rate_hz, reach_s)


def gaussian(sigma: float) -> NDArray[np.float64]:
    """Smoothing taps, out to three standard deviations. `sigma` is in samples."""
    bell = np.exp(-0.5 * (np.arange(-round(3 * sigma), round(3 * sigma) + 1) / sigma) ** 2)
    return bell / bell.sum()


def filtered(values: Floats, taps: Floats, step: int = 1) -> Samples:
    """Convolve the last axis with an odd number of centred taps, keeping columns 0, step, 2 step…

    Beyond the ends the first and last values hold. A result is NaN wherever its taps touch a NaN.
    """
    reach = len(taps) // 2
    ends = values[..., :1].repeat(reach, axis=-1), values[..., -1:].repeat(reach, axis=-1)
    padded = np.concatenate([ends[0], values, ends[1]], axis=-1)
    if np.isfinite(padded).all():
        return _convolve(padded, taps, step)
    missing = ~np.isfinite(padded)
    result = _convolve(np.where(missing, 0, padded), taps, step)
    result[_convolve(missing, np.ones(len(taps)), step) > 0.5] = np.nan
    return result


def moving_mean(values: Floats, width: int, step: int = 1) -> Samples:
    """A centred mean along the last axis; an even width is made odd by halving the two ends."""
    taps = np.ones(width // 2 * 2 + 1)
    if width % 2 == 0:
        taps[[0, -1]] = 0.5
    return filtered(values, taps / taps.sum(), step)


def _smooth(values: Samples, taps: Floats, step: int) -> Samples:
    """A low-pass of whatever readings there are; NaN where they carry under half of its weight."""
    with np.errstate(invalid="ignore"):
        result = _convolve(values, taps, step)
    if np.isfinite(result).all():
        return result
    known = np.isfinite(values)
    weight = _convolve(known, taps, step)
    weight[weight < 0.5] = np.nan
    return _convolve(np.where(known, values, 0), taps, step) / weight


def _convolve(values: NDArray, taps: Floats, step: int) -> Samples:
    """Every step-th value of the 'valid' convolution, as matrix products: far quicker than a sliding sum."""
    count = (values.shape[-1] - len(taps)) // step + 1
    outputs = 32 if step < 4 else 16  # for each row of samples
    width = outputs * step
    spread = -(-((outputs - 1) * step + len(taps)) // width)
    rows = -(-count // outputs) + spread
    lines = values.reshape(-1, values.shape[-1])
    folded = np.empty((len(lines), rows * width), np.float32)
    used = min(lines.shape[1], rows * width)
    folded[:, :used] = lines[:, :used]
    folded[:, used:] = 0
    folded = folded.reshape(-1, width)
    matrix = _tap_matrix(np.asarray(taps, np.float32).tobytes(), step, outputs, spread)
    result = folded @ matrix[:width]
    for shift in range(1, spread):
        result[:-shift] += folded[shift:] @ matrix[shift * width : (shift + 1) * width]
    return result.reshape(*values.shape[:-1], -1)[..., :count]


@lru_cache(maxsize=64)
def _tap_matrix(taps_bytes: bytes, step: int, outputs: int, spread: int) -> Samples:
    taps = np.frombuffer(taps_bytes, np.float32)
    matrix = np.zeros((spread * outputs * step, outputs), np.float32)
    columns = np.arange(outputs)[:, None]
    matrix[columns * step + np.arange(len(taps)), columns] = taps[::-1]
    return matrix


def _cubic(values: Samples, places: NDArray[np.float64]) -> Samples:
    """Lagrange interpolation through four neighbours; beside a gap, the nearest value."""
    below = places.astype(np.intp)
    x = (places - below).astype(np.float32).reshape(-1, *[1] * (values.ndim - 1))
    a, b, c, d = (values[np.minimum(below + shift, len(values) - 1)] for shift in (-1, 0, 1, 2))
    result = b + x * ((c - a) / 2 - (d - a - 3 * (c - b)) / 6 * (1 - x * x) + x * ((a + c) / 2 - b))
    missing = np.isnan(result)
    return np.where(missing, np.where(x < 0.5, b, c), result) if missing.any() else result
