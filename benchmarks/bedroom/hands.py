"""Real finger motion from the ring recordings, as a force."""

from collections import defaultdict

import numpy as np
import polars as pl
from scipy.signal import butter, resample_poly, sosfiltfilt

from benchmarks.bedroom.scene import RATE_HZ

_RING_HZ, _KEPT_HZ, _JOIN_S = 400, 100, 0.5
SCRATCHING = "scratch"
_HELD_OUT_EVERY = 4  # every fourth person is kept for measuring


class Hands:
    def __init__(self, shared, held_out=False):
        people = sorted(folder.name for folder in shared.glob("data/ring/p*"))
        people = [name for row, name in enumerate(people, 1) if (row % _HELD_OUT_EVERY == 0) == held_out]
        self._clips = defaultdict(list)
        sos = butter(2, (1, 20), "bandpass", fs=_KEPT_HZ, output="sos")
        for folder in (
            shared / "data" / study / name for study in ("ring", "ring-intensity") for name in people
        ):
            accel = pl.read_csv(folder / "accel.csv.gz").to_numpy()[:, 1:].T
            accel = sosfiltfilt(sos, resample_poly(accel, _KEPT_HZ, _RING_HZ, axis=1, padtype="line"))
            for row in pl.read_csv(folder / "truth.csv").to_dicts():
                first, stop = (
                    round((row["start_s"] + _JOIN_S) * _KEPT_HZ),
                    round((row["end_s"] - _JOIN_S) * _KEPT_HZ),
                )
                self._clips[SCRATCHING if row["label"] == SCRATCHING else row["detail"]].append(
                    accel[:, first:stop]
                )

    def motion(self, rng, activity, duration_s, pace=1.0):
        """Of spread 1, along a direction near the main one. Long ones are pieced together."""
        clips = [clip for name, found in self._clips.items() if name == activity for clip in found]
        n = round(duration_s * RATE_HZ)
        fitting = [clip for clip in clips if clip.shape[1] >= min(duration_s * pace, 25) * _KEPT_HZ]
        for _ in range(8):
            clip = fitting[rng.integers(len(fitting))]
            main = np.linalg.eigh(clip @ clip.T)[1][:, -1]
            wave = (main + rng.normal(0, 0.5, 3) * (rng.random() < 0.4)) @ clip
            steps = np.arange(n) * pace * _KEPT_HZ / RATE_HZ
            at = steps + rng.uniform(0, max(len(wave) - 1 - steps[-1], 0))
            wave = np.interp(at, np.arange(2 * len(wave)), np.r_[wave, wave[::-1]], period=2 * len(wave))
            wave /= wave.std()
            # A clip's label covers its pauses, but a bout neither starts nor ends with one.
            if activity != SCRATCHING or min(wave[:20].std(), wave[-20:].std()) > 0.4:
                break
        return wave
