"""Simulated tremor of the hand, as an accelerometer or a gyro feels it.

Parkinson's disease shakes a resting hand 3.5 to 6 times a second, and essential tremor up to 9. The pitch
wanders a little, the size waxes and wanes, and the axes are out of step. No recorded tremor is fitted on.
"""

import numpy as np

from benchmarks.fitting.worn_noise import drifting, shaped, spread


def tremor_hz(rng):
    return float(np.clip(rng.lognormal(np.log(5.4), 0.2), 3.6, 9.5))


def tremor(rng, n, rate_hz, hz=None):
    """(3, n), with an RMS of 1 over the three axes together."""
    hz = hz or tremor_hz(rng)

    def wander(low_s, high_s, *shape):
        return drifting(rng, (*shape, n), rate_hz, spread(rng, low_s, high_s))

    pace = np.exp(spread(rng, 0.008, 0.07) * wander(1, 8) + spread(rng, 0.01, 0.16) * wander(0.08, 0.4))
    phase = 2 * np.pi * hz * np.cumsum(pace) / rate_hz
    size = np.exp(spread(rng, 0.08, 0.9) * wander(0.6, 5) + spread(rng, 0.04, 0.5) * wander(0.15, 0.6))
    values = np.zeros((3, n))
    # The joints trade the tremor among them, so its direction drifts; a weak one is nearly filtered noise.
    unsteadiness = spread(rng, 0.04, 1.5)
    second = spread(rng, 0.05, 1.3)
    main = rng.normal(size=(3, 1)) * rng.choice((0, 1, 3))
    for harmonic, weight in enumerate((1, second, second * spread(rng, 0.15, 1), second**2 / 3), 1):
        if harmonic * hz < 0.45 * rate_hz:
            along = rng.normal(size=(2, 3, 1)) * np.array([1, spread(rng, 0.1, 1)])[:, None, None]
            along += main * rng.normal(size=(2, 1, 1))
            cosine, sine = along + unsteadiness * wander(0.2, 3, 2, 3) * rng.uniform(0.2, 1, (3, 1))
            values += weight * (cosine * np.cos(harmonic * phase) + sine * np.sin(harmonic * phase))
    values = _unit(values * size)
    noise = rng.normal(size=(4, 3, n)) * rng.uniform(0.15, 1, (4, 3, 1))
    voluntary = shaped(noise[0], rate_hz, spread(rng, 0.2, 1), spread(rng, 0.8, 4), order=2)
    physiological = shaped(noise[1], rate_hz, spread(rng, 2, 8), spread(rng, 7, 16), order=rng.integers(2, 5))
    knocks = noise[2] * (rng.random(n) < spread(rng, 0.05, 1.5) / rate_hz)
    values += spread(rng, 0.04, 1.6) * _unit(voluntary * np.exp(rng.uniform(0, 1) * wander(0.7, 3)))
    values += spread(rng, 0.04, 0.9) * _unit(physiological * size ** rng.uniform(0, 1))
    values += spread(rng, 0.01, 0.35) * _unit(shaped(knocks, rate_hz, 3, spread(rng, 10, 40), order=1))
    jerks = shaped(noise[3], rate_hz, spread(rng, 4, 15), spread(rng, 15, 30), order=2)
    values += spread(rng, 0.04, 0.6) * _unit(jerks * np.exp(rng.uniform(0, 0.8) * wander(0.05, 1)))
    return _unit(values)


def _unit(values):
    return values / (np.sqrt(np.square(values).sum(axis=0).mean()) + 1e-12)
