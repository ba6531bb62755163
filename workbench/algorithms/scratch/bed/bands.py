"""The filters of the bed detector.

They work on slopes, the differences of successive samples. A gap or a faulty stretch is then silenced by
setting its slopes to zero, which leaves no step for a filter to ring on.
"""

from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.blocks import filtered, low_pass, moving_mean
from workbench.model.signal import Samples

RATE_HZ = 50
HOP = 5  # samples in a frame
FRAME_HZ = RATE_HZ // HOP
# Each edge between two bands, and the reach in seconds of its filter. The lowest band holds reaching and
# shifts of weight, the next three the strokes, the top two their harmonics and jolts.
_EDGES_HZ = {0.4: 2.0, 1.3: 1.2, 3.0: 0.6, 5.5: 0.5, 9.0: 0.4, 13.0: 0.4, 18.0: 0.4}
N_BANDS = len(_EDGES_HZ) - 1
STROKE_BANDS = slice(1, 4)
_DAMPING = 0.08
_HUM_REACH_S = 3


def slopes_of(values: Samples) -> Samples:
    return np.diff(values, prepend=values[..., :1])


def frame_means(values: Samples, width: int = HOP) -> Samples:
    """The mean of each `width` samples along the last axis."""
    means = values.reshape(-1, width) @ np.full(width, 1 / width, np.float32)
    return means.reshape(*values.shape[:-1], -1)


def split_bands(slopes: Samples, resonance_hz: float | None) -> tuple[Samples, Samples]:
    """With the bed's ringing taken out: each band's power by frame, and the stroke bands' waveform."""
    powers, strokes = [], np.zeros_like(slopes)
    for band, taps in enumerate(_band_taps(resonance_hz)):
        if band == 0:
            powers.append(filtered(slopes[..., HOP // 2 :], taps, HOP) ** 2)
            continue
        wave = filtered(slopes, taps)
        if STROKE_BANDS.start <= band < STROKE_BANDS.stop:
            strokes += wave
        powers.append(frame_means(np.square(wave, out=wave)))
    return np.stack(powers), strokes


def without_hum(slopes: Samples, hum_hz: tuple[float, ...]) -> Samples:
    """Subtract steady tones. Their phase is read from the quiet moments, so a jolt is not smeared out."""
    for tone_hz in hum_hz:
        known = np.nan_to_num(slopes)
        power = moving_mean(known**2, RATE_HZ // 2)
        weight = np.where(np.isnan(slopes), 0, 1 / np.maximum(power, 1e-24)).astype(np.float32)
        taps = np.hanning(2 * _HUM_REACH_S * RATE_HZ + 1)
        total = np.maximum(filtered(weight, taps), 1e-30)
        phase = 2 * np.pi * tone_hz / RATE_HZ * np.arange(slopes.shape[-1])
        for carrier in np.array([np.cos(phase), np.sin(phase)], np.float32):
            slopes = slopes - 2 * carrier * filtered(known * weight * carrier, taps) / total
    return slopes


@lru_cache(maxsize=4)
def _band_taps(resonance_hz: float | None) -> list[NDArray[np.float64]]:
    undo_ringing = np.ones(1)
    if resonance_hz and resonance_hz < 0.4 * RATE_HZ:
        angle = 2 * np.pi * resonance_hz / RATE_HZ
        radius = np.exp(-_DAMPING * angle)
        undo_ringing = np.array([1, -2 * radius * np.cos(angle), radius**2])
        undo_ringing /= undo_ringing.sum()
    low_passes = [low_pass(edge_hz, RATE_HZ, reach_s) for edge_hz, reach_s in _EDGES_HZ.items()]
    bands = [np.pad(upper, (len(lower) - len(upper)) // 2) - lower for lower, upper in pairwise(low_passes)]
    # Summed taps on slopes equal the plain taps on the samples.
    return [np.cumsum(np.convolve(taps, undo_ringing)) for taps in bands]
