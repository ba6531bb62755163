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
from workbench.model.intervals import Spans, intersect, overlapping_pairs, subtract, total_s, union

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
    """The items within the measured time. `counted` is what the track counted when they were drawn.

    All that does not depend on the answers is worked out here, once, for the estimate follows every key.
    """

    def __init__(self, items: Items, measured: Spans, counted: Spans) -> None:
        self.items = items
        self.lengths_s = np.diff(items.spans)[:, 0]
        self.outside = subtract(measured, items.spans)  # as when a file was added since
        # A cell is a stretch of one item that lies wholly in the counted time, or wholly in the rest.
        cells, owners, rows = [], [], []
        for row, part in enumerate((intersect(measured, counted), subtract(measured, counted))):
            in_items, in_part = overlapping_pairs(items.spans, part)
            cells.append(_shared(items.spans[in_items], part[in_part]))
            owners.append(in_items)
            rows.append(np.full(len(in_items), row))
        spans = np.vstack(cells)
        order = np.argsort(spans[:, 0])
        order = order[np.diff(spans[order])[:, 0] > _NOTHING_S]
        self._cells, self._owners = spans[order], np.concatenate(owners)[order]
        self._rows = np.concatenate(rows)[order]
        self.sizes_s = np.zeros((2, len(items.spans)))
        np.add.at(self.sizes_s, (self._rows, self._owners), np.diff(self._cells)[:, 0])
        self.measured = np.asarray(self.sizes_s.any(axis=0))
        self.queue = np.flatnonzero(self.measured)[np.argsort(items.numbers[self.measured])]
        self.whole = self.tally(self.measured)

    def tally(self, chosen: NDArray[np.bool_]) -> "Tally":
        places = np.flatnonzero(chosen & self.measured)
        strata, sizes_s = self.items.strata[places], self.sizes_s[:, places]
        columns = (np.ones(len(places)), self.lengths_s[places], *sizes_s, *sizes_s**2)
        sums = np.array([np.bincount(strata, column, len(STRATA)) for column in columns], np.float64)
        return Tally(sums)

    def seconds(self, spans: Spans, chosen: NDArray[np.bool_]) -> Floats:
        """How much of some spans lies in the chosen items of each stratum."""
        spans = union(spans)
        in_spans, cells = overlapping_pairs(spans, self._cells)
        owners = self._owners[cells]
        shared_s = np.diff(_shared(spans[in_spans], self._cells[cells]))[:, 0] * chosen[owners]
        places = self._rows[cells] * len(STRATA) + self.items.strata[owners]
        return np.bincount(places, shared_s, 2 * len(STRATA)).astype(np.float64).reshape(2, -1)


class Tally:
    """Sums over some of the items of each stratum."""

    def __init__(self, sums: Floats) -> None:
        self._sums = sums = np.where(sums[0] > 0.5, sums, 0)
        self.count, self.lengths_s = sums[0].round().astype(np.intp), sums[1]
        self.sizes_s = np.where(sums[2:4] > _NOTHING_S, sums[2:4], 0)
        self.effective = _ratio(self.sizes_s**2, sums[4:6])  # Kish's number: unequal items are worth fewer

    def __sub__(self, other: "Tally") -> "Tally":
        return Tally(self._sums - other._sums)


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
        self._frame, self._done = frame, findings.watched | findings.unclear
        self.tried = frame.tally(self._done)
        self.untried = frame.whole - self.tried
        self._found_s = frame.seconds(findings.scratching, findings.watched)
        self._seen_s = (frame.tally(findings.watched) if findings.unclear.any() else self.tried).sizes_s
        self._unclear_s = (self.tried.sizes_s - self._seen_s).clip(0)
        self._least_s = frame.seconds(findings.confirmed, ~findings.watched)
        denied_s = frame.seconds(findings.denied, ~findings.watched)
        self._most_s = np.maximum(self.untried.sizes_s + self._unclear_s - denied_s, self._least_s)
        self._outside_s = self._outside_counted_s = 0.0
        if len(frame.outside):
            self._outside_s = total_s(frame.outside)
            self._outside_counted_s = total_s(intersect(frame.outside, findings.scratching))
        self._now = self._unseen(self.tried.effective)

    def total(self) -> Total:
        unseen_s, below_s, above_s = self._now
        tst_s = float(self._found_s.sum() + unseen_s.sum())
        return Total(
            tst_s=tst_s + self._outside_counted_s,
            low_s=max(tst_s - float(np.linalg.norm(below_s)), 0.0),
            high_s=tst_s + float(np.linalg.norm(above_s)) + self._outside_s,
        )

    def next_item(self) -> int | None:
        """The next in line of the stratum whose watching narrows the range most for the time it takes."""
        frame, tried, left = self._frame, self.tried.count, self.untried.count
        if not left.any():
            return None
        now, then = (
            (below_s**2 + above_s**2).sum(axis=0)
            for _, below_s, above_s in (self._now, self._unseen(self.tried.effective + 1))
        )
        gains = (now - then) / (self.untried.lengths_s / np.maximum(left, 1) + ANSWER_S)
        if tried[_STILL] < tried.sum() // _STILL_EVERY:
            gains[_STILL] = np.inf
        gains[tried == 0] = np.inf  # a first look at each, the doubtful ones first
        chosen = np.argmax(np.where(left > 0, gains, -np.inf))
        queue = frame.queue[frame.whole.count[:chosen].sum() :]
        return int(queue[self._done[queue].argmin()])

    def _unseen(self, n_tried: Floats) -> tuple[Floats, Floats, Floats]:
        """The scratching that nobody saw, and how far below and above that its limits lie."""
        as_counted = np.array([[1.0], [0.0]])  # the track stands until something has been seen
        share = np.where(self._seen_s > 0, _ratio(self._found_s, self._seen_s), as_counted).clip(0, 1)
        # What could not be made out may be anything, so it counts against each limit in turn.
        least = _ratio(self._found_s, self.tried.sizes_s).clip(0, 1)
        most = _ratio(self._found_s + self._unclear_s, self.tried.sizes_s).clip(0, 1)
        # The untried items are themselves few and so vary, which this smaller count allows for.
        n = _ratio(n_tried * self.untried.effective, n_tried + self.untried.effective)
        low = np.minimum(betaincinv(n * least + 0.5, n * (1 - least) + 0.5, _TAIL), least)
        high = np.maximum(
            betaincinv(n * most + 0.5, n * (1 - most) + 0.5, 1 - _TAIL), np.maximum(most, share)
        )
        if self._found_s[:, _STILL].sum() < _NOTHING_S:
            high[1, _STILL] = min(high[1, _STILL], STILL_ALLOWANCE)
        unseen_s, low_s, high_s = (
            np.clip(seconds, self._least_s, self._most_s)
            for seconds in (
                (self.untried.sizes_s + self._unclear_s) * share,
                self.untried.sizes_s * low,
                self.untried.sizes_s * high + self._unclear_s,
            )
        )
        return unseen_s, unseen_s - low_s, high_s - unseen_s


def _shared(a: Spans, b: Spans) -> Spans:
    return np.column_stack([np.maximum(a[:, 0], b[:, 0]), np.minimum(a[:, 1], b[:, 1])])


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, out=np.zeros_like(above), where=below > 0)
