"""P_rl and P_fh: where the centre of gravity lies, across and along the bed."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.blocks import moving_mean
from workbench.algorithms.movement.events import Event
from workbench.algorithms.movement.frames import FRAME_HZ
from workbench.algorithms.movement.labels import LIE_DOWN, SIT_UP, TURNOVERS
from workbench.algorithms.movement.legs import FOOT, RIGHT, WEIGHT, Layout
from workbench.algorithms.movement.loads import Loads
from workbench.model.intervals import true_runs
from workbench.model.period import BED_ENTRY, BED_EXIT
from workbench.model.signal import Samples

LANE_HZ = 5
_ANCHOR_TURNS = 15
_FILTER_EDGE = 12  # frames at either end of a recording that the filters cannot fill
# The share of the body's weight by which an event changes one leg's load. Only the first is exact.
_WEIGHINGS = (
    ((BED_EXIT, BED_ENTRY), WEIGHT, 0.25),
    (TURNOVERS, RIGHT, 0.09),
    ((SIT_UP, LIE_DOWN), FOOT, 0.055),
)


def steady_centre(
    loads: Loads, layout: Layout, events: Sequence[Event], passing: NDArray[np.intp], away: NDArray[np.bool_]
) -> tuple[Samples, Samples]:
    """P_rl and P_fh at LANE_HZ, integrated only while something moves, so that no offset can add up.

    A change of posture leaves a step. Whatever moves during the `passing` frames comes back.
    """
    levels = _levels(events, layout)
    lanes = np.zeros((2, len(away)), np.float32)
    postures = [event for event in events if event.shift]
    stops = [*(event.first for event in postures[1:]), len(away)]
    for event, until, (before, after) in zip(postures, stops, pairwise(levels), strict=False):
        lanes[:, event.first : event.stop] = before[:, None] + _path(
            loads, layout, event.first, event.stop, after - before
        )
        lanes[:, event.stop : until] = after[:, None]
    for first, stop in passing:
        lanes[:, first:stop] += _path(loads, layout, first, stop, np.zeros(2))
    lanes[:, away] = np.nan
    for first, stop in true_runs(~loads.known):
        if stop - first > _FILTER_EDGE:
            lanes[:, first:stop] = np.nan
    # The papers take the difference of two legs, which is twice what a shift adds to one.
    right, foot = lanes[:, :: FRAME_HZ // LANE_HZ] * np.float32(2 * loads.breath)
    return right, foot


def body_weight(events: Sequence[Event], loads: Loads) -> tuple[float, bool] | None:
    """The whole body's load in the lanes' unit, and whether it was measured as the sleeper came or went."""
    for labels, kind, per_leg in _WEIGHINGS:
        sizes = [abs(event.shift.change[kind]) for event in events if event.shift and event.label in labels]
        if sizes:
            return float(np.median(sizes)) * loads.breath / per_leg, kind == WEIGHT
    return None


def _levels(events: Sequence[Event], layout: Layout) -> NDArray[np.float64]:
    """The place before the first change of posture and after each, as (n + 1, 2)."""
    levels = [np.zeros(2)]
    turned = [0]
    for event in events:
        if event.shift is None:
            continue
        right, foot = levels[-1] + event.shift.change[[RIGHT, FOOT]]
        if event.label in (BED_EXIT, BED_ENTRY) and len(layout.roles) == 2:
            right, foot = levels[-1]
        elif event.label in (LIE_DOWN, *TURNOVERS):
            foot = 0.0  # a lying body cannot travel along the bed
        elif event.label == SIT_UP:
            foot = event.shift.change[FOOT]
        levels.append(np.array([right, foot]))
        turned.append(turned[-1] + (event.label in TURNOVERS))
    places = np.array(levels)
    if turned[-1] > _ANCHOR_TURNS:
        # Nor can it travel sideways for ever: small errors in many steps are taken out of their sum.
        after_turns = places[np.searchsorted(turned, np.arange(turned[-1] + 1)), 0]
        reach = _ANCHOR_TURNS // 2
        creep = np.pad(moving_mean(after_turns, _ANCHOR_TURNS)[reach:-reach], reach, mode="edge")
        places[:, 0] -= (creep - creep[0])[turned]
    return places


def _path(
    loads: Loads, layout: Layout, first: int, stop: int, end: NDArray[np.float64]
) -> NDArray[np.float64]:
    path = layout.resolve(loads.slow(first, stop))[[RIGHT, FOOT]]
    return path + (end - path[:, -1])[:, None] * np.linspace(0, 1, stop - first)
