"""What goes on for minutes, whatever the sleeper does meanwhile."""

from itertools import pairwise

import numpy as np

from benchmarks.bedroom import episodes
from benchmarks.bedroom.scene import CHEST, HEAD, RATE_HZ, ramped, seconds
from workbench.algorithms.simulation.body import ease


def body(scene, breath, size=1.0):
    """Heartbeat and breathing, which change with the posture and may leave the bed."""
    rng, t_s = scene.rng, scene.times_s
    interval_s = 60 / scene.between(38, 130)
    numbers = np.arange(2 * scene.duration_s / interval_s)
    pace = (
        1
        + rng.uniform(0, 0.06) * scene.wander(numbers, 0.02)
        + rng.normal(0, scene.between(0.004, 0.07), len(numbers))
    )
    beats_s = np.cumsum(interval_s * pace)
    after_s = t_s - np.r_[-9, beats_s][np.searchsorted(beats_s, t_s)] - 0.22
    beat = np.sin(2 * np.pi * rng.uniform(3.5, 7.5) * after_s + rng.uniform(0, 6))
    beat *= np.exp(-0.5 * (after_s / rng.uniform(0.05, 0.13)) ** 2)
    if scene.chance(0.25):
        # Through a mattress the beats run into one another, and a fast heart has a scratch's rhythm.
        phase = 2 * np.pi * np.interp(t_s, beats_s, numbers)
        beat = sum(rng.random() / k * np.sin(k * phase + rng.uniform(0, 6)) for k in range(1, 7))
        breath = breath + rng.uniform(0, 0.5) * np.abs(breath) ** 3
    beat *= np.exp(rng.uniform(0, 0.35) ** 1.3 * scene.wander(t_s, scene.between(0.03, 0.5)))
    beat *= (1 + rng.uniform(0, 0.3) * breath) / beat.std() * scene.chance(0.94)
    both = size * (beat + scene.between(0.3, 20) * breath)
    place = scene.place(CHEST)
    for start_s, end_s in pairwise(np.r_[0, np.sort(rng.uniform(0, t_s[-1], rng.integers(4))), 1e9]):
        share = rng.choice((1, 0, scene.between(0.5, 4)), p=(0.75, 0.05, 0.2))
        there = ease(t_s, start_s - 2, start_s) - ease(t_s, end_s - 2, end_s)
        scene.push(0, share * there * both, scene.near(place, 0.2).clip(-0.8, 0.8))


def building(scene):
    size = scene.between(0.02, 0.3)
    for _ in range(3):
        scene.push(0, size * scene.noise(scene.times_s, 0.5, 20), scene.place(), floor=True)


def partner(scene):
    """A second heart, and movements that take no turns with the sleeper's."""
    body(scene, np.sin(2 * np.pi * scene.rng.uniform(0.18, 0.33) * scene.times_s), scene.between(0.5, 2))
    for at_s in scene.rng.uniform(0, scene.duration_s - 25, scene.rng.poisson(scene.duration_s / 60)):
        (episodes.toss if scene.chance(0.8) else episodes.cough)(scene, at_s)


def machine(scene):
    """A motor that spins up, runs and stops: a washer, a fan, a compressor, a massager."""
    rng, hz = scene.rng, scene.between(2.2, 22)
    for start_s, t_s in _spells(scene):
        hz = scene.between(2.2, 22) if scene.chance(0.5) else hz
        spin = rng.uniform(-0.5, 0.1) * np.exp(-t_s / scene.between(0.5, 8)) * scene.chance(0.6)
        pitch = hz * (1 + spin + scene.between(0.0003, 0.008) * scene.wander(t_s, 0.1))
        wave = scene.cycles(pitch, [scene.between(0.03, 0.8), scene.between(0.01, 0.4)])
        wave *= 1 + rng.uniform(0, 0.5) * scene.chance(0.3) * np.sin(
            2 * np.pi * scene.between(0.05, 0.5) * t_s
        )
        wave += scene.between(0.003, 0.1) * scene.noise(t_s, 2, 20)
        _through_floor(scene, start_s, scene.between(0.5, 30) * wave * ramped(t_s, scene.between(0.2, 4)))


def mattress_pump(scene):
    """An air mattress: a pump that thumps while the cells fill."""
    hz, size, place = scene.between(1.5, 12), scene.between(0.7, 15), scene.place()
    for start_s, t_s in _spells(scene):
        wave = scene.cycles(np.full(len(t_s), hz), [scene.between(0.2, 1) / k for k in range(1, 6)])
        scene.push(start_s, size * ramped(t_s, 0.4) * (wave + 20 * np.sin(2 * np.pi * t_s / 40)), place)


def music(scene):
    """A neighbour's bass drum."""
    for start_s, t_s in _spells(scene):
        beat_s = t_s % (1 / scene.rng.uniform(1.4, 2.6))
        wave = np.exp(-beat_s / scene.rng.uniform(0.04, 0.15)) * np.sin(
            2 * np.pi * scene.rng.uniform(7, 20) * beat_s
        )
        _through_floor(scene, start_s, scene.between(2, 30) * wave)


def traffic(scene):
    """Lorries and trains swell and fade."""
    rng, hz = scene.rng, scene.between(4, 16)
    for start_s in rng.uniform(0, scene.duration_s, 1 + rng.poisson(scene.duration_s / 50)):
        t_s = seconds(scene.between(4, 45))
        swell = np.sin(np.pi * t_s / t_s[-1]).clip(0) ** rng.uniform(1, 3)
        swell *= 1 + 0.4 * scene.chance(0.3) * np.sin(2 * np.pi * rng.uniform(0.7, 3) * t_s)
        _through_floor(scene, start_s, scene.between(1, 30) * swell * scene.noise(t_s, 0.7 * hz, 1.4 * hz, 1))


def snoring(scene):
    """Each breath in rattles, and the effort may heave the chest."""
    rng = scene.rng
    for start_s, t_s in _spells(scene):
        breath = np.interp(start_s + t_s, scene.times_s, scene.breath)
        rattle = (
            scene.noise(t_s, scene.between(6, 16), 24, 1)
            if scene.chance(0.6)
            else scene.cycles(rng.uniform(8, 22) * np.exp(0.05 * scene.wander(t_s, 1)))
        )
        wave = (
            scene.between(0.7, 15) * (breath - rng.uniform(0, 0.5)).clip(0) * rattle
            + scene.between(1, 30) * breath**3
        )
        scene.push(start_s, wave * ramped(t_s, 2), scene.place(HEAD))


def cpap(scene):
    """A blower whose pitch and force follow the breath."""
    hz = scene.rng.uniform(6, 22) * (1 + scene.between(0.003, 0.08) * scene.breath)
    wave = scene.cycles(hz, [0.2]) + scene.between(0.05, 0.6) * scene.noise(scene.times_s, 8, 24)
    scene.push(
        0,
        scene.between(0.3, 5) * wave * (1 + scene.rng.uniform(0, 0.8) * scene.breath),
        scene.place(HEAD),
        True,
    )


def loose_sensor(scene):
    """One leg's sensor rattles now and then."""
    leg, hz = scene.rng.integers(4), scene.rng.uniform(3, 20)
    for start_s in scene.rng.uniform(0, scene.duration_s - 21, 1 + scene.rng.poisson(scene.duration_s / 80)):
        t_s, first = seconds(scene.between(1, 20)), round(start_s * RATE_HZ)
        wave = scene.noise(t_s, 0.8 * hz, 1.2 * hz, 1) * ramped(t_s, 0.2)
        scene.in_wiring[leg, first : first + len(t_s)] += scene.between(8, 100) * wave


def _spells(scene):
    start_s = scene.rng.uniform(-60, 120)
    while start_s < scene.duration_s - 10:
        t_s = seconds(scene.between(25, 400))
        yield start_s, t_s
        start_s += t_s[-1] + scene.between(20, 200)


def _through_floor(scene, start_s, force):
    """A wave in the floor reaches the legs at about the same time, and may also rock the bed."""
    scene.push(start_s, force, scene.place() * scene.rng.uniform(0, 0.7), floor=True)
    if scene.chance(0.5):
        place, late = scene.place(), np.roll(force, 2) * scene.rng.uniform(0, 0.5)
        scene.push(start_s, late, place, floor=True)
        scene.push(start_s, -late, -place, floor=True)
