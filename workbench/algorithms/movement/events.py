"""Naming what happened: changes of posture from the shifts that stay, lesser movements from the rest."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.movement.frames import FRAME_HZ
from workbench.algorithms.movement.labels import (
    LEG_MOVEMENT,
    LIE_DOWN,
    MOVEMENT,
    SIT_UP,
    TURNOVER_LEFT,
    TURNOVER_RIGHT,
    TURNOVERS,
)
from workbench.algorithms.movement.legs import FOOT, RIGHT, WEIGHT, Layout, Values
from workbench.algorithms.movement.loads import ACTIVE, Loads
from workbench.algorithms.movement.shifts import Shift, calmest_peak, excursions
from workbench.model.period import BED_ENTRY, BED_EXIT

# For WEIGHT, RIGHT and FOOT: the label as it falls and as it rises; the smallest shift that counts, in
# breaths; and the same as a share of this sleeper's larger shifts of the kind.
_NAMES = ((BED_EXIT, BED_ENTRY), (TURNOVER_LEFT, TURNOVER_RIGHT), (LIE_DOWN, SIT_UP))
_LEAST_BREATHS = (45.0, 14.0, 12.0)
_LEAST_SHARE = (0.25, 0.3, 0.4)
_SEATED = ((SIT_UP, LIE_DOWN), (SIT_UP, BED_EXIT), (BED_ENTRY, LIE_DOWN))  # the sleeper sits in between
_LONGEST_SITTING = 600 * FRAME_HZ
_LARGER_QUANTILE = 0.7
_FOOTWARD = (
    0.75  # of the sideways change: sitting up leans on one hand, and a turn barely moves along the bed
)
# With two legs: the size in breaths, and the share of the heartbeat that is left, at which a shift is as
# likely a whole body's as not; and the log-odds gained by following the posture that leads to it.
_BODY_SIZE, _HEARTBEAT_LEFT, _IN_ORDER = 120.0, 0.3, 1.6
_VIOLENT = 1.5  # heartbeats of shaking for each breath of the shift: more than any trunk makes
_CLEAR_LEAN, _CLEAR_SIDE = 0.15, 0.1
_VALLEY, _EDGE = 0.12, 0.1  # of a movement's peak level: a lull that parts two, and where one ends
_JOLT_S, _DROPPED_HAND_S, _KICK_S = 0.6, 1.1, 2.6  # the longest of each
_KICK_FOOTWARD, _LEG_FOOTWARD = (
    0.15,
    0.38,
)  # what outlasts a kick must lie well down the bed, or it is the hips
# Regularity, plus this much for each breath of load held and each second, each up to a limit.
_SCRATCH_LIKE, _PER_HELD, _MOST_HELD, _PER_S, _MOST_S = 0.73, 0.08, 4.0, 0.02, 8.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Event:
    first: int  # frames
    stop: int
    label: str
    confidence: float | None = None
    details: Mapping[str, float | str] = field(default_factory=dict)
    flag: str = ""
    shift: Shift | None = None  # for a change of posture


def posture_events(shifts: Sequence[Shift], loads: Loads, layout: Layout) -> list[Event]:
    kinds = list(_kinds(shifts, loads, layout))
    least = [_least_size(shifts, kinds, kind) for kind in range(3)]
    events = []
    for shift, kind in zip(shifts, kinds, strict=True):
        if kind is None or abs(shift.change[kind]) < least[kind]:
            if shift.size >= min(_LEAST_BREATHS):
                events.append(Event(first=shift.first, stop=shift.stop, label=MOVEMENT))
            continue
        label = _NAMES[kind][int(shift.change[kind] > 0)]
        hand = _pushing_hand(shift, loads, layout) if label == SIT_UP else ""
        events.append(
            Event(
                first=shift.first,
                stop=shift.stop,
                label=label,
                confidence=float(1 - 0.5 * (least[kind] / abs(shift.change[kind])) ** 2),
                details={"hand": hand} if hand else {},
                shift=shift,
            )
        )
    return _with_doubts(_without_seated_turns(_without_clipped_strokes(events)))


def _kinds(shifts: Sequence[Shift], loads: Loads, layout: Layout) -> Iterator[int | None]:
    """Which of WEIGHT, RIGHT and FOOT each shift mainly changes; None where that cannot be told."""
    leaving_from, away = False, False
    for index, shift in enumerate(shifts):
        weight, right, foot = np.abs(shift.change)
        kind: int | None = FOOT if foot > _FOOTWARD * right else RIGHT
        if layout.alike(RIGHT, FOOT):
            kind = None
        if weight >= 0.999 * max(right, foot):
            two_legs = len(layout.roles) == 2
            likely = away if shift.change[WEIGHT] > 0 else leaving_from
            if not two_legs or _emptying_evidence(shifts, index, loads) + _IN_ORDER * likely > 0:
                kind = WEIGHT
        if kind == RIGHT and shift.limb_like:
            kind = None
        if kind is not None and abs(shift.change[kind]) >= _LEAST_BREATHS[kind]:
            leaving_from = kind == FOOT and shift.change[FOOT] > 0
            away = kind == WEIGHT and shift.change[WEIGHT] < 0
        yield kind


def _emptying_evidence(shifts: Sequence[Shift], index: int, loads: Loads) -> float:
    """Above 0 if a shift is large, and silences or brings back the heartbeat, as a whole body does."""
    shift, reach = shifts[index], 12 * FRAME_HZ
    first = max(shift.first - reach, shifts[index - 1].stop if index else 0)
    stop = min(
        shift.stop + reach, shifts[index + 1].first if index + 1 < len(shifts) else len(loads.low_level)
    )
    sides = loads.low_level[first : shift.first + 1], loads.low_level[shift.stop - 1 : stop]
    lighter, heavier = sides if shift.change[WEIGHT] > 0 else sides[::-1]
    left = np.clip(calmest_peak(lighter, 0.4) / np.clip(calmest_peak(heavier, 0.4), 1e-9, 1), 0.06, 1)
    return float(np.log(shift.size / _BODY_SIZE) + np.log(_HEARTBEAT_LEFT / left))


def _least_size(shifts: Sequence[Shift], kinds: Sequence[int | None], kind: int) -> float:
    sizes = np.array(
        [abs(shift.change[kind]) for shift, its in zip(shifts, kinds, strict=True) if its == kind]
    )
    sizes = sizes[sizes >= _LEAST_BREATHS[kind]]
    usual = float(np.quantile(sizes, _LARGER_QUANTILE, method="lower")) if len(sizes) else 0.0
    return max(_LEAST_BREATHS[kind], _LEAST_SHARE[kind] * usual)


def _without_clipped_strokes(events: list[Event]) -> list[Event]:
    """Strokes that clip add up to a false load, which looks like sitting up or lying down.

    So after violent shaking, either one counts only with the event that belongs to it.
    """
    anchors = [event for event in events if event.shift and event.label not in TURNOVERS]
    paired = {
        event for pair in pairwise(anchors) if (pair[0].label, pair[1].label) in _SEATED for event in pair
    }
    lone = [event for event in anchors if event.label in (SIT_UP, LIE_DOWN) and event not in paired]
    false = {event for event in lone if event.shift and event.shift.onset_level > _VIOLENT * event.shift.size}
    return [event for event in events if event not in false]


def _without_seated_turns(events: list[Event]) -> list[Event]:
    """Shuffling to the edge of the bed moves weight sideways too, but nobody turns over while sitting."""
    anchors = [i for i, event in enumerate(events) if event.shift and event.label not in TURNOVERS]
    for before, after in pairwise(anchors):
        seated = (events[before].label, events[after].label) in _SEATED
        if seated and events[after].first - events[before].stop < _LONGEST_SITTING:
            events[before + 1 : after] = [
                replace(event, label=MOVEMENT, confidence=None) for event in events[before + 1 : after]
            ]
    return events


def _with_doubts(events: list[Event]) -> list[Event]:
    """A missed exit or entry would spoil the time in bed, so flag the event that is left without it."""
    postures = [i for i, event in enumerate(events) if event.shift]
    for before, after in pairwise(postures):
        left, entered = events[before].label == BED_EXIT, events[after].label == BED_ENTRY
        if entered and not left:
            events[after] = replace(events[after], flag="No exit was found before; check the time in bed")
        elif left and not entered:
            events[after] = replace(events[after], flag="No entry was found before; check the time in bed")
    return events


def _pushing_hand(shift: Shift, loads: Loads, layout: Layout) -> str:
    """The side to which weight leans while the trunk rises, over and above where it ends up."""
    if layout.alike(RIGHT, WEIGHT):
        return ""
    path = layout.resolve(loads.slow(shift.first - 1, shift.stop + 1))
    lean = path[RIGHT] - path[RIGHT, -1] * path[FOOT] / path[FOOT, -1]
    furthest = lean[np.argmax(np.abs(lean))] / abs(shift.change[FOOT])
    return _side(furthest, _CLEAR_LEAN)


def lesser_events(loads: Loads, layout: Layout, taken: NDArray[np.bool_]) -> list[Event]:
    """Leg movements and other movements outside the `taken` frames. Scratching and coughs are left out."""
    events = []
    scratched_until = -np.inf
    for first, stop in excursions(np.where(taken, 0, loads.low_level), ACTIVE, _VALLEY, bridge=4):
        low_level = loads.low_level[first:stop]
        strong = np.flatnonzero(low_level > _EDGE * low_level.max())
        first, stop = first + int(strong[0]), first + int(strong[-1]) + 1
        duration_s = (stop - first) / FRAME_HZ
        if duration_s < (_DROPPED_HAND_S if first - scratched_until < 2 * FRAME_HZ else _JOLT_S):
            continue
        if _like_scratching(first, stop, loads):
            scratched_until = stop
            continue
        amplitudes = np.linalg.norm(loads.low_band[:, first:stop], axis=1)
        footward = layout.contrast(amplitudes, FOOT)
        if footward is not None and footward > (_KICK_FOOTWARD if duration_s < _KICK_S else _LEG_FOOTWARD):
            feet = Layout(tuple(np.array(layout.roles, object)[layout.patterns[FOOT] > 0]))
            side = _side(feet.contrast(amplitudes[layout.patterns[FOOT] > 0], RIGHT) or 0.0, _CLEAR_SIDE)
            events.append(
                Event(
                    first=first,
                    stop=stop,
                    label=LEG_MOVEMENT,
                    confidence=min(0.35 + footward, 0.95),
                    details={"side": side} if side else {},
                )
            )
        elif duration_s > _KICK_S or not _sudden(loads.wide_level[max(first - 4, 0) : stop]):
            events.append(Event(first=first, stop=stop, label=MOVEMENT))
    return events


def _like_scratching(first: int, stop: int, loads: Loads) -> bool:
    """Strokes keep a rhythm, go on for a while, and come with a limb held away from its resting place."""
    edge = 14
    load = loads.slow(first - edge, stop + edge)
    load -= np.linspace(0, 1, load.shape[1]) * load[:, -1:]
    held = np.sqrt(np.mean(np.median(load[:, edge:-edge], axis=1) ** 2))
    credit = _PER_HELD * min(held, _MOST_HELD) + _PER_S * min((stop - first) / FRAME_HZ, _MOST_S)
    return bool(loads.regularity(first, stop) + credit > _SCRATCH_LIKE)


def _sudden(level: Values) -> bool:
    """A cough is at full strength at once; a limb takes longer."""
    onset = int(np.argmax(level > _EDGE * level.max()))
    return bool(level[onset : onset + 3].max() > 0.75 * level.max())


def _side(rightward: float, least: float) -> str:
    return "" if abs(rightward) < least else "right" if rightward > 0 else "left"
