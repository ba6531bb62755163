"""Real wrist nights as backgrounds, with real strokes, other activities and simulated tremor mixed in.

A wrist feels the strokes but little of the nails' friction, and far less of both than a finger does. Whatever
is added, scratching or not, goes through the same filters, so that they give nothing away.
"""

import numpy as np
from scipy.signal import resample_poly

from benchmarks.fitting.worn_noise import drifting, rotation, shaped, spread
from benchmarks.fitting.worn_tremor import tremor, tremor_hz
from benchmarks.worn_data import ACCEL_HZ, JOIN_S, WRIST_HZ, band_passed
from workbench.algorithms.blocks import moving_mean
from workbench.algorithms.simulation.body import ease

_KINDS = {"strokes": 0.5, "tremor": 0.27, "hurried": 0.05, "activity": 0.1, "tossing": 0.08}
# Without friction, scratching the air is scratching; and nobody claps or waves in their sleep.
_ACTIVITIES = ("keyboard typing", "texting", "writing", "table tapping")
_SWINGS = ("hand waving", "air scratching")
_PACE_STEPS = 20


def wrist_scene(rng, clips, night, moving_s, duration_s):
    """(3, samples) in g at `WRIST_HZ`, and each sample's label: NaN where the wrist's own movement leaves
    it unknown. `clips` are from `clips_of`, and `moving_s` are times of movement."""
    n = round(duration_s * WRIST_HZ)
    first = int(
        np.clip((rng.choice(moving_s) - rng.uniform(0, duration_s)) * WRIST_HZ, 0, night.shape[1] - n)
    )
    background = night[:, first : first + n].astype(float)
    if rng.random() < 0.4:
        background = np.repeat(rotation(rng)[:, :1], n, axis=1)
    added, labels = np.zeros((3, n)), np.zeros(n)
    at = round(rng.uniform(0, 4) * WRIST_HZ)
    while True:
        kind = rng.choice(list(_KINDS), p=list(_KINDS.values()))
        length = round(WRIST_HZ * (spread(rng, 1.5, 22) if kind != "tremor" else spread(rng, 4, 30)))
        if at + length > n:
            break
        times_s = np.arange(length) / WRIST_HZ
        fade_s = spread(rng, 0.03, 0.5)
        values = rotation(rng) @ _as_felt(rng, _event(rng, kind, clips, length))
        added[:, at : at + length] = values * ease(times_s, 0, fade_s) * ease(times_s[::-1], 0, fade_s)
        labels[at : at + length] = kind == "strokes"
        at += length + round(spread(rng, 0.7, 8) * WRIST_HZ)
    own, ours = (
        moving_mean(np.square(band_passed(each, WRIST_HZ)).sum(axis=0), WRIST_HZ)
        for each in (background, added)
    )
    labels[own > np.maximum(2 * ours, 0.02**2)] = np.nan
    return background + added, labels


def clips_of(*rings):
    """Each clip's label, detail and accelerations at `WRIST_HZ`, less their mean."""
    clips = []
    for ring in rings:
        for clip in ring.clips:
            first, stop = (round(s * ACCEL_HZ) for s in (clip["start_s"] + JOIN_S, clip["end_s"] - JOIN_S))
            values = resample_poly(ring.accel[:, first:stop], 1, ACCEL_HZ // WRIST_HZ, axis=1, padtype="edge")
            clips.append((clip["label"], clip.get("detail"), values - values.mean(axis=1, keepdims=True)))
    return clips


def _event(rng, kind, clips, n):
    if kind == "tremor":
        return tremor(rng, n, WRIST_HZ) * spread(rng, 0.025, 0.6) * (3 if rng.random() < 0.1 else 1)
    if kind == "tossing":
        swell = np.exp(rng.uniform(0.2, 1) * drifting(rng, (n,), WRIST_HZ, spread(rng, 0.4, 2)))
        noise = rng.normal(size=(3, n)) * rng.uniform(0.2, 1, (3, 1))
        noise = shaped(noise, WRIST_HZ, spread(rng, 0.3, 2), spread(rng, 1.5, 10), rng.uniform(-1, 0), 2)
        return noise * swell * spread(rng, 0.01, 0.2)
    wanted = {"strokes": None, "hurried": _SWINGS, "activity": _ACTIVITIES}[kind]
    choices = [each for label, detail, each in clips if (detail in wanted if wanted else label == "scratch")]
    # The tablet's clips are short and many, so the long ones are drawn more often.
    lengths = np.array([each.shape[1] for each in choices], float)
    values = choices[rng.choice(len(choices), p=lengths / lengths.sum())]
    pace = rng.uniform(0.72, 1.15)
    if kind == "hurried":
        # A real hand's swing, played at a tremor's pitch, has a texture that no formula gives.
        power = np.square(np.abs(np.fft.rfft(band_passed(values, WRIST_HZ)))).sum(axis=0)
        pace = max(tremor_hz(rng), 4.8) / (power.argmax() * WRIST_HZ / values.shape[1])
        values = shaped(values, WRIST_HZ, 1, spread(rng, 6, 12) / pace, order=2) * 0.2
    values = resample_poly(values, _PACE_STEPS, max(round(pace * _PACE_STEPS), 1), axis=1)
    first = rng.integers(max(values.shape[1] - n, 1))
    values = np.pad(
        values[:, first : first + n], ((0, 0), (0, max(first + n - values.shape[1], 0))), "reflect"
    )
    return values * spread(rng, 0.08, 1.3) * rng.uniform(0.6, 1.2, (3, 1))


def _as_felt(rng, values):
    if rng.random() < 0.42:
        return band_passed(values, WRIST_HZ, (rng.uniform(0.7, 1.3), rng.uniform(9, 15)), rng.integers(2, 5))
    size = values.std()
    return size * shaped(values, WRIST_HZ, spread(rng, 0.2, 1), spread(rng, 8, 70), order=rng.integers(1, 5))
