"""Choosing among straight lines near a rough clock, with a bootstrap for how sure the choice is.

A line is given by its lags behind the rough clock at the two ends of the shared time.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.model.signal import Signal
from workbench.model.source import Clock

Doubles = NDArray[np.float64]

_RESAMPLINGS = 300
_DRIFT_QUANTILES = (0.005, 0.995)  # a drift is a strong claim, so the usual 95 % will not do
_MIN_DRIFT_S = 0.06  # over the whole recording: about a frame, and less than sensors' delays differ
_MIN_UNCERTAINTY_S = 0.04  # a sample of activity; the sensors' own delays are about as long


@dataclass(frozen=True)
class Shared:
    """The time that two recordings share under a rough clock, on the source's own."""

    rough: Clock
    first_s: float
    last_s: float

    @classmethod
    def of(cls, reference: Signal, source: Signal, rough: Clock) -> "Shared":
        first_s = max(source.start_s, rough.to_own(reference.start_s))
        return cls(rough, first_s, min(source.end_s, rough.to_own(reference.end_s)))

    def along(self, own_s: Doubles) -> Doubles:
        """From 0 at the first end to 1 at the last."""
        return (own_s - self.first_s) / (self.last_s - self.first_s)

    def settle(
        self, resampled: Doubles, along: Doubles, weights: Doubles, now: Clock
    ) -> tuple[Clock, Doubles, float]:
        """From the best line of each resampling: the clock, its line and its uncertainty at the worse end.

        The present drift stays unless the evidence needs another. The line then turns about the middle of
        the stretches, which lie at `along` and count by `weights`.
        """
        span_s = self.last_s - self.first_s
        line = resampled.mean(axis=0)
        # A bootstrap of few stretches is too sure of itself, about as a normal is beside Student's t.
        resampled = line + (resampled - line) * (1 + 3 / max(len(along) - 2, 1))
        middle = float(np.average(along, weights=weights))
        turn_s, present_s = float(line[1] - line[0]), (now.stretch - self.rough.stretch) * span_s
        low_s, high_s = np.quantile(np.diff(resampled), _DRIFT_QUANTILES)
        drift_ppm = self.rough.drift_ppm + turn_s / span_s * 1e6
        if low_s <= present_s <= high_s or abs(turn_s - present_s) < _MIN_DRIFT_S:
            line += (present_s - turn_s) * np.array([-middle, 1 - middle])
            drift_ppm = now.drift_ppm
        offset_s = self.rough.to_session(self.first_s) + line[0] - self.first_s * (1 + drift_ppm / 1e6)
        uncertainty_s = float(np.quantile(np.abs(resampled - line).max(axis=1), 0.9))
        return Clock(float(offset_s), drift_ppm), line, max(uncertainty_s, _MIN_UNCERTAINTY_S)


def lines_around(centre: Doubles, reach_s: float, step_s: float) -> Doubles:
    steps_s = np.arange(-reach_s, reach_s + step_s / 2, step_s)
    return centre + np.stack(np.meshgrid(steps_s, steps_s), axis=-1).reshape(-1, 2)


def values_on(lines: Doubles, curves: NDArray[Any], lags_s: Doubles, along: Doubles) -> NDArray[Any]:
    """(stretches, lines): each stretch's curve over `lags_s`, read where each line passes that stretch."""
    rows = [
        np.interp(lines @ np.array([1 - share, share]), lags_s, curve, left=0, right=0).astype(curves.dtype)
        for curve, share in zip(curves, along, strict=True)
    ]
    return np.array(rows)


def bootstrap_weights(n_stretches: int) -> NDArray[np.float32]:
    """(resamplings, stretches), for Rubin's Bayesian bootstrap."""
    return np.random.default_rng(0).exponential(size=(_RESAMPLINGS, n_stretches)).astype(np.float32)
