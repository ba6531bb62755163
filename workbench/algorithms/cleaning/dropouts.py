"""The readings that a logger lost or garbled.

A logger that loses readings often writes a filler instead: zero, or a number such as −9999. The jumps to
it and back are louder than any movement, and as regular as the packets that were lost. A bed or a
limb is too heavy to leap away and back within one reading, so such a glitch is the logger's too.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.blocks import Floats, excerpts_of, walk
from workbench.algorithms.sliding import interpolated
from workbench.model.channel import BED_ROLES, Role
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Samples, Signal

_INTERPOLATED_S = 0.12  # under the shortest stroke
_LONGEST_FILL_S = 5.0  # a longer one is a flat line, which the detectors know as a dead sensor
_BESIDE = 7  # readings on each side that show how fast the signal was changing
# The jump, in multiples of that change. A knock can throw a sensor against its limit, but not to zero.
_TO_ZERO, _TO_LIMIT = 4.0, 50.0
_USUAL_ZERO, _USUAL_LIMIT = 0.9, 0.25  # of the excerpts
_FAR_OUT = 1000.0  # times the largest reading of the excerpts
_GLITCH = 10.0  # times every other step beside it, and the usual excerpt's largest
_HEAVY = (*BED_ROLES, Role.ACCEL, Role.GYRO, Role.STRAIN)
_AXIAL = (Role.ACCEL, Role.GYRO)
_HOLDING = 0.5  # a logger that repeats this share of its readings is coarse, or has a dead band


def rounding(value: float) -> float:
    """How far float32 may leave a reading from the limit that it lies at."""
    return 5e-7 * abs(value)


def at_limits(values: Floats, limits: tuple[float, float]) -> NDArray[np.bool_]:
    return (values <= limits[0] + rounding(limits[0])) | (values >= limits[1] - rounding(limits[1]))


def without_dropouts(signal: Signal, among: Sequence[Signal] = (), progress: Progress = SILENT) -> Signal:
    """A view in which fillers are missing readings, and short gaps are interpolated linearly."""
    if (
        signal.grid
        or not signal.value_range[0] < signal.value_range[1]
        or signal.rate_hz * _INTERPOLATED_S < 1
    ):
        return signal
    seen = excerpts_of(signal)
    ordinary = np.abs(seen[_within(seen, signal.value_range)]).max(initial=0)
    if np.abs(signal.value_range).max() > _FAR_OUT * float(ordinary):
        signal = _without_far_limits(signal, progress)
        seen = excerpts_of(signal)
    low, high = signal.value_range
    levels = np.unique(np.append(seen[np.isfinite(seen)], np.array([low, high], np.float32)))
    least_step = max(float(np.diff(levels.astype(np.float64)).min(initial=high - low)), (high - low) / 1000)
    # A filler where the signal lies anyway does no harm, and its own readings there would be slow to sift.
    usual = {0.0: _USUAL_ZERO, low: _USUAL_LIMIT, high: _USUAL_LIMIT}
    fillers = [each for each in usual if _share_near(each, seen, 2 * least_step) <= usual[each]]
    longest, brief = (round(span_s * signal.rate_hz) for span_s in (_LONGEST_FILL_S, _INTERPOLATED_S))
    margin = longest + brief + 2 * _BESIDE
    least_glitch = _GLITCH * _usual_step(seen) if signal.role in _HEAVY else 0.0
    # Such a logger jumps to every value, so only the other axes can tell a lost reading from a true 0 g.
    jumpy = signal.role in _AXIAL and low < 0 < high and np.mean(np.diff(seen) == 0) > _HOLDING
    axes = [each for each in among if _is_other_axis(each, signal)]

    def fetch(first: int, stop: int) -> Samples:
        values = signal.read(first - margin, stop + margin)
        least, most = float(values.min()), float(values.max())  # NaN if any reading is missing
        lost = math.isnan(least)
        for filler in fillers:
            if not (filler + rounding(filler) < least or filler - rounding(filler) > most):
                for start, end in _fills(values, filler, (low, high), longest, least_step).tolist():
                    if jumpy and not filler and not _zero_too(axes, first - margin + (start + end) // 2):
                        continue
                    # Uneven time stamps smear the jump over the nearest reading, so that one goes too.
                    values[start - 1 : end + 1], lost = np.nan, True
        if least_glitch:
            _smooth_glitches(values, least_glitch)
        if lost:
            values = interpolated(values[None], brief)[0]
        return values[margin:-margin]

    return replace(signal, fetch=fetch)


def lost_share(recorded: Signal, whole: Signal) -> float:
    """From excerpts, the share of readings that `without_dropouts` replaced."""
    before = excerpts_of(recorded)
    return float(((before != excerpts_of(whole)) & np.isfinite(before)).mean()) if before.size else 0.0


def _within(values: Floats, limits: tuple[float, float]) -> NDArray[np.bool_]:
    return np.isfinite(values) & ~at_limits(values, limits)


def _is_other_axis(other: Signal, signal: Signal) -> bool:
    grids = [(each.role, each.source_id, each.rate_hz, each.start_s) for each in (other, signal)]
    return other.name != signal.name and grids[0] == grids[1]


def _zero_too(axes: Sequence[Signal], index: int) -> bool:
    """Whether the rest of a sensor reads 0 as well. A file may hold two sensors, so two axes are enough."""
    zeros = sum(axis.read(index, index + 1)[0] == 0 for axis in axes)
    return bool(axes) and zeros >= min(len(axes), 2)


def _without_far_limits(signal: Signal, progress: Progress) -> Signal:
    """A limit that no other reading comes near is a filler. It must leave the range, which sets scales."""
    least, most = math.inf, -math.inf
    for block in walk([signal], block_s=(1 << 18) / signal.rate_hz, progress=progress):
        inner = block.values[_within(block.values, signal.value_range)]
        least, most = float(inner.min(initial=least)), float(inner.max(initial=most))
    if not least < most:
        return signal
    low, high = signal.value_range
    floor, ceiling = least - _TO_LIMIT * (most - least), most + _TO_LIMIT * (most - least)

    def fetch(first: int, stop: int) -> Samples:
        values = signal.fetch(first, stop)
        values[(values < floor) | (values > ceiling)] = np.nan
        return values

    return replace(
        signal, fetch=fetch, value_range=(least if low < floor else low, most if high > ceiling else high)
    )


def _share_near(value: float, excerpts: Samples, reach: float) -> float:
    """The share of the excerpts that come near a value, not counting readings of the value itself."""
    away = np.abs(excerpts - np.float32(value))
    return float(((away > rounding(value)) & (away < reach)).any(axis=1).mean())


def _fills(
    values: Samples, filler: float, limits: tuple[float, float], longest: int, least_step: float
) -> NDArray[np.intp]:
    """A clipped signal runs into its limit and a real one through zero; only a filler is jumped to."""
    jump = _TO_LIMIT if filler else _TO_ZERO
    if not filler:
        hits = values == 0
    else:
        hits = (
            values <= filler + rounding(filler)
            if filler == limits[0]
            else values >= filler - rounding(filler)
        )
    hits[:_BESIDE] = hits[-_BESIDE:] = False
    runs = np.flatnonzero(hits[1:] != hits[:-1]).reshape(-1, 2) + 1
    # Most runs of a real signal end here, which keeps this quick.
    near = np.abs(values[runs + np.array([-2, 1])] - filler) < jump * least_step
    runs = runs[~(near[:, 0] & near[:, 1]) & (runs[:, 1] - runs[:, 0] <= longest)]
    if not len(runs):
        return runs
    away = np.arange(1, _BESIDE)
    sides = values[np.stack([runs[:, :1] - 1 - away, runs[:, 1:] + away])].astype(np.float64)
    absent = np.isnan(sides).all(axis=-1)
    filled = np.abs(sides - filler) <= rounding(filler)
    rail_to_rail = (at_limits(sides, limits) & ~filled).any(axis=(0, 2))
    sides[filled] = np.nan
    steps = np.fmax.reduce(np.abs(np.diff(sides)), axis=-1)
    jumps = np.fmin.reduce(np.abs(sides - filler), axis=-1) / np.maximum(steps, least_step)
    sudden = jumps > jump
    return runs[(sudden | absent).all(axis=0) & sudden.any(axis=0) & ~rail_to_rail]


def _usual_step(excerpts: Samples) -> float:
    steps = np.fmax.reduce(np.abs(np.diff(excerpts)), axis=1, initial=0)
    return float(np.median(steps[steps > 0])) if steps.any() else 0.0


def _smooth_glitches(values: Samples, least: float) -> None:
    steps = np.diff(values)
    np.abs(steps, out=steps)
    rows = np.flatnonzero(steps[_BESIDE : -_BESIDE - 1] > least) + _BESIDE  # the step from rows to rows + 1
    jumps = np.minimum(steps[rows], steps[rows + 1])
    alone = jumps > np.maximum(least, _GLITCH * np.abs(values[rows + 2] - values[rows]))
    rows, jumps = rows[alone], jumps[alone]
    beside = steps[rows[:, None] + np.r_[-_BESIDE:0, 2 : _BESIDE + 2]]
    rows = rows[jumps > _GLITCH * beside.max(axis=1, initial=0)]
    values[rows + 1] = (values[rows] + values[rows + 2]) / 2
