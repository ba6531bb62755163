"""The heart's period over time, from how well the views of a signal repeat."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from workbench.algorithms.blocks import Floats
from workbench.algorithms.sliding import Mask, running
from workbench.algorithms.vitals.heart_views import VIEW_RATE_HZ
from workbench.algorithms.vitals.waves import TINY, spectrum_of

PERIODS_S = 60 / np.geomspace(31, 156, 72)  # 35 to 140 bpm, with room to swing about either end
_WINDOW, _HOP, _PADDED = 300, 100, 360  # samples: 12 s every 4 s
_BINS = 120  # up to 8.3 Hz; no view holds more
_MULTIPLES = np.array([1, 1 / 2, 1 / 3, 1 / 4, 3 / 2])  # of a period: the lags at which it is judged
# For repeating at a half, a third or a quarter. One beat may hold two like bursts, but hardly more.
_SUBHARMONIC_PENALTIES = np.array([[0.4], [0.7], [0.7]])
_CHANGE_COST = 2.5  # for each unit of log period from one window to the next
_JUMP_COST = 1.0
_BY_CHANCE = 0.15  # the autocorrelation that noise reaches in a view
_BREATH_HARMONICS, _HARMONIC_PENALTY = (2.4, 3.6), (0.2, 0.0)  # beats a breath, and what each costs
_ALTERNATING_BEATS = 1.7  # a breath
_MOST_CREDIT = 0.6  # of the autocorrelation at half the period
_POOLED, _LEAST_POOLED = 7, 2.5  # windows: about 30 s, and what a shorter stillness is divided by


@dataclass(frozen=True, kw_only=True)
class PeriodTrack:
    times_s: Floats
    periods_s: Floats
    autocorrelation: Floats  # at one period, over about 30 s
    weights: Floats  # of the views; they sum to 1


def track_period(views: Floats, still: Mask, breathing_hz: float | None, is_dominated: bool) -> PeriodTrack:
    """`is_dominated` says that breathing is so much the larger that its harmonics rival the heartbeat."""
    power, still_power = _window_power(views), _window_power(still.astype(np.float32))
    cosines = _cosines()
    # Only pairs of still samples add to a lag, so each lag is scaled by how many there are.
    pairs = still_power @ cosines
    share = np.clip(pairs[:, 0] / (_WINDOW / 2), 0, 1)
    scale = pairs[:, :1] / np.maximum(pairs[:, 1:], 0.5 * pairs[:, :1] + 1e-3)
    lags = power @ cosines
    correlation = (lags[..., 1:] / (lags[..., :1] + TINY) * scale).reshape(
        len(views), len(share), len(_MULTIPLES), -1
    )
    at_period = correlation[:, :, 0]
    beats_per_breath = 1 / (PERIODS_S * (breathing_hz or TINY))
    # What remains of the breath's harmonics passes for a slow heart, which must therefore repeat better.
    penalty = np.interp(beats_per_breath, _BREATH_HARMONICS, _HARMONIC_PENALTY) * is_dominated

    # A faint view may repeat at the pace of breathing, so the clearest ones choose the path.
    weights = _weights(at_period.max(axis=-1) @ share / (share.sum() + TINY), 4)
    salience = _salience(np.tensordot(weights, correlation, 1)) - penalty
    # A breath that takes about two beats makes them alternate too.
    salience += np.tensordot(weights, _alternation(correlation), 1) * (beats_per_breath > _ALTERNATING_BEATS)
    path = _best_path(salience * share[:, None])
    # Now that the period is known, a view is worth what it shows at that period.
    on_path = at_period[:, np.arange(len(path)), path]
    weights = _weights(on_path @ share / (share.sum() + TINY), 2)
    at_peak = running(np.sum, (weights @ on_path - penalty[path]) * share, _POOLED)
    at_peak /= np.maximum(running(np.sum, share, _POOLED), _LEAST_POOLED)
    times_s = np.arange(len(path)) * _HOP / VIEW_RATE_HZ
    return PeriodTrack(times_s=times_s, periods_s=PERIODS_S[path], autocorrelation=at_peak, weights=weights)


def _window_power(values: Floats) -> NDArray[np.float32]:
    padded = np.pad(values, [(0, 0)] * (values.ndim - 1) + [(_WINDOW // 2, _PADDED - _WINDOW // 2)])
    windows = sliding_window_view(padded, _PADDED, axis=-1)[..., ::_HOP, :].copy()
    windows[..., _WINDOW:] = 0
    return np.square(np.abs(spectrum_of(windows)[..., :_BINS]))


@cache
def _cosines() -> NDArray[np.float32]:
    """Turns a power spectrum into its autocorrelation at 0, then at each multiple of each period."""
    lags_s = np.r_[0, np.outer(_MULTIPLES, PERIODS_S).ravel()]
    cosines = np.cos(2 * np.pi * np.outer(np.fft.rfftfreq(_PADDED, 1 / VIEW_RATE_HZ)[:_BINS], lags_s))
    cosines[0] /= 2
    return cosines.astype(np.float32)


def _weights(at_peak: Floats, sharpness: int) -> Floats:
    weights = np.maximum(at_peak - _BY_CHANCE, 0.01) ** sharpness
    return weights / weights.sum()


def _salience(correlation: Floats) -> Floats:
    """What repeats after one beat also repeats after two to four, so those periods are marked down."""
    possible = np.outer(_MULTIPLES[1:4], PERIODS_S) >= PERIODS_S.min()
    return correlation[:, 0] - (correlation[:, 1:4] * possible * _SUBHARMONIC_PENALTIES).max(
        axis=1, initial=0
    )


def _alternation(correlation: Floats) -> Floats:
    """Credit for a period whose halves are alike but alternate, as when the heart empties and then fills.

    Were each half a beat, the autocorrelation would fade steadily from one half to three, not rise at two.
    """
    whole, half, _, quarter, three_halves = np.moveaxis(correlation, -2, 0)
    # Halves that split again are pairs of beats.
    most = _MOST_CREDIT * np.maximum(half - np.maximum(quarter, 0), 0) * (2 * PERIODS_S.min() <= PERIODS_S)
    return np.clip(2 * whole - half - three_halves, 0, most)


def _best_path(salience: Floats) -> NDArray[np.intp]:
    """Viterbi's path: the most salient periods that do not leap about."""
    logs = np.log(PERIODS_S)
    cost = np.minimum(_CHANGE_COST * np.abs(logs[:, None] - logs), _JUMP_COST).astype(np.float32)
    totals = salience.astype(np.float32)
    for step in range(1, len(salience)):
        totals[step] += np.maximum.reduce(totals[step - 1][:, None] - cost)
    path = np.empty(len(salience), np.intp)
    path[-1] = totals[-1].argmax()
    for step in range(len(salience) - 2, -1, -1):
        path[step] = (totals[step] - cost[path[step + 1]]).argmax()
    return path
