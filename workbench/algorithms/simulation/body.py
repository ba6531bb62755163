"""How the sleeper's body moves. The bed, the worn sensors and the video all follow these curves."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.movement.labels import LEG_MOVEMENT, MOVEMENT
from workbench.algorithms.simulation.script import (
    COUGH,
    FOOT_TAPPING,
    PAUSE,
    REACH_S,
    RETURN_S,
    TAP,
    TREMOR,
    Action,
    Posture,
    Script,
)
from workbench.model.segments import SCRATCH

Curve = NDArray[np.float64]
_TABLE_HZ = 200.0


@dataclass(frozen=True, kw_only=True)
class Body:
    """One value for each time asked for. The first four are those of `Posture`."""

    x_m: Curve
    roll: Curve
    sitting: Curve
    in_bed: Curve
    reach: Curve  # 0 with the scratching hand at rest, 1 on the itch
    stroke: Curve  # the fingers' travel, about ±1
    stir: Curve  # how much the arm is tossed about by other movements, about ±1
    chest: Curve  # 0 breathed out, 1 breathed in


def body_at(script: Script, times_s: Curve) -> Body:
    """The body at rising times."""
    posture, actions = script.around(times_s[0], times_s[-1])
    curves = {
        each.name: np.full(len(times_s), getattr(posture, each.name), float) for each in fields(Posture)
    }
    reach, stroke, stir = np.zeros((3, len(times_s)))
    for action in actions:
        rows = felt_rows(action, times_s)
        t_s = times_s[rows]
        for name, curve in curves.items():
            if change := getattr(action.after, name) - getattr(action.before, name):
                curve[rows] += change * ease(t_s, action.start_s, action.end_s)
                curve[rows.stop :] += change
        if action.label == SCRATCH:
            reach[rows] += reaching(action, t_s)
            stroke[rows] += stroking(action, t_s)
        elif action.label == TREMOR:
            stroke[rows] += 0.5 * stroking(action, t_s)
        elif action.label not in (PAUSE, TAP, FOOT_TAPPING):
            share = {LEG_MOVEMENT: 0.05, COUGH: 0.2, MOVEMENT: 0.6}.get(action.label, 1.0)
            stir[rows] += share * action.strength * tremble(action, t_s, (0.5, 3.0), 9)
    return Body(**curves, reach=reach, stroke=stroke, stir=stir, chest=_chest(script, times_s))


def felt_rows(action: Action, times_s: Curve) -> slice:
    first, stop = np.searchsorted(times_s, (action.start_s - 2 * REACH_S, action.end_s + 2 * RETURN_S))
    return slice(int(first), int(stop))


def ease(times_s: Curve, start_s: float, end_s: float) -> Curve:
    """From 0 to 1 along the path of least jerk, as a limb moves."""
    u = np.clip((times_s - start_s) / (end_s - start_s), 0, 1)
    return u**3 * (10 - 15 * u + 6 * u * u)


def swell(action: Action, times_s: Curve) -> Curve:
    """0 outside an action, 1 at its middle."""
    u = np.clip((times_s - action.start_s) / (action.end_s - action.start_s), 0, 1)
    return 4 * u * (1 - u)


def reaching(action: Action, times_s: Curve) -> Curve:
    return ease(times_s, action.start_s - REACH_S, action.start_s) - ease(
        times_s, action.end_s, action.end_s + RETURN_S
    )


def stroking(action: Action, times_s: Curve, harmonics: float = 0.25) -> Curve:
    """Back and forth, `action.strokes` times; each stroke has its own length and force."""
    rng = np.random.default_rng((action.seed, 0))
    lengths = np.exp(rng.normal(0, action.unevenness, action.strokes))
    turns_s = action.start_s + np.r_[0, np.cumsum(lengths)] / lengths.sum() * (action.end_s - action.start_s)
    phase = 2 * np.pi * np.interp(times_s, turns_s, np.arange(action.strokes + 1))
    force = np.interp(times_s, turns_s, np.exp(rng.normal(0, 0.06 + 1.5 * action.unevenness, len(turns_s))))
    second, third = rng.uniform(0, 2 * np.pi, 2)
    wave = np.sin(phase) + harmonics * (np.sin(2 * phase + second) + 0.35 * np.sin(3 * phase + third))
    fade = ease(times_s, action.start_s, action.start_s + 0.2) - ease(
        times_s, action.end_s - 0.2, action.end_s
    )
    return wave * force * fade


def tremble(action: Action, times_s: Curve, band_hz: tuple[float, float], stream: int) -> Curve:
    """Irregular shaking within a band, of unit spread at the action's middle."""
    n = int((action.end_s - action.start_s) * _TABLE_HZ) + 256
    hz = np.fft.rfftfreq(n, 1 / _TABLE_HZ)[1:]
    # Muscles move a mass, so the force thins out towards the top of the band.
    shape = hz**-0.5 / np.sqrt((1 + (band_hz[0] / hz) ** 4) * (1 + (hz / band_hz[1]) ** 8))
    draws = np.random.default_rng((action.seed, stream)).normal(size=(2, len(hz)))
    table = np.fft.irfft(np.r_[0, shape * (draws[0] + 1j * draws[1])], n)
    values = np.interp((times_s - action.start_s) * _TABLE_HZ, np.arange(n), table / table.std())
    return values * swell(action, times_s)


def since_last(events_s: Curve, times_s: Curve) -> Curve:
    """The time since the latest event; a long time before the first."""
    known_s = np.r_[times_s[0] - 60, events_s[slice(*np.searchsorted(events_s, times_s[[0, -1]] + (-9, 0)))]]
    return times_s - known_s[np.searchsorted(known_s, times_s, side="right") - 1]


def _chest(script: Script, times_s: Curve) -> Curve:
    chest = np.zeros(len(times_s))
    near = slice(*np.searchsorted(script.breaths_s, times_s[[0, -1]] + (-10, 10)))
    for peak_s, length_s in zip(script.breaths_s[near], script.breath_lengths_s[near], strict=True):
        rows = slice(*np.searchsorted(times_s, (peak_s - length_s / 2, peak_s + length_s / 2)))
        chest[rows] += np.cos(np.pi * (times_s[rows] - peak_s) / length_s) ** 2
    return chest
