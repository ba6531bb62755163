"""Ways to scratch. Each adds one bout soon after `now_s`, and returns when the arm is back."""

import numpy as np

from benchmarks.bedroom.hands import SCRATCHING
from benchmarks.bedroom.scene import RATE_HZ, ramped, seconds


def plain(scene, now_s):
    duration_s = scene.between(1.2, 22) if scene.chance(0.95) else scene.rng.uniform(22, 100)
    return _bout(scene, now_s, duration_s, scene.between(2.5, 70), 0.75)


def light(scene, now_s):
    """Fingers only: little above the heartbeat, and often with no reach."""
    return _bout(scene, now_s, scene.between(2, 20), scene.between(0.5, 2.5), 0.4, real=0.85)


def rubbing(scene, now_s):
    duration_s = scene.between(3.5, 25)
    strokes_hz = max(scene.rng.uniform(0.75, 1.8), 3.2 / duration_s)
    return _bout(scene, now_s, duration_s, scene.between(1.5, 80), 0.85, real=0.15, strokes_hz=strokes_hz)


def restless(scene, now_s):
    """Short bursts that change place, while the body squirms."""
    rng, start_s = scene.rng, _start(scene, now_s)
    at_s, size, first = start_s, scene.between(4, 60), scene.place()
    place, pause_s = first, rng.uniform(0, 0.45)
    for _ in range(rng.integers(2, 7)):
        t_s = seconds(rng.uniform(0.9, 3.5))
        wave = _strokes(scene, t_s, 0.7) * ramped(t_s, scene.between(0.05, 0.3))
        scene.push(at_s, size * rng.lognormal(0, 0.35) * wave, place)
        end_s = at_s + t_s[-1]
        at_s, place = end_s + rng.uniform(-0.1, pause_s), scene.near(place, rng.uniform(0.1, 0.5)).clip(-1, 1)
    t_s, squirm = seconds(end_s - start_s + 1), size * scene.between(0.1, 0.8)
    for _ in range(2):
        noise = scene.noise(t_s, 0.4, scene.between(1.2, 7), -0.7)
        scene.push(start_s - 0.5, squirm * noise * np.sin(np.pi * t_s / t_s[-1]), scene.near(first, 0.4))
    return _framed(scene, start_s, end_s, first, 0.75)


def _start(scene, now_s):
    return round(now_s + 1.2, 1) + scene.rng.integers(5) / RATE_HZ


def _bout(scene, now_s, duration_s, size, reaches, real=0.6, strokes_hz=None):
    start_s, t_s, place = _start(scene, now_s), seconds(duration_s), scene.place()
    ramp_s = scene.between(0.04, 0.35) if strokes_hz is None else scene.between(0.1, 0.9)
    swell = size * ramped(t_s, ramp_s)
    wave = _strokes(scene, t_s, real, strokes_hz)
    scene.push(start_s, swell * wave, place)
    if scene.chance(0.35):
        # The elbow presses elsewhere a little later, or the other hand joins in.
        other = (
            np.roll(wave, scene.rng.integers(1, 6))
            if scene.chance(0.6)
            else _strokes(scene, t_s, real, strokes_hz)
        )
        share = scene.rng.uniform(0, 0.3) if scene.chance(0.8) else scene.rng.uniform(0.3, 1)
        scene.push(start_s, share * swell * other, scene.near(place, 0.4))
    return _framed(scene, start_s, start_s + len(t_s) / RATE_HZ, place, reaches)


def _strokes(scene, t_s, real, strokes_hz=None):
    rng = scene.rng
    if scene.chance(real):
        pace = scene.between(0.8, 1.25) if strokes_hz is None else strokes_hz / 3
        return scene.hands.motion(rng, SCRATCHING, len(t_s) / RATE_HZ, pace)
    rough = rng.random() ** 1.3  # from a practised hand to real fingers
    strokes_hz = strokes_hz or max(scene.between(1.7, 6.2), min(3.8 / t_s[-1], 4))
    drift = rng.uniform(0.02, 0.1) * scene.wander(t_s, scene.between(0.08, 0.4))
    pace = strokes_hz * np.exp((0.02 + 0.2 * rough) * scene.wander(t_s, strokes_hz / 2) + drift)
    richness = scene.between(0.1, 1.1)
    wave = scene.cycles(pace, [richness * rng.uniform(0.2, 1.3) / k for k in range(1, 5)])
    grating = scene.noise(t_s, strokes_hz, scene.between(6, 20)) * np.sqrt(1 + 0.6 * np.tanh(wave))
    wave += rough * rng.uniform(0, 0.7) * grating * min(strokes_hz / 3, 1) ** 2
    return wave * np.exp((0.08 + rough * rng.uniform(0, 0.45)) * scene.wander(t_s, scene.between(0.2, 1.5)))


def _framed(scene, start_s, end_s, place, reaches):
    scene.scratching.append((start_s, end_s))
    rng, reached = scene.rng, scene.chance(reaches)
    if reached:
        scene.carry(
            start_s - rng.uniform(0.5, 1.2),
            start_s,
            end_s,
            scene.between(3, 200),
            scene.near(place, 0.3),
            place,
        )
    if scene.chance(0.7 if reached else 0.15):
        scene.jolt(end_s + rng.uniform(0.4, 1.2), scene.between(2, 80), scene.near(place, 0.3))
    return end_s + 1.2
