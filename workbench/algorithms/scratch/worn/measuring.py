"""The strokes and the intensity of a bout, from a worn sensor."""

import math

import numpy as np

from workbench.algorithms.blocks import band_pass, filtered, low_pass
from workbench.algorithms.scratch.evidence import Measures
from workbench.algorithms.scratch.strokes import count_strokes
from workbench.algorithms.scratch.worn.features import FRAME_HZ
from workbench.algorithms.scratch.worn.sensors import Sensor


def measure(sensor: Sensor, start_s: float, end_s: float) -> Measures:
    values = sensor.read(start_s - 1, math.ceil((end_s - start_s + 2) * FRAME_HZ))
    step = round(sensor.rate_hz / 50)
    base = filtered(values, low_pass(20, sensor.rate_hz, 0.1), step)
    motion = filtered(base, band_pass(1, 12, 50, 1))[:, 50:-50]
    strokes = count_strokes(motion, 50)
    return Measures(
        strokes=strokes and strokes.count,
        rate_hz=strokes and strokes.rate_hz,
        intensity=float(np.sqrt((motion**2).sum(0).mean())),
    )
