"""What the simulated sleeper does and when: the actions, heartbeats and breaths of one recording."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.movement.labels import (
    LEG_MOVEMENT,
    LIE_DOWN,
    MOVEMENT,
    SIT_UP,
    TURNOVER_LEFT,
    TURNOVER_RIGHT,
)
from workbench.model.intervals import Spans, as_spans, union
from workbench.model.period import BED_ENTRY, BED_EXIT
from workbench.model.segments import SCRATCH, SITES

COUGH = "cough"
PAUSE = "breathing_pause"
TAP = "tap"
TREMOR = "tremor"
FOOT_TAPPING = "foot_tapping"
# Around a bout the arm reaches and returns; neither counts as scratching.
REACH_S = 0.9
RETURN_S = 0.8

MIXED = {SCRATCH: 8.0, "turnover": 2.0, MOVEMENT: 3.0, LEG_MOVEMENT: 2.0, COUGH: 1.0, PAUSE: 0.8, SIT_UP: 0.7}
RESTLESS = {"turnover": 3.0, MOVEMENT: 4.0, LEG_MOVEMENT: 3.0, COUGH: 1.5, SIT_UP: 0.5}
TROUBLED = MIXED | {SCRATCH: 6.0, "light": 4.0, "rubbing": 1.5, TREMOR: 0.7, FOOT_TAPPING: 1.2, SIT_UP: 0.15}


@dataclass(frozen=True, kw_only=True)
class Posture:
    x_m: float = 0.0  # the centre of gravity, to the right of the bed's middle
    roll: float = 0.0  # −1 on the left side, 0 supine, 1 on the right side
    sitting: float = 0.0
    in_bed: float = 1.0


@dataclass(frozen=True, kw_only=True)
class Action:
    label: str
    start_s: float
    end_s: float
    before: Posture
    after: Posture
    side: int = 1  # −1 left, 1 right: the hand or leg used
    strength: float = 1.0
    site: str = ""
    strokes: int = 0
    unevenness: float = 0.0  # how much strokes differ in length and force
    seed: int = 0
    arm_share: float = 1.0  # of the limb's weight that travels to the itch


@dataclass(frozen=True)
class Machine:
    """It shakes the floor, whatever the sleeper does meanwhile."""

    start_s: float
    end_s: float
    hz: float
    force_n: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Script:
    duration_s: float
    actions: tuple[Action, ...]
    first: Posture
    beats_s: NDArray[np.float64]
    breaths_s: NDArray[np.float64]  # the end of each breath in
    breath_lengths_s: NDArray[np.float64]
    machines: tuple[Machine, ...] = ()

    @cached_property
    def _ends_s(self) -> NDArray[np.float64]:
        return np.array([action.end_s for action in self.actions])

    def around(self, start_s: float, end_s: float) -> tuple[Posture, list[Action]]:
        """The actions felt within a span, and the posture before the first of them."""
        first = int(np.searchsorted(self._ends_s, start_s - 2 * RETURN_S))
        stop = int(np.searchsorted(self._ends_s, end_s + 2 * REACH_S)) + 1
        return self.actions[first - 1].after if first else self.first, list(self.actions[first:stop])


class Director:
    """Adds one action after another, keeping track of the time and the posture."""

    def __init__(self, rng: np.random.Generator, *, in_bed: bool = True) -> None:
        self.rng = rng
        self.now_s = 0.0
        self.first = self.posture = Posture(in_bed=float(in_bed))
        self.actions: list[Action] = []

    def rest(self, duration_s: float) -> None:
        self.now_s += duration_s

    def act(self, label: str, duration_s: float, after: Posture | None = None, **details: object) -> None:
        after = after or self.posture
        action = Action(
            label=label,
            start_s=self.now_s,
            end_s=self.now_s + duration_s,
            before=self.posture,
            after=after,
            side=int(self.rng.choice((-1, 1))),
            strength=float(np.exp(self.rng.normal(0, 0.35))),
            seed=int(self.rng.integers(2**31)),
        )
        self.actions.append(replace(action, **details))  # type: ignore[arg-type]
        self.now_s, self.posture = action.end_s, after

    def turn(self, direction: int = 0) -> None:
        direction = direction or int(-np.sign(self.posture.roll) or self.rng.choice((-1, 1)))
        x_m = float(np.clip(self.posture.x_m + direction * self.rng.uniform(0.11, 0.22), -0.3, 0.3))
        after = replace(self.posture, x_m=x_m, roll=self.posture.roll + direction)
        self.act(TURNOVER_RIGHT if direction > 0 else TURNOVER_LEFT, self.rng.uniform(2.4, 4.4), after)

    def scratch(self, rate_hz: float = 0.0, **details: object) -> None:
        rate_hz = rate_hz or float(np.clip(self.rng.lognormal(np.log(3.2), 0.28), 1.8, 5.6))
        strokes = max(round(float(np.clip(self.rng.lognormal(np.log(6), 0.65), 2, 25)) * rate_hz), 4)
        self.rest(REACH_S)
        site, unevenness = str(self.rng.choice(SITES)), self.rng.uniform(0.03, 0.2)
        self.act(
            SCRATCH, strokes / rate_hz, None, site=site, strokes=strokes, unevenness=unevenness, **details
        )
        self.rest(RETURN_S)

    def shake(self, label: str, duration_s: float, rate_hz: float, unevenness: float) -> None:
        strokes, strength = round(duration_s * rate_hz), self.rng.uniform(0.2, 0.7)
        self.act(label, strokes / rate_hz, strokes=strokes, unevenness=unevenness, strength=strength)

    def get_up(self) -> None:
        """Sit up, leave the bed for a while one time in two, and lie down again."""
        uniform = self.rng.uniform
        self.act(SIT_UP, uniform(1.8, 3.2), replace(self.posture, sitting=1.0, roll=0.0))
        self.rest(uniform(4, 15))
        if self.rng.random() < 0.5:
            self.act(BED_EXIT, uniform(1.6, 3.0), replace(self.posture, in_bed=0.0))
            self.rest(uniform(25, 90))
            self.act(
                BED_ENTRY, uniform(1.5, 2.8), replace(self.posture, in_bed=1.0, x_m=uniform(-0.05, 0.05))
            )
            self.rest(uniform(3, 8))
        self.act(LIE_DOWN, uniform(1.8, 3.2), replace(self.posture, sitting=0.0))

    def improvise(self, duration_s: float, shares: Mapping[str, float], mean_rest_s: float) -> None:
        """Fill a recording with actions drawn by their shares. Each kind occurs before any repeats."""
        kinds, weights = list(shares), np.array(list(shares.values()))
        waiting = [kinds[i] for i in self.rng.permutation(len(kinds))]
        self.rest(20.0)
        while True:
            kept, posture = len(self.actions), self.posture
            self._perform(
                waiting.pop() if waiting else str(self.rng.choice(kinds, p=weights / weights.sum()))
            )
            if self.now_s > duration_s - 5:
                self.actions, self.posture = self.actions[:kept], posture
                return
            self.rest(2.5 + self.rng.exponential(max(mean_rest_s - 2.5, 0.0)))

    def _perform(self, kind: str) -> None:
        uniform = self.rng.uniform
        if kind == SCRATCH:
            self.scratch()
        elif kind == "light":
            self.scratch(
                strength=float(np.exp(uniform(np.log(0.008), np.log(0.08)))), arm_share=uniform(0, 0.05)
            )
        elif kind == "rubbing":
            self.scratch(uniform(0.8, 1.5))
        elif kind == TREMOR:
            self.shake(kind, uniform(20, 50), uniform(4.9, 5.0), 0.01)
        elif kind == FOOT_TAPPING:
            self.shake(kind, uniform(3, 9), uniform(2.5, 4.0), 0.08)
        elif kind == "turnover":
            self.turn()
        elif kind == SIT_UP:
            self.get_up()
        elif kind == MOVEMENT:
            x_m = 0.97 * self.posture.x_m + uniform(-0.012, 0.012)
            self.act(kind, uniform(1.2, 5.5), replace(self.posture, x_m=x_m))
        else:
            self.act(kind, uniform(*{LEG_MOVEMENT: (0.7, 2.2), COUGH: (0.8, 1.7), PAUSE: (12, 32)}[kind]))

    def finish(self, duration_s: float, heart_bpm: float | None, breaths_per_min: float | None) -> Script:
        beats_s = self._rhythm(duration_s, heart_bpm or self.rng.uniform(50, 88), 0.02)
        breaths_s = self._rhythm(duration_s, breaths_per_min or self.rng.uniform(10, 20), 0.05)
        lengths_s = np.gradient(breaths_s) if len(breaths_s) > 1 else np.full(len(breaths_s), 4.0)
        away = self._away(duration_s)
        paused = [(a.start_s - 1, a.end_s + 1) for a in self.actions if a.label == PAUSE]
        breathing = _outside(breaths_s, union([*away, *paused]))
        return Script(
            duration_s=duration_s,
            actions=tuple(self.actions),
            first=self.first,
            beats_s=beats_s[_outside(beats_s, away)],
            breaths_s=breaths_s[breathing],
            breath_lengths_s=lengths_s[breathing],
        )

    def _rhythm(self, duration_s: float, per_min: float, jitter: float) -> NDArray[np.float64]:
        interval_s = 60 / per_min
        nominal_s = np.arange(int(1.3 * duration_s / interval_s) + 3) * interval_s
        wander = sum(0.03 * np.sin(2 * np.pi * (nominal_s / s + self.rng.random())) for s in (97, 610))
        times_s = np.cumsum(interval_s * (1 + wander + self.rng.normal(0, jitter, len(nominal_s))))
        times_s -= 0.5 * interval_s
        return times_s[times_s < duration_s]

    def _away(self, duration_s: float) -> Spans:
        edges = [] if self.first.in_bed else [0.0]
        edges += [(a.start_s + a.end_s) / 2 for a in self.actions if a.label in (BED_EXIT, BED_ENTRY)]
        return as_spans(edges + [duration_s] * (len(edges) % 2))


def _outside(times_s: NDArray[np.float64], spans: Spans) -> NDArray[np.bool_]:
    return np.searchsorted(spans.ravel(), times_s, side="right") % 2 == 0
