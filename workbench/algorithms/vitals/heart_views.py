"""Several views of a signal in which a heartbeat may repeat.

A pulse wave or a pressure cell swells once a beat, so the waveform itself repeats. Under a bed leg each beat
is a short burst at several hertz, and what repeats is its envelope. Which band holds it depends on the sensor
and the bed, so every view is offered and the tracker weighs them by how well they repeat.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.blocks import Floats
from workbench.algorithms.sliding import Mask, dilated
from workbench.algorithms.vitals.waves import (
    TINY,
    masked_differences,
    principal_component,
    soft_band,
    spectrum_of,
    windows_at,
)

INPUT_RATE_HZ = 50.0
VIEW_RATE_HZ = 25.0
WAVE_BANDS_HZ = ((0.5, 2.8), (1.2, 6.0))
BURST_BANDS_HZ = ((1.5, 5.5), (3.0, 9.0), (6.0, 14.0), (11.0, 21.0))
_ENVELOPE_BAND_HZ = (0.48, 4.0)
_BIN_HZ = 0.1
_BREATH_HARMONICS = 6
_FASTEST_PULSE_HZ = 3.2
_LONE = 3.0  # a line's amplitude over everything from 0.6 to 2.5 Hz away

Band = tuple[float, float]


def is_envelope(band: Band) -> bool:
    return band[0] >= BURST_BANDS_HZ[0][0]


def heart_views(
    values: Floats, still: Mask, top_hz: float, breathing_hz: float | None
) -> tuple[NDArray[np.float32], list[Band]]:
    """(views, samples) at `VIEW_RATE_HZ` with unit power, and the band of each. None lies above `top_hz`.

    Give `breathing_hz` only where breathing dominates the heartbeat; its shape is then taken out first.
    """
    count = values.shape[1]
    half = count // 2
    steps = masked_differences(values, still)
    spectrum = spectrum_of(steps)
    if breathing_hz is not None:
        spectrum = spectrum_of(steps - _breathing_shape(steps, spectrum, breathing_hz) * still)
    spectrum = _whitened(spectrum)
    keep = still[::2]
    views: list[Floats] = []
    bands: list[Band] = []
    for band in WAVE_BANDS_HZ[: 1 + (top_hz > 4)]:
        passed = spectrum[:, : half // 2 + 1] * _gains(count, band[0], min(band[1], top_hz))[: half // 2 + 1]
        weights = principal_component(passed.view(np.float32))
        # Whitening undid the size of the differencing, and this undoes its quarter turn.
        views.append(np.fft.irfft(weights @ passed * np.complex64(-1j), half) * keep)
        bands.append((band[0], min(band[1], top_hz)))
    for band in BURST_BANDS_HZ:
        if sum(band) / 2 <= top_hz:
            views.append(_envelope(spectrum, (band[0], min(band[1], top_hz)), keep))
            bands.append((band[0], min(band[1], top_hz)))
    stacked = np.array(views, np.float32)
    return stacked / (np.sqrt(np.square(stacked).sum(axis=1, keepdims=True) / int(keep.sum())) + TINY), bands


@cache
def _gains(count: int, low_hz: float, high_hz: float) -> NDArray[np.float32]:
    return soft_band(np.fft.rfftfreq(count, 1 / INPUT_RATE_HZ), low_hz, high_hz, order=8)


def _envelope(spectrum: NDArray, band: Band, keep: Mask) -> Floats:
    half = len(keep)
    # Moving the band down to 0 Hz leaves its envelope as it is and needs half the samples.
    passed = spectrum[:, :half] * _gains(2 * half, *band)[:half]
    waves = np.fft.ifft(passed)
    power = np.square(np.abs(waves)) * keep
    count = int(keep.sum())
    power /= power.sum(axis=1, keepdims=True) / count + TINY
    # Steady noise has a mean square power of 2; what a channel has beyond that is bursts.
    burstiness = np.maximum(np.einsum("ij,ij->i", power, power) / count - 2, 0) + 0.1
    envelope = np.sqrt(burstiness.astype(np.float32) @ power)
    envelope = (envelope - envelope[keep].mean()) * keep
    gains = _gains(2 * half, *_ENVELOPE_BAND_HZ)[: half // 2 + 1]
    return np.fft.irfft(spectrum_of(envelope) * gains, half) * keep


def _whitened(spectrum: NDArray) -> NDArray:
    """Level the background of each channel, so that noise of any colour shows no period of its own."""
    per_bin = max(round(_BIN_HZ * 2 * spectrum.shape[1] / INPUT_RATE_HZ), 1)
    bins = spectrum.shape[1] // per_bin
    size = np.abs(spectrum[:, : bins * per_bin]).reshape(len(spectrum), bins, per_bin)
    size, peak = size.mean(axis=-1), size.max(axis=-1)
    level = np.log(size.astype(np.float64) + 1e-5 * size.max(axis=1, keepdims=True) + TINY)
    centres = np.arange(bins)
    reach = np.clip(centres // 3, 2, 12)  # wide enough to span the gaps between the heart's harmonics
    low, high = np.maximum(centres - reach, 0), np.minimum(centres + reach + 1, bins)
    total = np.cumsum(np.pad(level, [(0, 0), (1, 0)]), axis=1)
    background = (total[:, high] - total[:, low]) / (high - low)
    places = (np.arange(spectrum.shape[1]) + 0.5) / per_bin - 0.5
    gains = np.exp(-background)
    # A machine's line is far narrower than a heart's, so it stands out most before the bins are pooled.
    gains[:, _lone_lines((peak * gains).mean(axis=0))] = 0
    return spectrum * np.array([np.interp(places, centres, row) for row in gains], np.float32)


def _lone_lines(size: Floats) -> Mask:
    """The bins of any lone line too fast for a pulse, as from hum or a pump. Harmonics have neighbours."""
    around = windows_at(size, np.arange(len(size)), 25)
    lone = size > _LONE * np.maximum(around[:, :20].max(axis=1), around[:, -20:].max(axis=1))
    lone[: round(_FASTEST_PULSE_HZ / _BIN_HZ)] = False
    return dilated(lone, 5)


def _breathing_shape(steps: Floats, spectrum: NDArray, breathing_hz: float) -> Floats:
    """The part of each channel that is locked to the breath, whose harmonics would pass for a heartbeat."""
    count = steps.shape[1]
    frequencies_hz = np.fft.rfftfreq(count, 1 / INPUT_RATE_HZ)
    passed = spectrum * soft_band(frequencies_hz, 0.55 * breathing_hz, 1.5 * breathing_hz, order=12)
    breath = np.fft.ifft(principal_component(passed.view(np.float32)) @ passed, count)
    breath /= np.abs(breath).max() + TINY
    turn = breath / (np.abs(breath) + 1e-9)
    power = np.vdot(breath, breath).real + TINY
    shape, before = np.zeros_like(steps), np.inf
    for harmonic in range(1, _BREATH_HARMONICS + 1):
        weights = 2 * (steps @ breath.conj()) / power
        size = float(np.linalg.norm(weights)) / harmonic
        # A breath's harmonics fade; one that stands out is a heart that happens to keep step.
        if size > 2 * before:
            break
        shape += np.outer(weights, breath).real
        breath, before = breath * turn, size
    return shape
