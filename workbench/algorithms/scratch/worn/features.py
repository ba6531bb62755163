"""What a worn sensor's motion looks like, ten times a second.

Every feature is the same however the sensor is turned, and all but one whatever its gain. Scratching
shows as a rhythm of a few strokes a second with steady friction above it; taps and claps are peaky,
waving has no friction, and turning over has no rhythm. The bare numbers only bring each feature near ±1.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from workbench.algorithms.blocks import Floats, band_pass, filtered, low_pass, moving_mean
from workbench.algorithms.scratch.worn.spectra import BASE_HZ, FRAME_HZ, SUBFRAMES, spectral_features
from workbench.model.channel import WORN_ROLES, Role
from workbench.model.signal import Samples

FRICTION_RATE_HZ = 200.0  # the slowest working rate that shows friction
REACH_S = 5.5  # no feature depends on samples further away than this
_OCTAVES = 7  # from 11–25 Hz up to 670–1,600 Hz
_SLOW_BANDS_HZ = ((0.6, 1.4), (1.4, 2.4), (2.4, 4.0), (4.0, 6.5), (6.5, 11.0))
_SLOW_TAPS = [band_pass(low, high, BASE_HZ, min(1.6 / low, 1.2)) for low, high in _SLOW_BANDS_HZ]
_STROKE_TAPS = band_pass(1.3, 12.0, BASE_HZ, 0.8)
_GRAVITY_TAPS = low_pass(0.6, BASE_HZ, 0.8)
_HALVING_TAPS = low_pass(0.21, 1.0, 12.0)
_LAG_EDGES = (2, 4, 6, 8, 11, 15, 20, 27, 37)  # in samples at BASE_HZ: rhythms down to 1.4 a second
_WINDOW_FRAMES = 11
_LEVEL_FRAMES = 15
_LEAST_SHARE = 1e-7
_SLOW_CLOCK = 1.15  # a logger this much slower than a working rate is still read at it
_MOST_DOUBLINGS = {Role.MIC: _OCTAVES - 1, Role.EMG: 4}  # motion holds nothing above 200 Hz, which is 3


def working_rate_hz(role: Role, rate_hz: float) -> float:
    """The rate of 50, 100, 200… Hz at which a channel is read."""
    doublings = int(np.log2(max(_SLOW_CLOCK * rate_hz / BASE_HZ, 1.0)))
    return BASE_HZ * 2 ** min(doublings, _MOST_DOUBLINGS.get(role, 3))


def frame_features(values: Samples, rate_hz: float, role: Role, *, in_g: bool, floor: float) -> Samples:
    """(frames, features) from (axes, samples) at a working rate, with no gaps and in whole frames.

    `floor` is an amplitude too small to mean anything; it keeps a constant signal from being all rounding.
    """
    n_frames = round(values.shape[1] * FRAME_HZ / rate_hz)
    offset = values[:, :1]
    octaves, base = _octaves(values - offset, rate_hz)
    floor_power = np.float32(floor**2)
    fast = [(band * band).sum(axis=0).reshape(n_frames, -1) + floor_power for band in octaves]
    subframes = [_means(power.ravel(), n_frames * SUBFRAMES) for power in fast]
    powers = [_means((filtered(base, taps) ** 2).sum(axis=0), n_frames) + floor_power for taps in _SLOW_TAPS]
    powers += [_means(power, n_frames) for power in subframes]
    level = moving_mean(np.sum(powers[1:], axis=0), _LEVEL_FRAMES)
    log_level = np.log(level)
    absent = [np.zeros(n_frames)] * (_OCTAVES - len(octaves))
    columns: list[NDArray] = [np.log(power / level + _LEAST_SHARE) / 3 + 1 for power in powers] + absent
    octave_means = powers[len(_SLOW_TAPS) :]
    columns += [np.log(p.max(axis=1) / mean) - 1 for p, mean in zip(fast, octave_means, strict=True)] + absent
    columns += [
        np.log(p.reshape(n_frames, -1).min(axis=1) / mean + 1e-3) / 2 + 1
        for p, mean in zip(subframes, octave_means, strict=True)
    ] + absent
    columns += [np.clip(np.gradient(log_level), -2, 2), (log_level / 3 + 1) * in_g]
    # The slow bands ring on past a bout's end; the plain slope stops with it.
    slope = (np.gradient(base, axis=1) ** 2).sum(axis=0).reshape(n_frames, -1) + floor_power
    columns += [np.log(part / level + 1e-5) / 3 + 1 for part in (slope.max(axis=1), np.median(slope, axis=1))]

    strokes = filtered(base, _STROKE_TAPS)
    # The lowest octave still holds the strokes' own harmonics, so friction starts above it where it can.
    # Slowly sampled sound has too little above it to spare.
    friction_octaves = slice(int(len(octaves) > (3 if role in (Role.MIC, Role.EMG) else 1)), None)
    friction = filtered(np.sqrt(np.sum(subframes[friction_octaves], axis=0))[None], _STROKE_TAPS)
    columns += _periodicity(strokes, n_frames, floor_power) + _periodicity(friction, n_frames, floor_power)
    columns.append(_coupling(strokes, friction, n_frames, floor_power))
    gravity = filtered(base, _GRAVITY_TAPS, SUBFRAMES) + offset if role is Role.ACCEL else None
    columns += _directions(strokes, octaves[friction_octaves][0], gravity, n_frames, floor_power)

    facts = [role is each for each in WORN_ROLES] + [in_g, len(values) == 3]
    facts += [len(octaves) > count for count in range(1, _OCTAVES)]
    columns += [np.full(n_frames, fact) for fact in facts]
    return np.array(columns + spectral_features(strokes, floor_power), np.float32).T


def _octaves(values: Samples, rate_hz: float) -> tuple[list[Samples], Samples]:
    """The octaves above 11 Hz, lowest first and each at its own rate, and the signal at BASE_HZ."""
    octaves = []
    while True:
        smooth = filtered(values, _HALVING_TAPS)
        octaves.append(values - smooth)
        if rate_hz <= BASE_HZ:
            return octaves[::-1], values
        values, rate_hz = smooth[:, ::2], rate_hz / 2


def _means(values: Floats, count: int) -> Samples:
    """The last axis cut into `count` equal parts, and the mean of each."""
    width = values.shape[-1] // count
    return values.reshape(*values.shape[:-1], count, width) @ np.full(width, 1 / width, np.float32)


def _windowed_mean(values: Floats, n_frames: int) -> Samples:
    return moving_mean(_means(values, n_frames), _WINDOW_FRAMES)


def _periodicity(values: Samples, n_frames: int, floor_power: np.float32) -> list[Samples]:
    """The highest autocorrelation in each range of lags, and the lowest of all."""
    half = _LAG_EDGES[-1] // 2
    padded = np.pad(values, ((0, 0), (half + 1, half + 1)))
    shifted, power = (
        sliding_window_view(each, values.shape[1], axis=-1)
        for each in (padded, (padded * padded).sum(axis=0) + floor_power)
    )
    # Each lag is split between looking back and looking ahead, so that the feature stays centred.
    sums = np.empty((2, 2 * half, values.shape[1]), np.float32)
    back = slice(half, 0, -1)
    for odd in (0, 1):
        ahead = slice(half + 2 + odd, 2 * half + 2 + odd)
        np.einsum("aln,aln->ln", shifted[:, back], shifted[:, ahead], out=sums[0, odd::2])
        np.add(power[back], power[ahead], out=sums[1, odd::2])
    products, powers = _windowed_mean(sums[:, :-1], n_frames)
    autocorrelation = 4 * products / powers
    best = np.maximum.reduceat(autocorrelation, np.array(_LAG_EDGES[:-1]) - _LAG_EDGES[0])
    return [*best, autocorrelation.min(axis=0) + 1]


def _coupling(strokes: Samples, friction: Samples, n_frames: int, floor_power: np.float32) -> Samples:
    """How closely the friction rises and falls with the strokes."""
    shared = (_windowed_mean(strokes * friction, n_frames) ** 2).sum(axis=0)
    powers = [
        _windowed_mean((each * each).sum(axis=0), n_frames) + floor_power for each in (strokes, friction)
    ]
    return 2 * np.sqrt(shared / powers[0] / powers[1])


def _directions(
    strokes: Samples, friction: Samples, gravity: Samples | None, n_frames: int, floor_power: np.float32
) -> list[NDArray]:
    """Whether strokes and friction each keep to a line, share one, and lie along gravity."""
    zeros = np.zeros(n_frames)
    if len(strokes) != 3:
        return [zeros] * 6
    shapes = []
    for values in (strokes, friction):
        covariance = _windowed_mean(values[:, None] * values, n_frames) + floor_power * np.eye(3)[..., None]
        shapes.append(covariance / np.trace(covariance))
    columns = [3 * (shapes[a] * shapes[b]).sum(axis=(0, 1)) - 1.5 for a, b in ((0, 0), (1, 1), (0, 1))]
    if gravity is None:
        return columns + [zeros] * 3
    down = gravity / (np.linalg.norm(gravity, axis=0) + np.sqrt(floor_power))
    columns += [3 * np.einsum("an,abn,bn->n", down, shape, down) - 1 for shape in shapes]
    return [*columns, np.log(np.linalg.norm(np.gradient(down, axis=1), axis=0) + 1e-3) / 2 + 2]
