"""A bed with its sensors, and the forces that act on it. A heartbeat's force has a spread near 1.

Every size is drawn from a far wider range than the demo's simulator uses, and each habit (reaching before a
bout, a jolt after it, even a heartbeat) is sometimes absent, so that the network cannot lean on any one.
"""

import numpy as np
from scipy import fft

from workbench.algorithms.simulation.body import ease

RATE_HZ = 50
HEAD, CHEST, FEET, ANYWHERE = (-0.9, -0.5), (-0.6, 0.0), (0.4, 0.9), (-0.9, 0.9)
# What heave, roll, pitch and twist do to the legs hl, hr, fl and fr.
_MODES = np.array([[1, 1, 1, 1], [-1, 1, -1, 1], [-1, -1, 1, 1], [1, -1, -1, 1]]).T / 4


def seconds(duration_s):
    return np.arange(max(round(duration_s * RATE_HZ), 2)) / RATE_HZ


def ramped(times_s, rise_s, fall_s=None):
    return ease(times_s, 0, rise_s) * ease(-times_s, -times_s[-1], (fall_s or rise_s) - times_s[-1])


class Scene:
    def __init__(self, rng, duration_s, hands):
        self.rng, self.duration_s, self.hands = rng, duration_s, hands
        self.times_s = seconds(duration_s)
        self.on_mattress, self.on_frame = np.zeros((2, 4, len(self.times_s)))  # by mode
        self.in_wiring = np.zeros_like(self.on_frame)  # by leg
        self.scratching = []
        self.twist = rng.uniform(0, 1) * self.chance(0.5)
        self.tremor_hz = rng.uniform(3.5, 7) if self.chance(0.8) else rng.uniform(7, 11)
        self.breath = np.sin(
            2 * np.pi * rng.uniform(0.15, 0.4) * self.times_s + 0.5 * self.wander(self.times_s, 0.05)
        )

    def chance(self, share):
        return self.rng.random() < share

    def between(self, low, high):
        """Uniform in the logarithm."""
        return float(np.exp(self.rng.uniform(np.log(low), np.log(high))))

    def place(self, along=ANYWHERE):
        return np.array([self.rng.uniform(-0.7, 0.7), self.rng.uniform(*along)])

    def near(self, place, within):
        return place + within * self.rng.normal(size=2)

    def noise(self, times_s, low_hz, high_hz, slope=0.0):
        """Band-limited, tilted by `slope`, with a spread of 1."""
        size = fft.next_fast_len(len(times_s) + 100, True)
        hz = fft.rfftfreq(size, 1 / RATE_HZ).clip(1e-3)
        gain = hz**slope / np.sqrt((1 + (low_hz / hz) ** 4) * (1 + (hz / high_hz) ** 8))
        values = fft.irfft(gain * self.rng.normal(size=2 * len(hz)).view(complex), size)
        return values[: len(times_s)] / values.std()

    def wander(self, times_s, top_hz):
        """A slow random curve with a spread near 1."""
        at = times_s * 2 * top_hz + self.rng.random()
        knots, below = self.rng.normal(size=int(at[-1]) + 2), at.astype(int)
        return knots[below] + (knots[below + 1] - knots[below]) * (1 - np.cos(np.pi * (at - below))) / 2

    def cycles(self, hz, harmonics=()):
        """A wave of spread 1 whose frequency is given for each sample."""
        phase = 2 * np.pi * np.cumsum(hz) / RATE_HZ
        sizes = [1, *(size for k, size in enumerate(harmonics, 2) if k * hz.mean() < 22)]
        wave = sum(size * np.sin(k * phase + self.rng.uniform(0, 7)) for k, size in enumerate(sizes, 1))
        return wave * np.sqrt(2 / np.square(sizes).sum())

    def push(self, start_s, force, place, floor=False):
        first = round(start_s * RATE_HZ)
        rows = slice(max(first, 0), max(first + len(force), 0))
        force = force[max(-first, 0) :][: len(self.times_s[rows])]
        modes = np.outer([1, *place, self.twist * place.prod()], force)
        (self.on_frame if floor else self.on_mattress)[:, rows] += modes

    def jolt(self, at_s, size, place, width_s=None, floor=False):
        t_s = np.arange(-15, 30) / RATE_HZ
        width_s = width_s or self.between(0.012, 0.05)
        recoil = self.rng.uniform(0, 0.6) * np.exp(-0.5 * ((t_s - 3 * width_s) / (2 * width_s)) ** 2)
        self.push(at_s - 0.3, size * (np.exp(-0.5 * (t_s / width_s) ** 2) - recoil), place, floor)

    def carry(self, leave_s, arrive_s, back_s, weight, home, place):
        """A limb goes from one place to another, and back."""
        t_s = np.arange(leave_s, back_s + 1.3, 1 / RATE_HZ)
        held = weight * (
            ease(t_s, leave_s, arrive_s) - ease(t_s, back_s, back_s + self.rng.uniform(0.5, 1.2))
        )
        lift = np.gradient(np.gradient(held)) * self.rng.uniform(0, 60) * self.chance(0.5)
        self.push(leave_s, held + lift, place)
        self.push(leave_s, -held, home)

    def shift(self, start_s, end_s, weight, place):
        """Weight that arrives and stays."""
        if start_s < self.duration_s - 0.1:
            self.push(
                start_s,
                weight * ease(start_s + seconds(self.duration_s + 1 - start_s), start_s, end_s),
                place,
            )

    def sensed(self, soft=False):
        """Four legs' readings, through a bed and sensors that are drawn anew at each call."""
        rng, n = self.rng, len(self.times_s)
        size = fft.next_fast_len(n + 200, True)
        hz = fft.rfftfreq(size, 1 / RATE_HZ).clip(1e-4)

        def resonator(at_hz, damping):
            ratio = hz / (at_hz * np.exp(rng.normal(0, rng.uniform(0, 0.12) * self.chance(0.6), (4, 1))))
            return 1 / (1 - ratio**2 + 2j * damping * ratio), ratio

        def spectra(forces):
            changes = fft.rfft(np.diff(forces, prepend=forces[:, :1]), size)
            return changes / (1 - np.exp(-2j * np.pi * hz / RATE_HZ))

        frame = 1 if self.chance(0.08) else resonator(rng.uniform(5.5, 15), self.between(0.03, 0.25))[0]
        mattress = 1
        if soft:
            damping, through = self.between(0.08, 0.35), rng.uniform(0, 0.4) * self.chance(0.5)
            bounce, ratio = resonator(rng.uniform(1.8, 5), damping)
            mattress = through + (1 - through) * bounce * (1 + 2j * damping * ratio * self.chance(0.7))
        # A load cell reads the load, and a piezo its rate of change below a corner.
        corner_hz = self.between(1.6, 18) if self.chance(0.85) else 0.05
        sensor = 1j * hz / (1 + 1j * hz / corner_hz) / (1 + 1j * hz / rng.choice((12, 12, 100)))
        sensor /= np.abs(sensor[np.searchsorted(hz, 5)])
        modes = (spectra(self.on_mattress) * mattress + spectra(self.on_frame)) * frame * sensor
        legs = _MODES @ fft.irfft(modes, size)[:, :n]
        noise = self.between(0.003, 0.15) if self.chance(0.88) else rng.uniform(0.2, 0.6)
        return legs + self.in_wiring / 4 + noise * (0.5 if soft else 1) * rng.normal(size=legs.shape)
