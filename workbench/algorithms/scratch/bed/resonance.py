"""The frequency at which the bed rings, and the filter that takes the ringing out."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.blocks import Floats
from workbench.algorithms.scratch.bed.bands import BANDS_HZ, STROKE_BANDS
from workbench.algorithms.scratch.spectrogram import HZ, RATE_HZ
from workbench.model.signal import Samples

FITTED_BINS = slice(*np.searchsorted(HZ, (3.0, 17.1)))
_CANDIDATES_HZ = np.arange(5.0, 16.0, 0.1).round(1)  # the papers' beds rang at 7.8 and 10.7 Hz
_DAMPING = 0.1  # on the safe side: a filter sharper than the bed would ring itself
_SLOPE_DEGREE = 4  # of the smooth curve that stands for the forces and the sensor


def fit_resonance(log_spectra: Floats) -> NDArray[np.float64]:
    """For each row of log powers at `FITTED_BINS` of slopes, the resonance whose peak on a smooth curve fits
    it best; NaN where none helps."""
    flatten, peaks = _peaks()
    left = (log_spectra - 2 * np.log(np.sin(np.pi * HZ[FITTED_BINS] / RATE_HZ))) @ flatten
    gain = 2 * np.nan_to_num(left) @ peaks - (peaks**2).sum(axis=0)
    return np.where(gain.max(axis=1) > 0, _CANDIDATES_HZ[gain.argmax(axis=1)], np.nan)


def without_ringing(waveform: Samples, resonance_hz: Floats) -> Samples:
    """(sensors, samples) through the inverse of the resonance, which is given for each second."""
    ahead, here, behind = _taps(resonance_hz).repeat(RATE_HZ, axis=1)
    result = waveform * here
    result[:, :-1] += waveform[:, 1:] * ahead[:-1]
    result[:, 1:] += waveform[:, :-1] * behind[1:]
    return result


def power_without_ringing(band_power: Samples, resonance_hz: Floats) -> Samples:
    """About what that filter leaves of the stroke bands, from (bands, sensors, seconds) of power."""
    hz = np.array([np.linspace(low, high, 5) for low, high in BANDS_HZ[STROKE_BANDS]])
    known_hz, rows = np.unique(resonance_hz, return_inverse=True)
    response = np.exp(-2j * np.pi * hz[..., None] / RATE_HZ * np.arange(3)) @ _taps(known_hz)
    gains = (np.abs(response) ** 2).mean(axis=1).astype(np.float32)[:, rows]
    return np.einsum("bt,bst->st", gains, band_power[STROKE_BANDS])


def _taps(resonance_hz: Floats) -> Samples:
    # Above 0.4 of the rate a resonance is outside the bands, and needs no filter.
    angle = 2 * np.pi * np.where(resonance_hz < 0.4 * RATE_HZ, resonance_hz, np.nan) / RATE_HZ
    radius = np.exp(-_DAMPING * angle)
    taps = np.stack([np.ones_like(angle), -2 * radius * np.cos(angle), radius**2])
    return np.where(np.isnan(angle), [[0], [1], [0]], taps / taps.sum(axis=0)).astype(np.float32)


@cache
def _peaks() -> tuple[Floats, Floats]:
    """The matrix that takes the smooth curve off a spectrum, and each candidate's peak after it."""
    hz = HZ[FITTED_BINS]
    curve = np.vander(hz - hz.mean(), _SLOPE_DEGREE + 1)
    flatten = np.eye(len(hz)) - curve @ np.linalg.pinv(curve)
    ratio = hz[:, None] / _CANDIDATES_HZ
    return flatten, flatten @ -np.log((1 - ratio**2) ** 2 + (2 * _DAMPING * ratio) ** 2)
