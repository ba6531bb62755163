"""Features and labels for fitting the bed network: each recording as many other rigs would log it."""

from dataclasses import dataclass, replace

import numpy as np

from benchmarks.bed_data import BEDS, read_bed
from benchmarks.bedroom.hands import Hands
from benchmarks.bedroom.nights import TROUBLES, bedroom
from benchmarks.fitting.worn_noise import spread
from workbench.algorithms.blocks import aligned
from workbench.algorithms.scratch.bed.bands import FRAME_HZ, HOP
from workbench.algorithms.scratch.bed.reading import BedReader
from workbench.algorithms.scratch.spectrogram import RATE_HZ
from workbench.algorithms.simulation.bed import piezo_signals
from workbench.algorithms.simulation.scenes import simulate_night
from workbench.algorithms.simulation.script import MIXED, RESTLESS
from workbench.model.intervals import as_spans, covered_s
from workbench.model.segments import SCRATCH
from workbench.model.signal import Signal

BEDROOMS, OTHER_HANDS, SIMULATED = "bedrooms", "bedrooms, other hands", "simulator"
_COUNTS = {BEDROOMS: 1300, OTHER_HANDS: 150, SIMULATED: 30}
_BEDROOM_S = 300.0
# How much more often than the rest each trouble is drawn: these change the scratching itself, or mimic it.
_EMPHASIS = {"light": 4, "rubbing": 4, "restless": 3, "soft": 5, "tremor": 2, "machine": 2}
_VARIANTS, _IDLE_SHARE = 24, 0.35
_LEGS = ((0, 1, 2, 3),) * 11 + ((0, 1), (0, 1, 2), (0, 1), (0,), (1,), (2,), (3,), (0, 2), (1, 2), (2, 3))


@dataclass(frozen=True, eq=False)
class Example:
    group: str  # BEDROOMS, OTHER_HANDS, SIMULATED or the name of a shared bed
    features: np.ndarray  # (frames, features)
    labels: np.ndarray  # the share of each frame that is scratching


def examples_of(shared, group):
    rng = np.random.default_rng(list(group.encode()))
    if group in (BEDROOMS, OTHER_HANDS):
        hands = Hands(shared, held_out=group == OTHER_HANDS)
        weights = np.array([_EMPHASIS.get(name, 1) for name in TROUBLES])
        for _ in range(_COUNTS[group]):
            troubles = rng.choice(
                TROUBLES, rng.choice(4, p=(0.08, 0.3, 0.37, 0.25)), False, weights / weights.sum()
            )
            values, scratching = bedroom(rng, hands, _BEDROOM_S * (1 + ("changed" in troubles)), troubles)
            yield _example(group, rng, values, RATE_HZ, scratching)
    elif group == SIMULATED:
        for seed in range(1000, 1000 + _COUNTS[group]):  # the benchmarks and tests use lower seeds
            simulation = simulate_night(
                seed, rate_hz=100.0, mean_rest_s=8, shares=MIXED if seed % 3 else RESTLESS
            )
            # A hand that only reaches and returns, so that the network cannot go by those alone.
            actions = [
                replace(each, strength=0.0) if each.label == SCRATCH and rng.random() < _IDLE_SHARE else each
                for each in simulation.script.actions
            ]
            piezos = piezo_signals(
                replace(simulation.script, actions=tuple(actions)), simulation.bed, 100.0, seed
            )
            bouts = [
                (each.start_s, each.end_s) for each in actions if each.label == SCRATCH and each.strength
            ]
            yield from _variants(group, rng, piezos, as_spans(bouts), 3)
    elif group in BEDS:
        recording = read_bed(shared, group)
        yield from _variants(group, rng, recording.signals, recording.scratching, _VARIANTS)


def _variants(group, rng, signals, scratching, count):
    values = np.nan_to_num([each.read(0, each.n_samples) for each in aligned(signals, RATE_HZ)])
    times_s = np.arange(values.shape[1]) / RATE_HZ
    for number in range(count):
        changed, pace = values, 1.0
        if number % 9:
            pace = spread(rng, 0.8, 1.25)
            changed = _recoloured(rng, _drowned(rng, values, times_s) if rng.random() < 0.5 else values)
        if number % 3 == 2 and len(scratching):
            changed = _far_leg(rng, changed, scratching)
        # Claiming another rate changes the pace, the resonance and the heart rate at once.
        yield _example(group, rng, changed, RATE_HZ * pace, scratching / pace)


def _drowned(rng, values, times_s):
    """With the recording's own quiet stretches added, louder: the same as gentler movements."""
    pieces = values[:, : len(times_s) // 250 * 250].reshape(len(values), -1, 250).swapaxes(0, 1)
    power = pieces.var(axis=2).sum(axis=1)
    quiet = pieces[power < 1.5 * np.percentile(power, 20)]
    quiet = quiet - quiet.mean(axis=2, keepdims=True)
    fade = np.sin(np.pi / 2 * np.minimum(np.minimum(np.arange(250), np.arange(250)[::-1]) / 25, 1))
    added = np.zeros((len(values), len(times_s) + 250))
    for first in range(0, len(times_s), 225):
        added[:, first : first + 250] += fade * quiet[rng.integers(len(quiet))]
    return values + spread(rng, 0.7, 3) * added[:, : len(times_s)]


def _far_leg(rng, values, scratching):
    """One leg so placed that it hardly feels some bout at the other end of the bed, nor any near it."""
    first, stop = np.rint(scratching[rng.integers(len(scratching))] * RATE_HZ).astype(int)
    bout = np.diff(values[:, first:stop])
    far, *_, near = np.argsort(bout.var(axis=1))
    return (values[far] - bout[far] @ bout[near] / (bout[near] @ bout[near]) * values[near])[None]


def _recoloured(rng, values):
    """Through another sensor's slope and another frame's ringing and a soft mattress."""
    size = 1 << values.shape[1].bit_length()
    hz = np.fft.rfftfreq(size, 1 / RATE_HZ)
    response = (1 + 1j * hz / spread(rng, 3, 30)) / (1 + 1j * hz / spread(rng, 3, 30))
    if rng.random() < 0.5:
        ratio = hz / rng.uniform(6, 14)
        response *= (1 - ratio**2 + 0.5j * ratio) / (1 - ratio**2 + 1j * rng.uniform(0.12, 0.4) * ratio)
    if rng.random() < 0.2:
        ratio = hz / rng.uniform(2, 5)
        response *= (1 + 0.4j * ratio) / (1 - ratio**2 + 1j * rng.uniform(0.2, 0.6) * ratio)
    changed = np.fft.irfft(np.fft.rfft(values, size) * response)[:, : values.shape[1]]
    return changed + spread(rng, 1e-5, 6e-4) * rng.normal(size=changed.shape)


def _example(group, rng, values, rate_hz, scratching):
    legs = [leg for leg in _LEGS[rng.integers(len(_LEGS))] if leg < len(values)] or slice(None)
    values = values[legs].copy()
    if rng.random() < 0.12:
        limit = np.percentile(np.abs(values), rng.uniform(93, 99.5))
        values = values.clip(-limit, limit)
    for _ in range(rng.poisson(values.shape[1] / rate_hz / 400)):
        first = rng.integers(values.shape[1])
        rows = slice(None) if rng.random() < 0.6 else rng.integers(len(values))
        values[rows, first : first + round(spread(rng, 0.1, 15) * rate_hz)] = np.nan
    for _ in range(rng.poisson(values.shape[1] / rate_hz / 60) * (rng.random() < 0.2)):
        first = rng.integers(values.shape[1])
        crackling = values[rng.integers(len(values)), first : first + round(spread(rng, 0.5, 12) * rate_hz)]
        pops = rng.random(len(crackling)) < rng.choice((1, 0.15, 0.05))
        crackling += spread(rng, 0.2, 3) * np.nanstd(values) * pops * rng.normal(size=len(pops))
    reader = BedReader([Signal.from_array(row, rate_hz) for row in values])
    readings = list(reader.readings(block_s=2400))
    features = np.vstack([reading.features[reading.core] for reading in readings])
    centres_s = (np.arange(len(features)) * HOP + HOP // 2) / RATE_HZ
    labels = covered_s(centres_s[:, None] + np.array([-0.5, 0.5]) / FRAME_HZ, scratching) * FRAME_HZ
    known = np.concatenate([reading.known[reading.core] for reading in readings])
    return Example(group, features.astype(np.float16), np.where(known, labels, np.nan).astype(np.float16))
