"""Shifts of weight between the legs: those that stay, and those that a scratching limb takes back."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.algorithms.movement.frames import FRAME_HZ
from workbench.algorithms.movement.legs import Layout, Values
from workbench.algorithms.movement.loads import ACTIVE, Loads
from workbench.model.intervals import true_runs, union

# Sizes are in breaths, speeds in breaths a second, and levels in resting heartbeats; see `loads`.
_MOVING_SPEED = 2.5
_LIMB_SIZE = 3.0
_LONGEST_HOLD = 120 * FRAME_HZ
_QUIET_LIMB_SIZE, _QUICK_LIMB_SIZE, _QUICK_S = 45.0, 70.0, 1.05
_VALLEY = 0.15  # of the peaks on both sides: a lower speed parts two shifts
_TAKEN_BACK = 0.55  # a return leaves less than this share of the reach
_BRIEF_HOLD = 30 * FRAME_HZ  # a limb that is back by then needs no strokes to show for it
_LIMB_AT_WORK, _TRUNK_AT_WORK = 0.9, 1.5  # levels between a reach and its return
_KEPT_UP = 0.7  # of the level at which the reach began
_FADING_SHIFTS = (3, 50)  # the fewest that tell, and enough


@dataclass(frozen=True, kw_only=True, eq=False)
class Shift:
    first: int
    stop: int
    step: Values  # of each leg's load
    change: Values  # of WEIGHT, RIGHT and FOOT
    onset_level: float  # how hard the bed shakes as the weight gets under way
    travel_s: float  # how long the shift would take at its top speed

    @property
    def size(self) -> float:
        return float(np.abs(self.change).max())

    @property
    def limb_like(self) -> bool:
        """A limb is light, and moves quietly or within a second. The trunk cannot."""
        return (self.size < _QUIET_LIMB_SIZE and self.onset_level < ACTIVE) or (
            self.size < _QUICK_LIMB_SIZE and self.travel_s < _QUICK_S
        )


def excursions(values: Values, floor: float, depth: float, bridge: int = 0) -> Iterator[tuple[int, int]]:
    """Runs above `floor`, cut at valleys lower than `depth` times the peaks on both sides."""
    for first, stop in union(true_runs(values > floor), bridge_s=bridge).astype(int).tolist():
        run = values[first:stop]
        rim = np.minimum(np.maximum.accumulate(run), np.maximum.accumulate(run[::-1])[::-1])
        valleys = [a + int(np.argmin(run[a:b])) for a, b in true_runs(run < depth * rim) if b - a > bridge]
        yield from ((first + a, first + b) for a, b in pairwise([0, *valleys, len(run)]))


def find_shifts(loads: Loads, layout: Layout) -> list[Shift]:
    shifts = (measure_shift(loads, layout, *run) for run in excursions(loads.speed, _MOVING_SPEED, _VALLEY))
    return [shift for shift in shifts if shift.size >= _LIMB_SIZE]


def measure_shift(loads: Loads, layout: Layout, first: int, stop: int) -> Shift:
    step = loads.slow(first - 1, stop + 1)[:, -1]
    speed = loads.speed[first:stop]
    done = np.cumsum(speed) / speed.sum()
    # Only the first half, so that the strokes which follow a quiet reach do not lend it their strength.
    early = slice(first + int(np.searchsorted(done, 0.1)), first + int(np.searchsorted(done, 0.5)) + 1)
    return Shift(
        first=first,
        stop=stop,
        step=step,
        change=layout.resolve_step(step),
        onset_level=float(np.median(loads.wide_level[early])),
        travel_s=float(speed.sum() / speed.max() / FRAME_HZ),
    )


def split_holds(shifts: list[Shift], loads: Loads) -> tuple[list[tuple[Shift, Shift]], list[Shift]]:
    """Pairs of a reach and its return, with a limb at work in between; and the shifts left over."""
    holds, others = [], []
    index = 0
    while index < len(shifts):
        back = _return_of(shifts, index, loads)
        if back is None:
            others.append(shifts[index])
            index += 1
        else:
            holds.append((shifts[index], shifts[back]))
            index = back + 1
    return holds, others


def _return_of(shifts: list[Shift], index: int, loads: Loads) -> int | None:
    reach = shifts[index]
    for later in range(index + 1, len(shifts)):
        back = shifts[later]
        if back.first - reach.stop > _LONGEST_HOLD or back.size > 2 * reach.size + _LIMB_SIZE:
            return None
        if np.linalg.norm(reach.change + back.change) < _TAKEN_BACK * np.linalg.norm(reach.change):
            return later if _at_work(reach, back, loads) else None
    return None


def _at_work(reach: Shift, back: Shift, loads: Loads) -> bool:
    """Two turnovers shake the bed and leave it still in between. Scratching does the opposite."""
    between = slice(max(reach.stop - 2, 0), back.first + 2)
    activity = np.maximum(loads.low_level[between], loads.wide_level[between])
    if reach.limb_like:
        return bool(np.median(activity) > _LIMB_AT_WORK or len(activity) < _BRIEF_HOLD)
    never_still = calmest_peak(loads.low_level[between]) > _TRUNK_AT_WORK
    return bool(never_still and np.median(loads.wide_level[between]) > _KEPT_UP * reach.onset_level)


def fading(loads: Loads) -> float:
    """The share of a moved load that is gone 3 s after the bed falls still: 0, unless a filter drains it."""
    shares: list[float] = []
    for first, stop in true_runs(loads.low_level > ACTIVE).tolist():
        if FRAME_HZ < stop - first < 8 * FRAME_HZ and len(shares) < _FADING_SHIFTS[1]:
            moved, later = loads.slow(first - 5, stop + 40)[:, [-31, -1]].T
            if np.mean(moved**2) > (4 * _LIMB_SIZE) ** 2:
                shares.append(1 - later @ moved / (moved @ moved))
    return float(np.median(shares)) if len(shares) >= _FADING_SHIFTS[0] else 0.0


def calmest_peak(low_level: Values, share: float = 0.0) -> float:
    """The peak of the calmest second, or of the second that is calmer than all but `share` of them."""
    peaks = np.sort(sliding_window_view(low_level, min(FRAME_HZ, len(low_level))).max(axis=1))
    return float(peaks[int(share * (len(peaks) - 1))])
