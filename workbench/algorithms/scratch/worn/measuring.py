"""The strokes and the intensity of a bout, from a worn sensor."""

import math

import numpy as np

from workbench.algorithms.blocks import band_pass, filtered, low_pass, moving_mean
from workbench.algorithms.scratch.evidence import Measures
from workbench.algorithms.scratch.strokes import count_strokes
from workbench.algorithms.scratch.worn.features import BASE_HZ, FRAME_HZ, FRICTION_RATE_HZ
from workbench.algorithms.scratch.worn.sensors import Sensor
from workbench.model.channel import Role
from workbench.model.signal import Samples

_FRICTION_HZ = 20.0
_SLOWEST_HZ = 0.5
_FASTEST_HEARD_HZ = 5.5  # few scratch faster, so quicker bursts of sound are the way out and the way back
_PIECE_S = 12.0  # the pace changes in a long bout, so it is counted piece by piece
_STROKE_TAPS = band_pass(0.4, 10.0, BASE_HZ, 2.0)


def _feels_friction(sensor: Sensor) -> bool:
    return sensor.role in (Role.ACCEL, Role.MIC, Role.EMG) and sensor.rate_hz >= FRICTION_RATE_HZ


def measure(sensor: Sensor, start_s: float, end_s: float) -> Measures:
    """Intensity is the RMS, in the sensor's unit, of the friction if it feels that, else of the strokes."""
    count = max(math.ceil((end_s - start_s) / _PIECE_S), 1)
    piece_s = (end_s - start_s) / count
    n_frames = max(round(piece_s * FRAME_HZ), 1)
    heard = sensor.role in (Role.MIC, Role.EMG)
    rates_hz, powers = [], []
    for index in range(count):
        values = sensor.read(start_s + index * piece_s, n_frames)
        values -= values.mean(axis=1, keepdims=True)
        step = round(sensor.rate_hz / BASE_HZ)
        slow = filtered(values, low_pass(min(_FRICTION_HZ, sensor.rate_hz / 4), sensor.rate_hz, 0.12))
        friction = ((values - slow) ** 2).sum(axis=0, keepdims=True)
        motion = _stroke_band(slow[:, ::step])
        motion_power = (motion**2).sum(axis=0).mean()
        powers.append(friction.mean() if _feels_friction(sensor) else motion_power)
        # Slow strokes barely accelerate the finger, but its friction still comes and goes with each one.
        envelope = _stroke_band(moving_mean(friction, 3 * step, step).clip(0) ** 0.25)
        waves = [_normalised(envelope)] * (sensor.role not in (Role.GYRO, Role.STRAIN))
        # A contact microphone flexes with each stroke; any other sound has only noise down there.
        waves += [_normalised(motion)] * int(not heard or motion_power > friction.mean())
        if strokes := count_strokes(np.vstack(waves), BASE_HZ, slowest_hz=_SLOWEST_HZ):
            both_ways = heard and strokes.rate_hz > _FASTEST_HEARD_HZ
            rates_hz.append(strokes.rate_hz / (2 if both_ways else 1))
    intensity = float(np.sqrt(np.mean(powers)))
    if not rates_hz:
        return Measures(intensity=intensity)
    rate_hz = float(np.mean(rates_hz))
    return Measures(strokes=max(round(rate_hz * (end_s - start_s)), 1), rate_hz=rate_hz, intensity=intensity)


def _stroke_band(values: Samples) -> Samples:
    reach = len(_STROKE_TAPS) // 2
    # Mirrored, so that the reach before the bout and the return after it stay out.
    return filtered(np.pad(values, ((0, 0), (reach, reach)), "symmetric"), _STROKE_TAPS)[:, reach:-reach]


def _normalised(values: Samples) -> Samples:
    return values / max(float(np.sqrt((values**2).sum(axis=0).mean())), 1e-30)
