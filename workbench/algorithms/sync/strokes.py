"""Matching two recordings stroke for stroke.

No two bouts have quite the same run of strokes, so the normalised cross-correlation of a few seconds finds
its place in a whole night. Sensors differ in phase and sign, so it is the correlation's envelope that counts.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.blocks import filtered, moving_mean
from workbench.algorithms.sync.activity import RATE_HZ, rest_power
from workbench.algorithms.sync.lines import Doubles
from workbench.model.progress import Progress
from workbench.model.signal import Samples, Signal
from workbench.model.source import Clock

WINDOW_S = 8.0  # a usual bout with its edges; the greatest drift smears it by under a frame
_WINDOW = round(WINDOW_S * RATE_HZ)
_GAIN_S = 0.7  # of the automatic gain control, which keeps a reach or a jolt from outweighing the strokes
_MOVING_POWER = 0.3  # after that control; rest stays below
_MIN_MOVING_S = 1.2  # in a window: a few strokes
_MAX_WINDOWS = 400
_MAX_SEEDS = 32  # windows that are sought in the whole reference, at an FFT each
_NEAR_S = 30.0  # how far the other windows are sought from the line, which is the largest jump that shows
_PEAK_WIDTH_S = 1.0  # beyond this, a peak is another place
# Harmonics differ between sensors, which ripples the envelope once a stroke.
_AGAINST_RIPPLE = np.hanning(17)[1:-1] / 8
LAGS_S = np.arange(-100, 101) / 100  # of the curves that `near` gives


class Match(NamedTuple):
    """Where a window of the source fits the reference best."""

    own_s: float
    session_s: float
    correlation: float
    ratio: float  # the variance left unexplained there, over that at the next best place (Lowe's ratio test)


class StrokeMatcher:
    """`reference` is on the session clock, `source` on its own."""

    def __init__(self, reference: Signal, source: Signal) -> None:
        self._theirs, self._ours = _levelled(reference), _levelled(source)
        self._their_start_s, self._our_start_s = reference.start_s, source.start_s
        self._firsts, self._energies = _busy_windows(self._ours)

    def anywhere(self, progress: Progress) -> list[Match]:
        """The busiest window of each part of the source, sought in all of the reference."""
        parts = np.array_split(np.arange(len(self._firsts)), _MAX_SEEDS)
        seeds = [int(self._firsts[rows[np.argmax(self._energies[rows])]]) for rows in parts if len(rows)]
        haystack = _Haystack(np.pad(self._theirs, _WINDOW))
        matches = []
        for number, first in enumerate(seeds):
            progress.update(number / len(seeds))
            matches.append(self._best(first, haystack.correlation(self._window(first)), -_WINDOW))
        return matches

    def near(self, clock: Clock) -> tuple[list[Match], NDArray[np.complex64]]:
        """Every window, sought around where a clock puts it, and its complex correlation at `LAGS_S`."""
        reach, matches, curves = round(_NEAR_S * RATE_HZ), [], []
        padded = np.pad(self._theirs, reach + _WINDOW)
        taps = np.arange(-2 * round(RATE_HZ), 2 * round(RATE_HZ) + 1)
        for first in self._firsts.tolist():
            middle = self._middle(first)
            at_s = clock.to_session(self._our_start_s + (first + middle) / RATE_HZ)
            place = (at_s - self._their_start_s) * RATE_HZ - middle
            row = round(place)
            if 0 <= row + _WINDOW // 2 < len(self._theirs):
                haystack = _Haystack(padded[row + _WINDOW : row + 2 * (reach + _WINDOW)])
                curve = haystack.correlation(self._window(first))
                matches.append(self._best(first, curve, row - reach))
                # The phase is kept, under the smoothed envelope.
                curve = np.sqrt(_explained(curve)) * np.exp(1j * np.angle(curve))
                curves.append(curve[reach + taps] @ np.sinc(LAGS_S * RATE_HZ + place - row - taps[:, None]))
        return matches, np.array(curves, np.complex64)

    def _window(self, first: int) -> Samples:
        return self._ours[first : first + _WINDOW]

    def _middle(self, first: int) -> float:
        return float(np.average(np.arange(_WINDOW), weights=self._window(first) ** 2))

    def _best(self, first: int, correlation: NDArray[np.complex64], lag_of_first: int) -> Match:
        explained = _explained(correlation)
        row, width = int(np.argmax(explained)), round(_PEAK_WIDTH_S * RATE_HZ)
        best = float(explained[row])
        explained[max(row - width, 0) : row + width + 1] = 0
        middle = self._middle(first)
        return Match(
            self._our_start_s + (first + middle) / RATE_HZ,
            self._their_start_s + (lag_of_first + row + middle) / RATE_HZ,
            best**0.5,
            (1 - best) / (1 - float(explained.max())),
        )


class _Haystack:
    """A stretch of the reference, ready for many correlations."""

    def __init__(self, values: Samples) -> None:
        from scipy import fft

        self._n_fft = fft.next_fast_len(len(values))
        self._spectrum = fft.rfft(values, self._n_fft)
        sums = np.r_[0, np.cumsum(values.astype(float) ** 2)]
        # The constant keeps a near silent stretch from correlating with anything.
        self._norms = np.sqrt(sums[_WINDOW:] - sums[:-_WINDOW] + 0.2 * RATE_HZ).astype(np.float32)

    def correlation(self, window: Samples) -> NDArray[np.complex64]:
        """The analytic signal of the normalised cross-correlation; its magnitude stays below 1."""
        from scipy import fft

        analytic = fft.ifft(self._spectrum * fft.rfft(window, self._n_fft).conj(), self._n_fft)
        scale = 2 / np.linalg.norm(window) / self._norms
        return np.asarray(analytic[: len(scale)] * scale, np.complex64)


def _explained(correlation: NDArray[np.complex64]) -> Samples:
    return filtered(np.abs(correlation) ** 2, _AGAINST_RIPPLE)


def _levelled(strokes: Signal) -> Samples:
    """Of unit power while moving, and near 0 at rest and in gaps."""
    values = strokes.read(0, strokes.n_samples)
    power = moving_mean(values**2, round(_GAIN_S * RATE_HZ))
    if not (floor := rest_power(power)):
        return np.zeros_like(values)
    return np.nan_to_num(values * (np.sqrt(power) / (power + np.float32(floor))))


def _busy_windows(values: Samples) -> tuple[NDArray[np.intp], Doubles]:
    """The first sample and the energy of windows that do not overlap, each centred on a movement."""
    if len(values) < _WINDOW:
        return np.zeros(0, np.intp), np.zeros(0)
    step = 5
    power = np.where(moving_mean(values**2, round(_GAIN_S * RATE_HZ)) > _MOVING_POWER, values**2, 0)
    taper = np.hanning(_WINDOW // step + 2)[1:-1] ** 0.25
    energy = np.convolve(np.add.reduceat(power, np.arange(0, len(power), step)), taper, "valid")
    is_free, rows = np.ones(len(energy), bool), []
    busy = np.flatnonzero(energy > _MIN_MOVING_S * RATE_HZ)
    for row in busy[np.argsort(-energy[busy], kind="stable")].tolist():
        if is_free[row]:
            rows.append(row)
            is_free[max(row - len(taper) + 1, 0) : row + len(taper)] = False
    chosen = np.sort(np.array(rows, np.intp))
    chosen = chosen[:: len(chosen) // _MAX_WINDOWS + 1]
    return chosen * step, energy[chosen]
