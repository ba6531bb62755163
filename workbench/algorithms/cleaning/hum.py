"""Mains hum: the frequencies at which a channel shows it, aliased or not, and its removal."""

from dataclasses import dataclass, replace

import numpy as np

from workbench.algorithms.blocks import Floats, excerpts_of, filtered
from workbench.algorithms.cleaning.dropouts import at_limits
from workbench.model.signal import Samples, Signal

BODY_BAND_HZ = 23.0  # a bed passes nothing of the sleeper's above this
_MAINS_HZ = (50.0, 60.0)
_HARMONICS = 5
_LOWEST_HZ = 0.6  # a slower alias cannot be told from breathing
_EXCERPTS, _EXCERPT_S = 48, 4.0
_LINE_HZ = 0.3  # how far the mains and a logger's clock take a line from its nominal frequency
_NEIGHBOURS_HZ = (0.5, 1.6)  # the distances at which the background beside a line is read
_PROMINENCE = 12.0  # a line's power over that background
# A line must stand out in this quantile of the spectra. A sleeper makes lines too, but not all the time.
_QUANTILE_IN_BODY_BAND, _QUANTILE_ABOVE = 0.1, 0.5
_FRAME_S = 0.1
_REACH_FRAMES = 20  # each way: the notch is 0.6 Hz wide, which covers the mains' wander
_LOUDNESS_FRAMES = 5


@dataclass(frozen=True, kw_only=True)
class Line:
    mains_hz: float
    harmonic: int
    frequency_hz: float  # after aliasing
    amplitude: float  # in the channel's unit


def aliased_hz(frequency_hz: float, rate_hz: float) -> float:
    return abs(frequency_hz - rate_hz * round(frequency_hz / rate_hz))


def find_hum(signal: Signal, below_hz: float = np.inf) -> list[Line]:
    """The lines that stand out in excerpts from all over the recording, lowest harmonics first."""
    candidates = [
        (mains_hz, harmonic, frequency_hz)
        for harmonic in range(1, _HARMONICS + 1)
        for mains_hz in _MAINS_HZ
        if _LOWEST_HZ < (frequency_hz := aliased_hz(harmonic * mains_hz, signal.rate_hz)) < below_hz
    ]
    if not candidates:
        return []
    excerpts = excerpts_of(signal, _EXCERPTS, _EXCERPT_S).astype(np.float64)
    excerpts = excerpts[np.ptp(excerpts, axis=1) > 0]  # neither flat nor with a gap
    if not len(excerpts):
        return []
    # Differences, since an offset or breathing would leak far more than the hum is worth.
    steps = np.diff(excerpts)
    window = np.hanning(steps.shape[1])
    hz = np.fft.rfftfreq(len(window), 1 / signal.rate_hz)[1:]
    spectra = np.abs(np.fft.rfft(steps * window)[:, 1:] / np.sin(np.pi * hz / signal.rate_hz)) ** 2
    lines: list[Line] = []
    for mains_hz, harmonic, frequency_hz in candidates:
        away_hz = np.abs(hz - frequency_hz)
        near = away_hz < _NEIGHBOURS_HZ[1]
        share = _QUANTILE_IN_BODY_BAND if frequency_hz < BODY_BAND_HZ else _QUANTILE_ABOVE
        power, away_hz = np.quantile(spectra[:, near], share, axis=0), away_hz[near]
        on_line, beside = power[away_hz < _LINE_HZ], power[away_hz > _NEIGHBOURS_HZ[0]]
        is_new = all(abs(line.frequency_hz - frequency_hz) > _LINE_HZ for line in lines)
        if is_new and len(on_line) and len(beside) and on_line.max() > _PROMINENCE * np.median(beside):
            amplitude = np.sqrt(on_line.sum() / len(window) / (window @ window))
            amplitude *= _share_in_image(frequency_hz, signal.rate_hz)
            lines.append(
                Line(mains_hz=mains_hz, harmonic=harmonic, frequency_hz=frequency_hz, amplitude=amplitude)
            )
    return lines


def without_hum(signal: Signal, lines: list[Line]) -> Signal:
    """A view with the lines subtracted. Clipped and flat readings stay, so that they still show as faults."""
    if not lines:
        return signal
    width = max(round(_FRAME_S * signal.rate_hz), 2)
    shares = np.array([_share_in_image(line.frequency_hz, signal.rate_hz) for line in lines])
    radians = np.where(shares < 1, np.pi, [2 * np.pi * line.frequency_hz / signal.rate_hz for line in lines])
    margin = 2 * _REACH_FRAMES + _LOUDNESS_FRAMES

    def fetch(first: int, stop: int) -> Samples:
        low, high = first // width - margin, -(-stop // width) + margin
        values = signal.read(low * width - 1, high * width)
        steps = np.diff(values).reshape(-1, width)
        frames = values[1:].reshape(-1, width)
        flat = np.count_nonzero(steps, axis=1) == 0
        steps[flat] = np.nan
        hum = _hum_of(steps, low, radians, shares)
        hum[flat[:, None] | at_limits(frames, signal.value_range)] = 0
        return (frames - hum).ravel()[first - low * width : stop - low * width]

    return replace(signal, fetch=fetch, hum_hz=tuple(sorted(round(line.frequency_hz, 2) for line in lines)))


def _share_in_image(frequency_hz: float, rate_hz: float) -> float:
    """At the Nyquist frequency a line falls on its own mirror image, and so reads double."""
    return 0.5 if rate_hz / 2 - frequency_hz < _LINE_HZ else 1.0


def _hum_of(steps: Samples, first_frame: int, radians: Floats, shares: Floats) -> Samples:
    """Complex demodulation of differences as (frames, samples), at some radians a sample."""
    width = steps.shape[1]
    loudness = np.einsum("fn,fn->f", steps, steps).astype(np.float64)
    known = np.isfinite(loudness)
    if not known.any():
        return np.zeros_like(steps)
    steps[~known] = 0
    # The phase is read from the quiet moments, so that a jolt is not smeared out.
    loudness = np.convolve(np.where(known, loudness, 0), np.ones(_LOUDNESS_FRAMES), "same")
    weights = known / np.maximum(loudness / loudness.max(), 1e-12) if loudness.any() else known
    taps = np.hanning(2 * _REACH_FRAMES + 3)[1:-1]
    total = np.maximum(filtered(weights, taps), 1e-30)

    def smoothed(phasors: np.ndarray) -> np.ndarray:
        real, imaginary = filtered(np.array([phasors.real, phasors.imag]) * weights, taps) / total
        return real + 1j * imaginary

    carriers = np.exp(1j * np.outer(radians, np.arange(width)))
    starts = np.exp(1j * np.outer(radians, (first_frame + np.arange(len(steps))) * width))
    real, imaginary = np.split(np.vstack([carriers.real, -carriers.imag]).astype(np.float32) @ steps.T, 2)
    found = (real + 1j * imaginary) / starts * (2 * shares / width / (1 - np.exp(-1j * radians)))[:, None]
    # The mains wanders, so its phase turns slowly. A second pass takes what the first one lagged by.
    steady = smoothed(found)
    steady += smoothed(found - steady)
    phasors = np.vstack([steady * starts, np.gradient(steady, axis=1) * starts])
    waves = np.vstack([carriers, carriers * (np.arange(width) - (width - 1) / 2) / width])
    parts, shapes = np.vstack([phasors.real, -phasors.imag]), np.vstack([waves.real, waves.imag])
    return parts.T.astype(np.float32) @ shapes.astype(np.float32)
