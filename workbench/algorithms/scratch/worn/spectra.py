"""The spectrum and the waveform of the strokes, which tell them from tremor where no friction shows.

Strokes are slow, uneven and rich in harmonics. A tremor is faster, and nearly one sine that keeps its pitch.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from workbench.algorithms.blocks import moving_mean
from workbench.model.signal import Samples

BASE_HZ = 50.0
FRAME_HZ = 10.0
SUBFRAMES = round(BASE_HZ / FRAME_HZ)
_WINDOW = round(4 * BASE_HZ)
_STEP_HZ = BASE_HZ / _WINDOW
_HZ = np.arange(1.0, 12.1, _STEP_HZ)
_CENTRES_HZ = (1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0, 4.6, 5.3, 6.1, 7.0, 8.2, 9.8, 12.0)
_BANDS = np.array([np.interp(_HZ, _CENTRES_HZ, row) for row in np.eye(len(_CENTRES_HZ))], np.float32)
_PHASES = 2 * np.pi * np.outer(np.arange(_WINDOW), _HZ) / BASE_HZ
_TRANSFORM = (np.hstack([np.cos(_PHASES), np.sin(_PHASES)]) * np.hanning(_WINDOW)[:, None]).astype(np.float32)
_PERIODS_S = ((0.1, 0.22), (0.22, 0.55), (0.55, 1.1))  # of a tremor, of strokes, of rubbing
_LONG_FRAMES = 51  # a hand's pace drifts within this long
_SHAPE_FRAMES = 21
_HARMONICS = (1 / 3, 1 / 2, 2, 3)  # of the peak: it may be a harmonic itself
_PEAK_BINS = 2  # each way, which holds the window's main lobe
_PITCH_HZ = 4.0  # the peak's frequency is given as a log ratio to this
PITCH, PEAK_SHARE = -2, -1  # the columns that `peak_of` reads; spectral features come last


def spectral_features(strokes: Samples, floor_power: np.float32) -> list[NDArray]:
    """Columns by frame, from (axes, samples) of the stroke band at `BASE_HZ`."""
    padded = np.pad(strokes, ((0, 0), (_WINDOW // 2 - SUBFRAMES // 2, _WINDOW // 2)))
    windows = sliding_window_view(padded, _WINDOW, axis=1)[:, : strokes.shape[1] : SUBFRAMES]
    parts = sum(np.square(np.ascontiguousarray(axis) @ _TRANSFORM) for axis in windows)
    power = np.add(*np.split(np.transpose(parts), 2)) + _WINDOW * floor_power
    shares = power / power.sum(axis=0)
    # Weighted by amplitude: rest must not dilute a short bout, nor one jolt outweigh a long one.
    lasting = moving_mean(power / np.sqrt(power.sum(axis=0)), _LONG_FRAMES)
    lasting /= lasting.sum(axis=0)
    return [
        *(4 * np.sqrt(_BANDS @ shares) - 1),
        *_waveform_shape(strokes, floor_power),
        *_harmonicity(shares),
        *_peak(shares)[-2:],
        *_peak(lasting),
    ]


def peak_of(features: Samples) -> tuple[Samples, Samples]:
    """By frame, the frequency in Hz of the strongest lasting line, and its share of the power."""
    hz, share = _PITCH_HZ * np.exp(features[:, PITCH] / 2), (features[:, PEAK_SHARE] + 2) / 4
    return np.asarray(hz, np.float32), np.asarray(share, np.float32)


def _peak(shares: Samples) -> list[NDArray]:
    """The shares at the peak's harmonics, the entropy, and the peak's pitch and share."""
    lobes = moving_mean(np.pad(shares.T, ((0, 0), (1, 1))), 2 * _PEAK_BINS + 1)[:, 1:-1] * (
        2 * _PEAK_BINS + 1
    )
    # A weighted mean and not the highest bin, so that it does not leap between two peaks of one height.
    weights = (lobes * shares.T) ** 4
    weights /= weights.sum(axis=1, keepdims=True)
    bins = (np.outer(_HARMONICS, _HZ) - _HZ[0]) / _STEP_HZ
    inside = (bins >= 0) & (bins <= len(_HZ) - 1)
    places = np.rint(bins).astype(int).clip(0, len(_HZ) - 1)
    harmonics = [(weights * lobes[:, at]) @ known for at, known in zip(places, inside, strict=True)]
    return [
        *(4 * np.sqrt(harmonics) - 1),
        -(shares * np.log(shares)).sum(axis=0) - 2.5,
        2 * weights @ np.log(_HZ / _PITCH_HZ),
        4 * (weights * lobes).sum(axis=1) - 2,
    ]


def _harmonicity(shares: Samples) -> list[NDArray]:
    """The best autocorrelation in each range of periods, with the harmonics evened out by a root."""
    roots = np.sqrt(shares)
    roots /= roots.sum(axis=0)
    lags_s = (np.geomspace(*periods_s, 24) for periods_s in _PERIODS_S)
    combs = (np.cos(2 * np.pi * np.outer(each, _HZ)).astype(np.float32) for each in lags_s)
    return [4 * (comb @ roots).max(axis=0) - 1 for comb in combs]


def _waveform_shape(strokes: Samples, floor_power: np.float32) -> list[NDArray]:
    """The skewness and the kurtosis of the strokes and of their slope, however the sensor is turned."""
    columns = []
    for values in (strokes, np.gradient(strokes, axis=1)):
        squares = (values * values).sum(axis=0) + floor_power
        moments = np.vstack([squares, squares * squares, values * squares])
        moments = moments.reshape(len(moments), -1, SUBFRAMES).mean(axis=2)
        second, fourth, *third = moving_mean(moments, _SHAPE_FRAMES)
        columns += [
            2 * np.sqrt(np.square(third / second**1.5).sum(axis=0)) - 1,
            np.log(fourth / second**2) - 1,
        ]
    return columns
