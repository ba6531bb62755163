"""What else happens in and around a bed, one thing at a time. Each starts at `now_s` and returns its end."""

import numpy as np

from benchmarks.bedroom.scene import ANYWHERE, CHEST, FEET, HEAD, RATE_HZ, ramped, seconds


def toss(scene, now_s, along=ANYWHERE, longest_s=7):
    """Turning, fidgeting, a kick, sitting up."""
    rng = scene.rng
    duration_s = (
        scene.between(0.7, longest_s) if scene.chance(0.93) else rng.uniform(longest_s, 3 * longest_s)
    )
    t_s = seconds(duration_s)
    size, place, top_hz = scene.between(1.5, 120), scene.place(along), scene.between(3, 12)
    sources = rng.choice(
        (1, 2, 3, 5), p=(0.15, 0.2, 0.4, 0.25) if duration_s < 3 else (0.02, 0.23, 0.45, 0.3)
    )
    swell = np.sin(np.pi * t_s / t_s[-1]).clip(0) ** rng.uniform(0.3 if sources > 2 else 0.7, 2)
    low_hz, within = scene.between(0.4, 1.6), scene.between(0.15, 0.6)
    for _ in range(sources):
        noise = scene.noise(t_s, low_hz, top_hz, rng.uniform(-1, 0)) * np.exp(
            rng.uniform(0, 0.5) * scene.wander(t_s, 1)
        )
        scene.push(now_s, size * swell * noise / sources**0.5, scene.near(place, within))
    if scene.chance(0.6):
        weight = size * scene.between(1, 30)
        scene.shift(now_s, now_s + duration_s, weight, scene.near(place, 0.2))
        scene.shift(now_s, now_s + duration_s, -weight * scene.chance(0.85), place)
        if scene.chance(0.15):
            # The frame creaks or shudders under the shifting weight.
            creak = np.sin(2 * np.pi * rng.uniform(4, 14) * t_s) * swell
            scene.push(now_s, weight * scene.between(0.01, 0.1) * creak, place)
    if scene.chance(0.3):
        scene.jolt(now_s + duration_s * rng.uniform(0.5, 1.1), size * scene.between(1, 5), scene.place())
    return now_s + duration_s


def reach(scene, now_s):
    arrive_s, back_s = now_s + scene.rng.uniform(0.5, 1.2), now_s + scene.rng.uniform(1.3, 9)
    scene.carry(now_s, arrive_s, back_s, scene.between(5, 200), scene.place(), scene.place())
    scene.jolt(back_s + 0.9, scene.between(1, 50), scene.place())
    return back_s + 1.2


def twitch(scene, now_s):
    """A limb that swings and settles."""
    t_s = seconds(2.5)
    wave = np.sin(2 * np.pi * scene.rng.uniform(1.5, 7) * t_s) * np.exp(-t_s / scene.rng.uniform(0.1, 0.4))
    scene.push(now_s, scene.between(5, 150) * wave, scene.place())
    return now_s + 2


def cough(scene, now_s):
    """Also a sneeze, a jerk or a knock."""
    count = scene.rng.choice((1, 2, 3, 4, 6), p=(0.15, 0.3, 0.35, 0.15, 0.05))
    return _pulses(scene, now_s, count, scene.rng.uniform(0.3, 0.8), scene.between(8, 300), scene.place())


def coughing_fit(scene, now_s):
    size, place, gap_s = scene.between(15, 300), scene.place(CHEST), scene.rng.uniform(0.25, 0.7)
    for _ in range(scene.rng.integers(2, 6)):
        now_s = _pulses(
            scene, now_s, scene.rng.integers(2, 10), gap_s, size, place, 0.92
        ) + scene.rng.uniform(0.3, 2)
    return now_s


def sobbing(scene, now_s):
    """Or laughing: each breath out comes as a fading volley."""
    size, place, gap_s = scene.between(4, 80), scene.place(CHEST), 1 / scene.rng.uniform(3, 6)
    for _ in range(scene.rng.integers(2, 9)):
        end_s = _pulses(
            scene, now_s, scene.rng.integers(3, 9), gap_s, size, place, scene.rng.uniform(0.7, 0.92)
        )
        t_s = seconds(end_s - now_s + 1)
        scene.push(now_s, size * scene.between(0.3, 3) * np.sin(np.pi * t_s / t_s[-1]) ** 2, place)
        now_s = end_s + scene.rng.uniform(0.7, 2.5)
    return now_s


def hiccups(scene, now_s):
    return _pulses(
        scene,
        now_s,
        scene.rng.integers(5, 14),
        scene.between(1.2, 6),
        scene.between(5, 100),
        scene.place(CHEST),
    )


def limb_movements(scene, now_s):
    """Periodic limb movements: a leg flexes every so often, at times with a few beats of clonus."""
    rng, place, size, gap_s = scene.rng, scene.place(FEET), scene.between(4, 100), scene.between(5, 25)
    for _ in range(rng.integers(2, 5)):
        t_s = seconds(rng.uniform(0.6, 4))
        swell = ramped(t_s, 0.15, t_s[-1] * 0.8)
        wave = (
            scene.noise(t_s, 0.7, 6, -0.7)
            if scene.chance(0.6)
            else scene.cycles(np.full(len(t_s), rng.uniform(4, 8)))
        )
        scene.push(
            now_s, size * swell * (wave * np.exp(-t_s / rng.uniform(0.4, 1.5)) + rng.uniform(0, 4)), place
        )
        end_s, now_s = now_s + t_s[-1], now_s + t_s[-1] + gap_s * rng.lognormal(0, 0.15)
    return end_s


def rocking(scene, now_s):
    """The whole body, or the head, swings like a pendulum: slower than rubbing, or longer and more even."""
    duration_s = scene.between(5, 70)
    t_s, place = seconds(duration_s), scene.place((-0.7, 0.3))
    hz = scene.rng.uniform(0.3, 0.7 if duration_s < 20 else 1.3) * np.exp(0.025 * scene.wander(t_s, 0.1))
    wave = (
        scene.between(20, 400)
        * scene.cycles(hz, [scene.rng.uniform(0, 0.25)])
        * ramped(t_s, scene.between(1, 2.5))
    )
    scene.push(now_s, wave, place + np.array([0.2, 0]))
    scene.push(now_s, -wave * scene.rng.uniform(0.5, 1), place - np.array([0.2, 0]))
    return now_s + duration_s


def tremor(scene, now_s):
    """It recurs at the sleeper's own pitch, waxes and wanes, and may wander as much as real ones do."""
    rng, t_s = scene.rng, seconds(scene.between(10, 90))
    wander = scene.between(0.002, 0.04)
    glide = rng.normal(0, 0.06) * np.exp(-t_s / rng.uniform(0.5, 3))
    hz = scene.tremor_hz * np.exp(
        rng.normal(0, 0.02) + wander * scene.wander(t_s, scene.between(0.1, 1)) + glide
    )
    return _oscillation(scene, now_s, t_s, hz, scene.place(), scene.between(1.5, 50))


def jiggling(scene, now_s):
    """A foot bounces on its tendon, at the pace that its spring sets."""
    t_s = seconds(scene.between(8, 60))
    hz = scene.rng.uniform(2.5, 7.5) * np.exp(scene.between(0.004, 0.025) * scene.wander(t_s, 0.3))
    return _oscillation(scene, now_s, t_s, hz, scene.place(FEET), scene.between(3, 60))


def shivering(scene, now_s):
    t_s, hz, size = seconds(scene.between(5, 50)), scene.rng.uniform(7, 12), scene.between(1, 20)
    swell = ramped(t_s, 1.5) * np.exp(0.5 * scene.wander(t_s, 0.2))
    for _ in range(scene.rng.integers(1, 4)):
        scene.push(now_s, size * swell * scene.noise(t_s, 0.9 * hz, 1.1 * hz, 2), scene.place((-0.6, 0.4)))
    return now_s + t_s[-1]


def grinding(scene, now_s):
    """The jaw's bursts, about one a second, reach the bed as a faint judder at the head."""
    t_s = seconds(scene.between(3, 15))
    bursts = scene.cycles(scene.rng.uniform(0.7, 1.4) * np.exp(0.1 * scene.wander(t_s, 0.5))).clip(0)
    scene.push(now_s, scene.between(0.5, 5) * bursts * scene.noise(t_s, 9, 22, 1), scene.place(HEAD))
    return now_s + t_s[-1]


def handiwork(scene, now_s):
    """Real typing, texting, writing, tapping or clapping."""
    activity = scene.rng.choice(_ACTIVITIES, p=(0.3, 0.3, 0.2, 0.15, 0.05))
    wave = scene.hands.motion(scene.rng, activity, scene.between(6, 45), scene.between(0.85, 1.2))
    t_s = np.arange(len(wave)) / RATE_HZ
    scene.push(now_s, scene.between(0.7, 20) * wave * ramped(t_s, 0.3), scene.place((-0.7, 0.2)))
    return now_s + t_s[-1]


_ACTIVITIES = ("keyboard typing", "texting", "writing", "table tapping", "clapping")


def phone(scene, now_s):
    """Its motor is far above the bands, but thumps as it starts, and a slow logger aliases it."""
    rng, place, size = scene.rng, scene.place(), scene.between(1, 40)
    on_s, off_s, hz = rng.uniform(0.25, 1.5), rng.uniform(0.2, 2), rng.uniform(6, 24)
    for _ in range(rng.integers(2, 12)):
        t_s = seconds(on_s)
        buzz = np.sin(2 * np.pi * hz * t_s) + 0.2 * scene.noise(t_s, 10, 24)
        scene.push(now_s, size * buzz * ramped(t_s, 0.04), place)
        now_s += on_s + off_s
    return now_s


def footsteps(scene, now_s):
    """Through the floor, nearer and then further."""
    rng, count = scene.rng, scene.rng.integers(5, 30)
    size, width_s, gap_s = scene.between(3, 120), scene.between(0.012, 0.08), 1 / rng.uniform(1.3, 2.3)
    start, end, fade = scene.place() / 2, scene.place() / 2, rng.uniform(0, 3)
    for along in np.linspace(0, 1, count):
        nearness = np.exp(-fade * (2 * along - 1) ** 2) * rng.lognormal(0, 0.15)
        scene.jolt(now_s, size * nearness, start + along * (end - start) * (fade > 1), width_s, floor=True)
        now_s += gap_s * rng.lognormal(0, 0.04)
    return now_s


def pet(scene, now_s):
    """It jumps up, walks over the bed, may pant or purr, and lies down."""
    rng, place, weight = scene.rng, scene.place(), scene.between(20, 200)
    scene.jolt(now_s, 3 * weight, place)
    scene.shift(now_s, now_s + 0.2, weight, place)
    heading, gap_s, stride = rng.uniform(0, 7), 1 / rng.uniform(1.5, 4.5), rng.uniform(0.05, 0.2)
    for _ in range(rng.integers(5, 35)):
        now_s += gap_s * rng.lognormal(0, 0.2)
        heading += rng.normal(0, 0.6)
        step = (place + stride * np.array([np.cos(heading), np.sin(heading)])).clip(-0.95, 0.95)
        scene.jolt(now_s, weight * rng.uniform(0.1, 0.5), scene.near(step, 0.12), 0.04)
        scene.shift(now_s, now_s + gap_s, weight, step)
        scene.shift(now_s, now_s + gap_s, -weight, place)
        place = step
    if scene.chance(0.3):
        t_s = seconds(scene.between(15, 50))
        hz = rng.uniform(3, 6) * np.exp(0.015 * scene.wander(t_s, 0.2))
        return _oscillation(scene, now_s + 1, t_s, hz, place, scene.between(0.5, 5))
    return now_s


def carer(scene, now_s):
    """Walks up, turns and tucks in the sleeper, may run the bed's motor, and leaves."""
    now_s = footsteps(scene, now_s)
    for _ in range(scene.rng.integers(2, 6)):
        now_s = toss(scene, now_s) + scene.rng.uniform(-0.3, 1.5)
    if scene.chance(0.5):
        t_s = seconds(scene.rng.uniform(4, 15))
        scene.shift(now_s, now_s + t_s[-1], 200, scene.place(CHEST))
        scene.shift(now_s, now_s + t_s[-1], -200, scene.place(HEAD))
        motor = scene.cycles(np.full(len(t_s), scene.rng.uniform(6, 22)), [0.4]) + 0.2 * scene.noise(
            t_s, 8, 22
        )
        scene.push(now_s, scene.between(2, 30) * motor * ramped(t_s, 0.2), scene.place(HEAD), floor=True)
        now_s += t_s[-1]
    return footsteps(scene, now_s + 1)


def crackle(scene, now_s):
    """In the wiring, which no two sensors share."""
    rng = scene.rng
    rows = slice(round(now_s * RATE_HZ), round((now_s + scene.between(0.5, 15)) * RATE_HZ))
    noise = rng.normal(size=scene.in_wiring[:, rows].shape)
    noise *= rng.random(noise.shape) < rng.choice((1, 1, 0.1, 0.02))
    scene.in_wiring[:, rows] += scene.between(1, 40) * noise * (rng.random((4, 1)) < rng.choice((0.4, 1)))
    return rows.stop / RATE_HZ


def _pulses(scene, now_s, count, gap_s, size, place, fading=1.0):
    width_s, uneven = scene.between(0.012, min(0.08, gap_s / 5)), scene.rng.uniform(0.03, 0.3)
    for number in range(count):
        scene.jolt(now_s, size * fading**number * scene.rng.lognormal(0, uneven), place, width_s)
        now_s += gap_s * scene.rng.lognormal(0, uneven)
    return now_s


def _oscillation(scene, now_s, t_s, hz, place, size):
    rng = scene.rng
    wave = scene.cycles(hz, [scene.between(0.03, 0.7), scene.between(0.01, 0.2)])
    wave += scene.between(0.005, 0.15) * scene.noise(t_s, 2, 12)
    swell = np.exp(rng.uniform(0.02, 0.45) * scene.wander(t_s, scene.between(0.05, 0.4)))
    scene.push(now_s, size * wave * swell * ramped(t_s, scene.between(0.2, 3)), place)
    return now_s + t_s[-1]
