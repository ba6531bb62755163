"""Each leg's load over time, and the sleeper's own resting signals, which serve as yardsticks.

Heartbeat and breathing pass through the same sensors as a turnover does. Measuring against them makes
every threshold independent of gain, unit and, roughly, body weight.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from workbench.algorithms.blocks import band_pass, filtered, low_pass
from workbench.algorithms.movement.frames import FRAME_HZ, Frames
from workbench.model.signal import Samples

_MINUTE = 60 * FRAME_HZ
_BEAT = 2 * FRAME_HZ  # long enough to hold a heartbeat
_SLOW = np.hanning(17)[1:-1] / np.hanning(17).sum()  # passes a posture change, not a stroke


@dataclass(frozen=True, kw_only=True, eq=False)
class Loads:
    """One value for each frame."""

    flow: Samples  # (legs, n): the rate of change of the load, less the offset; 0 where unknown
    sway: Samples  # (legs, n)
    stir: Samples  # the sway of all legs, in resting heartbeats
    shake: Samples  # likewise, of the whole band
    speed: Samples  # how quickly weight moves, in breaths a second
    rhythm: Samples  # one value a second; see `Frames`
    known: NDArray[np.bool_]
    breath: float  # the load that one breath moves on a leg, in the signal's unit × s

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
    flow, sway = frames.flow, frames.sway
    known = np.isfinite(sway).all(axis=0)
    flow[:, ~known] = 0
    sway[:, ~known] = 0
    stir = _over_rest(np.sqrt(np.einsum("ij,ij->j", sway, sway)), known)
    still = known & (np.convolve(stir > 2.5, np.ones(2 * FRAME_HZ + 1, np.float32))[FRAME_HZ:-FRAME_HZ] == 0)
    if not still.any():
        still = known
    speed = np.zeros(len(known), np.float32)
    breaths = []
    for leg in flow:
        leg -= _offset(leg, still)
        leg[~known] = 0
        speed += filtered(leg, _SLOW) ** 2 / len(flow)
        breaths.append(_breath(leg, still))
    breath = max(float(np.mean(breaths)), 1e-30)
    return Loads(
        flow=flow,
        sway=sway,
        stir=stir,
        shake=_over_rest(frames.shake, known),
        rhythm=frames.rhythm,
        speed=np.sqrt(speed) / np.float32(breath),
        known=known,
        breath=breath,
    )


def _folded(values: NDArray, size: int) -> Samples:
    """Rows of `size`; NaN fills the last."""
    padded = np.full(-(-len(values) // size) * size, np.nan, np.float32)
    padded[: len(values)] = values
    return padded.reshape(-1, size)


def _quantile(rows: Samples, share: float) -> Samples:
    """Of each row's known values; NaN for a row with none."""
    ranks = (share * (np.isfinite(rows).sum(axis=1) - 1)).round().astype(np.intp)
    return np.take_along_axis(np.sort(rows, axis=1), ranks[:, None], axis=1)[:, 0]


def _steadied(minutes: Samples) -> Samples:
    """A running median over five minutes; minutes with no value borrow from their neighbours."""
    rows = np.flatnonzero(np.isfinite(minutes))
    if not len(rows):
        return np.zeros_like(minutes)
    medians = _quantile(sliding_window_view(np.pad(minutes[rows], 2, constant_values=np.nan), 5), 0.5)
    return np.interp(np.arange(len(minutes)), rows, medians).astype(np.float32)


def _over_rest(amplitude: Samples, known: NDArray[np.bool_]) -> Samples:
    peaks = _folded(np.where(known, amplitude, np.nan), _BEAT).max(axis=1)
    minutes = _steadied(_quantile(_folded(peaks, _MINUTE // _BEAT), 0.12))
    # An empty bed is quieter than any sleeper, and must not set the level for the minutes beside it.
    level = sliding_window_view(np.pad(minutes, 1, mode="edge"), 3).max(axis=1)
    level = np.maximum(level, max(np.median(minutes), 1e-4 * amplitude.max(), 1e-30))
    return amplitude / np.repeat(level, _MINUTE)[: len(amplitude)]


def _offset(flow: Samples, still: NDArray[np.bool_]) -> Samples:
    """A still load reads zero, so whatever is left on average is the sensor's offset. It may wander."""
    rows = _folded(np.where(still, filtered(flow, low_pass(0.8, FRAME_HZ, 1.0)), np.nan), _MINUTE)
    low, middle, high = (_quantile(rows, share)[:, None] for share in (0.2, 0.5, 0.8))
    # A limb that moves without a sound is still by its sway, yet carries load.
    usual = np.abs(rows - middle) <= 1.5 * (high - low)
    with np.errstate(invalid="ignore"):
        minutes = _steadied(np.where(usual, rows, 0).sum(axis=1) / usual.sum(axis=1).astype(np.float32))
    following = np.r_[minutes[1:], minutes[-1:]]
    ramp = np.arange(_MINUTE, dtype=np.float32) / _MINUTE
    from_middles = (minutes[:, None] + (following - minutes)[:, None] * ramp).ravel()
    return np.r_[np.full(_MINUTE // 2, minutes[0]), from_middles][: len(flow)]


def _breath(flow: Samples, still: NDArray[np.bool_]) -> float:
    """From trough to peak. Only still frames are read, so movements cannot leak in through the filter."""
    rate = filtered(flow, _SLOW)
    limit = 4 * np.median(np.abs(rate[still]))
    usual = still & (np.abs(rate) <= limit)
    taps = np.cumsum(band_pass(0.1, 0.6, FRAME_HZ, 10.0)) / FRAME_HZ
    swing = np.abs(filtered(np.where(usual, rate, 0), taps))
    minutes = _quantile(_folded(np.where(usual, swing, np.nan), _MINUTE), 0.5)
    minutes = minutes[np.isfinite(minutes)]
    # The upper minutes, because the bed may stand empty for much of the recording.
    return float(2 * np.sqrt(2) * np.quantile(minutes, 0.8)) if len(minutes) else 0.0
