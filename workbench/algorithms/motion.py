"""When something in a picture moves, told apart from grain, breathing, exposure and a burnt-in clock."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.algorithms.blocks import band_pass, filtered, gaussian
from workbench.algorithms.flow import Picture, Times
from workbench.model.errors import InputError
from workbench.model.intervals import Spans, true_runs, union
from workbench.model.signal import Samples

RATE_HZ = 25.0  # of displacements
LANE_STEP = 2
LANE_RATE_HZ = RATE_HZ / LANE_STEP
UNIT = "× threshold"

# Breathing lies below this band; slow rubbing and the quickest strokes lie at its ends.
_STROKE_BAND = band_pass(1.1, 7.5, RATE_HZ, 1.0)
_IMPULSE_REACH_S = 0.45  # under half a second, so that a burnt-in clock ticks only once within reach
_SMOOTHING_S = 0.5  # a standard deviation: faint strokes add up, and a bout of a second still shows
_PIECE_S, _MARGIN_S = 30.0, 4.0
_HISTORY_S = 1200  # a bout has to go on in one place for most of this to be taken for the usual level
_MIN_HISTORY_S = 100  # with less, a block that never rests may be a long bout rather than a clock or a fan
_UNEVEN_GRAIN, _WARY_THRESHOLD = 1.2, 0.6  # until then the most for its usual level, and for the threshold
_REST_QUANTILE = 0.2  # even in the papers' experiment the sleeper rests for longer
_QUANTISATION = 0.15  # grey levels; an encoder freezes what is still, but never knows it better than this
_RESTLESS = 3.0  # a block whose usual level is this many times the picture's holds something that never stops
_THRESHOLD_SIGMAS = 3.6  # of stillness; a few still seconds in a hundred then pass, the safer mistake
# A picture without noise still has artefacts of compression, and one without rest has no level to go by.
_THRESHOLD_LIMITS = (0.6, 7.0)
_EDGE_S = 0.06
_EDGE_SHARE = 0.25  # of a movement's peak; the band-pass rings on below this
_PAUSE_S = 1.5  # scratching pauses this long within a bout
_HYSTERESIS = 0.85  # a movement goes on until the lane falls below this
_MIN_AREA_S = 0.25  # above the threshold; noise crosses it only briefly and barely


@dataclass(frozen=True)
class Region:
    """A rectangle in the upright picture, as shares of its width and height from the top left."""

    left: float = 0.0
    top: float = 0.0
    right: float = 1.0
    bottom: float = 1.0

    def __post_init__(self) -> None:
        if not (0 <= self.left < self.right <= 1 and 0 <= self.top < self.bottom <= 1):
            raise InputError(
                f"The region {self.left:g},{self.top:g},{self.right:g},{self.bottom:g} is no rectangle in "
                "the picture. Give left,top,right,bottom as shares from 0 to 1, such as 0.2,0.1,0.6,0.5."
            )

    def crop(self, picture: Picture) -> Picture:
        height, width = picture.shape[:2]
        top, left = int(self.top * height), int(self.left * width)
        bottom, right = round(self.bottom * height), round(self.right * width)
        return picture[top : max(bottom, top + 1), left : max(right, left + 1)]


@dataclass(frozen=True, kw_only=True, eq=False)
class Piece:
    """Some seconds of a video. Sample i of the whole video lies at `i / RATE_HZ` on its own clock."""

    first: int  # the sample in column 0, a multiple of `LANE_STEP`
    core: slice  # the columns that belong to this piece and to no other
    waves: Samples  # (2, blocks, samples) of displacement, in the band of strokes
    scale: Samples  # (blocks, 1): about each block's amplitude at rest
    lane: Samples  # for every `LANE_STEP`-th column: the most that any block moves; over 1 is movement

    def displacements(self) -> Samples:
        """(2 × blocks, samples), with every block's noise alike, and faded out where nothing moves."""
        fade = np.clip((self.lane - _HYSTERESIS) / (1 - _HYSTERESIS), 0, 1).repeat(LANE_STEP)
        n_samples = self.waves.shape[-1]
        return (self.waves / self.scale).reshape(-1, n_samples) * fade[:n_samples]


class MotionMeter:
    """Learns each block's usual level as it goes, so give it one camera's frames in order."""

    def __init__(self) -> None:
        self._history = np.zeros((0, 0), np.float32)  # (blocks, seconds) of amplitude

    def measure(self, flow: Iterable[tuple[Times, Samples]]) -> Iterator[Piece]:
        """`flow` is that of an unbroken run of frames."""
        held: list[tuple[Times, Samples]] = []
        from_s = -math.inf
        for batch in flow:
            held.append(batch)
            start_s = max(from_s, held[0][0][0])
            until_s = batch[0][-1] - _MARGIN_S
            if until_s - start_s >= max(_PIECE_S, _MIN_HISTORY_S + 1 - self._history.shape[1]):
                yield self._piece(held, start_s, until_s)
                from_s = until_s
                held = [each for each in held if each[0][-1] >= from_s - _MARGIN_S]
        if held:
            yield self._piece(held, max(from_s, held[0][0][0]), held[-1][0][-1])

    def _piece(self, held: list[tuple[Times, Samples]], start_s: float, end_s: float) -> Piece:
        times_s = np.concatenate([held[0][0][:1], *(each[1:] for each, _ in held)])
        shifts = _without_impulses(np.concatenate([each for _, each in held]), times_s)
        first, low, high = (
            round(time_s * LANE_RATE_HZ) * LANE_STEP for time_s in (times_s[0], start_s, end_s)
        )
        grid_s = np.arange(first, max(high, times_s[-1] * RATE_HZ) + 1) / RATE_HZ
        waves = filtered(_accumulated(shifts, times_s, grid_s), _STROKE_BAND)
        brief = filtered(np.sqrt(waves[0] ** 2 + waves[1] ** 2), gaussian(_EDGE_S * RATE_HZ), LANE_STEP)
        amplitude = filtered(brief, gaussian(_SMOOTHING_S * LANE_RATE_HZ))
        core = slice(low - first, high - first)
        self._learn(amplitude[:, core.start // LANE_STEP : core.stop // LANE_STEP + 1 : round(LANE_RATE_HZ)])
        usual, scale = self._levels()
        threshold = np.float32(_threshold(_foremost((self._history - usual) / scale)))
        if self._may_hold_no_rest(usual):
            threshold = min(threshold, np.float32(_WARY_THRESHOLD))
        lane = _foremost((amplitude - usual) / scale) / threshold
        lane = _sharpened(lane, ((brief - usual) / scale).max(axis=0) / threshold)
        return Piece(first=first, core=core, waves=waves, scale=scale, lane=lane)

    def _may_hold_no_rest(self, usual: Samples) -> bool:
        """Whether a short video has a block that stays above its usual level nearly throughout."""
        is_short = self._history.shape[1] < _MIN_HISTORY_S
        return is_short and bool(
            ((self._history > _UNEVEN_GRAIN * usual).mean(axis=1) > 1 - _REST_QUANTILE).any()
        )

    def _learn(self, amplitude: Samples) -> None:
        earlier = [self._history] if len(self._history) == len(amplitude) else []
        self._history = np.hstack([*earlier, amplitude])[:, -_HISTORY_S:]

    def _levels(self) -> tuple[Samples, Samples]:
        """Each block's amplitude at rest, and the unit in which a rise above that is counted."""
        rank = int(_REST_QUANTILE * self._history.shape[1])
        usual = np.partition(self._history, rank, axis=1)[:, [rank]]
        typical = np.float32(np.median(usual) + _QUANTISATION)
        if self._history.shape[1] < _MIN_HISTORY_S:
            usual = np.minimum(usual, _UNEVEN_GRAIN * typical)
        restless = np.maximum(usual - _RESTLESS * typical, 0)
        return usual, typical + usual + _RESTLESS * restless


def moving_spans(lane: Samples) -> Spans:
    """Where a motion lane shows movement, in seconds from its start."""
    values = np.nan_to_num(lane)
    runs = union(true_runs(values > _HYSTERESIS), bridge_s=_PAUSE_S * LANE_RATE_HZ).astype(np.intp)
    areas = np.diff(np.r_[0, np.cumsum(np.maximum(values - 1, 0), dtype=float)][runs])[:, 0]
    kept = runs[areas > _MIN_AREA_S * LANE_RATE_HZ] - np.array([1, 0])  # a first stroke is faint
    return np.maximum(kept, 0) / LANE_RATE_HZ


def _without_impulses(shifts: Samples, times_s: Times) -> Samples:
    """Limit each shift to the third largest nearby.

    A key frame, a step of exposure or a clock's tick comes alone, or two at once by chance. Strokes come in
    trains, even where a camera repeats frames to fill its rate.
    """
    # Some cameras slow down while all is still, and it is their full rate that counts.
    reach = round(_IMPULSE_REACH_S / np.quantile(np.diff(times_s), 0.25) - 0.25)
    if reach < 2:
        return shifts
    power = shifts[:, 0] ** 2 + shifts[:, 1] ** 2
    padded = np.pad(power, ((reach, reach), (0, 0)))
    largest, second, third = np.zeros((3, *power.shape), np.float32)
    for row in range(2 * reach + 1):
        beside = padded[row : row + len(power)]
        np.maximum(third, np.minimum(second, beside), out=third)
        np.maximum(second, np.minimum(largest, beside), out=second)
        np.maximum(largest, beside, out=largest)
    return np.asarray(shifts * np.sqrt(np.minimum(third / (power + 1e-9), 1))[:, None], np.float32)


def _accumulated(shifts: Samples, times_s: Times, grid_s: Times) -> Samples:
    """(2, blocks, samples): how far each block has come at evenly spaced times."""
    places = np.interp(grid_s, times_s, np.arange(len(times_s)))
    rows = np.minimum(places.astype(np.intp), len(shifts) - 1)
    to_come = (rows + 1 - places).astype(np.float32)[:, None, None]
    return np.moveaxis(np.cumsum(shifts, axis=0)[rows] - to_come * shifts[rows], 0, -1)


def _sharpened(lane: Samples, brief: Samples) -> Samples:
    """Smoothing spreads a strong movement beyond its edges. `brief` is the lane with hardly any."""
    reach = round(3 * _SMOOTHING_S * LANE_RATE_HZ)
    nearby = sliding_window_view(np.pad(lane, reach), 2 * reach + 1).max(axis=1)
    return np.where(brief > _EDGE_SHARE * nearby, lane, np.minimum(lane, _HYSTERESIS / 2))


def _threshold(rises: Samples) -> float:
    """By sigma clipping. It starts from the quietest seconds, and their spread is read below their median."""
    threshold = float(np.quantile(rises, 2 * _REST_QUANTILE))
    for _ in range(6):
        low, middle = np.quantile(rises[rises <= threshold], [0.16, 0.5])
        threshold = float(middle + _THRESHOLD_SIGMAS * (middle - low))
    return float(np.clip(threshold, *_THRESHOLD_LIMITS))


def _foremost(rises: Samples) -> Samples:
    """The largest rise of any block, less what they all share, as when the camera's gain goes up."""
    return np.asarray(np.maximum(rises.max(axis=0) - np.maximum(np.median(rises[::5], axis=0), 0), 0))
