"""A rigid bed on four legs: forces on the mattress become leg loads, ringing and piezo voltages."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.movement.labels import LEG_MOVEMENT, LIE_DOWN, MOVEMENT, SIT_UP
from workbench.algorithms.simulation.body import (
    Curve,
    body_at,
    ease,
    felt_rows,
    reaching,
    since_last,
    stroking,
    swell,
    tremble,
)
from workbench.algorithms.simulation.rendering import PIECE_S, rendered
from workbench.algorithms.simulation.script import (
    COUGH,
    FOOT_TAPPING,
    PAUSE,
    RETURN_S,
    TAP,
    TREMOR,
    Action,
    Script,
)
from workbench.model.channel import LEG_ROLES
from workbench.model.segments import SCRATCH
from workbench.model.signal import Signal

WIDTH_M, LENGTH_M = 1.0, 2.1
LEG_NAMES = ("e_hl", "e_hr", "e_fl", "e_fr")
BEAT_DELAY_S = 0.2  # from the heart's contraction to the bed's largest swing
# Below its corner a piezo reads the rate of change of the load. This size gives the papers' 10 mV
# for a heartbeat of one or two newtons.
VOLT_SECONDS_PER_NEWTON = 5e-4

_RIGHT = np.array([[-1.0], [1.0], [-1.0], [1.0]])
_FOOT = np.array([[-1.0], [-1.0], [1.0], [1.0]])
# Places along the bed, in metres from its middle towards the foot.
_HEAD_M, _CHEST_M, _LYING_M, _SITTING_M, _SHIN_M = -0.72, -0.42, -0.1, 0.13, 0.62
_MODEL_HZ, _MODEL_SAMPLES, _LEAD_S = 200.0, 8192, 8.0


@dataclass(frozen=True, kw_only=True)
class Bed:
    """A bed, its sensors and its sleeper's build. Tuples run hl, hr, fl, fr."""

    resonance_hz: float = 9.0
    damping: float = 0.06
    corner_hz: float = 12.0  # of the piezo's high-pass
    gains: tuple[float, ...] = (1.0, 1.0, 1.0, 1.0)  # negative for a reversed sensor
    offsets_v: tuple[float, ...] = (0.0, 0.0, 0.0, 0.0)
    mains_hz: float = 50.0
    hum_v: float = 0.001
    noise_v: float = 0.0001
    weight_n: float = 650.0
    heartbeat_n: float = 1.6

    @classmethod
    def random(cls, rng: np.random.Generator) -> "Bed":
        return cls(
            resonance_hz=rng.uniform(7.0, 12.0),
            damping=rng.uniform(0.04, 0.1),
            corner_hz=rng.uniform(6.0, 16.0),
            gains=tuple(rng.uniform(0.7, 1.3, 4).tolist()),
            offsets_v=tuple(rng.uniform(-0.002, 0.002, 4).tolist()),
            mains_hz=float(rng.choice((50.0, 60.0))),
            hum_v=float(np.exp(rng.uniform(np.log(1e-4), np.log(4e-3)))),
            noise_v=rng.uniform(0.0001, 0.0003),
            weight_n=rng.uniform(480, 900),
            heartbeat_n=rng.uniform(1.2, 2.1),
        )


def piezo_signals(script: Script, bed: Bed, rate_hz: float, seed: int) -> list[Signal]:
    hz = np.fft.rfftfreq(_MODEL_SAMPLES, 1 / _MODEL_HZ)
    ratio = hz / bed.resonance_hz
    frame = 1 / (1 - ratio**2 + 2j * bed.damping * ratio)
    logger = 1 / (1 + 1j * hz / 12.0) / np.sqrt(1 + (hz / (0.42 * rate_hz)) ** 16)
    response = VOLT_SECONDS_PER_NEWTON * frame * logger / (1 + 1j * hz / bed.corner_hz)
    finer = max(2, math.ceil(min(rate_hz, 2000) / _MODEL_HZ))
    fine_s = np.arange(_MODEL_SAMPLES * finer) / (_MODEL_HZ * finer) - _LEAD_S
    model_s = np.arange(_MODEL_SAMPLES) / _MODEL_HZ - _LEAD_S
    taper = np.clip(np.minimum(model_s - model_s[0], model_s[-1] - model_s) / 0.5, 0, 1)

    @lru_cache(maxsize=32)
    def spectra(number: int) -> NDArray[np.complex128]:
        loads_n = leg_loads_n(script, bed, number * PIECE_S + model_s)
        return np.fft.rfft(np.gradient(loads_n, 1 / _MODEL_HZ, axis=1) * taper) * response * finer

    def signal(leg: int) -> Signal:
        def render(number: int, times_s: Curve, rng: np.random.Generator) -> Curve:
            fine_v = np.fft.irfft(spectra(number)[leg], len(fine_s))
            volts = bed.gains[leg] * np.interp(times_s - number * PIECE_S, fine_s, fine_v)
            if bed.mains_hz < rate_hz / 2:
                cycles = bed.mains_hz * times_s
                volts += bed.hum_v * np.sin(
                    (2 * np.pi * (cycles - np.floor(cycles)) + leg).astype(np.float32)
                )
            return volts + bed.offsets_v[leg] + bed.noise_v * rng.standard_normal(len(volts), np.float32)

        return rendered(
            render,
            name=LEG_NAMES[leg],
            role=LEG_ROLES[leg],
            unit="V",
            rate_hz=rate_hz,
            duration_s=script.duration_s,
            limit=1.0,
            seed=seed,
        )

    return [signal(leg) for leg in range(4)]


def leg_loads_n(script: Script, bed: Bed, times_s: Curve) -> Curve:
    """The sleeper's load on each leg, as (4, n), before the frame rings."""
    body = body_at(script, times_s)
    # Breathing in pushes the gut a few millimetres towards the feet.
    y_m = _LYING_M + (_SITTING_M - _LYING_M) * body.sitting + 0.008 * body.chest
    loads_n = bed.weight_n * body.in_bed * _shares(body.x_m, y_m)
    after_s = since_last(script.beats_s, times_s) - BEAT_DELAY_S
    recoil = np.sin(2 * np.pi * 4.5 * after_s) * np.exp(-0.5 * (after_s / 0.075) ** 2)
    loads_n += bed.heartbeat_n * recoil * (0.9 + 0.2 * body.chest) * _shares(body.x_m, y_m - 0.15)
    for action in script.around(times_s[0], times_s[-1])[1]:
        rows = felt_rows(action, times_s)
        for force_n, x_m, at_m in _forces(action, times_s[rows]):
            loads_n[:, rows] += force_n * _shares(x_m, at_m)
    for each in script.machines:
        running = ease(times_s, each.start_s, each.start_s + 2) - ease(times_s, each.end_s - 2, each.end_s)
        loads_n += each.force_n * running * np.sin(2 * np.pi * each.hz * times_s) * _shares(0.0, 0.0)
    return loads_n


def _shares(x_m: Curve | float, y_m: Curve | float) -> Curve:
    """The lever rule: which part of a force each leg carries."""
    return (0.5 + _RIGHT * x_m / WIDTH_M) * (0.5 + _FOOT * y_m / LENGTH_M)


def _forces(action: Action, t_s: Curve) -> Iterator[tuple[Curve, float, float]]:
    """An action's forces in newtons, each with its place, besides the travel of the body's weight."""
    x_m, side, strength = action.before.x_m, action.side, action.strength
    if action.label == SCRATCH:
        yield from _scratch_forces(action, t_s)
    elif action.label in (TREMOR, FOOT_TAPPING):
        at_m = -0.25 if action.label == TREMOR else _SHIN_M + 0.2
        yield 13 * strength * stroking(action, t_s), x_m + 0.2 * side, at_m
    elif action.label == TAP:
        yield 60 * strength * _pulse(t_s, action.start_s + 0.03, 0.008), 0.0, 0.0
    elif action.label == COUGH:
        n_bursts = 2 + action.seed % 2
        for at_s in np.linspace(action.start_s + 0.1, action.end_s - 0.25, n_bursts):
            yield (
                45 * strength * (_pulse(t_s, at_s, 0.03) - 0.5 * _pulse(t_s, at_s + 0.08, 0.06)),
                x_m,
                _CHEST_M,
            )
    elif action.label == LEG_MOVEMENT:
        yield 12 * strength * tremble(action, t_s, (1.0, 6.0), 1), 0.5 * x_m + 0.2 * side, _SHIN_M
    elif action.label != PAUSE:
        rng = np.random.default_rng((action.seed, 7))
        size_n, y_m = (4.0, rng.uniform(-0.6, 0.1)) if action.label == MOVEMENT else (11.0, _LYING_M)
        for stream in (1, 2, 3):
            force_n = size_n * strength * tremble(action, t_s, (1.2, 9.0), stream)
            yield force_n, x_m + rng.uniform(-0.2, 0.2), y_m + rng.uniform(-0.3, 0.3)
        if action.label in (SIT_UP, LIE_DOWN):
            # Leaning on one hand moves weight from the trunk to that side for a moment.
            lean_n = 110 * swell(action, t_s) ** 2
            yield lean_n, x_m + 0.35 * side, _CHEST_M
            yield -lean_n, x_m, _CHEST_M


def _scratch_forces(action: Action, t_s: Curve) -> Iterator[tuple[Curve, float, float]]:
    x_m, side = action.before.x_m, action.side
    moved_n, rest, itch = {
        "head": (18.0, (x_m + 0.25 * side, -0.25), (x_m + 0.12 * side, _HEAD_M)),
        "trunk": (110.0, (x_m - 0.1 * side, -0.25), (x_m + 0.15 * side, -0.25)),
        "leg": (45.0, (x_m + 0.08 * side, 0.3), (x_m + 0.12 * side, _SHIN_M + 0.1)),
    }[action.site]
    carried_n = action.arm_share * moved_n * reaching(action, t_s)
    yield carried_n, *itch
    yield -carried_n, *rest
    yield 13 * action.strength * stroking(action, t_s, harmonics=0.15 + 1.5 * action.unevenness), *itch
    # The limb drops back onto the mattress, and the bed rings.
    yield 10 * action.arm_share * _pulse(t_s, action.end_s + RETURN_S - 0.05, 0.02), *rest


def _pulse(times_s: Curve, at_s: float, width_s: float) -> Curve:
    return np.exp(-0.5 * ((times_s - at_s) / width_s) ** 2)
