"""Telling, second by second, which bed sensors can be trusted."""

from dataclasses import replace

import numpy as np

from workbench.algorithms.cleaning.dropouts import rounding
from workbench.algorithms.scratch.bed.bands import frame_means
from workbench.algorithms.scratch.bed.resting import MINUTE_S, Resting, around, by_minute
from workbench.algorithms.scratch.spectrogram import RATE_HZ
from workbench.algorithms.sliding import Mask, dilated, eroded
from workbench.model.intervals import Spans, as_spans, intersect, total_s, union
from workbench.model.signal import Samples, Signal

# Powers, as multiples of the resting level, which is the least of the minutes around.
_ALONE = 40.0  # a sensor shakes by itself above this, while the others are within `_AT_REST`
_AT_REST = (0.05, 8.0)  # below, the bed is empty; above, the sleeper moves
_SILENT, _HEARING = 0.03, 0.5  # one has died below the first, while another is above the second
_SILENT_S = 5  # longer than any pause between heartbeats
_HEADROOM = 16.0  # a leg far from the heart rests this much lower, until the sleeper turns towards it
_OFTEN, _OFTEN_MINUTES = 0.05, 5  # loose for this share of the minutes on either side
_LOOSE_BRIDGE_S = 11  # a loose sensor is not noticed while the sleeper moves, which lasts up to this long
_RESPONDING, _RESPONDING_MINUTES = 0.15, 2  # a correlation with another leg that noise does not reach
_FLAT = 1e-13  # the power of float32 rounding, for slopes in units of the sensor's range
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


def is_flat(slopes: Samples) -> Mask:
    """Which seconds hold one value."""
    return frame_means(slopes**2, RATE_HZ) < _FLAT


def sensor_faults(slope_power: Samples, resting: Resting, unit: Samples) -> tuple[Mask, Mask, Mask]:
    """Which seconds of each sensor are dead, which loose, and in which it is loose so often that it is best
    left out, since its shaking cannot be told while the sleeper moves too."""
    known = np.isfinite(slope_power)
    dead = known & _only_noise(resting)
    level = np.where(dead, 0, np.nan_to_num(slope_power / resting.slope_power))
    silent = known & (level < _SILENT) & (_loudest_other(level) > _HEARING)
    dead |= eroded(dilated(eroded(silent, _SILENT_S // 2), _SILENT_S // 2 + 1), 1)
    level[dead] = 0
    alone = _alone(level, resting, unit)
    loose = dilated(eroded(dilated(alone, _LOOSE_BRIDGE_S // 2), _LOOSE_BRIDGE_S // 2), 1)
    often = around(by_minute(alone), _OFTEN_MINUTES) > _OFTEN * around(by_minute(known), _OFTEN_MINUTES)
    often &= ((by_minute(level) > 0) & ~often).sum(axis=1, keepdims=True) >= 2
    return dead, loose, often.T.repeat(MINUTE_S, axis=1)


def _alone(level: Samples, resting: Resting, unit: Samples) -> Mask:
    """A force on a bed reaches every leg, so what shakes one sensor while the rest are still is its own."""
    others = _loudest_other(level * np.where(resting.alive.any(axis=0), resting.alive, len(level) > 2))
    own = resting.slope_power * unit[:, None].astype(np.float64) ** 2
    headroom = np.clip(np.nan_to_num(np.nan_to_num(own).max(axis=0) / own, nan=1), 1, _HEADROOM)
    return (level > _ALONE * headroom) & (others > _AT_REST[0]) & (others < _AT_REST[1])


def _only_noise(resting: Resting) -> Mask:
    """Where a sensor neither feels the sleeper nor moves with another, though some other feels them."""
    covariance = around(resting.covariance, _RESPONDING_MINUTES)
    spread = np.sqrt(np.einsum("mii->mi", covariance)) + 1e-150
    correlation = np.abs(covariance / spread[:, None] / spread[..., None]) - np.eye(spread.shape[1])
    responding = (correlation.max(axis=2) > _RESPONDING) | (np.abs(covariance).max(axis=(1, 2)) == 0)[:, None]
    return resting.alive.any(axis=0) & ~resting.alive & ~responding.T.repeat(MINUTE_S, axis=1)


def _loudest_other(level: Samples) -> Samples:
    return np.stack([np.delete(level, row, axis=0).max(axis=0, initial=0) for row in range(len(level))])
