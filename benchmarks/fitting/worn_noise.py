"""Random sizes, noise and turns for the made-up scenes."""

import numpy as np
from scipy import fft


def spread(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def shaped(values, rate_hz, low_hz, high_hz, slope=0.0, order=4):
    """Band-passed and tilted by `slope`, with a standard deviation of 1."""
    n = values.shape[-1]
    size = fft.next_fast_len(n + 64, real=True)
    hz = fft.rfftfreq(size, 1 / rate_hz).clip(1e-3)
    gain = hz**slope / np.sqrt((1 + (low_hz / hz) ** 4) * (1 + (hz / high_hz) ** (2 * order)))
    result = fft.irfft(fft.rfft(values - values.mean(axis=-1, keepdims=True), size) * gain, size)[..., :n]
    return result / (result.std() + 1e-12)


def drifting(rng, shape, rate_hz, every_s):
    """Normal noise that takes a new value about `every_s`, and glides between them."""
    places = np.arange(shape[-1]) / rate_hz / every_s + rng.random()
    knots = rng.normal(size=(*shape[:-1], int(places[-1]) + 2))
    below = places.astype(int)
    share = (1 - np.cos(np.pi * (places - below))) / 2
    return knots[..., below] * (1 - share) + knots[..., below + 1] * share


def rotation(rng):
    return np.linalg.qr(rng.normal(size=(3, 3)))[0]
