"""Sleep or wake in each epoch: a logistic regression on the movement before and after it."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib import resources

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.blocks import moving_mean
from workbench.algorithms.sleep.activity import EPOCH_S, Activity
from workbench.algorithms.sleep.rest import rest_periods
from workbench.algorithms.sliding import Mask
from workbench.model.intervals import Spans, as_spans, true_runs

Floats = NDArray[np.float64]

RESOURCE = "sleep_model.json"
# The arm's reach before a bout and its return belong to the scratching.
REACH_S = 3.0
# Longer ones, more levels of movement and the time of night each fitted the twenty nights no better.
_TIME_CONSTANTS_S = (45, 150, 500)
_REST_TIME_CONSTANT_S = 150
_MEMORY_S = 7200  # by then the slowest weight has faded to nothing
_SMOOTHED_EPOCHS = 5


@dataclass(frozen=True, kw_only=True)
class SleepModel:
    weights: Sequence[float]
    bias: float


@cache
def shipped_model() -> SleepModel:
    stored = json.loads(resources.files("workbench.resources").joinpath(RESOURCE).read_text("utf-8"))
    return SleepModel(**stored["model"])


@dataclass(frozen=True, kw_only=True, eq=False)
class Epochs:
    """Epoch i runs from `start_s + i × EPOCH_S`."""

    start_s: float
    moving_s: NDArray[np.intp]
    telling_s: NDArray[np.intp]  # the seconds that say something about sleep
    present: Mask  # recorded, with the sleeper on the sensor
    absent: Mask  # recorded, without

    @classmethod
    def of(cls, activity: Activity, scratching: Spans) -> "Epochs":
        """Seconds of scratching count neither as movement nor as stillness."""

        def count(seconds: Mask) -> NDArray[np.intp]:
            return seconds.reshape(-1, EPOCH_S).sum(axis=1)

        ignored = activity.absent | activity.seconds_in(scratching + np.array([-REACH_S, REACH_S]))
        absent = count(activity.absent) >= EPOCH_S / 2
        return cls(
            start_s=activity.start_s,
            moving_s=count(activity.moving & ~ignored),
            telling_s=count(activity.recorded & ~ignored),
            present=(count(activity.recorded) >= EPOCH_S / 2) & ~absent,
            absent=absent,
        )

    def spans(self, mask: Mask) -> Spans:
        return as_spans(self.start_s + true_runs(mask) * EPOCH_S)

    def moving_shares(self, time_constant_s: float) -> tuple[Floats, Floats]:
        """The share of seconds with movement, by weights that fade into the past, and into the future."""
        fading, n = np.exp(-np.arange(0, _MEMORY_S, EPOCH_S) / time_constant_s), len(self.present)
        counts = self.moving_s, self.telling_s
        past = np.array([np.convolve(each, fading)[:n] for each in counts])
        future = np.array([np.convolve(each, fading[::-1])[-n:] for each in counts])
        # Where one side holds nothing, as at the ends of the recording, the other speaks for it.
        both = 1e-3 * (past + future) + np.array([[0], [1e-300]])
        return np.divide(*(past + both)), np.divide(*(future + both))

    def rests(self) -> Spans:
        share = np.mean(self.moving_shares(_REST_TIME_CONSTANT_S), axis=0)
        return as_spans(self.start_s + rest_periods(np.where(self.present, share, np.nan)) * EPOCH_S)

    def features(self) -> Floats:
        """(epochs, features)"""
        return np.sqrt([share for each in _TIME_CONSTANTS_S for share in self.moving_shares(each)]).T

    def sleep_chance(self, model: SleepModel | None = None) -> Floats:
        """From 0 to 1, and over a half is sleep; NaN where the sleeper is not on the sensor."""
        model = model or shipped_model()
        log_odds = moving_mean(self.features() @ np.array(model.weights) + model.bias, _SMOOTHED_EPOCHS)
        return np.where(self.present, 1 / (1 + np.exp(-log_odds.astype(np.float64))), np.nan)
