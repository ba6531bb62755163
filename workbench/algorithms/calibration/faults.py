"""Measures of what can be wrong with a channel: stuck, clipped, humming, or deaf to the bed."""

from dataclasses import dataclass

import numpy as np

from workbench.algorithms.blocks import Floats, walk
from workbench.algorithms.calibration.survey import Survey
from workbench.model.channel import Role
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Signal

MAINS_HZ = (50.0, 60.0)
_REST_AT_ZERO = (Role.MAT, Role.STRAIN, Role.PPG, Role.BREATHING, Role.OTHER)
_BLOCK_SAMPLES = 1 << 20
_LOWEST_ALIAS_HZ = 8.0  # below it, folded hum cannot be told from the sleeper


@dataclass(frozen=True, kw_only=True)
class Health:
    recorded_s: float
    stuck_s: float  # in whole seconds of one unchanging value
    clipped_s: float
    first_clipped_s: float | None
    mains_hz: float | None  # None where the rate is too low to show hum
    hum_amplitude: float
    rest_rms: float  # of everything but hum, in the usual second


def measure_health(signal: Signal, progress: Progress = SILENT) -> Health:
    size = max(round(signal.rate_hz), 2)
    low, high = np.array(signal.value_range, np.float32)
    near = 0.02 * (high - low)
    mains = [
        hz for hz in MAINS_HZ if abs(hz - signal.rate_hz * round(hz / signal.rate_hz)) >= _LOWEST_ALIAS_HZ
    ]
    bases = [_tone_basis(hz, signal.rate_hz, size) for hz in mains]
    recorded = stuck = 0
    at_limit, beside_limit = np.zeros(2, int), np.zeros(2, int)
    first_at_s = np.full(2, np.inf)
    powers = []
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
        # Hum is steady, so a hundred seconds of a block tell as much as all of them.
        sample = seconds[np.flatnonzero(varies)[:: len(seconds) // 100 + 1]].astype(np.float64)
        sample -= sample.mean(axis=1, keepdims=True)
        tones = [np.square(sample @ basis).sum(axis=1) for basis in bases]
        powers.append(np.column_stack([np.square(sample).sum(axis=1), *tones]) / size)
    # A free peak is passed through once; at a limit the samples pile up.
    clipped = (at_limit >= 5) & (at_limit > beside_limit)
    if low == 0 and signal.role in _REST_AT_ZERO:
        clipped[0] = False
    power = np.concatenate([np.empty((0, len(bases) + 1)), *powers])
    loudest = int(np.median(power[:, 1:], axis=0).argmax()) if len(power) and bases else None
    hum = np.zeros(len(power)) if loudest is None else power[:, 1 + loudest]
    return Health(
        recorded_s=recorded * size / signal.rate_hz,
        stuck_s=stuck * size / signal.rate_hz,
        clipped_s=float(at_limit[clipped].sum() / signal.rate_hz),
        first_clipped_s=float(first_at_s[clipped].min()) if clipped.any() else None,
        mains_hz=None if loudest is None else mains[loudest],
        hum_amplitude=float(np.sqrt(2 * np.median(hum))) if len(hum) else 0.0,
        rest_rms=float(np.sqrt(max(np.median(power[:, 0] - hum), 0))) if len(hum) else 0.0,
    )


def deaf_share(night: Survey, channel: int) -> tuple[float, float]:
    """How much of the others' shaking a leg misses, from 0 to 1, and when it first does."""
    sizes = np.sqrt(np.einsum("wii->wi", night.fast))
    others = np.fmax.reduce(np.delete(sizes, channel, axis=1), axis=1)
    rows = np.flatnonzero((others > 0) & np.isfinite(sizes[:, channel]))
    if not len(rows):
        return 0.0, 0.0
    # The loudest fifth, since a far leg may well miss a heartbeat.
    rows = rows[others[rows] >= np.quantile(others[rows], 0.8)]
    deaf = sizes[rows, channel] < 0.03 * others[rows]
    return float(deaf.mean()), float(night.starts_s[rows[deaf.argmax()]])


def _tone_basis(frequency_hz: float, rate_hz: float, size: int) -> Floats:
    angles = 2 * np.pi * frequency_hz * np.arange(size) / rate_hz
    basis, strengths, _ = np.linalg.svd(
        np.column_stack([np.cos(angles), np.sin(angles)]), full_matrices=False
    )
    return basis[:, strengths > 1e-6 * strengths[0]]  # at half the sampling rate the sine vanishes
