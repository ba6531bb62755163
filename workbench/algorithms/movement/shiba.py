"""The turnover classifier of Shiba, Kobayashi, Kaburagi and Kurihara (2017), as published."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.blocks import aligned
from workbench.model.errors import InputError
from workbench.model.intervals import Spans
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Signal

PERIOD_S = 30.0
_RATE_HZ = 100.0  # the paper's
_MOST_MISSING = 5  # samples, as at the very end of a slower recording

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Scores:
    """Percentages; None where there is no period of the kind that a figure needs."""

    turnovers: int
    others: int
    accuracy: float | None
    sensitivity: float | None
    specificity: float | None

    @classmethod
    def of(cls, said: Flags, turned: Flags) -> "Scores":
        def percent(right: Flags) -> float | None:
            return 100 * float(right.mean()) if len(right) else None

        counts = int(turned.sum()), int((~turned).sum())
        return cls(*counts, percent(said == turned), percent(said[turned]), percent(~said[~turned]))


def features(
    right: Signal, left: Signal, periods: Spans, *, remove_offset: bool = False, progress: Progress = SILENT
) -> Floats:
    """C_M = max C − min C of each period, with C = cumsum(x_R − x_L); NaN where readings are missing.

    C is divided by the rate, so C_M is in the signal's unit × s. The paper does not `remove_offset`.
    """
    right, left = aligned([right, left], _RATE_HZ)

    def difference(start_s: float, end_s: float) -> Floats:
        first, stop = right.index_at(start_s), max(right.index_at(end_s), right.index_at(start_s) + 1)
        values = right.read(first, stop).astype(np.float64) - left.read(first, stop)
        known = values[np.isfinite(values)]
        return known if len(known) and len(values) - len(known) <= _MOST_MISSING else values

    offset = 0.0
    if remove_offset and len(periods):
        # From a sample of the recording's half-minutes, most of which hold no lasting shift.
        starts_s = np.arange(right.start_s, right.end_s, PERIOD_S)
        spread = starts_s[:: len(starts_s) // 200 + 1]
        means = np.array([difference(at_s, min(at_s + PERIOD_S, right.end_s)).mean() for at_s in spread])
        offset = float(np.median(means[np.isfinite(means)])) if np.isfinite(means).any() else 0.0
    values = np.empty(len(periods))
    for row, (start_s, end_s) in enumerate(periods):
        progress.update(row / len(periods))
        values[row] = np.ptp(np.cumsum(difference(start_s, end_s) - offset)) / _RATE_HZ
    return values


def learn_threshold(c_m: Floats, turned: Flags) -> float:
    """Midway between the largest C_M without a turnover and the smallest with one."""
    if turned.all() or not turned.any():
        missing = "without" if turned.any() else "with"
        raise InputError(f"A threshold cannot be learned, since there is no period {missing} a turnover.")
    return float(c_m[~turned].max() + c_m[turned].min()) / 2


def held_out_thresholds(c_m: Floats, turned: Flags, subjects: Sequence[str]) -> dict[str, float]:
    """For each subject, the threshold learned from all the others."""
    owners, thresholds = np.array(subjects, object), {}
    for subject in dict.fromkeys(subjects):
        others = owners != subject
        try:
            thresholds[subject] = learn_threshold(c_m[others], turned[others])
        except InputError as error:
            raise InputError(f"With '{subject}' left out: {error} Add a subject who has both.") from error
    return thresholds
