"""The reference sensors on the sleeper's hand, forearm and earlobe, and the pressure sheet."""

import numpy as np

from workbench.algorithms.simulation.bed import BEAT_DELAY_S
from workbench.algorithms.simulation.body import Curve, body_at, since_last
from workbench.algorithms.simulation.rendering import Render, rendered
from workbench.algorithms.simulation.script import Script
from workbench.model.channel import Role
from workbench.model.signal import Signal

PULSE_DELAY_S = 0.3  # from the heart's contraction to the pulse wave's peak at the earlobe
_STEP_S = 0.004


def reference_signals(script: Script, seed: int) -> list[Signal]:
    """At the papers' rates. They are worn on whichever limb scratches."""

    def speed(times_s: Curve, *weights: tuple[str, float]) -> Curve:
        early, late = body_at(script, times_s - _STEP_S), body_at(script, times_s + _STEP_S)
        travel = [weight * (getattr(late, name) - getattr(early, name)) for name, weight in weights]
        return np.sum(travel, axis=0) / (2 * _STEP_S)

    def strain(_: int, times_s: Curve, rng: np.random.Generator) -> Curve:
        body = body_at(script, times_s)
        return 0.18 * body.reach + 0.14 * body.stroke + 0.004 * body.stir + rng.normal(0, 0.001, len(times_s))

    def gyro(_: int, times_s: Curve, rng: np.random.Generator) -> Curve:
        turning = speed(times_s, ("reach", 65.0), ("stroke", 3.0), ("stir", 2.5), ("roll", 30.0))
        return turning + rng.normal(0, 0.3, len(times_s))

    def microphone(_: int, times_s: Curve, rng: np.random.Generator) -> Curve:
        # Nails hiss in step with their speed over the skin; bedclothes rustle far less.
        loudness = np.abs(speed(times_s, ("stroke", 0.005), ("stir", 0.0004)))
        return (0.002 + loudness) * rng.standard_normal(len(times_s))

    def accelerometer(axis: int) -> Render:
        def render(_: int, times_s: Curve, rng: np.random.Generator) -> Curve:
            body = body_at(script, times_s)
            pitch = 0.2 + 1.0 * body.reach + 0.1 * body.stir
            roll = 0.9 * body.roll + 0.3 * body.reach
            gravity_g = (np.cos(pitch) * np.sin(roll), np.sin(pitch), np.cos(pitch) * np.cos(roll))[axis]
            grating_g = 0.05 * np.abs(body.stroke) + 0.003
            shaking_g = (0.08, 0.14, 0.32)[axis] * -body.stroke + 0.06 * body.stir
            return gravity_g + shaking_g + grating_g * rng.standard_normal(len(times_s))

        return render

    def oximeter(_: int, times_s: Curve, rng: np.random.Generator) -> Curve:
        after_s = since_last(script.beats_s + PULSE_DELAY_S - 0.2, times_s) - 0.2
        wave = np.exp(-0.5 * (after_s / 0.065) ** 2) + 0.4 * np.exp(-0.5 * ((after_s - 0.22) / 0.09) ** 2)
        return 0.8 * wave + 0.05 * body_at(script, times_s).chest + rng.normal(0, 0.003, len(times_s))

    sensors: list[tuple[Render, str, Role, str, float, float]] = [
        (strain, "strain", Role.STRAIN, "V", 1000.0, 1.0),
        (gyro, "gyro_y", Role.GYRO, "deg/s", 500.0, 500.0),
        *((accelerometer(i), f"accel_{axis}", Role.ACCEL, "g", 204.0, 4.0) for i, axis in enumerate("xyz")),
        (microphone, "hand_mic", Role.MIC, "V", 1000.0, 1.0),
        (oximeter, "ppg", Role.PPG, "V", 100.0, 2.0),
    ]
    return [
        rendered(
            render,
            name=name,
            role=role,
            unit=unit,
            rate_hz=rate_hz,
            duration_s=script.duration_s,
            limit=limit,
            seed=seed,
        )
        for render, name, role, unit, rate_hz, limit in sensors
    ]


def sheet_signal(script: Script, grid: tuple[int, int], rate_hz: float, seed: int) -> Signal:
    """A sheet under the trunk, row 0 towards the head. The hips press hardest but barely pulse."""
    layout = np.random.default_rng((seed, 5))
    down, across = (
        axis.ravel() for axis in np.meshgrid(*(np.linspace(0, 1, n) for n in grid), indexing="ij")
    )
    middle, chest_at = layout.uniform(0.4, 0.6), layout.uniform(0.2, 0.4)

    def patch(at_down: float, at_across: float, size: float) -> Curve:
        return np.exp(-0.5 * ((down - at_down) ** 2 + (across - at_across) ** 2) / size**2)

    still = 220 * patch(chest_at, middle, 0.24) + 380 * patch(0.92, middle, 0.17)
    breath = 9 * patch(chest_at + 0.08, middle, 0.18) - 2 * patch(0.9, middle, 0.2)
    beat = 2.2 * patch(chest_at, middle - 0.08, 0.11)
    gains = layout.uniform(0.8, 1.2, len(still))

    def render(_: int, times_s: Curve, rng: np.random.Generator) -> Curve:
        pulse = np.exp(-0.5 * ((since_last(script.beats_s, times_s) - BEAT_DELAY_S - 0.1) / 0.11) ** 2)
        frames = still + np.outer(body_at(script, times_s).chest, breath) + np.outer(pulse, beat)
        return np.maximum(gains * frames + rng.normal(0, 0.4, frames.shape), 0)

    return rendered(
        render,
        name="sheet",
        role=Role.MAT,
        unit="",
        rate_hz=rate_hz,
        duration_s=script.duration_s,
        limit=1023.0,
        seed=seed,
        grid=grid,
    )
