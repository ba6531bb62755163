"""Telling, second by second, which bed sensors can be trusted."""

from dataclasses import replace

import numpy as np

from workbench.algorithms.cleaning.dropouts import rounding
from workbench.algorithms.scratch.bed.bands import RATE_HZ, frame_means
from workbench.algorithms.scratch.bed.resting import Resting, is_flat
from workbench.algorithms.sliding import Mask, narrowed, widened
from workbench.model.intervals import Spans, as_spans, intersect, total_s, union
from workbench.model.signal import Samples, Signal

# Powers, as multiples of the resting level.
_ALONE = 25.0
_AT_REST = 5.0
_SILENT = 0.02
_SILENT_S = 5
_OFTEN = 0.05  # of the time
_LOOSE_BRIDGE_S = 11
_CLIPPED_BRIDGE_S = 1.0
_CLIPPED_SAMPLES = 6.5  # a signal that never clips also touches its extremes once or twice


class ClipWatch:
    """Notes the samples that sit at a signal's limits while `signal` is read, which saves a second pass."""

    def __init__(self, signal: Signal) -> None:
        self._source = signal
        self._runs: list[Spans] = []  # of sample numbers
        self._record: list[Spans] = []
        self._total_s = 0.0
        self.signal = replace(signal, fetch=self._fetch)

    def _fetch(self, first: int, stop: int) -> Samples:
        values = self._source.fetch(first, stop)
        low, high = self._source.value_range
        if low < high:
            rows = first + np.flatnonzero((values <= low + rounding(low)) | (values >= high - rounding(high)))
            if len(rows):
                self._runs.append(union(np.column_stack([rows, rows + 1])))
        return values

    def take_new(self, within_s: tuple[float, float]) -> Spans:
        """The times at a limit that were read since the last call. Those `within_s` go on record."""
        runs, self._runs = np.vstack([as_spans([]), *self._runs]), []
        spans = self._source.start_s + runs / self._source.rate_hz
        own = intersect(spans, [within_s])
        self._total_s += total_s(own)
        self._record.append(union(own, bridge_s=_CLIPPED_BRIDGE_S))
        return spans

    def clipped(self) -> Spans:
        """All that is on record, with brief returns into range bridged."""
        spans = union(np.vstack([as_spans([]), *self._record]), bridge_s=_CLIPPED_BRIDGE_S)
        return spans if self._total_s * self._source.rate_hz > _CLIPPED_SAMPLES else spans[:0]


def sensor_faults(raw: Samples, slopes: Samples, resting: Resting) -> tuple[Mask, Mask]:
    """Which seconds of each sensor are dead, and which loose, from its slopes before and after the hum."""
    dead = is_flat(raw) | _never_alive(resting)[:, None]
    level = np.where(dead, 0, np.nan_to_num(frame_means(slopes**2, RATE_HZ) / resting.slope_power[:, None]))
    silent = (level < _SILENT) & (_loudest_other(level) > 0.3) & np.isfinite(raw[:, ::RATE_HZ])
    dead |= narrowed(widened(narrowed(silent, _SILENT_S // 2), _SILENT_S // 2 + 1), 1)
    alone = _alone(np.where(dead, 0, level), resting)
    return dead, widened(narrowed(widened(alone, _LOOSE_BRIDGE_S // 2), _LOOSE_BRIDGE_S // 2), 1)


def often_loose(resting: Resting) -> Mask:
    """Sensors best left out altogether, since their shaking cannot be told while the sleeper moves too."""
    level = (
        np.nan_to_num(resting.slope_powers / resting.slope_power[:, None]) * ~_never_alive(resting)[:, None]
    )
    loose = _alone(level, resting).mean(axis=1) > _OFTEN
    return loose & ((level.any(axis=1) & ~loose).sum() >= 2)


def _alone(level: Samples, resting: Resting) -> Mask:
    """A force on a bed reaches every leg, so what shakes one sensor while the rest are still is its own."""
    trusted = resting.alive if resting.alive.any() else np.full(len(level), len(level) > 2)
    others = _loudest_other(level * trusted[:, None])
    # A leg far from the heart rests lower than the others, until the sleeper turns towards it.
    own = resting.slope_power * resting.unit.astype(np.float64) ** 2
    headroom = np.clip(np.nan_to_num(np.nan_to_num(own).max() / own, nan=1), 1, 16)
    return (level > _ALONE * headroom[:, None]) & (others < _AT_REST) & (others > 0.05)


def _never_alive(resting: Resting) -> Mask:
    """Sensors without readings, or with nothing but noise of their own while another feels the sleeper."""
    return np.isnan(resting.slope_power) | (resting.alive.any() & ~resting.alive & ~_responding(resting))


def _responding(resting: Resting) -> Mask:
    """Which sensors move together with some other sensor."""
    likeness = np.abs(resting.correlation)
    np.fill_diagonal(likeness, 0)
    return likeness.max(axis=1) > 0.15


def _loudest_other(level: Samples) -> Samples:
    return np.stack([np.delete(level, row, axis=0).max(axis=0, initial=0) for row in range(len(level))])
