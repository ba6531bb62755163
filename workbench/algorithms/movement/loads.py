"""Each leg's load over time, and the sleeper's own resting signals, which serve as units.

Heartbeat and breathing pass through the same sensors as a turnover does. Measuring against them makes
every threshold independent of gain, unit and, roughly, body weight.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from workbench.algorithms.blocks import band_pass, filtered, low_pass
from workbench.algorithms.movement.frames import FRAME_HZ, Frames
from workbench.algorithms.sliding import dilated, median, quantile, running
from workbench.model.errors import InputError
from workbench.model.signal import Samples

_EPOCH = 30 * FRAME_HZ
_BEAT = 2 * FRAME_HZ  # long enough to hold a heartbeat
_LEAST_BREATH_S = 0.03  # a breath's load over the heartbeat's amplitude; the papers' figures give over 0.1
ACTIVE = 2.5  # resting heartbeats: breathing swells a beat, but never by this much
_CALM_QUANTILE = 0.12  # of an epoch's heartbeat peaks: it holds even if the sleeper moves for most of it
_BREATH_QUANTILE = 0.7  # of the epochs' breaths: pauses and shallow spells only ever lower one
_EMPTY = 0.2  # of the deepest breathing; below it nobody is in the bed
_SMOOTHED_EPOCHS = 9  # some five minutes
_OUTLIER = 4.0  # times an epoch's median rate of change: more than any breath
_LEAST_STILL_S = 3  # of an epoch, to measure a breath
_SLOW = np.hanning(17)[1:-1] / np.hanning(17).sum()  # passes a posture change, not a stroke


@dataclass(frozen=True, kw_only=True, eq=False)
class Loads:
    """One value for each frame."""

    flow: Samples  # (legs, n): the rate of change of the load, less the offset; 0 where unknown
    low_band: Samples  # (legs, n)
    low_level: Samples  # the low band of all legs, in resting heartbeats
    wide_level: Samples  # likewise, of the whole band
    speed: Samples  # how quickly weight moves, in breaths a second
    rhythm: Samples  # one value a second; see `Frames`
    known: NDArray[np.bool_]
    breath: float  # the load that one breath moves on a leg, in the signal's unit × s
    breathes: bool  # False if `breath` had to be taken from the heartbeat
    drift: float  # the largest change of an offset within one epoch, in resting heartbeats

    def slow(self, first: int, stop: int) -> NDArray[np.float64]:
        """The load in breaths over frames [first, stop), from 0, without strokes or ringing."""
        reach = len(_SLOW) // 2
        rows = np.arange(first - reach, stop + reach)
        flow = self.flow.take(rows, axis=1, mode="clip") * ((rows >= 0) & (rows < len(self.known)))
        load = np.cumsum(sliding_window_view(flow, len(_SLOW), axis=1) @ _SLOW, axis=1)
        return (load - load[:, :1]) / (FRAME_HZ * self.breath)

    def regularity(self, first: int, stop: int) -> float:
        return float(np.median(self.rhythm[first // FRAME_HZ : (stop - 1) // FRAME_HZ + 1]))


def measure_loads(frames: Frames) -> Loads:
    """Takes over the frames' arrays and changes them, so that a long night is held once."""
    flow, low_band = frames.flow, frames.low_band
    known = np.isfinite(low_band.sum(axis=0))
    flow[:, ~known] = 0
    low_band[:, ~known] = 0
    low_level = np.sqrt(np.einsum("ij,ij->j", low_band, low_band))
    calm = _calm_levels(low_level, known)
    moving = low_level > ACTIVE * _each_frame(calm, len(low_level))
    still = known & ~dilated(moving, FRAME_HZ)
    speed = np.zeros(len(known), np.float32)
    breaths = np.zeros(len(calm), np.float32)
    drift = 0.0
    for leg in flow:
        offsets = _offsets(leg, still if still.any() else known)
        drift = max(drift, float(np.abs(np.diff(offsets)).max(initial=0)))
        leg -= _interpolated(offsets, len(leg))
        leg[~known] = 0
        rate = filtered(leg, _SLOW)
        speed += rate**2 / len(flow)
        breaths += _breaths(rate, still) / len(flow)
    occupied = _occupied(breaths)
    if not occupied.any():
        raise InputError(
            "The bed's sensors are never at rest, and movements are measured against the sleeper's rest. "
            "Use a longer recording."
        )
    breath = float(np.quantile(breaths[occupied], _BREATH_QUANTILE))
    # Where a filter has removed the breathing, its remains must not become the unit.
    heartbeat = float(median(calm[occupied]) / np.sqrt(len(flow)))
    least = _LEAST_BREATH_S * heartbeat
    breathes, breath = bool(breath >= least), max(breath, least)
    return Loads(
        flow=flow,
        low_band=low_band,
        low_level=_relative_to_rest(low_level, calm, occupied),
        wide_level=_relative_to_rest(frames.wide_band, _calm_levels(frames.wide_band, known), occupied),
        rhythm=frames.rhythm,
        speed=(np.sqrt(speed) / breath).astype(np.float32),
        known=known,
        breath=breath,
        breathes=breathes,
        drift=drift / max(heartbeat, 1e-30),
    )


def _in_rows(values: NDArray, size: int) -> Samples:
    """Rows of `size`; NaN fills the last."""
    padded = np.full(-(-len(values) // size) * size, np.nan, np.float32)
    padded[: len(values)] = values
    return padded.reshape(-1, size)


def _median_filtered(epochs: Samples) -> Samples:
    """Epochs with no value borrow from their neighbours."""
    rows = np.flatnonzero(np.isfinite(epochs))
    if not len(rows):
        return np.zeros_like(epochs)
    padded = np.pad(epochs[rows], _SMOOTHED_EPOCHS // 2, constant_values=np.nan)
    medians = median(sliding_window_view(padded, _SMOOTHED_EPOCHS))
    return np.interp(np.arange(len(epochs)), rows, medians).astype(np.float32)


def _each_frame(epochs: Samples, n: int) -> Samples:
    return np.repeat(epochs, _EPOCH)[:n]


def _calm_levels(amplitude: Samples, known: NDArray[np.bool_]) -> Samples:
    """For each epoch, the peak that its calmer moments reach: the heartbeat, or an empty bed's noise."""
    peaks = np.fmax.reduce(_in_rows(np.where(known, amplitude, np.nan), _BEAT), axis=1)
    return quantile(_in_rows(peaks, _EPOCH // _BEAT), _CALM_QUANTILE)


def _occupied(breaths: Samples) -> NDArray[np.bool_]:
    """The epochs in which somebody breathes on the bed. They may be few."""
    measured = breaths[breaths > 0]
    return breaths > (_EMPTY * np.quantile(measured, 0.98, method="higher") if len(measured) else np.inf)


def _relative_to_rest(amplitude: Samples, calm: Samples, occupied: NDArray[np.bool_]) -> Samples:
    # The heartbeat's size changes with the posture, but an empty bed must not set the level.
    level = running(np.max, _median_filtered(calm), 5)
    level = np.fmax(level, max(median(calm[occupied]), 1e-4 * amplitude.max()))
    return amplitude / _each_frame(level, len(amplitude))


def _offsets(flow: Samples, still: NDArray[np.bool_]) -> Samples:
    """A still load reads zero, so whatever is left on average in an epoch is the sensor's offset."""
    rows = _in_rows(np.where(still, filtered(flow, low_pass(0.8, FRAME_HZ, 1.0)), np.nan), _EPOCH)
    low, middle, high = (quantile(rows, share)[:, None] for share in (0.2, 0.5, 0.8))
    # A limb that moves without a sound is still by its low band, yet carries load.
    usual = np.abs(rows - middle) <= 1.5 * (high - low)
    with np.errstate(invalid="ignore"):
        return _median_filtered(np.where(usual, rows, 0).sum(axis=1) / usual.sum(axis=1).astype(np.float32))


def _interpolated(epochs: Samples, n: int) -> Samples:
    following = np.r_[epochs[1:], epochs[-1:]]
    ramp = np.arange(_EPOCH, dtype=np.float32) / _EPOCH
    from_middles = (epochs[:, None] + (following - epochs)[:, None] * ramp).ravel()
    return np.r_[np.full(_EPOCH // 2, epochs[0]), from_middles][:n]


def _breaths(rate: Samples, still: NDArray[np.bool_]) -> Samples:
    """For each epoch, the load from trough to peak of a breath; NaN where too little of it is still."""
    limits = _OUTLIER * quantile(_in_rows(np.where(still, np.abs(rate), np.nan), _EPOCH), 0.5)
    # Everything else is blanked first, or a movement would leak in through the filter.
    usual = still & (np.abs(rate) <= _each_frame(limits, len(rate)))
    taps = np.cumsum(band_pass(0.1, 0.6, FRAME_HZ, 10.0)) / FRAME_HZ
    swings = _in_rows(np.where(usual, np.abs(filtered(np.where(usual, rate, 0), taps)), np.nan), _EPOCH)
    enough = np.isfinite(swings).sum(axis=1) >= _LEAST_STILL_S * FRAME_HZ
    return np.where(enough, 2 * np.sqrt(2) * quantile(swings, 0.5), np.nan).astype(np.float32)
