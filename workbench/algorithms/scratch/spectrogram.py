"""A short-time Fourier transform of a 50 Hz signal, one Hann window a second, and its inverse.

At this size a matrix product is several times quicker than an FFT.
"""

from functools import cache

import numpy as np

from workbench.model.signal import Samples

RATE_HZ = 50
WINDOW_S = 3
HZ = np.arange(WINDOW_S * RATE_HZ // 2 + 1) / WINDOW_S


def spectrogram(values: Samples) -> Samples:
    """(rows, samples) as (rows, seconds, cosine and sine, `HZ`); NaN beside a gap."""
    n_seconds = -(-values.shape[1] // RATE_HZ)
    padded = np.pad(values, ((0, 0), (RATE_HZ, (n_seconds + 1) * RATE_HZ - values.shape[1])))
    seconds = padded.reshape(len(values), -1, RATE_HZ)
    windows = np.concatenate([seconds[:, at : at + n_seconds] for at in range(WINDOW_S)], axis=2)
    return (windows.reshape(-1, windows.shape[2]) @ _transform()).reshape(len(values), n_seconds, 2, -1)


def power_of(spectra: Samples) -> Samples:
    """Scaled so that the sum over `HZ` is the mean square."""
    return spectra[..., 0, :] ** 2 + spectra[..., 1, :] ** 2


def waveform_of(spectra: Samples) -> Samples:
    """Undoes `spectrogram` by overlap-add, at all but the lowest and highest frequency."""
    windows = spectra.reshape(-1, 2 * len(HZ)) @ (_transform().T * np.float32(RATE_HZ))
    windows = windows.reshape(len(spectra), -1, WINDOW_S, RATE_HZ)
    seconds = windows[:, :, 1].copy()
    seconds[:, :-1] += windows[:, 1:, 0]
    seconds[:, 1:] += windows[:, :-1, 2]
    return seconds.reshape(len(spectra), -1)


@cache
def _transform() -> Samples:
    size = WINDOW_S * RATE_HZ
    phase = 2 * np.pi * np.outer(np.arange(size) / RATE_HZ, HZ)
    window = np.sin(np.pi * (np.arange(size) + 0.5) / size) ** 2
    window *= np.sqrt(2 / size / (window**2).sum())
    return (np.hstack([np.cos(phase), np.sin(phase)]) * window[:, None]).astype(np.float32)
