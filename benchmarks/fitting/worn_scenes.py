"""Made-up stretches of a night for fitting the worn network.

The ring's recordings hold no rest, no reaching and no edges, and nobody wore a gyro, strain gauge or EMG.
So real clips and synthetic strokes are set among rests, tossing, tremor and sensor faults. Every size is
drawn from a far wider range than the demo's simulator uses, so that the network cannot lean on any of them.
"""

import numpy as np

from benchmarks.fitting.worn_noise import rotation, shaped, spread
from benchmarks.fitting.worn_tremor import tremor
from benchmarks.worn_data import ACCEL_HZ, JOIN_S, MIC_HZ, downsampled
from workbench.algorithms.simulation.body import ease
from workbench.model.channel import Role

SHARES = {"strokes": 0.21, "clip": 0.27, "toss": 0.3, "reach": 0.05, "fault": 0.11, "tremor": 0.06}
_FAULT_SHARES = (0.1, 0.12, 0.22, 0.08, 0.2, 0.04, 0.06, 0.06, 0.06, 0.06)


class Scene:
    """One sensor's recording. Strokes have a size near 1; an accelerometer's are then scaled to g."""

    def __init__(self, rng, role, ring, duration_s, shares=SHARES):
        self.rng, self.role, self.ring = rng, role, ring
        self.sound = role in (Role.MIC, Role.EMG)
        self.rate_hz = 1600 if self.sound else ACCEL_HZ
        self.axes = 3 if role in (Role.ACCEL, Role.GYRO) else 1
        self.parts, self.scratching = [], []
        self.posture = self._direction() if role is Role.ACCEL else np.zeros((self.axes, 1))
        self.size = spread(rng, 0.06, 0.35) if role is Role.ACCEL else 1.0
        self.friction = spread(rng, 0.1, 0.7) if role is Role.ACCEL else spread(rng, 0.003, 0.25)
        self.n_samples = 0
        while self.n_samples < duration_s * self.rate_hz:
            self._add(np.zeros((self.axes, self._samples(spread(rng, 0.3, 7)))))
            getattr(self, f"_{rng.choice(list(shares), p=list(shares.values()))}")()
        values = np.hstack(self.parts)
        self.values = values + self._background(values.shape[1])

    def _samples(self, duration_s):
        return max(round(duration_s * self.rate_hz), 8)

    def _noise(self, n, low_hz, high_hz, slope=0.0, order=4):
        return shaped(self.rng.normal(size=(self.axes, n)), self.rate_hz, low_hz, high_hz, slope, order)

    def _hiss(self, n):
        if self.role is Role.EMG:
            return self._noise(n, spread(self.rng, 15, 60), spread(self.rng, 120, 400), order=1)
        return self._noise(
            n, spread(self.rng, 3, 100 if self.sound else 25), 9000, self.rng.uniform(-0.6, 0.2)
        )

    def _direction(self):
        vector = self.rng.normal(size=(self.axes, 1))
        return vector / np.linalg.norm(vector)

    def _mixed(self, values):
        """From nearly all along one line to evenly spread over the axes."""
        line = self._direction() * values[:1]
        return line + self.rng.choice((0, 0.1, 0.3, 0.6, 1)) * values[::-1] * (self.axes > 1)

    def _add(self, values, scratching=False):
        if scratching:
            self.scratching.append(
                np.array([self.n_samples, self.n_samples + values.shape[1]]) / self.rate_hz
            )
        self.parts.append(values + self.posture)
        self.n_samples += values.shape[1]

    def _fade(self, n, duration_s):
        times_s = np.arange(n) / self.rate_hz
        return ease(times_s, 0, duration_s) * ease(times_s[::-1], 0, duration_s)

    def _shift(self, n, extent):
        """The limb moves to a new posture: returns what the sensor feels of it."""
        progress = ease(np.arange(n), 0, n)
        speed = np.gradient(progress) * self.rate_hz
        if self.sound:
            return (
                self._hiss(n)
                * speed
                * extent
                * spread(self.rng, *((0.1, 1) if self.role is Role.EMG else (0.001, 0.2)))
            )
        if self.role is Role.GYRO:
            return self._direction() * speed * extent * spread(self.rng, 0.7, 7)
        before = self.posture
        if self.role is Role.ACCEL:
            after = before + 1.2 * extent * self._direction()
            self.posture = after / np.linalg.norm(after)
        else:
            self.posture = 0.3 * before + self._direction() * extent * spread(self.rng, 0.5, 5)
        return (self.posture - before) * (progress - 1)

    def _reach(self):
        self._add(self._shift(self._samples(spread(self.rng, 0.35, 1.6)), self.rng.uniform(0.2, 1.2)))

    def _between_reaches(self, values, scratching):
        reaches = self.rng.random() < 0.75
        pause = np.zeros((self.axes, self._samples(spread(self.rng, 0.04, 0.4))))
        if reaches:
            self._reach()
            self._add(pause)
        self._add(values * self._fade(values.shape[1], spread(self.rng, 0.02, 0.25)), scratching)
        if reaches:
            self._add(pause)
            self._reach()

    def _strokes(self):
        rng = self.rng
        if self.role is Role.ACCEL and rng.random() < 0.3:
            return self._clip()
        rate_hz, duration_s = np.clip(rng.lognormal(np.log(3.2), 0.33), 1.3, 6.5), spread(rng, 1.2, 14)
        count, n = max(round(rate_hz * duration_s), 4), self._samples(max(duration_s, 4 / rate_hz))
        unevenness = spread(rng, 0.015, 0.16)
        turns = np.r_[0, np.cumsum(np.exp(rng.normal(0, unevenness, count)))]
        turns *= n / turns[-1]
        phase = 2 * np.pi * np.interp(np.arange(n), turns, np.arange(count + 1))
        force = np.interp(np.arange(n), turns, np.exp(rng.normal(0, 0.03 + 1.5 * unevenness, count + 1)))
        richness = spread(rng, 0.03, 0.7)
        waves = force * sum(
            richness ** (k - 1) * np.sin(k * phase + rng.uniform(0, 2 * np.pi, (self.axes, 1)))
            for k in (1, 2, 3)
        )
        push = np.sin(phase + rng.uniform(0, 2 * np.pi)) + rng.choice((0, rng.uniform(0, 1)))
        rubbing = force * (np.abs(push) ** rng.uniform(0.7, 2) + rng.uniform(0, 0.3))
        hiss = self._hiss(n) * rubbing / rubbing.mean()
        if self.sound:
            values = hiss
        else:
            friction = self.friction * spread(rng, 0.7, 1.4) * (rng.random() > 0.08)
            values = 1.4 * self._mixed(waves) + friction * self._mixed(hiss)
        return self._between_reaches(values * self.size * spread(rng, 0.5, 2), True)

    def _clip(self):
        """Real scratching, or another activity, as this kind of sensor might have felt it."""
        rng = self.rng
        if self.role is Role.EMG or (self.role is Role.MIC and rng.random() < 0.4):
            return self._strokes()
        scratching = rng.random() < 0.8
        # Only friction tells scratching the air from scratching skin, and these sensors do not feel it.
        blind = self.role in (Role.GYRO, Role.STRAIN)
        others = ("keyboard typing", "texting", "writing")
        clips = [
            clip
            for clip in self.ring.clips
            if (clip["label"] == "scratch") == scratching
            and (scratching or not blind or clip["detail"] in others)
        ]
        clip = clips[rng.integers(len(clips))]
        duration_s = spread(rng, 1.5, 14)
        start_s = rng.uniform(clip["start_s"] + JOIN_S, clip["end_s"] - JOIN_S - duration_s)
        flexing = self.role is Role.MIC or (self.role is Role.STRAIN and rng.random() < 0.5)
        source, rate_hz = (self.ring.mic, MIC_HZ) if flexing else (self.ring.accel, ACCEL_HZ)
        values = source[:, round(start_s * rate_hz) : round((start_s + duration_s) * rate_hz)]
        values = downsampled(values, rate_hz // self.rate_hz)
        size = self.size
        if self.role is Role.ACCEL:
            size = values.std(axis=1).mean() * spread(rng, 0.3, 1.6)
            # The wrist feels less of the nails' friction than a finger does.
            values = shaped(values, self.rate_hz, spread(rng, 0.3, 1.5), spread(rng, 15, 600), order=1)
        else:
            values = shaped(values, self.rate_hz, 1.0, 9000, 0 if flexing else rng.uniform(-1.5, -0.7))
        if self.role is Role.ACCEL and rng.random() < 0.4:
            values = values + self.friction * self._hiss(values.shape[1]) * np.abs(values[:1]).clip(0, 2)
        values = values[rng.permutation(len(values))]
        if len(values) > self.axes or rng.random() < 0.55:
            values = self._mixed(values[: self.axes]) * np.sqrt(self.axes)
        return self._between_reaches(values * size, scratching)

    def _toss(self):
        rng = self.rng
        n = self._samples(spread(rng, 0.6, 8))
        swell = np.sin(np.pi * np.arange(n) / n) ** rng.uniform(0.3, 2)
        motion = self._noise(
            n, spread(rng, 0.3, 1.5), spread(rng, 1.5, 5), rng.uniform(-0.7, 0.3), rng.integers(3, 9)
        )
        if self.sound:
            values = self._hiss(n) * (np.abs(motion) + spread(rng, 0.05, 3)) * spread(rng, 0.02, 0.6)
        else:
            rustle = self._hiss(n) * np.abs(motion) * self.friction * rng.choice((0, 0, 0, 0.1, 0.3))
            values = (self._mixed(motion) + rustle) * spread(rng, 0.08, 1.6)
        turning = self._shift(n, rng.uniform(0, 1)) if rng.random() < 0.5 else 0
        self._add(values * swell * self.size + turning)

    def _tremor(self):
        if self.sound:
            return self._toss()
        n = self._samples(spread(self.rng, 8, 35))
        values = (rotation(self.rng) @ tremor(self.rng, n, self.rate_hz))[: self.axes] * np.sqrt(3)
        # A shaking hand may brush the bedclothes.
        values += self._hiss(n) * self.friction * self.rng.choice((0, 0.03, 0.1, 0.2))
        return self._add(
            values * self._fade(n, spread(self.rng, 0.2, 2)) * self.size * spread(self.rng, 0.2, 2)
        )

    def _fault(self):
        """What a loose lead, a buzzing telephone, a knock, a heart or a snorer leaves in a recording."""
        rng = self.rng
        n = self._samples(spread(rng, 0.8, 25))
        times_s = np.arange(n) / self.rate_hz
        pops = rng.random(n) < spread(rng, 0.4, 8) / self.rate_hz
        tone = np.sin(2 * np.pi * rng.choice((50, 60, spread(rng, 14, 190))) * times_s)
        decay = np.exp(-times_s[: self.rate_hz // 2] / spread(rng, 0.003, 0.1))
        breaths = np.sin(2 * np.pi * rng.uniform(0.15, 0.45) * times_s).clip(0) ** 2
        values = (
            lambda: rng.normal(size=(self.axes, n)),
            lambda: self._noise(n, 0.1, 9000, rng.uniform(-1.3, 0)),
            lambda: (
                np.cumsum(rng.normal(size=(self.axes, n)), axis=1) / self.rate_hz**0.5 * self._fade(n, 0.2)
            ),
            lambda: self._mixed(rng.normal(size=(self.axes, n))),
            lambda: self._direction() * 3 * self._heart(n),
            lambda: self._direction() * tone,
            lambda: self._direction() * 3 * (np.cumsum(pops) % 2),
            lambda: self._direction() * np.convolve(pops * rng.normal(0, 4, n), decay)[:n],
            lambda: breaths * (self._hiss(n) + rng.uniform(0, 2) * tone),
            lambda: rng.normal(size=(self.axes, n)).clip(-0.5, 0.5) * 4,
        )[rng.choice(10, p=_FAULT_SHARES)]()
        self._add(values * self.size * spread(rng, 0.15, 4))

    def _heart(self, n):
        """A spike or a short ringing for each beat, and a slower wave after it."""
        rng = self.rng
        pace_hz = rng.uniform(0.8, 1.8) * (1 + 0.05 * np.sin(np.arange(n) / self.rate_hz * 1.5))
        since_s = np.cumsum(pace_hz / self.rate_hz) % 1 / pace_hz
        beat = np.exp(-(((since_s - 0.1) / spread(rng, 0.01, 0.08)) ** 2))
        beat *= np.cos(2 * np.pi * spread(rng, 2, 30) * (since_s - 0.1))
        beat -= rng.uniform(0, 0.8) * np.exp(-(((since_s - 0.135) / 0.015) ** 2))
        return beat + rng.uniform(-0.2, 0.6) * np.exp(-(((since_s - rng.uniform(0.27, 0.38)) / 0.05) ** 2))

    def _background(self, n):
        rng = self.rng
        times_s = np.arange(n) / self.rate_hz
        level = spread(rng, 0.0007, 0.015) if self.role is Role.ACCEL else spread(rng, 0.001, 0.12)
        body = spread(rng, 0.1, 12) * self._heart(n) + spread(rng, 0.1, 6) * np.sin(
            times_s * rng.uniform(1, 2.5)
        )
        values = level * (rng.normal(size=(self.axes, n)) + self._direction() * body * (rng.random() < 0.5))
        if rng.random() < 0.2:
            values += level * np.cumsum(rng.normal(size=(self.axes, n)), axis=1) * spread(rng, 0.02, 0.4)
        if self.role not in (Role.ACCEL, Role.GYRO) and rng.random() < 0.3:
            mains = 2 * np.pi * (rng.choice((50, 60)) + rng.normal(0, 0.08)) * times_s
            values += spread(rng, 0.02, 3) * (np.sin(mains) + rng.uniform(0, 0.3) * np.sin(3 * mains))
        return values
