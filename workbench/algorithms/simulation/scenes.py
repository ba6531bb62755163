"""Simulated recordings with their truth. The same seed gives the same bed, sleeper and samples."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from workbench.algorithms.movement.labels import LEG_MOVEMENT, SIT_UP
from workbench.algorithms.simulation.bed import Bed, piezo_signals
from workbench.algorithms.simulation.script import (
    MIXED,
    RESTLESS,
    TAP,
    TROUBLED,
    Action,
    Director,
    Machine,
    Script,
)
from workbench.algorithms.simulation.sensors import reference_signals, sheet_signal
from workbench.model.channel import LEG_ROLES
from workbench.model.intervals import Spans, as_spans
from workbench.model.segments import SCRATCH, Segment, Segments, Status
from workbench.model.signal import Signal


@dataclass(frozen=True, kw_only=True, eq=False)
class Simulation:
    """Signals are computed as they are read, so length and unread channels cost nothing."""

    signals: Mapping[str, Signal]
    script: Script  # also holds `duration_s`, `beats_s` and `breaths_s`
    bed: Bed

    @property
    def piezos(self) -> list[Signal]:
        """In the order hl, hr, fl, fr."""
        return [signal for signal in self.signals.values() if signal.role in LEG_ROLES]

    @cached_property
    def truth(self) -> Segments:
        return Segments.of(_segment(action) for action in self.script.actions)

    def spans(self, *labels: str) -> Spans:
        return as_spans([(a.start_s, a.end_s) for a in self.script.actions if a.label in labels])


def simulate_protocol(
    seed: int = 0, *, rate_hz: float = 1000.0, bed: Bed | None = None, then_still_s: float = 0.0
) -> Simulation:
    """The papers' experiment: 35 bouts of 20 strokes on the right cheek, 5 s apart, and four turnovers."""
    director = Director(np.random.default_rng((seed, 1)))
    turns = {8: 1, 10: -1, 22: -1, 24: 1}
    director.rest(4.0)
    for bout in range(35):
        if bout in turns:
            director.rest(-1.5)
            director.turn(turns[bout])
            director.rest(4.0)
        duration_s = 20 / director.rng.normal(3.92, 0.25)
        strength = director.rng.uniform(0.75, 1.3)
        director.act(SCRATCH, duration_s, site="head", strokes=20, unevenness=0.04, side=1, strength=strength)
        director.rest(5.0)
    return _record(
        director.finish(float(np.ceil(director.now_s + then_still_s)), None, None), seed, rate_hz, bed
    )


def simulate_night(
    seed: int = 0,
    *,
    duration_s: float = 1200.0,
    rate_hz: float = 250.0,
    mean_rest_s: float = 15.0,
    shares: Mapping[str, float] = MIXED,
    heart_bpm: float | None = None,
    breaths_per_min: float | None = None,
    bed: Bed | None = None,
) -> Simulation:
    """Scratching at three sites, every kind of movement, coughs and breathing pauses, in random order.

    `shares` weighs the kinds of action; with none, the sleeper lies still.
    """
    director = Director(np.random.default_rng((seed, 1)))
    if shares:
        director.improvise(duration_s, shares, mean_rest_s)
    return _record(director.finish(duration_s, heart_bpm, breaths_per_min), seed, rate_hz, bed)


def simulate_troubled(seed: int = 0, *, duration_s: float = 3600.0, rate_hz: float = 250.0) -> Simulation:
    """A night that the detector cannot score alone: scratching too light to feel, rubbing, a tapping foot, a
    tremor and a machine. Every bout is at the cheek, since the camera draws no other."""
    director = Director(np.random.default_rng((seed, 1)))
    director.improvise(duration_s, TROUBLED, 26.0)
    script = director.finish(duration_s, None, None)
    actions = tuple(replace(a, site="head", side=1) if a.label == SCRATCH else a for a in script.actions)
    machine = Machine(0.6 * duration_s, 0.64 * duration_s, 6.3, 3.0)
    return _record(replace(script, actions=actions, machines=(machine,)), seed, rate_hz, None)


def simulate_restless(seed: int = 0, *, duration_s: float = 3600.0, rate_hz: float = 250.0) -> Simulation:
    """Movement and coughs every few seconds, and no scratching at all."""
    return simulate_night(seed, duration_s=duration_s, rate_hz=rate_hz, mean_rest_s=10.0, shares=RESTLESS)


def simulate_tap(
    seed: int = 0, *, taps: int = 3, rate_hz: float = 1000.0, bed: Bed | None = None
) -> Simulation:
    """Hammer taps on the middle of the empty bed, 4 s apart."""
    director = Director(np.random.default_rng((seed, 1)), in_bed=False)
    director.rest(2.0)
    for _ in range(taps):
        director.act(TAP, 0.1, strength=director.rng.uniform(0.8, 1.2))
        director.rest(3.9)
    return _record(director.finish(round(director.now_s), None, None), seed, rate_hz, bed)


def simulate_sheet(
    seed: int = 0,
    *,
    duration_s: float = 240.0,
    rate_hz: float = 20.0,
    grid: tuple[int, int] = (16, 16),
    heart_bpm: float | None = None,
    breaths_per_min: float | None = None,
) -> Simulation:
    """A pressure sheet, as the one signal `sheet`, under a resting person."""
    script = Director(np.random.default_rng((seed, 1))).finish(duration_s, heart_bpm, breaths_per_min)
    return Simulation(signals={"sheet": sheet_signal(script, grid, rate_hz, seed)}, script=script, bed=Bed())


def _record(script: Script, seed: int, rate_hz: float, bed: Bed | None) -> Simulation:
    bed = bed or Bed.random(np.random.default_rng((seed, 2)))
    signals = piezo_signals(script, bed, rate_hz, seed) + reference_signals(script, seed)
    return Simulation(signals={signal.name: signal for signal in signals}, script=script, bed=bed)


def _segment(action: Action) -> Segment:
    side = "right" if action.side > 0 else "left"
    known: dict[str, dict[str, float | str]] = {
        SCRATCH: {"strokes": action.strokes},
        SIT_UP: {"hand": side},
        LEG_MOVEMENT: {"side": side},
    }
    return Segment(
        action.start_s,
        action.end_s,
        action.label,
        Status.ACCEPTED,
        site=action.site,
        measurements=known.get(action.label, {}),
    )
