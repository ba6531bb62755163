"""What is physically true of scratching, as numbers ten times a second.

It is sustained (power in each band, over its resting level), cyclic (the waveform repeats), and it comes
from one place (the legs move as one, in unchanging shares). No cue depends on a sensor's gain or polarity.
"""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.algorithms.blocks import filtered
from workbench.algorithms.scratch.bed.bands import FRAME_HZ, HOP, RATE_HZ, frame_means, split_bands
from workbench.algorithms.scratch.bed.resting import Resting
from workbench.model.signal import Samples

CUES = (
    *("slow", "1.3-3 Hz", "3-5.5 Hz", "5.5-9 Hz", "9-13 Hz", "13-18 Hz", "strokes", "off the main direction"),
    *("spread, brief", "spread, long", "change of place", "two sensors", "three or more", "no reading"),
    *("repeats, brief", "period, brief", "tonal, brief", "repeats, long", "period, long", "tonal, long"),
)
STROKE_HZ = RATE_HZ // 2  # the stroke bands end at 9 Hz, so every other sample holds them
_SPECTRUM_HOP = 4  # frames between two spectra
MULTIPLE = 2 * RATE_HZ  # samples: whole seconds and whole hops
_FLOOR = 0.03  # of the resting power: low enough to show what goes on between two heartbeats
_PERIODS_S = np.geomspace(1 / 6.5, 1 / 1.4, 40)


def cues_of(slopes: Samples, usable: Samples, resting: Resting) -> tuple[Samples, Samples]:
    """The cues as (frames, cues), and the strokes' waveform at `STROKE_HZ` in multiples of each rest level.

    `slopes` are zero wherever `usable`, by sensor and frame, is.
    """
    powers, strokes = split_bands(slopes, resting.resonance_hz)
    strokes *= np.nan_to_num(resting.stroke_power**-0.5)[:, None]
    sensors = usable.sum(axis=0)
    each = 1 / np.maximum(sensors, 1)
    levels = np.einsum("bsf,bs->bf", powers, np.nan_to_num(1 / resting.band_power)) * each
    levels[:2] = _smoothed(levels[:2], 3)

    rows, columns = np.triu_indices(len(strokes))
    products = np.stack([frame_means(strokes[a] * strokes[b]) for a, b in zip(rows, columns, strict=True)])
    own = rows == columns
    products[~own] *= np.float32(2**0.5)  # so that dot products of these are those of the whole matrices
    brief, long = _smoothed(products, 5), _smoothed(products, 15)
    brief_power = brief[own].sum(axis=0)
    brief /= brief_power + 1e-6
    long /= long[own].sum(axis=0) + 1e-6
    spread = np.maximum(1 - np.stack([(brief**2).sum(axis=0), (long**2).sum(axis=0)]), 0) * (sensors > 1)
    change = np.zeros_like(brief_power)
    change[3:-3] = ((brief[:, 6:] - brief[:, :-6]) ** 2).sum(axis=0)

    waveform = np.ascontiguousarray(strokes[:, ::2])
    powers = np.vstack([levels, products[own].sum(axis=0) * each, 4 * spread[0] * brief_power * each])
    cues = [
        np.log(powers + _FLOOR) / 3,
        np.log(np.vstack([spread, change * (sensors > 1)]) * 200 + 1) / 3,
        np.stack([sensors == 2, sensors > 2, sensors == 0]),
        *(_rhythm(waveform, width)[:, : len(sensors)] for width in (40, 80)),
    ]
    return np.vstack(cues, dtype=np.float32).T, waveform


def level_of(cue: Samples) -> Samples:
    """A power cue as a multiple of the resting level again."""
    return np.exp(3 * cue, dtype=np.float32) - np.float32(_FLOOR)


def _smoothed(values: Samples, frames: int) -> Samples:
    taps = np.hanning(frames + 2)[1:-1]
    return filtered(values, taps / taps.sum())


def _rhythm(waveform: Samples, width: int) -> Samples:
    """By frame: how well `width` samples repeat, after how long, and how much of them is in a few tones."""
    hop = _SPECTRUM_HOP * STROKE_HZ // FRAME_HZ
    padded = np.pad(waveform, ((0, 0), (width // 2 - HOP // 2 - 1, width // 2 + hop)))
    windows = np.ascontiguousarray(sliding_window_view(padded, width, axis=1)[:, ::hop])
    to_spectrum, to_likeness = _transforms(width)
    parts = np.square(windows.reshape(-1, width) @ to_spectrum).reshape(
        len(waveform), -1, 2, len(to_likeness)
    )
    parts = parts.sum(axis=0)
    spectrum = parts[:, 0] + parts[:, 1] + 1e-9
    spectrum /= spectrum.sum(axis=1, keepdims=True)
    # The root evens out the harmonics, so that one loud tone such as ringing does not pass for a rhythm.
    roots = np.sqrt(spectrum)
    total = roots.sum(axis=1)
    likeness = roots @ to_likeness
    best = likeness.argmax(axis=1)
    repeats = likeness[np.arange(len(best)), best] / total
    coarse = np.stack([3 * repeats, best / len(_PERIODS_S), -np.log(total**2 / len(to_likeness))])
    return filtered(coarse.repeat(_SPECTRUM_HOP, axis=1), np.array([0.125, 0.25, 0.25, 0.25, 0.125]))


@cache
def _transforms(width: int) -> tuple[Samples, Samples]:
    hz = np.arange(1.2, 10.0, 0.75 * STROKE_HZ / width)
    phase = 2 * np.pi * np.outer(np.arange(width) / STROKE_HZ, hz)
    to_spectrum = np.hstack([np.cos(phase), np.sin(phase)]) * np.hanning(width + 2)[1:-1, None] ** 0.75
    to_likeness = np.cos(2 * np.pi * np.outer(hz, _PERIODS_S))
    return to_spectrum.astype(np.float32), (to_likeness - to_likeness.mean(axis=0)).astype(np.float32)
