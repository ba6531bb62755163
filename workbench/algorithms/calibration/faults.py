"""Measures of what can be wrong with a channel: stuck, clipped, humming, or unresponsive."""

from dataclasses import dataclass

import numpy as np

from workbench.algorithms.blocks import excerpts_of, walk
from workbench.algorithms.calibration.survey import Survey
from workbench.algorithms.cleaning.hum import Line, find_hum, without_hum
from workbench.model.channel import Role
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Signal

_REST_AT_ZERO = (Role.MAT, Role.STRAIN, Role.PPG, Role.BREATHING, Role.OTHER)
_BLOCK_SAMPLES = 1 << 20
_LOWEST_ALIAS_HZ = 8.0  # a slower line may be the sleeper's, so the check does not blame the wiring
_BESIDE_LIMIT = 0.02  # of the range
_LEAST_CLIPPED = 5  # samples
_SHAKING_QUANTILE = 0.8  # only the loudest windows count, since a far leg may well miss a heartbeat
_UNRESPONSIVE = 0.03  # of the amplitude of the loudest other leg


@dataclass(frozen=True, kw_only=True)
class Health:
    recorded_s: float
    stuck_s: float  # in whole seconds of one unchanging value
    clipped_s: float
    first_clipped_s: float | None


def measure_health(signal: Signal, progress: Progress = SILENT) -> Health:
    size = max(round(signal.rate_hz), 2)
    low, high = np.array(signal.value_range, np.float32)
    near = _BESIDE_LIMIT * (high - low)
    recorded = stuck = 0
    at_limit, beside_limit = np.zeros(2, int), np.zeros(2, int)
    first_at_s = np.full(2, np.inf)
    for block in walk([signal], block_s=_BLOCK_SAMPLES / signal.rate_hz, multiple=size, progress=progress):
        seconds = block.values[0, : block.values.shape[1] // size * size].reshape(-1, size)
        highs, lows = seconds.max(axis=1), seconds.min(axis=1)
        recorded += int(np.isfinite(highs).sum())
        stuck += int((highs == lows).sum())
        varies = highs > lows
        for side, (limit, extremes) in enumerate(((low, lows), (high, highs))):
            rows = np.flatnonzero(varies & (np.abs(extremes - limit) <= near))
            hits = seconds[rows] == limit
            at_limit[side] += hits.sum()
            beside_limit[side] += (np.abs(seconds[rows] - limit) <= near).sum() - hits.sum()
            if hits.any():
                second = rows[hits.any(axis=1)][0]
                first_at_s[side] = min(first_at_s[side], block.start_s + second * size / signal.rate_hz)
    # A free peak is passed through once; at a limit the samples pile up.
    clipped = (at_limit >= _LEAST_CLIPPED) & (at_limit > beside_limit)
    if low == 0 and signal.role in _REST_AT_ZERO:
        clipped[0] = False
    return Health(
        recorded_s=recorded * size / signal.rate_hz,
        stuck_s=stuck * size / signal.rate_hz,
        clipped_s=float(at_limit[clipped].sum() / signal.rate_hz),
        first_clipped_s=float(first_at_s[clipped].min()) if clipped.any() else None,
    )


def loudest_hum(signal: Signal) -> tuple[Line, float] | None:
    """The mains' fundamental, if it shows, and the RMS of everything else in the usual second."""
    lines = find_hum(signal)
    fundamentals = [line for line in lines if line.harmonic == 1 and line.frequency_hz >= _LOWEST_ALIAS_HZ]
    if not fundamentals:
        return None
    rest = excerpts_of(without_hum(signal, lines), duration_s=1.0).std(axis=1)
    return max(fundamentals, key=lambda line: line.amplitude), float(np.median(rest[rest > 0]))


def unresponsive_share(night: Survey, channel: int) -> tuple[float, float]:
    """How much of the others' shaking a leg misses, from 0 to 1, and when it first does."""
    sizes = np.sqrt(np.einsum("wii->wi", night.fast))
    others = np.fmax.reduce(np.delete(sizes, channel, axis=1), axis=1)
    rows = np.flatnonzero((others > 0) & np.isfinite(sizes[:, channel]))
    if not len(rows):
        return 0.0, 0.0
    rows = rows[others[rows] >= np.quantile(others[rows], _SHAKING_QUANTILE)]
    missed = sizes[rows, channel] < _UNRESPONSIVE * others[rows]
    return float(missed.mean()), float(night.starts_s[rows[missed.argmax()]])
