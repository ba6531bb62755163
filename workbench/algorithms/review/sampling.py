"""What a stratified random sample of a night says of its scratching time.

What was watched counts as seen. The rest of a stratum is taken to hold the same share of scratching as its
sample (a ratio estimator), separately for the time that the track counted and the time that it did not, so
false and missed bouts never cancel in the range. Each share has Jeffreys limits, which stay open when the
sample holds no error, and the limits are combined in quadrature (the method of variance estimates recovery).

Arrays here have a row for the counted time and one for the rest, and a column for each item or stratum.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv

from workbench.algorithms.review.drawing import STRATA, Items
from workbench.model.guided import Stratum
from workbench.model.intervals import Spans, covered_s, intersect, subtract, total_s

Floats = NDArray[np.float64]

ANSWER_S = 2.0  # what an answer takes beyond the watching
# No sample of minutes can bound a rare event in hours of stillness. So until scratching is seen there, the
# range allows for this share of it, 3.6 s an hour, and assumes that more would have moved a sensor.
STILL_ALLOWANCE = 0.001
_STILL_EVERY = 16  # one item in so many tests that assumption
_TAIL = 0.025  # on each side of the 95 % range
_STILL = STRATA.index(Stratum.STILL)
_NOTHING_S = 1e-4


@dataclass(frozen=True, kw_only=True)
class Total:
    """Seconds of scratching, with the 95 % range."""

    tst_s: float
    low_s: float
    high_s: float


class Frame:
    """The items within the measured time. `counted` is what the track counted when they were drawn."""

    def __init__(self, items: Items, measured: Spans, counted: Spans) -> None:
        self.items = items
        self.parts = intersect(measured, counted), subtract(measured, counted)
        self.sizes_s = np.array([covered_s(items.spans, part) for part in self.parts])
        self.sizes_s[self.sizes_s < _NOTHING_S] = 0
        self.measured = self.sizes_s.any(axis=0)
        self.lengths_s = np.diff(items.spans)[:, 0]
        self.outside = subtract(measured, items.spans)  # as when a file was added since

    def seconds(self, spans: Spans, items: NDArray[np.bool_]) -> Floats:
        """How much of some spans lies in the chosen items of each stratum."""
        if not len(spans):
            return np.zeros((2, len(STRATA)))
        chosen, strata = self.items.spans[items], self.items.strata[items]
        each_s = (covered_s(chosen, intersect(part, spans)) for part in self.parts)
        return np.array([np.bincount(strata, seconds, len(STRATA)) for seconds in each_s], np.float64)

    def sums(self, values: NDArray[np.floating] | NDArray[np.bool_]) -> Floats:
        """Over the items of each stratum."""
        rows = [np.bincount(self.items.strata, row, len(STRATA)) for row in np.atleast_2d(values)]
        return np.array(rows if values.ndim > 1 else rows[0], np.float64)


@dataclass(frozen=True, kw_only=True, eq=False)
class Findings:
    scratching: Spans  # what the track counts now, which is the truth in the watched items
    watched: NDArray[np.bool_]  # for each item
    unclear: NDArray[np.bool_]  # items of which the person could not tell
    # Decisions made apart from the sample are no random draw. So they only bound what the rest can hold.
    confirmed: Spans
    denied: Spans


class Sample:
    def __init__(self, frame: Frame, findings: Findings) -> None:
        self._frame = frame
        seen, tried = findings.watched, findings.watched | findings.unclear
        self._waiting = frame.measured & ~tried
        self.items_tried = frame.sums(frame.measured & tried).astype(np.intp)  # for each stratum
        self.items_left = frame.sums(self._waiting).astype(np.intp)
        self._found_s = frame.seconds(findings.scratching, seen)
        self._seen_s = frame.sums(frame.sizes_s * seen)
        self._tried_s, self._n_tried = self._size(tried)
        self._untried_s, self._n_untried = self._size(~tried)
        self._unclear_s = (self._tried_s - self._seen_s).clip(0)
        self._least_s = frame.seconds(findings.confirmed, ~seen)
        self._most_s = self._untried_s + self._unclear_s - frame.seconds(findings.denied, ~seen)
        self._outside_counted_s = total_s(intersect(frame.outside, findings.scratching))

    def total(self) -> Total:
        unseen_s, below_s, above_s = self._unseen(self._n_tried)
        tst_s = float(self._found_s.sum() + unseen_s.sum())
        return Total(
            tst_s=tst_s + self._outside_counted_s,
            low_s=max(tst_s - float(np.linalg.norm(below_s)), 0.0),
            high_s=tst_s + float(np.linalg.norm(above_s)) + total_s(self._frame.outside),
        )

    def next_item(self) -> int | None:
        """The next in line of the stratum whose watching narrows the range most for the time it takes."""
        frame, left = self._frame, self.items_left
        if not left.any():
            return None
        now, then = (self._squared_width(self._n_tried + more) for more in (0, 1))
        costs_s = frame.sums(frame.lengths_s * self._waiting) / np.maximum(left, 1) + ANSWER_S
        gains = (now - then) / costs_s
        if self.items_tried[_STILL] < self.items_tried.sum() // _STILL_EVERY:
            gains[_STILL] = np.inf
        gains[self.items_tried == 0] = np.inf  # a first look at each, the doubtful ones first
        chosen = np.argmax(np.where(left > 0, gains, -np.inf))
        rows = np.flatnonzero(self._waiting & (frame.items.strata == chosen))
        return int(rows[frame.items.numbers[rows].argmin()])

    def _size(self, items: NDArray[np.bool_]) -> tuple[Floats, Floats]:
        """Their seconds, and Kish's effective number of them: unequal items are worth fewer."""
        sizes_s = self._frame.sizes_s * items
        sums_s = self._frame.sums(sizes_s)
        return sums_s, _ratio(sums_s**2, self._frame.sums(sizes_s**2))

    def _squared_width(self, n_tried: Floats) -> Floats:
        _, below_s, above_s = self._unseen(n_tried)
        return (below_s**2 + above_s**2).sum(axis=0)

    def _unseen(self, n_tried: Floats) -> tuple[Floats, Floats, Floats]:
        """The scratching that nobody saw, and how far below and above that its limits lie."""
        as_counted = np.array([[1.0], [0.0]])  # the track stands until something has been seen
        share = np.where(self._seen_s > 0, _ratio(self._found_s, self._seen_s), as_counted).clip(0, 1)
        # What could not be made out may be anything, so it counts against each limit in turn.
        least = _ratio(self._found_s, self._tried_s).clip(0, 1)
        most = _ratio(self._found_s + self._unclear_s, self._tried_s).clip(0, 1)
        # The untried items are themselves few and so vary, which this smaller count allows for.
        n = _ratio(n_tried * self._n_untried, n_tried + self._n_untried)
        low = np.minimum(betaincinv(n * least + 0.5, n * (1 - least) + 0.5, _TAIL), least)
        high = np.maximum(
            betaincinv(n * most + 0.5, n * (1 - most) + 0.5, 1 - _TAIL), np.maximum(most, share)
        )
        if self._found_s[:, _STILL].sum() < _NOTHING_S:
            high[1, _STILL] = min(high[1, _STILL], STILL_ALLOWANCE)
        unseen_s, low_s, high_s = (
            np.clip(seconds, self._least_s, np.maximum(self._most_s, self._least_s))
            for seconds in (
                (self._untried_s + self._unclear_s) * share,
                self._untried_s * low,
                self._untried_s * high + self._unclear_s,
            )
        )
        return unseen_s, unseen_s - low_s, high_s - unseen_s


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, out=np.zeros_like(above), where=below > 0)
