"""Periods of rest, and which of them is each day's sleep opportunity."""

import itertools

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.sleep.activity import EPOCH_S
from workbench.model.intervals import Spans, as_spans

DAY_S = 86_400.0
# Of the seconds, those with movement. It put the rests' ends nearest to those of the laboratory's nights.
_RESTING_SHARE = 0.12
_ABSENT = -0.5  # an hour of non-wear parts two rests half as firmly as an hour on one's feet
_LONGEST_REST_S = 14 * 3600
_SHORTEST_REST_S = 20 * 60
# The middles of two days' main rests lie farther apart than this, and a nap's lies nearer to one of them.
_SAME_DAY_S = 14 * 3600.0


def rest_periods(moving_share: NDArray[np.floating]) -> NDArray[np.intp]:
    """The [first, stop) epochs of each stretch in which rest outweighs activity. NaN is absence.

    Each is a maximum-sum run, so a spell out of bed is bridged if the rest on either side is longer.
    """
    from scipy.ndimage import minimum_filter1d

    gains = np.nan_to_num((1 - moving_share / _RESTING_SHARE).clip(-1, 1), nan=_ABSENT)
    total, reach = np.r_[0.0, np.cumsum(gains)], _LONGEST_REST_S // EPOCH_S
    found: list[tuple[int, int]] = []
    waiting = [(0, len(gains))]
    while waiting:
        low, high = waiting.pop()
        sums = total[low : high + 1]
        best = sums - minimum_filter1d(sums, reach + 1, mode="nearest", origin=reach // 2)
        stop = int(np.argmax(best))
        # A short recording still has its one rest.
        if best[stop] > (_SHORTEST_REST_S / EPOCH_S if found else 0):
            earliest = max(stop - reach, 0)
            first = earliest + int(np.argmin(sums[earliest:stop]))
            found.append((low + first, low + stop))
            waiting += [(low, low + first), (low + stop, high)]
    return np.array(sorted(found), np.intp).reshape(-1, 2)


def main_rests(rests: Spans, stated: Spans | None = None) -> Spans:
    """Each day's longest rest, at whatever hour. The `stated` ones, from a diary, stand for their days."""
    kept = [] if stated is None else stated.tolist()
    for start_s, end_s in sorted(rests.tolist(), key=lambda rest: rest[0] - rest[1]):
        if all(
            abs(start_s + end_s - sum(other)) / 2 > _SAME_DAY_S and (end_s <= other[0] or start_s >= other[1])
            for other in kept
        ):
            kept.append([start_s, end_s])
    return as_spans(sorted(kept))


def missing_middles_s(opportunities: Spans, extent_s: tuple[float, float]) -> list[float]:
    """For each day without a sleep opportunity, when its middle was due by the days around it."""
    start_s, end_s = extent_s
    middles_s = opportunities.mean(axis=1).tolist()
    if not middles_s:
        days = max(round((end_s - start_s) / DAY_S), 1)
        return (start_s + (np.arange(days) + 0.5) * (end_s - start_s) / days).tolist()
    due_s = [
        *np.arange(middles_s[0] - DAY_S, start_s, -DAY_S),
        *np.arange(middles_s[-1] + DAY_S, end_s, DAY_S),
    ]
    for before_s, after_s in itertools.pairwise(middles_s):
        due_s += list(np.linspace(before_s, after_s, round((after_s - before_s) / DAY_S) + 1)[1:-1])
    return sorted(map(float, due_s))
