"""Telling a slow sensor's own noise from friction, which at such a rate looks much the same."""

import numpy as np

from workbench.algorithms.scratch.worn.sensors import Sensor

_EDGE_S = 0.5  # a burst of noise that starts or stops is no rhythm
_SHORTEST_S, _LONGEST_S = 1.0, 20.0
TESTABLE_S = 4.0  # in less, the test is too often fooled by chance
_LAGS_S = (0.04, 0.7)
_BY_CHANCE = 4.5  # standard deviations


def is_noise(sensor: Sensor, start_s: float, end_s: float) -> bool:
    """Whether neither the readings nor their loudness repeat more than by chance (Box and Pierce's test)."""
    lead = sensor.axes[0]
    middle_s, reach_s = (start_s + end_s) / 2, min((end_s - start_s) / 2 - _EDGE_S, _LONGEST_S / 2)
    if 2 * reach_s < _SHORTEST_S:
        return False
    first, stop = lead.index_at(middle_s - reach_s), lead.index_at(middle_s + reach_s)
    values = np.array([axis.read(first, stop) for axis in sensor.axes], np.float64)
    values -= values.mean(axis=1, keepdims=True)
    if not values.any() or np.isnan(values).any():
        return False
    loudness = np.linalg.norm(values, axis=0)
    lags = np.arange(*(round(lag_s * lead.rate_hz) for lag_s in _LAGS_S))
    count = stop - first
    for series in (*values, loudness - loudness.mean()):
        products = np.fft.irfft(np.abs(np.fft.rfft(series, 2 * count)) ** 2)
        excess = (count**2 / (count - lags) * products[lags] ** 2).sum()
        if excess > products[0] ** 2 * (len(lags) + _BY_CHANCE * np.sqrt(2 * len(lags))):
            return False
    return True
