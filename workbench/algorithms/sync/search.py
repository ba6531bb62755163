"""Finding roughly where one recording's movements lie in another's.

Short, busy stretches of the source each propose a few places. Through each place every drift is tried
on the whole recording. The wrong proposals show how well chance alone can do.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.blocks import filtered, moving_mean
from workbench.algorithms.sync.activity import RATE_HZ, VIGOROUS
from workbench.algorithms.sync.lines import Doubles
from workbench.model.progress import Progress
from workbench.model.signal import Samples, Signal
from workbench.model.source import Clock

MAX_DRIFT_PPM = 5000.0  # a crystal is good to 100; a wrongly stated rate such as 29.97 for 30 is 1,000
_STEP = 5
_RATE_HZ = RATE_HZ / _STEP
_EDGE_S = 0.25  # sensors agree on a movement's start to about this
_SEED_S = 60.0  # holds several movements, and the greatest drift smears it by only an edge
_MAX_SEEDS = 16
_PLACES = 3  # for each seed: anywhere, and again near where the source lies now
_NEAR_S = 900.0  # how far a device's clock is usually set wrong
_MAX_POINTS = 3000
_DISTINCT_S = 1.5  # clocks nearer than this are one candidate, which refining settles


@dataclass(frozen=True, kw_only=True)
class Found:
    clock: Clock
    score: float  # in standard deviations of chance
    rival: Clock | None  # the best clock that puts the movements somewhere else
    rival_score: float


def edges_of(activity: Signal, width_s: float, ceiling: float = np.inf) -> Samples:
    """Where movement starts (positive) and stops (negative); 0 where nothing is known."""
    reach = round(3 * width_s * RATE_HZ)
    places = np.arange(-reach, reach + 1) / (width_s * RATE_HZ)
    taps = -places * np.exp(-(places**2) / 2)
    level = np.minimum(activity.read(0, activity.n_samples), ceiling)
    return np.nan_to_num(filtered(level, taps / np.abs(taps).sum()))


def search(reference: Signal, source: Signal, now: Clock, progress: Progress) -> Found | None:
    """`reference` is activity on the session clock, `source` on its own. None where either never moves."""
    theirs, ours = (edges_of(each, _EDGE_S, VIGOROUS)[::_STEP] for each in (reference, source))
    if not (theirs.any() and ours.any()):
        return None
    rows = np.sort(np.argsort(-np.abs(ours))[:_MAX_POINTS])
    points = _Points(source.start_s + rows / _RATE_HZ, ours[rows], theirs, reference.start_s)
    pivots = _pivots(theirs, ours, (now.offset_s + source.start_s - reference.start_s) * _RATE_HZ)
    tried: list[tuple[float, Clock]] = []
    for number, (our_row, their_row) in enumerate(pivots):
        progress.update(number / len(pivots))
        own_s, session_s = source.start_s + our_row / _RATE_HZ, reference.start_s + their_row / _RATE_HZ
        if not any(abs(clock.to_session(own_s) - session_s) < 0.3 for _, clock in tried):
            tried.append(points.best_through(own_s, session_s))
    if not tried:
        return None
    score, clock = max(tried, key=lambda item: item[0])
    spread, beside = points.chance(clock)
    rivals = [item for item in [*tried, beside] if points.apart(item[1], clock)]
    rival_score, rival = max(rivals, key=lambda item: item[0], default=(0.0, None))
    return Found(clock=clock, score=score / spread, rival=rival, rival_score=rival_score / spread)


def _pivots(theirs: Samples, ours: Samples, expected: float) -> list[tuple[int, int]]:
    """Pairs of rows, ours and theirs, that may be the same moment."""
    size = min(round(_SEED_S * _RATE_HZ), len(ours))
    n_fft = 1 << (len(theirs) + 2 * size).bit_length()
    padded = np.pad(theirs, size)
    spectrum = np.fft.rfft(padded, n_fft)
    sums = np.r_[0, np.cumsum(padded.astype(float) ** 2)]
    energy = sums[size:] - sums[:-size]
    norm = np.sqrt(energy + 0.1 * energy.max())
    busy = moving_mean(np.pad(ours**2, size), size)[size:-size]
    pivots = []
    for centre in _peaks(busy, _MAX_SEEDS, size // 2):
        first = min(max(centre - size // 2, 0), len(ours) - size)
        seed = ours[first : first + size]
        match = np.fft.irfft(spectrum * np.fft.rfft(seed, n_fft).conj(), n_fft)[: len(norm)] / norm
        is_near = np.abs(np.arange(len(match)) - size - first - expected) < _NEAR_S * _RATE_HZ
        middle = round(float(np.average(np.arange(size), weights=seed**2 + 1e-30)))
        apart = round(_DISTINCT_S * _RATE_HZ)
        places = dict.fromkeys(_peaks(match, _PLACES, apart) + _peaks(match * is_near, _PLACES, apart))
        pivots += [(first + middle, place - size + middle) for place in places]
    return pivots


def _peaks(values: NDArray[np.floating], count: int, apart: int) -> list[int]:
    values = values.copy()
    rows: list[int] = []
    while len(rows) < count and values[row := int(np.argmax(values))] > 0:
        rows.append(row)
        values[max(row - apart, 0) : row + apart + 1] = 0
    return rows


@dataclass(frozen=True, eq=False)
class _Points:
    """The source's strongest edges, to be looked up among the reference's."""

    own_s: Doubles
    weights: Samples
    theirs: Samples
    their_start_s: float

    def best_through(self, own_s: float, session_s: float) -> tuple[float, Clock]:
        reach_s = max(float(np.abs(self.own_s - own_s).max()), 1.0)
        n_steps = int(MAX_DRIFT_PPM * 1e-6 * reach_s / (2 * _EDGE_S))
        stretches = 1 + np.arange(-n_steps, n_steps + 1) * 2 * _EDGE_S / reach_s
        stretch = stretches[np.argmax(self._scores(session_s - own_s * stretches, stretches))]
        # The pivot itself is known only to a sample or two.
        shifts_s, turns_s = (each.ravel() for each in np.mgrid[-2:3, -2:3] * _EDGE_S / 2)
        stretches = stretch + turns_s / reach_s * (n_steps > 0)
        return self._best(session_s + shifts_s - own_s * stretches, stretches)[1]

    def chance(self, clock: Clock) -> tuple[float, tuple[float, Clock]]:
        """The spread of the score over wrong offsets nearby, and the best of them."""
        shifts_s = np.arange(_DISTINCT_S + _EDGE_S, 120, 1 / _RATE_HZ)
        offsets_s = clock.offset_s + np.r_[-shifts_s, shifts_s]
        scores, best = self._best(offsets_s, np.full(len(offsets_s), clock.stretch))
        return float(np.sqrt(np.mean(scores[scores != 0] ** 2))) if scores.any() else np.inf, best

    def apart(self, one: Clock, other: Clock) -> bool:
        """Whether two clocks put most of the movement in different places."""
        is_far = np.abs(one.to_session(self.own_s) - other.to_session(self.own_s)) > _DISTINCT_S
        return bool(np.average(is_far, weights=self.weights**2) > 0.9)

    def _best(self, offsets_s: Doubles, stretches: Doubles) -> tuple[Doubles, tuple[float, Clock]]:
        scores = self._scores(offsets_s, stretches)
        row = int(np.argmax(scores))
        return scores, (float(scores[row]), Clock(float(offsets_s[row]), float(stretches[row] - 1) * 1e6))

    def _scores(self, offsets_s: Doubles, stretches: Doubles) -> Doubles:
        padded = np.pad(self.theirs, 1)
        scores = np.empty(len(offsets_s))
        for first in range(0, len(scores), 32):
            some = slice(first, first + 32)
            rows = np.outer(stretches[some] * _RATE_HZ, self.own_s)
            rows += (offsets_s[some, None] - self.their_start_s) * _RATE_HZ + 1.5
            scores[some] = padded.take(rows.astype(np.intp), mode="clip") @ self.weights
        return scores
