"""Mains hum on a wired sensor, which would hide its friction and pass for activity."""

import numpy as np

from workbench.algorithms.blocks import moving_mean
from workbench.algorithms.scratch.worn.features import FRAME_HZ
from workbench.model.signal import Samples

_HARMONICS = 5
_STANDS_OUT = 6.0  # in amplitude, over the neighbouring frequencies
_STEADY_FRAMES = 11


def mains_hz(excerpts: Samples, rate_hz: float) -> float | None:
    """50 or 60 if that line stands out in most of the (excerpts, axes, samples)."""
    if not len(excerpts):
        return None
    width = excerpts.shape[-1]
    centred = excerpts - excerpts.mean(axis=-1, keepdims=True)
    spectrum = np.median(np.abs(np.fft.rfft(centred * np.hanning(width))), axis=(0, 1))
    for line_hz in (50.0, 60.0):
        away_hz = np.abs(np.fft.rfftfreq(width, 1 / rate_hz) - line_hz)
        if rate_hz > 2.5 * line_hz:
            beside = np.median(spectrum[(away_hz > 2) & (away_hz < 8)])
            if spectrum[away_hz < 0.6].max() > _STANDS_OUT * beside:
                return line_hz
    return None


def hum_waves(n_samples: int, rate_hz: float, hum_hz: float) -> Samples:
    """(waves, samples): the cosine and sine of each harmonic, each of unit length."""
    lines_hz = hum_hz * np.arange(1, _HARMONICS + 1)
    angles = 2 * np.pi * np.outer(lines_hz[lines_hz < rate_hz / 2], np.arange(n_samples)) / rate_hz
    return (np.vstack([np.cos(angles), np.sin(angles)]) * np.sqrt(2 / n_samples)).astype(np.float32)


def without_hum(values: Samples, rate_hz: float, hum_hz: float) -> Samples:
    """Takes whole frames. Each holds whole cycles of either mains, so hum looks alike in all of them."""
    frames = values.reshape(len(values), -1, round(rate_hz / FRAME_HZ))
    waves = hum_waves(frames.shape[-1], rate_hz, hum_hz)
    if not len(waves):
        return values
    found = (frames @ waves.T).swapaxes(1, 2)
    # The mains wanders, so its phase turns slowly. A second pass takes what the first one lagged by.
    steady = moving_mean(found, _STEADY_FRAMES)
    steady += moving_mean(found - steady, _STEADY_FRAMES)
    turning = np.gradient(steady, axis=2).swapaxes(1, 2)
    ramp = np.linspace(-0.5, 0.5, frames.shape[-1], dtype=np.float32)
    return (frames - steady.swapaxes(1, 2) @ waves - turning @ (waves * ramp)).reshape(values.shape)
