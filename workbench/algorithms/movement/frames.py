"""One pass over the legs' signals, keeping ten values a second of what movement is read from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from workbench.algorithms.blocks import (
    BLOCK_S,
    aligned,
    band_pass,
    excerpts_of,
    filtered,
    low_pass,
    moving_mean,
    walk,
)
from workbench.algorithms.sliding import dilated, eroded
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Samples, Signal

FRAME_HZ = 10
_WORK_HZ = 50
_STEP = _WORK_HZ // FRAME_HZ
_RHYTHM_S = 4
_STROKES_HZ = (1.5, 6.0)
_LOAD_TAPS = low_pass(2.0, _WORK_HZ, 0.6)
_LOW_BAND_TAPS = band_pass(1.3, 4.8, _WORK_HZ, 0.8)
_STUCK = 1e-4  # a second's range, as a share of its distance from rest: no more than rounding


@dataclass(frozen=True, kw_only=True, eq=False)
class Frames:
    """Frame i is centred on `start_s + i / FRAME_HZ`. A leg's frames are NaN where it has no readings."""

    start_s: float
    flow: Samples  # (legs, n): the signal below 2 Hz, which is the rate of change of the leg's load
    low_band: Samples  # (legs, n): amplitude below the bed's resonance, where the lever rule holds
    wide_band: Samples  # (n,): amplitude of all legs up to 20 Hz, sharp in time
    rhythm: Samples  # one a second: the share of 1.5 to 6 Hz power that lies at one frequency
    covariance: NDArray[np.float64]  # (legs, legs) of the low band


def read_frames(legs: Sequence[Signal], *, block_s: float = BLOCK_S, progress: Progress = SILENT) -> Frames:
    signals = aligned(legs, _WORK_HZ)
    n = -(-signals[0].n_samples // _STEP)
    flow, low_band = np.empty((2, len(legs), n), np.float32)
    wide_band, rhythm = np.empty(n, np.float32), np.empty(-(-n // FRAME_HZ), np.float32)
    covariance = np.zeros((len(legs), len(legs)))
    rests = [_rest_of(leg) for leg in legs]
    for block in walk(signals, block_s=block_s, margin_s=8.0, multiple=_WORK_HZ, progress=progress):
        _blank_stuck(block.values, rests)
        into = slice(block.first // _STEP, -(-block.stop // _STEP))
        core = slice(block.margin // _STEP, block.margin // _STEP + into.stop - into.start)
        flow[:, into] = filtered(block.values, _LOAD_TAPS, _STEP)[:, core]
        band = filtered(block.values, _LOW_BAND_TAPS)
        low_band[:, into] = np.sqrt(moving_mean(band**2, 15, _STEP)[:, core])
        slopes = np.nan_to_num(np.diff(block.values, prepend=block.values[:, :1]))
        wide_band[into] = np.sqrt(moving_mean(np.mean(slopes**2, axis=0), 7, _STEP)[core])
        known = np.nan_to_num(band[:, block.core]).astype(np.float64)
        covariance += known @ known.T
        seconds = slice(block.first // _WORK_HZ, -(-block.stop // _WORK_HZ))
        rhythm[seconds] = _rhythm(block.values, block.margin)[: seconds.stop - seconds.start]
    return Frames(
        start_s=signals[0].start_s,
        flow=flow,
        low_band=low_band,
        wide_band=wide_band,
        rhythm=rhythm,
        covariance=covariance,
    )


def _rest_of(leg: Signal) -> tuple[float, float]:
    """The level that a leg rests at, and its usual peak-to-peak amplitude."""
    excerpts = excerpts_of(leg)
    swings = np.ptp(excerpts, axis=1)
    alive = swings > 0
    return (
        (float(np.median(excerpts[alive])), float(np.median(swings[alive]))) if alive.any() else (0.0, np.inf)
    )


def _blank_stuck(values: Samples, rests: Sequence[tuple[float, float]]) -> None:
    """A reading stuck away from rest, as at zero or a rail, would add up to many times the sleeper."""
    for leg, (level, swing) in zip(values, rests, strict=True):
        seconds = leg[: len(leg) // _WORK_HZ * _WORK_HZ].reshape(-1, _WORK_HZ)
        away = np.abs(seconds[:, 0] - level)
        stuck = (away > swing) & (np.ptp(seconds, axis=1) < _STUCK * away)
        # No turn holds a sensor at its limit for three seconds. The jumps lie in the seconds beside.
        seconds[dilated(eroded(stuck, 1), 3)] = np.nan


def _rhythm(values: Samples, margin: int) -> Samples:
    size = _RHYTHM_S * _WORK_HZ
    windows = sliding_window_view(np.nan_to_num(values).sum(axis=0), size)[margin - size // 2 :: _WORK_HZ]
    bins = np.arange(_STROKES_HZ[0] * _RHYTHM_S, _STROKES_HZ[1] * _RHYTHM_S + 1)
    # Dividing by the frequency turns the piezo's rate of change back into force.
    basis = np.hanning(size)[:, None] * np.exp(-2j * np.pi * np.outer(np.arange(size), bins) / size) / bins
    power = np.abs(windows @ basis) ** 2
    peak = sliding_window_view(power, 3, axis=1).sum(axis=2).max(axis=1)
    return (peak / np.maximum(power.sum(axis=1), 1e-30)).astype(np.float32)
