"""Telling, second by second, which bed sensors can be trusted."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.blocks import moving_mean
from workbench.algorithms.scratch.bed.bands import RATE_HZ, frame_means
from workbench.algorithms.scratch.bed.resting import Resting, is_flat
from workbench.model.intervals import Spans, as_spans, true_runs, union
from workbench.model.signal import Samples, Signal

Mask = NDArray[np.bool_]

# Powers, as multiples of the resting level.
_ALONE = 20.0
_AT_REST = 4.0
_SILENT = 0.003
_LOOSE_BRIDGE_S = 11
_CLIPPED_SAMPLES = 5  # a signal that never clips also touches its extremes once or twice


class ClipWatch:
    """Notes the samples that sit at a signal's limits while `signal` is read, which saves a second pass."""

    def __init__(self, signal: Signal) -> None:
        self._source = signal
        self._runs: dict[float, list[NDArray[np.intp]]] = {limit: [] for limit in signal.value_range}
        self.signal = replace(signal, fetch=self._fetch)

    def _fetch(self, first: int, stop: int) -> Samples:
        values = self._source.fetch(first, stop)
        low, high = self._source.value_range
        if low < high:
            slack = 1e-6 * (high - low)
            for limit, at_limit in ((low, values <= low + slack), (high, values >= high - slack)):
                if at_limit.any():
                    self._runs[limit].append(first + true_runs(at_limit))
        return values

    def spans(self) -> Spans:
        """Where it was clipped, in what has been read so far."""
        runs = [union(np.vstack(each)) for each in self._runs.values() if each]
        clipped = [each for each in runs if np.diff(each).sum() >= _CLIPPED_SAMPLES]
        return union(self._source.start_s + np.vstack([as_spans([]), *clipped]) / self._source.rate_hz)


def sensor_faults(raw: Samples, slopes: Samples, resting: Resting) -> tuple[Mask, Mask]:
    """Which seconds of each sensor are dead, and which loose, from its slopes before and after the hum."""
    level = frame_means(slopes**2, RATE_HZ) / resting.slope_power[:, None]
    dead = is_flat(raw) | np.isnan(resting.slope_power)[:, None]
    if resting.alive.any():
        dead |= ~resting.alive[:, None] & ~_responding(resting)[:, None]
    level = np.where(dead, 0, np.nan_to_num(level))
    dead |= _lasting((level < _SILENT) & (_loudest_other(level) > 0.5), 3) & np.isfinite(raw[:, ::RATE_HZ])

    # A force on a bed reaches every leg, so what shakes one sensor while the others rest is in that sensor.
    trusted = resting.alive if resting.alive.any() else np.full(len(level), len(level) > 2)
    others = _loudest_other(np.where(trusted[:, None] & ~dead, level, 0))
    # A leg far from the heart rests lower than the others, until the sleeper turns towards it.
    own = resting.slope_power * resting.unit**2
    headroom = np.clip(np.nan_to_num(np.nan_to_num(own).max() / own, nan=1), 1, 16)
    alone = (level > _ALONE * headroom[:, None]) & (others < _AT_REST) & (others > 0.05)
    return dead, _lasting(_widened(_lasting(alone, 1), _LOOSE_BRIDGE_S), _LOOSE_BRIDGE_S, widen=3)


def _responding(resting: Resting) -> Mask:
    """Which sensors move together with some other sensor."""
    spread = np.sqrt(np.maximum(np.diag(resting.moving), 1e-300))
    likeness = np.abs(resting.moving / spread / spread[:, None])
    np.fill_diagonal(likeness, 0)
    return likeness.max(axis=1) > 0.15


def _loudest_other(level: Samples) -> Samples:
    return np.stack([np.delete(level, row, axis=0).max(axis=0, initial=0) for row in range(len(level))])


def _widened(mask: Mask, width_s: int) -> Mask:
    return moving_mean(mask.astype(np.float32), width_s) > 1e-3 if mask.any() else mask


def _lasting(mask: Mask, width_s: int, widen: int = 0) -> Mask:
    """The middles of runs at least `width_s` long, widened to `widen` seconds, or back to what they were."""
    return _widened(~_widened(~mask, width_s), widen or width_s) if mask.any() else mask
