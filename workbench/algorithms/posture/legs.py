"""Posture from the turnovers that the bed's legs feel. Checked on simulated beds only.

The legs show each change of posture but never the posture itself. So the postures are the hidden states
of a Markov chain: two turnovers to the right, say, can only have begun on the left side.
"""

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.movement.labels import LIE_DOWN, SIT_UP, TURNOVER_LEFT, TURNOVERS
from workbench.algorithms.posture.labels import LEFT, RIGHT, SUPINE, UNKNOWN
from workbench.model.intervals import Spans, subtract, union
from workbench.model.period import BED_ENTRY, BED_EXIT
from workbench.model.segments import Segment, Segments
from workbench.model.signal import Series

Floats = NDArray[np.float64]

_STATES = (LEFT, SUPINE, RIGHT)
# Assumed, not measured. From sitting one lies back, and a roll to the side then shows as a turnover.
_AT_FIRST, _ON_LYING_DOWN = np.array([0.2, 0.6, 0.2]), np.array([0.1, 0.8, 0.1])
_SLIP = 0.02  # the chance that an event was missed or misread, and that any posture follows
_HALF_TURNS = 0.2  # the share of turnovers that go from one side straight to the other
_SHIFT_SPREAD = 0.3  # of the logarithm of the shift of weight, about one or two usual shifts
_LEAST_CHANCE = 0.7
_LONGEST_GAP_S = 10.0  # a turnover could hide in a longer one
_GAP = "gap"


def leg_postures(movements: Segments, across: Series | None, recorded: Spans) -> list[Segment]:
    """`across` is the centre of gravity, P_rl. Time spent turning, sitting or away is `unknown`."""
    if not len(recorded):
        return []
    changes = (*TURNOVERS, SIT_UP, LIE_DOWN, BED_EXIT, BED_ENTRY)
    events = list(movements.where(np.any([movements.labelled(label) for label in changes], axis=0)))
    extent_s = float(recorded[0, 0]), float(recorded[-1, 1])
    gaps = subtract(extent_s, union(recorded, bridge_s=_LONGEST_GAP_S))
    events = sorted(
        events + [Segment(first_s, last_s, _GAP) for first_s, last_s in gaps.tolist()],
        key=lambda event: event.start_s,
    )
    chances = _posteriors(_transitions(events, across))
    found = []
    for before, after, chance in zip([None, *events], [*events, None], chances, strict=True):
        start_s, end_s = before.end_s if before else extent_s[0], after.start_s if after else extent_s[1]
        is_up = (before and before.label in (SIT_UP, BED_EXIT)) or (
            after and after.label in (LIE_DOWN, BED_ENTRY)
        )
        if not is_up and end_s > start_s and chance.max() >= _LEAST_CHANCE:
            label = _STATES[int(chance.argmax())]
            found.append(Segment(start_s, end_s, label, confidence=round(float(chance.max()), 2)))
    rest = subtract(extent_s, [(each.start_s, each.end_s) for each in found])
    return found + [Segment(start_s, end_s, UNKNOWN) for start_s, end_s in rest.tolist()]


def _transitions(events: list[Segment], across: Series | None) -> list[Floats]:
    """For each event, its likelihood by the postures before (rows) and after it."""
    shifts = np.array([_shift(event, across) if event.label in TURNOVERS else np.nan for event in events])
    usual = np.nanmedian(shifts) if np.isfinite(shifts).any() else np.nan
    matrices = []
    for event, shift in zip(events, shifts, strict=True):
        if event.label not in TURNOVERS:
            matrices.append(np.tile(_AT_FIRST if event.label == _GAP else _ON_LYING_DOWN, (3, 1)))
            continue
        odds = np.array([1 - _HALF_TURNS, _HALF_TURNS])
        if np.isfinite(shift):
            odds *= np.exp(-0.5 * (np.log(np.clip(shift / usual, 1, 2) / [1, 2]) / _SHIFT_SPREAD) ** 2)
        quarter, half = odds / odds.sum()
        rightward = np.array([[0, quarter, half], [0, 0, quarter], [0, 0, 0]])
        # From the back either direction is open; from a side, only one.
        rightward[1] /= 2
        matrices.append((rightward[::-1, ::-1] if event.label == TURNOVER_LEFT else rightward) + _SLIP / 3)
    return matrices


def _shift(turnover: Segment, across: Series | None) -> float:
    """How far it moved the centre of gravity; NaN where the lane does not show that."""
    if across is None:
        return np.nan
    ends_s = np.array([turnover.start_s - 1, turnover.end_s + 1])
    ends = ((ends_s - across.start_s) * across.rate_hz).astype(int).clip(0, len(across.values) - 1)
    return float(abs(np.diff(across.values[ends])[0])) or np.nan


def _posteriors(transitions: list[Floats]) -> Floats:
    """(events + 1, states), by the forward–backward algorithm."""
    forward, backward = [_AT_FIRST], [np.ones(3)]
    for ahead, behind in zip(transitions, reversed(transitions), strict=True):
        forward.append(forward[-1] @ ahead / (forward[-1] @ ahead).sum())
        backward.append(behind @ backward[-1] / (behind @ backward[-1]).sum())
    joint = np.array(forward) * np.array(backward[::-1])
    return joint / joint.sum(axis=1, keepdims=True)
