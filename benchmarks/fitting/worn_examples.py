"""Features and labels for fitting the worn network: the recordings, many times over and degraded."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.signal import resample_poly

from benchmarks.fitting.worn_noise import rotation, shaped, spread
from benchmarks.fitting.worn_scenes import Scene
from benchmarks.fitting.worn_wrists import clips_of, wrist_scene
from benchmarks.worn_data import (
    ACCEL_HZ,
    MIC_HZ,
    WRIST_HZ,
    Ring,
    as_signals,
    downsampled,
    quantised,
    read_ring,
    read_simulated,
    read_wrist,
    shuffled,
)
from workbench.algorithms.blocks import filtered, low_pass, resampled
from workbench.algorithms.cleaning.stage import all_cleaned
from workbench.algorithms.scratch.worn.features import FRAME_HZ
from workbench.algorithms.scratch.worn.sensors import Sensor
from workbench.algorithms.scratch.worn.survey import survey
from workbench.algorithms.simulation.scenes import simulate_night
from workbench.model.channel import WORN_ROLES, Role
from workbench.model.intervals import as_spans, covered_s, true_runs, union
from workbench.model.segments import SCRATCH

UNLABELLED = "wrist"
SCENES = {Role.ACCEL: 22, Role.GYRO: 13, Role.STRAIN: 10, Role.MIC: 10, Role.EMG: 5}  # for each person
_SCENE_S = 150.0
_MIXED_SCENES = 70  # for each person
_FAULTY_SCENES = 50  # of each role
# (downsampling, step in g, axes, bandwidth in Hz) for each pass over a person's accelerometer
_LOGGERS = (
    *[(1, 0, 3, None)] * 4,
    *((2, 0, 3, bandwidth_hz) for bandwidth_hz in (None, 90, 60, 45, 30, 20)),
    *[(4, 1 / 32, 3, None)] * 3,
    (4, 0, 3, 25),
    *[(8, 0, 3, None)] * 3,
    (8, 1 / 64, 3, None),
    (1, 0, 1, None),
    (2, 0, 1, 60),
    (4, 1 / 64, 1, None),
    (8, 0, 1, None),
)
_FRICTION_SHOWS_HZ = 40  # in a narrower band, scratching the air cannot be told from scratching
_MIC_RATES_HZ = (3200, 3200, 3200, 3200, 1600, 800, 400, 200, 50)
_PACE_STEPS, _WEARER_VARIANTS = 20, 20
_FIRST_SEED, _NIGHTS = 1000, 12  # apart from the seeds of the demo and the tests


@dataclass(frozen=True)
class Example:
    person: str
    group: str  # batches are drawn from the groups in fixed shares
    features: np.ndarray
    labels: np.ndarray  # the share of each frame that is scratching; NaN where that is not known


def ring_examples(shared, person):
    rng = np.random.default_rng(int(person[1:]))
    ring, tablet = read_ring(shared, person), read_ring(shared, person, "ring-intensity")
    after_s = ring.clips[-1]["end_s"]
    later = [c | {"start_s": c["start_s"] + after_s, "end_s": c["end_s"] + after_s} for c in tablet.clips]
    both = Ring(np.hstack([ring.accel, tablet.accel]), np.hstack([ring.mic, tablet.mic]), ring.clips + later)

    def variant():
        """The clips in a new order, and how much faster than life they are played."""
        mixed = shuffled(both if rng.random() < 0.6 else ring, rng, 2, rng.choice((10, 30)))
        return mixed, rng.integers(16, 24) / _PACE_STEPS

    for factor, step_g, axes, bandwidth_hz in _LOGGERS:
        mixed, pace = variant()
        values = _paced(mixed.accel, pace)
        if bandwidth_hz:
            values = _through_another_sensor(rng, values, bandwidth_hz)
        values = _logged(rng, values * spread(rng, 0.7, 1.3), factor, step_g, axes)
        air = [(c["start_s"], c["end_s"]) for c in mixed.clips if c.get("detail") == "air scratching"]
        unknown = air if min(bandwidth_hz or np.inf, ACCEL_HZ / factor / 2) < _FRICTION_SHOWS_HZ else []
        spans = mixed.scratching / pace, as_spans(unknown) / pace
        yield _example(person, "ring accel", rng, values, ACCEL_HZ / factor, Role.ACCEL, *spans)
    for rate_hz in _MIC_RATES_HZ:
        mixed, pace = variant()
        # Claiming another rate changes the pace, and the sensor's own resampling does the rest.
        claimed = as_signals(mixed.mic * rng.choice((-1, 1)), MIC_HZ * pace, Role.MIC)[0]
        slower = resampled(claimed, rate_hz)
        values = slower.read(0, slower.n_samples)[None]
        yield _example(person, "ring mic", rng, values, rate_hz, Role.MIC, mixed.scratching / pace)
    for role, count in SCENES.items():
        for _ in range(count):
            yield _scene_example(person, rng, Scene(rng, role, ring, _SCENE_S))


def mixed_examples(shared, person, nights):
    """A wearer's strokes in wrist nights, each given as its samples and the spans in which it moves."""
    rng = np.random.default_rng(100 + int(person[1:]))
    clips = clips_of(read_ring(shared, person), read_ring(shared, person, "ring-intensity"))
    for _ in range(_MIXED_SCENES):
        night, moving = nights[rng.integers(len(nights))]
        values, labels = wrist_scene(rng, clips, night, moving[:, 0], _SCENE_S)
        spans = [true_runs(mask) / WRIST_HZ for mask in (labels == 1, np.isnan(labels))]
        yield _example(person, "mixed", rng, *_as_a_wrist_logger(rng, values), Role.ACCEL, *spans)


def wearer_examples(shared, wearer):
    """A simulated wearer, as other loggers would have recorded them."""
    rng = np.random.default_rng(list(wearer.encode()))
    accel, rate_hz, scratching = read_simulated(shared, wearer)
    for _ in range(_WEARER_VARIANTS):
        pace, factor = rng.integers(16, 24) / _PACE_STEPS, rng.choice((1, 1, rate_hz // 100, rate_hz // 50))
        values = _logged(rng, _paced(accel, pace), factor, 0, rng.choice((1, 3), p=(0.3, 0.7)))
        yield _example(wearer, "wearers", rng, values, rate_hz / factor, Role.ACCEL, scratching / pace)


def read_night(shared, person):
    accel, _ = read_wrist(shared, person)
    return accel, survey(Sensor(tuple(as_signals(accel, WRIST_HZ, Role.ACCEL, "g")))).moving


def wrist_examples(person, accel, moving):
    """A night's own movements. They are unlabelled: most are not scratching, and a few are."""
    rng = np.random.default_rng(int(person[1:]))
    rows = np.rint(union(moving + np.array([-1.5, 1.5])) * WRIST_HZ).astype(int).clip(0)
    values = np.hstack([accel[:, first:stop] for first, stop in rows])
    yield _example(person, UNLABELLED, rng, values, WRIST_HZ, Role.ACCEL)
    # Smoothed and made smaller, as a finer logger would give the slighter movements that this one drops.
    piece = round(_SCENE_S * WRIST_HZ)
    for first in range(0, values.shape[1] - piece, 2 * piece):
        smooth = filtered(values[:, first : first + piece], low_pass(spread(rng, 6, 25), WRIST_HZ, 0.3))
        posture = filtered(smooth, low_pass(0.3, WRIST_HZ, 3.0))
        smaller = posture + (smooth - posture) * spread(rng, 0.15, 1.2)
        yield _example(person, UNLABELLED, rng, *_as_a_wrist_logger(rng, smaller), Role.ACCEL)


def simulated_examples():
    """Nights from the project's own simulator, for its coughs, turns and uneven strokes."""
    for seed in range(_FIRST_SEED, _FIRST_SEED + _NIGHTS):
        rng = np.random.default_rng(seed)
        night = simulate_night(seed, duration_s=400.0, mean_rest_s=4.0)
        for role in (Role.ACCEL, Role.GYRO, Role.STRAIN, Role.MIC):
            axes = [signal for signal in night.signals.values() if signal.role is role]
            values = np.stack([axis.read(0, axis.n_samples) for axis in axes])
            factor = int(rng.choice((1, 1, 2, 4)))
            values = _logged(rng, values, factor, 0, rng.choice((1, 3)), smooth=False)
            yield _example(
                "", _group(role), rng, values, axes[0].rate_hz / factor, role, night.spans(SCRATCH)
            )


def fault_examples():
    """Sensors that record nothing but faults."""
    rng = np.random.default_rng(0)
    for role in WORN_ROLES * _FAULTY_SCENES:
        yield replace(_scene_example("", rng, Scene(rng, role, None, 60.0, {"fault": 1.0})), group="faults")


def _group(role):
    return {Role.ACCEL: "scene accel", Role.MIC: "scene sound", Role.EMG: "scene sound"}.get(
        role, "scene motion"
    )


def _scene_example(person, rng, scene):
    role, values = scene.role, scene.values
    factor = int(rng.choice((1, 2, 2, 2, 4, 8, 8, 16, 16, 32) if scene.sound else (1, 1, 2, 2, 4, 4, 8)))
    if role is Role.ACCEL:
        coarse = factor >= 4 and rng.random() < 0.55
        values = _logged(
            rng, values.clip(-4, 4), factor, coarse / 32, rng.choice((1, 2, 3), p=(0.3, 0.05, 0.65))
        )
        if coarse and rng.random() < 0.7:
            values = _held(values, rng.choice((1.5, 2.5)) / 32)
    else:
        if role is Role.EMG and rng.random() < 0.25:
            values = np.abs(values)
        if rng.random() < 0.15:
            values = values.clip(*np.percentile(values, (1, 99)))
        step = spread(rng, 0.002, 0.05) * (rng.random() < 0.3)
        axes = rng.choice((1, 1, 3)) if role is Role.GYRO else 1
        values = _logged(rng, values, factor, step, axes, smooth=not scene.sound and rng.random() < 0.5)
    return _example(
        person, _group(role), rng, values, scene.rate_hz / factor, role, as_spans(scene.scratching)
    )


def _through_another_sensor(rng, values, bandwidth_hz):
    """With a narrower band, a mount that rings, and its own noise; some also take gravity out."""
    gravity = filtered(values, low_pass(0.5, ACCEL_HZ, 1.5))
    motion = values - gravity
    felt = shaped(motion, ACCEL_HZ, 0.1, bandwidth_hz, rng.uniform(-0.3, 0.1), rng.integers(1, 5))
    ringing_hz = spread(rng, 12, bandwidth_hz)
    felt += rng.uniform(0, 0.4) * shaped(motion, ACCEL_HZ, ringing_hz, 1.2 * ringing_hz)
    felt *= motion.std() * spread(rng, 0.3, 1.3)
    return gravity * (rng.random() < 0.8) + felt + rng.normal(0, spread(rng, 0.001, 0.015), felt.shape)


def _as_a_wrist_logger(rng, values):
    """The samples and their rate: fine or coarse, noisy or not, at 50 to 200 Hz."""
    if rng.random() < 0.5:
        values = values + rng.normal(0, spread(rng, 0.0007, 0.008), values.shape)
    rate_hz = rng.choice((50, 100, 200), p=(0.42, 0.48, 0.1))
    values = resample_poly(values, rate_hz, WRIST_HZ, axis=1, padtype="edge")
    if rate_hz > WRIST_HZ:
        values += rng.normal(0, spread(rng, 0.0007, 0.008), values.shape)
    elif rng.random() < 0.4:
        values = quantised(values, rng.choice((1 / 32, 1 / 32, 1 / 64, 1 / 256)))
    return _logged(rng, values, 1, 0, rng.choice((1, 3), p=(0.08, 0.92))), rate_hz


def _paced(values, pace):
    return resample_poly(values, _PACE_STEPS, round(pace * _PACE_STEPS), axis=1, padtype="edge")


def _logged(rng, values, factor, step, axes, smooth=None):
    if axes < len(values):
        values = rotation(rng)[:axes] @ values
    values = downsampled(values, factor, smooth=rng.random() < 0.6 if smooth is None else smooth)
    return quantised(values, step) if step else values


def _held(values, dead_band):
    """As a run-length logger keeps it: a reading stands until some axis has moved far enough."""
    rows = values.T.tolist()
    for index in range(1, len(rows)):
        if max(abs(new - old) for new, old in zip(rows[index], rows[index - 1], strict=True)) < dead_band:
            rows[index] = rows[index - 1]
    return np.array(rows).T


def _example(person, group, rng, values, rate_hz, role, scratching=(), unknown=()):
    # A lone axis in unknown units gives no sense of scale, and must be scored all the same.
    unit = "g" if role is Role.ACCEL and (len(values) == 3 or rng.random() < 0.75) else ""
    n_frames = int(values.shape[1] / rate_hz * FRAME_HZ)
    features = Sensor(tuple(all_cleaned(as_signals(values, rate_hz, role, unit)))).features(0.0, n_frames)
    frames_s = (np.arange(n_frames)[:, None] + np.array([0, 1])) / FRAME_HZ
    labels = covered_s(frames_s, as_spans(scratching)) * FRAME_HZ
    labels[covered_s(frames_s, as_spans(unknown)) > 0] = np.nan
    return Example(person, group, features.astype(np.float16), labels.astype(np.float32))
