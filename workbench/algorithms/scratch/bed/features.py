"""What is physically true of scratching, as numbers ten times a second.

It is sustained (power in each band, over its resting level), cyclic (the waveform repeats, though not for
long), and it comes from one place (the legs move as one, in unchanging shares, and not the heart's shares).
No feature depends on a sensor's gain or polarity.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.algorithms.blocks import Floats, filtered
from workbench.algorithms.morphology import opened
from workbench.algorithms.scratch.bed.bands import BANDS_HZ, FRAME_HZ, HOP, STROKE_BANDS, frame_means
from workbench.algorithms.scratch.bed.resonance import power_without_ringing, without_ringing
from workbench.algorithms.scratch.rhythms import Line
from workbench.algorithms.scratch.spectrogram import RATE_HZ
from workbench.model.signal import Samples

_SPANS = ("brief", "long", "slow")
FEATURES = (
    *(f"{low:g}-{high:g} Hz" for low, high in BANDS_HZ),
    *("strokes", "off the main direction", "off the resting direction", "held 8 s", "held 30 s", "gated out"),
    *(f"spread, {span}" for span in _SPANS),
    *("change of place", "two sensors", "three or more", "no reading", "resting, slow", "resting, noise"),
    *("line prominence", "line steadiness", "line duration"),
    *(
        f"{name}, {span}"
        for span in _SPANS
        for name in ("autocorrelation", "period", "tonality", "constancy")
    ),
)
STROKE_HZ = RATE_HZ // 2  # the stroke bands end at 9 Hz, so every other sample holds them
_SPECTRUM_HOP = 4  # frames between two spectra
_FLOOR = 0.05  # of the resting power: low enough to show what goes on between two heartbeats
_LOG_SCALE = 3  # logarithms are divided by it, which brings every feature near the range −1 to 2
_RESTING_DIRECTION_S = 20  # on each side; a turn changes that direction
_RIDGE = 0.02  # of the resting power: no direction is taken to rest lower
_N_PERIODS = 40


@dataclass(frozen=True)
class _Autocorrelation:
    rate_hz: int
    width: int  # samples
    band_hz: tuple[float, float]
    pace_hz: tuple[float, float]


_BRIEF = _Autocorrelation(STROKE_HZ, 40, (1.2, 10.0), (6.5, 1.4))
_LONG = _Autocorrelation(STROKE_HZ, 80, (1.2, 10.0), (6.5, 1.4))
_SLOW = _Autocorrelation(FRAME_HZ, 48, (0.5, 3.4), (2.2, 0.6))


@dataclass(frozen=True, kw_only=True, eq=False)
class Filtered:
    """Whole minutes of a recording, with the steady rhythms gated out."""

    start_s: float
    powers: Samples  # (bands, sensors, frames)
    strokes: Samples  # (sensors, samples)
    rubbing: Samples  # (sensors, frames)
    gated_share: Samples  # by second: the slopes' power that was gated out, over what is left
    lines: Sequence[Line]


def features_of(
    piece: Filtered, usable: Samples, resting: Samples, resonance_hz: Floats
) -> tuple[Samples, Samples]:
    """The features as (frames, features), and the waveform from 0.65 to 9 Hz at `STROKE_HZ`, without ringing.

    `usable` is 0 or 1 by sensor and frame; `resting`, each band's power, and `resonance_hz` go by second.
    """
    sensors = usable.sum(axis=0)
    each = 1 / np.maximum(sensors, 1)
    levels = np.stack(
        [
            (power * _by_frame(1 / rest) * usable).sum(axis=0)
            for power, rest in zip(piece.powers, resting, strict=True)
        ]
    )
    levels *= each
    levels[:3] = _smoothed(levels[:3], 3)

    plain = without_ringing(piece.strokes, resonance_hz)
    weights = _by_frame(power_without_ringing(resting, resonance_hz) ** -0.5) * usable
    strokes = plain * weights.repeat(HOP, axis=1)
    # The rubbing band, and of the strokes what a mean over 0.3 s lets through.
    slow = piece.rubbing * weights + _smoothed(frame_means(strokes), 3)
    slow = _smoothed(slow, 3)

    rows, columns = np.triu_indices(len(strokes))
    own = rows == columns
    products = np.stack([frame_means(strokes[a] * strokes[b]) for a, b in zip(rows, columns, strict=True)])
    power = products[own].sum(axis=0)
    off_rest = _mahalanobis(products, rows, columns)
    # With this, dot products of the upper triangles are those of the whole matrices.
    whole = np.where(own, 1, 2**0.5).astype(np.float32)[:, None]
    products *= whole
    shapes = [
        _smoothed(products, 5),
        _smoothed(products, 15),
        _smoothed(slow[rows] * slow[columns] * whole, 25),
    ]
    brief_power = shapes[0][own].sum(axis=0)
    for shape in shapes:
        shape /= shape[own].sum(axis=0) + 1e-6
    spread = np.maximum(1 - np.stack([np.einsum("pf,pf->f", shape, shape) for shape in shapes]), 0)
    change = np.zeros_like(power)
    change[3:-3] = ((shapes[0][:, 6:] - shapes[0][:, :-6]) ** 2).sum(axis=0)

    by_second = frame_means(np.where(sensors > 0, power * each, np.nan), FRAME_HZ)
    held = np.stack([opened(by_second, 8), opened(by_second, 30), piece.gated_share])
    powers = [
        levels,
        power * each,
        4 * spread[0] * brief_power * each * (sensors > 1),
        off_rest * each,
        _by_frame(held),
    ]
    with np.errstate(invalid="ignore"):
        colour = np.log(resting[[1, -1]] / resting[STROKE_BANDS].sum(axis=0))
    working = usable[:, ::FRAME_HZ] > 0
    colour = np.where(working, colour, 0).sum(axis=1) / np.maximum(working.sum(axis=0), 1)
    waveform = np.ascontiguousarray(strokes[:, ::2])
    features = [
        np.log(np.vstack(powers) + _FLOOR) / _LOG_SCALE,
        np.log(np.vstack([spread, change]) * (sensors > 1) * 200 + 1) / _LOG_SCALE,
        np.stack([sensors == 2, sensors > 2, sensors == 0]),
        _by_frame(np.vstack([colour / (2 * _LOG_SCALE), _line_features(piece)])),
        *(
            _periodicity(*each)[:, : len(sensors)]
            for each in ((waveform, _BRIEF), (waveform, _LONG), (slow, _SLOW))
        ),
    ]
    rubbing = filtered(piece.rubbing.repeat(HOP, axis=1), np.full(HOP, 1 / HOP), 2)
    return np.vstack(features, dtype=np.float32).T, (plain[:, ::2] + rubbing) * usable.repeat(HOP, axis=1)[
        :, ::2
    ]


def level_of(feature: Samples) -> Samples:
    """A power feature as a multiple of the resting level again."""
    return np.exp(_LOG_SCALE * feature, dtype=np.float32) - np.float32(_FLOOR)


def _by_frame(by_second: Floats) -> Samples:
    return np.nan_to_num(by_second).astype(np.float32).repeat(FRAME_HZ, axis=-1)


def _smoothed(values: Samples, width: int) -> Samples:
    taps = np.hanning(width + 2)[1:-1]
    return filtered(values, taps / taps.sum())


def _mahalanobis(products: Samples, rows: np.ndarray, columns: np.ndarray) -> Samples:
    """Power against the covariance of the quiet seconds around. The heartbeat shakes the legs in one set of
    shares, so a light touch elsewhere on the bed stands out here long before it does in any one sensor."""
    step_s, own = 2, rows == columns
    coarse = frame_means(products, step_s * FRAME_HZ)
    power = coarse[own].sum(axis=0)
    weight = np.where(power > 0, 1 / np.maximum(power / own.sum(), 1) ** 3, 0).clip(1e-12)
    width = 2 * _RESTING_DIRECTION_S // step_s + 1
    quiet = _smoothed(coarse * weight, width)
    quiet /= quiet[own].mean(axis=0) + 1e-30
    covariance = np.empty((quiet.shape[1], own.sum(), own.sum()), np.float32)
    covariance[:, rows, columns] = covariance[:, columns, rows] = quiet.T
    inverse = np.linalg.inv(covariance + np.float32(_RIDGE) * np.eye(own.sum(), dtype=np.float32))
    weights = (inverse[:, rows, columns] * np.where(own, 1, 2).astype(np.float32)).T
    frames = products.reshape(len(products), -1, step_s * FRAME_HZ)
    return np.maximum(np.einsum("pt,ptf->tf", weights, frames).ravel(), 0)


def _line_features(piece: Filtered) -> Samples:
    """By second, the most prominent spectral line that was not steady enough to be gated out."""
    found = np.zeros((3, len(piece.gated_share)), np.float32)
    for line in sorted((line for line in piece.lines if not line.steady), key=lambda line: line.prominence):
        first, stop = (
            np.clip(np.array([line.start_s, line.end_s]) - piece.start_s, 0, None).round().astype(int)
        )
        values = line.prominence, 0.1 / max(line.spread, 1e-3), (line.end_s - line.start_s) / 3
        found[:, first:stop] = np.log(values)[:, None] / _LOG_SCALE
    return found


def _periodicity(waveform: Samples, kind: _Autocorrelation) -> Samples:
    """By frame: the autocorrelation's peak and its lag, how much of the power is in a few tones, and how like
    the spectrum is to those a window before and after."""
    hop = _SPECTRUM_HOP * kind.rate_hz // FRAME_HZ
    lead = kind.width // 2 - (_SPECTRUM_HOP - 1) * hop // (2 * _SPECTRUM_HOP)
    padded = np.pad(waveform, ((0, 0), (lead, kind.width // 2 + hop)))
    windows = np.ascontiguousarray(sliding_window_view(padded, kind.width, axis=1)[:, ::hop])
    to_spectrum, to_lags = _transforms(kind)
    parts = windows.reshape(-1, kind.width) @ to_spectrum
    parts = np.square(parts, out=parts).reshape(len(waveform), -1, 2 * len(to_lags)).sum(axis=0).T
    spectrum = parts[: len(to_lags)] + parts[len(to_lags) :] + np.float32(1e-9)
    spectrum = np.ascontiguousarray(spectrum)
    spectrum /= spectrum.sum(axis=0)
    # The root evens out the harmonics, so that one loud tone such as ringing does not pass for a rhythm.
    roots = np.sqrt(spectrum)
    total = roots.sum(axis=0)
    autocorrelation = roots.T @ to_lags
    best = autocorrelation.argmax(axis=1)
    peak = autocorrelation[np.arange(len(best)), best] / total
    apart = kind.width // hop
    alike = np.pad(np.einsum("ft,ft->t", roots[:, apart:], roots[:, :-apart]), apart)
    constancy = -np.log(1.01 - np.maximum(alike[apart:], alike[:-apart])) / 2 - 1
    coarse = np.stack(
        [3 * peak, best / _N_PERIODS, -np.log(total**2 / len(to_lags)), constancy], dtype=np.float32
    )
    return filtered(coarse.repeat(_SPECTRUM_HOP, axis=1), np.array([0.125, 0.25, 0.25, 0.25, 0.125]))


@cache
def _transforms(kind: _Autocorrelation) -> tuple[Samples, Samples]:
    hz = np.arange(*kind.band_hz, 0.75 * kind.rate_hz / kind.width)
    phase = 2 * np.pi * np.outer(np.arange(kind.width) / kind.rate_hz, hz)
    window = np.hanning(kind.width + 2)[1:-1, None] ** 0.75
    to_spectrum = np.hstack([np.cos(phase), np.sin(phase)]) * window
    to_lags = np.cos(2 * np.pi * np.outer(hz, 1 / np.geomspace(*kind.pace_hz, _N_PERIODS)))
    return to_spectrum.astype(np.float32), (to_lags - to_lags.mean(axis=0)).astype(np.float32)
