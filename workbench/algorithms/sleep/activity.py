"""One pass over a wrist's or a bed's signals, keeping whether the sleeper moved in each second."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from workbench.algorithms.blocks import aligned, band_pass, filtered, walk
from workbench.algorithms.sliding import Mask, median, quantile, running
from workbench.model.intervals import Spans, true_runs, union, within
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Samples, Signal

EPOCH_S = 30  # as polysomnography is scored

WRIST_HZ = 10  # every actigraph reaches it, so all give the same activity
_MOVING_G = 0.15  # smaller twitches are as common asleep as awake
# A logger with 8 bits flickers by up to this much at rest.
_STILL_G = 0.05
# The longest that a wrist lay still in twenty laboratory nights was 67 min.
_NON_WEAR_S = 90 * 60
# Nobody falls from full activity into perfect stillness and back, so between activity less will do.
_NON_WEAR_BY_DAY_S, _FLANK_S, _ACTIVE_FLANK = 30 * 60, 10 * 60, 0.3
_HANDLED_S = 10 * 60  # a device that is moved for less, between two spells of non-wear, was not put on

_BED_HZ, _BED_BAND_HZ = 25, (1.0, 9.0)
_BED_MOVING = 3.0  # times the amplitude at rest, which is the heartbeat's
_BED_EMPTY = 0.25  # of that amplitude; no change of posture weakens the heartbeat so much
_BED_REST_EPOCHS = 21  # the heartbeat's size follows the posture, so rest is judged over ten minutes


@dataclass(frozen=True, kw_only=True, eq=False)
class Activity:
    """Value i is for the second from `start_s + i`. The length is a whole number of epochs."""

    start_s: float
    recorded: Mask
    moving: Mask
    absent: Mask  # the device is off the wrist, or the bed is empty

    def seconds_in(self, spans: Spans) -> Mask:
        return within(self.start_s + 0.5 + np.arange(len(self.moving)), union(spans))


def wrist_activity(axes: Sequence[Signal], g_per_unit: float, progress: Progress = SILENT) -> Activity:
    """The level is the RMS distance of the acceleration from its mean of the second before.

    That takes in both shaking and a slow turn of the arm, and is the same however the device is worn.
    """

    def level(values: Samples) -> Samples:
        seconds = values.reshape(len(values), -1, WRIST_HZ)
        before = np.roll(seconds.mean(axis=2, keepdims=True), 1, axis=1)
        before = np.where(np.isnan(before), seconds[..., :1], before)
        return np.sqrt(3 * np.mean((seconds - before) ** 2, axis=(0, 2)))

    start_s, level_g = _by_second(axes, WRIST_HZ, level, progress)
    level_g *= g_per_unit
    return Activity(
        start_s=start_s, recorded=~np.isnan(level_g), moving=level_g > _MOVING_G, absent=_non_wear(level_g)
    )


def bed_activity(sensors: Sequence[Signal], progress: Progress = SILENT) -> Activity:
    """The bed's shaking is judged against its own resting heartbeat, so neither gain nor unit matters."""
    taps = band_pass(*_BED_BAND_HZ, _BED_HZ, 1.0)

    def amplitude(values: Samples) -> Samples:
        power = np.mean(filtered(values, taps).reshape(len(values), -1, _BED_HZ) ** 2, axis=2)
        # A sensor that has no readings, or is stuck, must not pass for an empty bed.
        felt = power > 0
        with np.errstate(invalid="ignore"):
            return np.sqrt(np.where(felt, power, 0).sum(axis=0) / felt.sum(axis=0))

    start_s, shaking = _by_second(sensors, _BED_HZ, amplitude, progress)
    epochs = shaking.reshape(-1, EPOCH_S)
    typical = median(epochs)
    # An epoch with a movement in it shows the bed with someone in it, however long it stands empty.
    stirred = np.fmax.reduce(epochs, axis=1) > _BED_MOVING * typical
    occupied = float(median(typical[stirred] if stirred.any() else typical))
    empty = typical < _BED_EMPTY * occupied
    nearby = running(partial(quantile, share=0.25), np.where(empty, np.nan, typical), _BED_REST_EPOCHS)
    rest = np.nan_to_num(nearby, nan=occupied).clip(occupied / 2, occupied * 2)
    recorded, absent = ~np.isnan(shaking), np.repeat(empty, EPOCH_S)
    if not stirred.any() and np.count_nonzero(recorded) >= _NON_WEAR_S:
        absent = recorded
    moving = (epochs > _BED_MOVING * rest[:, None]).ravel()
    return Activity(start_s=start_s, recorded=recorded, moving=moving, absent=absent)


def _by_second(
    signals: Sequence[Signal], rate_hz: int, measure: Callable[[Samples], Samples], progress: Progress
) -> tuple[float, Samples]:
    grid = aligned(signals, rate_hz)
    result = np.full(-(-grid[0].n_samples // (rate_hz * EPOCH_S)) * EPOCH_S, np.nan, np.float32)
    for block in walk(grid, block_s=3600, margin_s=2, multiple=rate_hz, progress=progress):
        whole = block.values[:, : block.values.shape[1] // rate_hz * rate_hz]
        first, stop, margin = (count // rate_hz for count in (block.first, block.stop, block.margin))
        result[first:stop] = measure(whole)[margin : margin + stop - first]
    return grid[0].start_s, result


def _non_wear(level_g: Samples) -> Mask:
    def is_active(first: int, stop: int) -> bool | None:
        flank = level_g[max(first, 0) : stop]
        flank = flank[~np.isnan(flank)]
        return bool(np.mean(flank > _STILL_G) > _ACTIVE_FLANK) if len(flank) else None

    known = ~np.isnan(level_g)
    still = true_runs(~(level_g > _STILL_G))
    off = []
    for first, stop in still[still[:, 1] - still[:, 0] >= _NON_WEAR_BY_DAY_S].tolist():
        flanks = is_active(first - _FLANK_S, first), is_active(stop, stop + _FLANK_S)
        least_s = _NON_WEAR_BY_DAY_S if True in flanks and False not in flanks else _NON_WEAR_S
        if np.count_nonzero(known[first:stop]) >= least_s:
            off.append((first, stop))
    return within(np.arange(len(level_g)), union(off, bridge_s=_HANDLED_S)) & known
