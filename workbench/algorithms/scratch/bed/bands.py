"""The filters of the bed detector.

They work on slopes, the differences of successive samples. A gap or a faulty stretch is then silenced by
setting its slopes to zero, which leaves no step for a filter to ring on.
"""

from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.blocks import filtered, low_pass
from workbench.algorithms.scratch.spectrogram import RATE_HZ
from workbench.model.signal import Samples

HOP = 5  # samples in a frame
FRAME_HZ = RATE_HZ // HOP
# Each edge between two bands, and the reach in seconds of its filter. The lowest band holds reaching and
# shifts of weight, the next rubbing, the next three the strokes, the top two their harmonics and jolts.
_REACHES_S = {0.3: 2.5, 0.65: 2.0, 1.3: 1.2, 3.0: 0.6, 5.5: 0.5, 9.0: 0.4, 13.0: 0.4, 18.0: 0.4}
BANDS_HZ = tuple(pairwise(_REACHES_S))
SLOW_BANDS, STROKE_BANDS = slice(0, 2), slice(2, 5)


def slopes_of(values: Samples) -> Samples:
    return np.diff(values, prepend=values[..., :1])


def frame_means(values: Samples, width: int = HOP) -> Samples:
    """The mean of each `width` samples along the last axis."""
    means = values.reshape(-1, width) @ np.full(width, 1 / width, np.float32)
    return means.reshape(*values.shape[:-1], -1)


def split_bands(slopes: Samples) -> tuple[Samples, Samples, Samples]:
    """Each band's power by frame, the stroke bands' waveform, and by frame that of the rubbing band."""
    slow = [filtered(slopes[..., HOP // 2 :], taps, HOP) for taps in _band_taps()[SLOW_BANDS]]
    powers, strokes = [wave**2 for wave in slow], np.zeros_like(slopes)
    for band in range(SLOW_BANDS.stop, len(BANDS_HZ)):
        wave = filtered(slopes, _band_taps()[band])
        if band < STROKE_BANDS.stop:
            strokes += wave
        powers.append(frame_means(np.square(wave, out=wave)))
    return np.stack(powers), strokes, slow[-1]


@cache
def _band_taps() -> list[NDArray[np.float64]]:
    low_passes = [low_pass(edge_hz, RATE_HZ, reach_s) for edge_hz, reach_s in _REACHES_S.items()]
    bands = [np.pad(upper, (len(lower) - len(upper)) // 2) - lower for lower, upper in pairwise(low_passes)]
    # Summed taps on slopes equal the plain taps on the samples.
    return [np.cumsum(taps) for taps in bands]
