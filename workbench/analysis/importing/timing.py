"""Fits the times of a stream of samples to a `Timebase` with as few runs as the truth allows.

Every sample ends up within about half a step of its own timestamp (within one tick, where the clock is
coarser than the sampling). Chunks of a fixed size are fitted, so the result does not depend on the blocks.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from workbench.model.errors import InputError
from workbench.model.progress import Progress
from workbench.model.timebase import Timebase

Floats = NDArray[np.float64]

MIN_RATE_HZ, MAX_RATE_HZ = 1e-5, 1e8
MAX_SPAN_S = 100 * 86_400.0
_CHUNK = 1 << 16
_MAX_SETBACKS = 20
_STEADY_RUN = 50  # samples; shorter runs say little about the device's rate


@dataclass(frozen=True)
class _Pace:
    step_s: float  # typical
    median_step_s: float
    tolerance_s: float  # how far a timestamp may lie from its run
    gap_s: float  # a longer step always starts a new run
    coarse: bool  # several samples share each timestamp


def _pace_of(times_s: Floats) -> _Pace | None:
    steps_s = np.diff(times_s)
    ticks_s = steps_s[steps_s > 0]
    if not len(ticks_s):
        return None
    median_s, tick_s = float(np.median(steps_s)), float(np.median(ticks_s))
    repeats = len(steps_s) / len(ticks_s)
    lag = max(min(round(32 * repeats), len(times_s) // 8), 1)
    step_s = float(np.median(times_s[lag:] - times_s[:-lag])) / lag or tick_s / repeats
    if median_s < step_s / 2:
        # Samples stamped in bunches: by a slow clock, or as each radio packet arrived.
        bunch_s = float(np.median(steps_s[steps_s >= min(step_s, steps_s.max())]))
        return _Pace(step_s, step_s, 0.75 * bunch_s, 2.5 * bunch_s, repeats > 1.5)
    spread_s = float(np.quantile(np.abs(steps_s - median_s), 0.75))
    tolerance_s = 0.55 * tick_s if repeats > 1.001 else 0.45 * step_s
    return _Pace(step_s, median_s, tolerance_s, 1.5 * median_s + 3 * spread_s, False)


def _latest_pace(times_s: Floats) -> _Pace | None:
    """Times written to six digits grow coarser as the night goes on, while the sampling stays as it was."""
    pace, tail_s = _pace_of(times_s), times_s[-len(times_s) // 16 :]
    tail = _pace_of(tail_s)
    if pace and tail and tail.coarse and tail.gap_s > 2 * pace.gap_s:
        steady = abs(np.ptp(tail_s) / len(tail_s) / pace.step_s - 1) < 0.3
        return replace(tail, step_s=pace.step_s, median_step_s=pace.step_s) if steady else pace
    return pace


def _spread(times_s: Floats, pace: _Pace) -> Floats:
    """A slow clock shows the tick that last passed, so the samples that share a stamp fill its tick."""
    first = np.flatnonzero(np.diff(times_s, prepend=-np.inf))
    counts, ticks_s = np.diff(first, append=len(times_s)), np.diff(times_s[first], append=np.inf)
    gaps = ticks_s[:-1] > pace.gap_s
    ends, begins = np.r_[gaps, True], np.r_[True, gaps]
    whole = ~(begins | ends)
    step_s = ticks_s[whole].sum() / counts[whole].sum() if whole.any() else pace.step_s
    # A stretch starts and stops part of the way through a tick.
    steps_s = np.minimum(ticks_s / counts, step_s)
    late_s = np.where(begins & ~ends, ticks_s - counts * steps_s, 0.0)
    within = np.arange(len(times_s)) - np.repeat(first, counts)
    return times_s + np.repeat(late_s, counts) + within * np.repeat(steps_s, counts)


def _fit(times_s: Floats, first: NDArray[np.intp], step_s: float) -> tuple[Floats, Floats, Floats]:
    """A least-squares line for each piece: its start, its step, and how far off each timestamp is."""
    counts = np.diff(first, append=len(times_s))

    def spread(per_piece: NDArray[np.generic]) -> Floats:
        return np.asarray(per_piece if len(first) == 1 else np.repeat(per_piece, counts), np.float64)

    middle = (counts - 1) / 2
    x = np.arange(len(times_s), dtype=np.float64) - spread(first + middle)
    y = times_s - spread(times_s[first])
    mean_s = np.add.reduceat(y, first) / counts
    steps_s = np.add.reduceat(x * y, first) / np.maximum(counts * (counts**2 - 1.0) / 12, 0.5)
    steps_s = np.where(steps_s > step_s / 4, steps_s, step_s)
    y -= x * spread(steps_s)
    y -= spread(mean_s)
    return times_s[first] + mean_s - middle * steps_s, steps_s, np.abs(y, out=y)


def _pieces(times_s: Floats, pace: _Pace) -> tuple[NDArray[np.intp], Floats, Floats, Floats]:
    """Cut at gaps, then cut every piece that strays from its line, until none does."""
    steps_s = np.diff(times_s, prepend=times_s[0])
    first = np.r_[0, np.flatnonzero(steps_s > pace.gap_s)]
    if pace.coarse:
        times_s = _spread(times_s, pace)
    while True:
        starts_s, paces_s, errors_s = _fit(times_s, first, pace.step_s)
        worst_s = np.maximum.reduceat(errors_s, first)
        counts = np.diff(first, append=len(times_s))
        crossing = (starts_s + (counts - 1) * paces_s)[:-1] >= starts_s[1:]
        tangled = (np.r_[crossing, False] | np.r_[False, crossing]) & (worst_s > pace.tolerance_s / 4)
        straying = ((worst_s > pace.tolerance_s) | tangled) & (counts > 1)
        if not straying.any():
            return first, starts_s, paces_s, worst_s
        # The cut goes at the oddest step of the middle half, which bounds the number of rounds.
        within = np.arange(len(times_s)) - np.repeat(first, counts)
        length = np.repeat(counts, counts)
        allowed = (4 * within >= length) & (4 * within <= 3 * length) & np.repeat(straying, counts)
        oddness = np.where(allowed, np.abs(steps_s - np.repeat(paces_s, counts)), -1.0)
        oddest = np.flatnonzero(allowed & (oddness == np.repeat(np.maximum.reduceat(oddness, first), counts)))
        _, one_each = np.unique(np.searchsorted(first, oddest, side="right"), return_index=True)
        first = np.sort(np.r_[first, oddest[one_each]])


def _joint_line(pieces: Floats) -> tuple[float, float, float]:
    """One line through consecutive pieces (rows of count, start, step, error): start, step, error."""
    counts, starts_s, steps_s, errors_s = pieces.T
    first = np.cumsum(counts) - counts
    x = first + (counts - 1) / 2 - (counts.sum() - 1) / 2
    y = starts_s - starts_s[0] + (counts - 1) / 2 * steps_s
    inner = counts * (counts**2 - 1) / 12
    weight = inner.sum() + counts @ x**2
    step_s = (inner @ steps_s + counts @ (x * y)) / weight if weight else steps_s[0]
    start_s = starts_s[0] + counts @ y / counts.sum() - (counts.sum() - 1) / 2 * step_s
    at_start_s = starts_s - start_s - first * step_s
    at_end_s = at_start_s + (counts - 1) * (steps_s - step_s)
    return float(start_s), float(step_s), float((np.maximum(abs(at_start_s), abs(at_end_s)) + errors_s).max())


def _neat_step_s(step_s: float, n_samples: int, slack_s: float) -> float:
    """The roundest rate or step that moves no sample by more than `slack_s`."""
    for digits in range(1, 10):
        for neat_s in (1 / float(f"{1 / step_s:.{digits}g}"), float(f"{step_s:.{digits}g}")):
            if abs(neat_s - step_s) * n_samples <= slack_s and abs(neat_s / step_s - 1) < 1e-3:
                return neat_s
    return step_s


def _untangled(counts: Floats, starts_s: Floats, steps_s: Floats, least_s: float) -> tuple[Floats, Floats]:
    """Neighbouring runs may each be off toward the other. The later one then starts after the earlier."""
    lasts_s, ramp_s = starts_s + (counts - 1) * steps_s, np.cumsum(counts) * least_s
    ordered_lasts_s = np.maximum.accumulate(lasts_s - ramp_s) + ramp_s
    earliest_s = np.r_[-np.inf, ordered_lasts_s[:-1] + least_s]
    moved = starts_s < earliest_s
    squeezed_s = (ordered_lasts_s - earliest_s) / np.maximum(counts - 1, 1)
    return np.where(moved, earliest_s, starts_s), np.where(moved & (counts > 1), squeezed_s, steps_s)


class Timing:
    """Collects when the samples of some channels were taken. `file` is named in messages."""

    def __init__(
        self, file: str, stated_rate_hz: float | None, progress: Progress, *, given: bool = False
    ) -> None:
        """`given`: the rate is the user's, for files that state none, so timestamps outweigh it."""
        self._given = given
        self._file, self._stated_hz, self._progress = file, stated_rate_hz, progress
        if stated_rate_hz is not None:
            self._check_rate(stated_rate_hz)
        self._runs: list[Floats] = []  # rows of count, start, step
        self._open = np.zeros((0, 4))  # the pieces of the last fitted run, which may still grow
        self._open_stamp_s = 0.0
        self._waiting: list[Floats] = []
        self._pace: _Pace | None = None
        self._median_steps_s: list[float] = []
        self._last_stamp_s = -np.inf
        self._shift_s = 0.0
        self._n_setbacks = 0
        self.n_samples = 0

    def add_even(self, n_samples: int, start_s: float | None) -> None:
        """Samples at the stated rate, from `start_s` or straight after the last ones."""
        if self._stated_hz is None:
            raise InputError(f"{self._file} does not state its sampling rate. Give it with --rate HZ.")
        step_s, end_s = 1 / self._stated_hz, self.end_s
        if not self._runs or (start_s is not None and start_s > end_s + step_s / 2):
            self._runs.append(np.array([[n_samples, start_s or 0.0, step_s]]))
        elif self._runs[-1][-1, 2] == step_s:
            self._runs[-1][-1, 0] += n_samples
        else:
            self._runs.append(np.array([[n_samples, end_s, step_s]]))
        self.n_samples += n_samples

    def add_stamped(self, times_s: Floats) -> None:
        self._waiting.append(times_s)
        self.n_samples += len(times_s)
        if sum(map(len, self._waiting)) >= _CHUNK:
            waiting = np.concatenate(self._waiting) if len(self._waiting) > 1 else times_s
            n_whole = len(waiting) - len(waiting) % _CHUNK
            for first in range(0, n_whole, _CHUNK):
                self._fit_chunk(waiting[first : first + _CHUNK])
            self._waiting = [waiting[n_whole:].copy()]

    @property
    def end_s(self) -> float:
        """Where the next sample would fall. Asking ends the current fitted run."""
        if sum(map(len, self._waiting)):
            self._fit_chunk(np.concatenate(self._waiting))
        self._waiting = []
        self._close_run()
        count, start_s, step_s = self._runs[-1][-1] if self._runs else (0, 0, 0)
        return float(start_s + count * step_s)

    @property
    def reached_s(self) -> float:
        """About where the samples so far end."""
        stamps_s = [times_s[-1] + self._shift_s for times_s in self._waiting if len(times_s)]
        fitted_s = [run[-1, 1] + run[-1, 0] * run[-1, 2] for run in self._runs[-1:]]
        return float(max([self._last_stamp_s, *stamps_s[-1:], *fitted_s]))

    def finish(self) -> tuple[float, Timebase]:
        """The rate to report, and the time of every sample."""
        end_s = self.end_s
        counts, starts_s, steps_s = np.concatenate(self._runs).T
        if not (end_s - starts_s[0] <= MAX_SPAN_S and abs(end_s) < 1e11):
            raise InputError(
                f"{self._file}: its times run from {starts_s[0]:,.6g} s to {end_s:,.6g} s; the limit is "
                f"{MAX_SPAN_S / 86_400:g} days. Check the times, or give their unit with --time-unit."
            )
        first = (np.cumsum(counts) - counts).astype(np.int64)
        rate_hz = self._rate_hz(counts, steps_s)
        self._check_rate(rate_hz)
        return rate_hz, Timebase(
            first, *_untangled(counts, starts_s, steps_s, 0.01 / rate_hz), self.n_samples
        )

    def _rate_hz(self, counts: Floats, steps_s: Floats) -> float:
        if counts[counts >= _STEADY_RUN].sum() >= self.n_samples / 2 or len(counts) == 1:
            order = np.argsort(steps_s)
            step_s = steps_s[order][np.searchsorted(np.cumsum(counts[order]), self.n_samples / 2)]
        else:
            step_s = np.median(self._median_steps_s or steps_s)
        if self._stated_hz and not self._given:
            if abs(self._stated_hz * step_s - 1) < 0.03:
                return self._stated_hz
            self._progress.warn(
                f"{self._file} states {self._stated_hz:g} Hz, but its times give {1 / step_s:.4g} Hz. "
                "The times were believed; check them and their unit."
            )
        return float(f"{1 / step_s:.12g}")

    def _check_rate(self, rate_hz: float) -> None:
        if not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
            raise InputError(
                f"{self._file}: a rate of {rate_hz:g} Hz is outside {MIN_RATE_HZ:g} to {MAX_RATE_HZ:g} Hz. "
                "Check the file's times, --time-unit and --rate."
            )

    def _fit_chunk(self, times_s: Floats) -> None:
        times_s = self._in_order(times_s + self._shift_s if self._shift_s else times_s)
        self._last_stamp_s = float(times_s[-1])
        if self._pace is None:
            self._pace = _pace_of(times_s) or self._stated_pace()
        pace = self._pace
        first, starts_s, steps_s, errors_s = _pieces(times_s, pace)
        if len(first) > 1 or not self._median_steps_s:
            # The pace is judged afresh only where the old one did not fit.
            local = (_latest_pace(times_s) if len(times_s) >= _STEADY_RUN else None) or pace
            if abs(local.step_s / pace.step_s - 1) > 0.2 or not 0.5 < local.gap_s / pace.gap_s < 2:
                self._pace = pace = local
                first, starts_s, steps_s, errors_s = _pieces(times_s, pace)
            self._median_steps_s.append(local.median_step_s)
        pieces = np.column_stack([np.diff(first, append=len(times_s)), starts_s, steps_s, errors_s])
        self._extend(pieces[:1], float(times_s[0]), pace)
        if len(pieces) > 1:
            self._close_run()
            if len(pieces) > 2:
                self._runs.append(pieces[1:-1, :3])
            self._extend(pieces[-1:], float(times_s[first[-1]]), pace)

    def _stated_pace(self) -> _Pace:
        if self._stated_hz is None:
            raise InputError(
                f"{self._file}: its time never advances, so it gives no rate. Check the time column, "
                "or remove it and give --rate HZ."
            )
        step_s = 1 / self._stated_hz
        return _Pace(step_s, step_s, np.inf, np.inf, True)

    def _extend(self, piece: Floats, stamp_s: float, pace: _Pace) -> None:
        joined = np.vstack([self._open, piece])
        _, step_s, error_s = _joint_line(joined)
        if len(self._open) and error_s <= pace.tolerance_s and step_s > pace.step_s / 4:
            self._open = joined
        else:
            self._close_run()
            self._open, self._open_stamp_s = piece, stamp_s

    def _close_run(self) -> None:
        if not len(self._open) or self._pace is None:
            return
        start_s, step_s, error_s = _joint_line(self._open)
        count = int(self._open[:, 0].sum())
        slack_s = error_s if self._pace.coarse else min(error_s, step_s / 20)
        step_s = _neat_step_s(step_s, count, slack_s + 1e-10 * max(count * step_s, 1))
        if abs(start_s - self._open_stamp_s) <= min(step_s / 4, max(step_s * 0.55 - error_s, step_s / 100)):
            start_s = self._open_stamp_s
        self._runs.append(np.array([[count, start_s, step_s]]))
        self._open = np.zeros((0, 4))

    def _in_order(self, times_s: Floats) -> Floats:
        if times_s[0] >= self._last_stamp_s and (times_s[1:] >= times_s[:-1]).all() and times_s[-1] < np.inf:
            return times_s
        known = np.isfinite(times_s)
        if not known.any():
            raise InputError(f"{self._file}: its samples have no times. Check the time column.")
        # One wrong timestamp between two that agree is a misprint, and takes its time from them.
        step_s = abs(float(np.median(np.diff(times_s[known])))) if known.sum() > 1 else 0.0
        before_s, after_s = times_s[:-2], times_s[2:]
        astray = (times_s[1:-1] < before_s - 10 * step_s) | (times_s[1:-1] > after_s + 10 * step_s)
        known[1:-1] &= ~(astray & (before_s <= after_s) & (after_s - before_s <= 10 * step_s))
        if not known.all():
            rows = np.arange(len(times_s))
            times_s = np.interp(rows, rows[known], times_s[known])
            self._progress.warn(f"{self._file}: missing or stray timestamps took their neighbours' times.")
        times_s = np.r_[self._last_stamp_s, times_s]
        pace_s = self._pace.step_s if self._pace else step_s
        for row in np.flatnonzero(np.diff(times_s) < -max(10 * pace_s, 1e-6)):
            self._set_back(float(times_s[row]), float(times_s[row + 1]))
            back_s = times_s[row] - times_s[row + 1] + pace_s
            times_s[row + 1 :] += back_s
            self._shift_s += back_s
        ordered_s = np.maximum.accumulate(times_s)[1:]
        if np.mean(ordered_s > times_s[1:]) > 0.4:
            raise self._unsorted(float(times_s[1]))
        return ordered_s

    def _set_back(self, from_s: float, to_s: float) -> None:
        self._n_setbacks += 1
        if self._n_setbacks > _MAX_SETBACKS:
            raise self._unsorted(from_s)
        self._progress.warn(
            f"{self._file}: time jumps back by {from_s - to_s:,.6g} s at {from_s:,.6g} s. "
            "The later samples were placed straight after the earlier ones."
        )

    def _unsorted(self, near_s: float) -> InputError:
        return InputError(
            f"{self._file}: time keeps running backwards near {near_s:,.6g} s. Sort the rows by time, "
            "with the whole time in one column."
        )
