"""Made-up beds for fitting the bed network.

Every size is drawn from a far wider range than either simulator uses, and each habit (reaching before a
bout, a jolt after it, even a heartbeat) is sometimes absent, so that the network cannot lean on any one.
"""

from itertools import pairwise

import numpy as np

from benchmarks.fitting.worn_scenes import shaped, spread
from workbench.algorithms.simulation.body import ease

RATE_HZ = 50
_SHARES = {"scratch": 0.38, "toss": 0.32, "jolts": 0.13, "reach": 0.05, "twitch": 0.04, "noise": 0.08}
# What heave, roll, pitch and twist do to the legs hl, hr, fl and fr.
_MODES = np.array([[1, 1, 1, 1], [-1, 1, -1, 1], [-1, -1, 1, 1], [1, -1, -1, 1]]).T / 4


class Scene:
    """Four legs' readings, in which the heartbeat's force has a spread near 1."""

    def __init__(self, rng, duration_s):
        self.rng = rng
        self.times_s = np.arange(round(duration_s * RATE_HZ)) / RATE_HZ
        self.forces = np.zeros((4, len(self.times_s)))  # by mode
        self.static = np.zeros_like(self.forces)  # by leg, added after the bed
        self.scratching = []
        self.twist = rng.uniform(0, 1) * (rng.random() < 0.5)
        self._rest()
        now_s, pause_s = rng.uniform(0, 8), spread(rng, 2, 12)
        while now_s < duration_s - 4:
            kind = rng.choice(list(_SHARES), p=list(_SHARES.values()))
            now_s = getattr(self, f"_{kind}")(now_s) + 0.3 + rng.exponential(pause_s)
        self.values = self._sensed()

    def _place(self, near=None, within=0.0):
        if near is not None:
            return near + within * self.rng.normal(size=2)
        return np.array([self.rng.uniform(-0.7, 0.7), self.rng.uniform(-0.9, 0.9)])

    def _push(self, start_s, force, place):
        first = round(start_s * RATE_HZ)
        rows = slice(max(first, 0), max(first + len(force), 0))
        force = force[max(-first, 0) :][: len(self.times_s[rows])]
        self.forces[:, rows] += np.outer([1, *place, self.twist * place.prod()], force)

    def _rest(self):
        rng, n = self.rng, len(self.times_s)
        interval_s = 60 / spread(rng, 38, 130)
        beats_s = np.cumsum(interval_s * rng.normal(1, spread(rng, 0.01, 0.08), n))
        after_s = self.times_s - np.r_[-9, beats_s][np.searchsorted(beats_s, self.times_s)] - 0.22
        beat = np.sin(2 * np.pi * rng.uniform(3.5, 7.5) * after_s + rng.uniform(0, 6))
        beat *= np.exp(-0.5 * (after_s / rng.uniform(0.05, 0.13)) ** 2)
        breath = np.sin(2 * np.pi * rng.uniform(0.15, 0.4) * self.times_s + 0.5 * self._wander(n, 0.05))
        if rng.random() < 0.25:
            # Through a mattress the beats run into one another, and a fast heart has a scratch's rhythm.
            phase = 2 * np.pi * np.interp(self.times_s, beats_s, np.arange(n))
            beat = sum(rng.random() / k * np.sin(k * phase + rng.uniform(0, 6)) for k in range(1, 7))
            breath = breath + rng.uniform(0, 0.5) * np.abs(breath) ** 3
        beat *= np.exp(rng.uniform(0, 0.35) * self._wander(n, spread(rng, 0.05, 0.5)))
        beat *= (1 + rng.uniform(0, 0.3) * breath) / beat.std() * (rng.random() < 0.9)
        cuts_s = np.r_[0, np.sort(rng.uniform(0, self.times_s[-1], rng.integers(4))), 1e9]
        for start_s, end_s in pairwise(cuts_s):
            size = rng.choice((1, 0, spread(rng, 0.5, 4)), p=(0.6, 0.1, 0.3))
            there = ease(self.times_s, start_s - 2, start_s) - ease(self.times_s, end_s - 2, end_s)
            place = np.array([rng.uniform(-0.6, 0.6), rng.uniform(-0.6, 0)])
            self._push(0, size * there * (beat + spread(rng, 0.3, 20) * breath), place)
        floor = spread(rng, 0.02, 0.3)
        for _ in range(3):
            self._push(0, floor * shaped(rng.normal(size=n), RATE_HZ, 0.5, 20), self._place())

    def _wander(self, n, top_hz):
        return shaped(self.rng.normal(size=n + 500), RATE_HZ, top_hz / 10, top_hz)[:n]

    def _scratch(self, now_s):
        rng = self.rng
        duration_s = spread(rng, 1.2, 14) if rng.random() < 0.95 else rng.uniform(15, 70)
        start_s = round(now_s + 1.2, 1) + rng.integers(5) / RATE_HZ
        t_s = np.arange(round(duration_s * RATE_HZ)) / RATE_HZ
        rough = rng.random() ** 0.8  # from a metronome to real fingers
        stroke_hz = max(spread(rng, 1.6, 6.5), 3.8 / duration_s)
        pace = np.exp(
            0.22 * rough * self._wander(len(t_s), stroke_hz / 2) + 0.08 * rough * self._wander(len(t_s), 0.2)
        )
        phase = 2 * np.pi * np.cumsum(stroke_hz * pace) / RATE_HZ + rng.uniform(0, 6)
        size, place = spread(rng, 2, 60), self._place()
        ramp_s = spread(rng, 0.03, 0.3)
        swell = ease(t_s, 0, ramp_s) * ease(-t_s, -t_s[-1], ramp_s - t_s[-1])
        swell *= np.exp(rough * rng.uniform(0, 0.55) * self._wander(len(t_s), spread(rng, 0.3, 2)))
        richness = rng.uniform(0, 1.1) * (rng.random() < 0.85)
        for share, at in ((1, place), (rng.uniform(0, 0.25) * (rng.random() < 0.6), self._place())):
            harmonics = [k for k in range(2, 6) if k * stroke_hz < 20]
            wave = np.sin(phase + rng.uniform(0, 6))
            for k in harmonics:
                wave += richness * rng.uniform(0.2, 1.3) / (k - 1) * np.sin(k * phase + rng.uniform(0, 6))
            grating = shaped(rng.normal(size=len(t_s)), RATE_HZ, 2, spread(rng, 6, 20))
            wave = wave / wave.std() + rough * rng.uniform(0, 0.7) * grating * (1 + 0.6 * np.sin(phase))
            self._push(start_s, size * share * swell * wave, at)
        end_s = start_s + len(t_s) / RATE_HZ
        self.scratching.append((start_s, end_s))
        if rng.random() < 0.65:
            weight, home = spread(rng, 2, 120), self._place(place, 0.3)
            self._carry(start_s - rng.uniform(0.5, 1.2), start_s, end_s, weight, home, place)
        if rng.random() < 0.5:
            self._jolt(end_s + rng.uniform(0.5, 1.2), spread(rng, 2, 50), self._place(place, 0.3))
        return end_s + 1.2

    def _carry(self, leave_s, arrive_s, back_s, weight, home, place):
        t_s = np.arange(leave_s, back_s + 1.3, 1 / RATE_HZ)
        held = weight * (
            ease(t_s, leave_s, arrive_s) - ease(t_s, back_s, back_s + self.rng.uniform(0.5, 1.2))
        )
        lift = np.gradient(np.gradient(held)) * self.rng.uniform(0, 60) * (self.rng.random() < 0.5)
        self._push(leave_s, held + lift, place)
        self._push(leave_s, -held, home)

    def _reach(self, now_s):
        arrive_s, back_s = now_s + self.rng.uniform(0.5, 1.2), now_s + self.rng.uniform(1.3, 7)
        self._carry(now_s, arrive_s, back_s, spread(self.rng, 5, 200), self._place(), self._place())
        self._jolt(back_s + 0.9, spread(self.rng, 1, 50), self._place())
        return back_s + 1.2

    def _toss(self, now_s):
        rng = self.rng
        duration_s = spread(rng, 0.7, 7) if rng.random() < 0.93 else rng.uniform(7, 20)
        u = np.linspace(0, 1, round(duration_s * RATE_HZ))
        size, place, top_hz = spread(rng, 2, 120), self._place(), spread(rng, 3, 11)
        sources = rng.choice((1, 2, 3, 5), p=(0.1, 0.2, 0.4, 0.3))
        swell = np.sin(np.pi * u).clip(0) ** rng.uniform(0.3 if sources > 2 else 0.7, 2)
        low_hz, within = spread(rng, 0.4, 1.6), spread(rng, 0.15, 0.6)
        for _ in range(sources):
            noise = shaped(rng.normal(size=len(u) + 99), RATE_HZ, low_hz, top_hz, rng.uniform(-1, 0))[
                : len(u)
            ]
            noise *= np.exp(rng.uniform(0, 0.5) * self._wander(len(u), 1))
            self._push(now_s, size * swell * noise / sources**0.5, self._place(place, within))
        if rng.random() < 0.6:
            shift = (
                size
                * spread(rng, 1, 30)
                * ease(np.arange(now_s, self.times_s[-1], 1 / RATE_HZ), now_s, now_s + duration_s)
            )
            self._push(now_s, shift, self._place(place, 0.2))
            if rng.random() < 0.2:
                # The frame creaks or shudders under the shifting weight.
                creak = np.sin(2 * np.pi * rng.uniform(4, 14) * duration_s * u) * swell
                self._push(now_s, shift[-1] * spread(rng, 0.01, 0.1) * creak, place)
            self._push(now_s, -shift * (rng.random() < 0.85), place)
        if rng.random() < 0.3:
            self._jolt(now_s + duration_s * rng.uniform(0.5, 1.1), size * spread(rng, 1, 5), self._place())
        return now_s + duration_s

    def _jolt(self, at_s, size, place, width_s=None):
        t_s = np.arange(-15, 30) / RATE_HZ
        width_s = width_s or spread(self.rng, 0.012, 0.05)
        recoil = self.rng.uniform(0, 0.6) * np.exp(-0.5 * ((t_s - 3 * width_s) / (2 * width_s)) ** 2)
        self._push(at_s - 0.3, size * (np.exp(-0.5 * (t_s / width_s) ** 2) - recoil), place)

    def _jolts(self, now_s):
        """Coughs, jerks and knocks."""
        rng = self.rng
        size, place, width_s = spread(rng, 8, 300), self._place(), spread(rng, 0.012, 0.08)
        gap_s, uneven = rng.uniform(0.3, 0.8), rng.uniform(0, 0.35)
        for _ in range(rng.choice((1, 2, 3, 4, 6), p=(0.15, 0.3, 0.35, 0.15, 0.05))):
            self._jolt(now_s, size * rng.lognormal(0, uneven), place, width_s)
            now_s += gap_s * rng.lognormal(0, uneven)
        return now_s

    def _twitch(self, now_s):
        """A limb that swings and settles, or rocks too slowly for a scratch."""
        rng = self.rng
        rocking = rng.random() < 0.4
        t_s = np.arange(0, rng.uniform(3, 12) if rocking else 2.5, 1 / RATE_HZ)
        swell = np.sin(np.pi * t_s / t_s[-1]) if rocking else np.exp(-t_s / rng.uniform(0.1, 0.35))
        wave = np.sin(2 * np.pi * (rng.uniform(0.3, 1.0) if rocking else rng.uniform(1.5, 7)) * t_s)
        self._push(now_s, spread(rng, 5, 150) * swell * wave, self._place())
        return now_s + t_s[-1]

    def _noise(self, now_s):
        """Crackle in the wiring, which no two sensors share."""
        rng = self.rng
        rows = slice(round(now_s * RATE_HZ), round((now_s + spread(rng, 0.5, 15)) * RATE_HZ))
        noise = rng.normal(size=self.static[:, rows].shape)
        noise *= rng.random(noise.shape) < rng.choice((1, 1, 0.1, 0.02))
        self.static[:, rows] += spread(rng, 1, 40) * noise * (rng.random((4, 1)) < rng.choice((0.4, 1)))
        return rows.stop / RATE_HZ

    def _sensed(self):
        rng, n = self.rng, len(self.times_s)
        size = 1 << (n + 200).bit_length()
        hz = np.fft.rfftfreq(size, 1 / RATE_HZ).clip(1e-4)
        resonance_hz = rng.uniform(5.5, 15) * np.exp(rng.normal(0, rng.uniform(0, 0.12), (4, 1)))
        ratio = hz / resonance_hz
        response = 1 / (1 - ratio**2 + 2j * spread(rng, 0.03, 0.25) * ratio)
        if rng.random() < 0.08:
            response = np.ones_like(response)
        # A load cell reads the load, and a piezo its rate of change below a corner.
        corner_hz = spread(rng, 1.6, 18) if rng.random() < 0.85 else 0.05
        sensor = 1j * hz / (1 + 1j * hz / corner_hz) / (1 + 1j * hz / rng.choice((12, 12, 100)))
        sensor /= np.abs(sensor[np.searchsorted(hz, 5)])
        changes = np.fft.rfft(np.diff(self.forces, prepend=self.forces[:, :1]), size)
        spectra = changes / (1 - np.exp(-2j * np.pi * hz / RATE_HZ)) * response * sensor
        legs = _MODES @ np.fft.irfft(spectra)[:, :n]
        noise = spread(rng, 0.003, 0.15) if rng.random() < 0.85 else rng.uniform(0.2, 0.6)
        return legs + self.static / 4 + noise * rng.normal(size=legs.shape)
