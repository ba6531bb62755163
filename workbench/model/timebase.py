"""When each stored sample of a channel was taken, on its source's own clock."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from workbench.model.intervals import Spans, union


@dataclass(frozen=True, eq=False)
class Timebase:
    """Runs of evenly spaced samples, in time order.

    Run k starts at stored sample `first[k]`, at `start_s[k]`, and advances by `step_s[k]`. An even
    recording is one run; each gap, dropped sample or change of pace starts another.
    """

    first: NDArray[np.int64]
    start_s: NDArray[np.float64]
    step_s: NDArray[np.float64]
    n_samples: int

    @classmethod
    def even(cls, rate_hz: float, n_samples: int, start_s: float = 0.0) -> "Timebase":
        return cls(np.zeros(1, np.int64), np.array([start_s], float), np.array([1 / rate_hz]), n_samples)

    @cached_property
    def counts(self) -> NDArray[np.int64]:
        return np.diff(self.first, append=self.n_samples)

    @cached_property
    def end_s(self) -> NDArray[np.float64]:
        return self.start_s + self.counts * self.step_s

    @cached_property
    def stretches(self) -> Spans:
        """The recorded time. A few dropped samples do not break it."""
        return union(np.column_stack([self.start_s, self.end_s]), bridge_s=self.bridge_s)

    @cached_property
    def bridge_s(self) -> float:
        """The longest hole that counts as jitter or dropped samples, not as a gap."""
        return 3.5 * float(self.step_s[np.argmax(self.counts)])

    def times_s(self, indices: ArrayLike) -> NDArray[np.float64]:
        indices = np.asarray(indices)
        if len(self.first) == 1:
            return self.start_s[0] + indices * self.step_s[0]
        run = np.maximum(np.searchsorted(self.first, indices, side="right") - 1, 0)
        return self.start_s[run] + (indices - self.first[run]) * self.step_s[run]

    def nearest(self, own_s: ArrayLike) -> NDArray[np.int64]:
        """The stored sample closest to each time; in a gap, the last one before it."""
        own_s = np.asarray(own_s, dtype=np.float64)
        if len(self.first) == 1:
            index = np.rint((own_s - self.start_s[0]) / self.step_s[0])
            return np.minimum(np.maximum(index, 0), self.n_samples - 1).astype(np.int64)
        run = np.maximum(np.searchsorted(self._catch_s, own_s, side="right") - 1, 0)
        within = np.rint((own_s - self.start_s[run]) / self.step_s[run])
        return self.first[run] + np.clip(within, 0, self.counts[run] - 1).astype(np.int64)

    @cached_property
    def _catch_s(self) -> NDArray[np.float64]:
        return np.maximum.accumulate(self.start_s - self.step_s / 2)
