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
from workbench.algorithms.movement.loads import Loads
from workbench.algorithms.movement.shifts import STIRRING, Shift, humps, stillest
from workbench.model.period import BED_ENTRY, BED_EXIT

# For WEIGHT, RIGHT and FOOT: the label as it falls and as it rises; the smallest shift that counts, in
# breaths; and the same as a share of this sleeper's larger shifts of the kind.
_NAMES = ((BED_EXIT, BED_ENTRY), (TURNOVER_LEFT, TURNOVER_RIGHT), (LIE_DOWN, SIT_UP))
_LEAST_BREATHS = (45.0, 14.0, 12.0)
_LEAST_SHARE = (0.25, 0.3, 0.4)
_SEATED = ((SIT_UP, LIE_DOWN), (SIT_UP, BED_EXIT), (BED_ENTRY, LIE_DOWN))  # the sleeper sits in between
_LONGEST_SITTING = 600 * FRAME_HZ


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
        kind: int | None = FOOT if foot > 0.75 * right else RIGHT
        if layout.alike(RIGHT, FOOT):
            kind = None
        if weight >= 0.999 * max(right, foot):
            two_legs = len(layout.roles) == 2
            likely = away if shift.change[WEIGHT] > 0 else leaving_from
            if not two_legs or _emptying_evidence(shifts, index, loads) + 1.6 * likely > 0:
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
    stop = min(shift.stop + reach, shifts[index + 1].first if index + 1 < len(shifts) else len(loads.stir))
    sides = loads.stir[first : shift.first + 1], loads.stir[shift.stop - 1 : stop]
    lighter, heavier = sides if shift.change[WEIGHT] > 0 else sides[::-1]
    left = np.clip(stillest(lighter, 0.4) / np.clip(stillest(heavier, 0.4), 1e-9, 1), 0.06, 1)
    return float(np.log(shift.size / 120) + np.log(0.3 / left))


def _least_size(shifts: Sequence[Shift], kinds: Sequence[int | None], kind: int) -> float:
    sizes = np.array(
        [abs(shift.change[kind]) for shift, its in zip(shifts, kinds, strict=True) if its == kind]
    )
    sizes = sizes[sizes >= _LEAST_BREATHS[kind]]
    usual = float(np.quantile(sizes, 0.7, method="lower")) if len(sizes) else 0.0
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
    false = {event for event in lone if event.shift and event.shift.vigour > 1.5 * event.shift.size}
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
    return _side(furthest, 0.15)


def lesser_events(loads: Loads, layout: Layout, taken: NDArray[np.bool_]) -> list[Event]:
    """Leg movements and other movements outside the `taken` frames. Scratching and coughs are left out."""
    events = []
    scratched_until = -np.inf
    for first, stop in humps(np.where(taken, 0, loads.stir), STIRRING, 0.12, bridge=4):
        stir = loads.stir[first:stop]
        strong = np.flatnonzero(stir > 0.1 * stir.max())
        first, stop = first + int(strong[0]), first + int(strong[-1]) + 1
        duration_s = (stop - first) / FRAME_HZ
        if duration_s < 0.6 or (duration_s < 1.1 and first - scratched_until < 2 * FRAME_HZ):
            continue  # a lone jolt, such as that of a hand dropping back
        if _like_scratching(first, stop, loads):
            scratched_until = stop
            continue
        amplitudes = np.linalg.norm(loads.sway[:, first:stop], axis=1)
        footward = layout.contrast(amplitudes, FOOT)
        # A kick is brief. What lasts longer must lie well down the bed, or it may be the hips.
        if footward is not None and footward > (0.15 if duration_s < 2.6 else 0.38):
            feet = Layout(tuple(np.array(layout.roles, object)[layout.patterns[FOOT] > 0]))
            side = _side(feet.contrast(amplitudes[layout.patterns[FOOT] > 0], RIGHT) or 0.0, 0.1)
            events.append(
                Event(
                    first=first,
                    stop=stop,
                    label=LEG_MOVEMENT,
                    confidence=min(0.35 + footward, 0.95),
                    details={"side": side} if side else {},
                )
            )
        elif duration_s > 2.6 or not _sudden(loads.shake[max(first - 4, 0) : stop]):
            events.append(Event(first=first, stop=stop, label=MOVEMENT))
    return events


def _like_scratching(first: int, stop: int, loads: Loads) -> bool:
    """Strokes keep a rhythm, go on for a while, and come with a limb held away from its resting place."""
    edge = 14
    load = loads.slow(first - edge, stop + edge)
    load -= np.linspace(0, 1, load.shape[1]) * load[:, -1:]
    held = np.sqrt(np.mean(np.median(load[:, edge:-edge], axis=1) ** 2))
    regular = loads.regularity(first, stop)
    return bool(regular + 0.08 * min(held, 4) + 0.02 * min((stop - first) / FRAME_HZ, 8) > 0.73)


def _sudden(shake: Values) -> bool:
    """A cough is at full strength at once; a limb takes longer."""
    onset = int(np.argmax(shake > 0.1 * shake.max()))
    return bool(shake[onset : onset + 3].max() > 0.75 * shake.max())


def _side(rightward: float, least: float) -> str:
    return "" if abs(rightward) < least else "right" if rightward > 0 else "left"
