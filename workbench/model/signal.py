"""Evenly sampled values on the session clock: what algorithms read, and the lanes they give back."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from workbench.model.channel import Role

Samples = NDArray[np.float32]


@dataclass(frozen=True, kw_only=True, eq=False)
class Signal:
    """A channel as an even grid, read piece by piece. Sample i lies at `start_s + i / rate_hz`.

    The source's offset and drift are already in `start_s` and `rate_hz`. Safe to read from any thread.
    """

    name: str
    role: Role
    unit: str
    rate_hz: float
    start_s: float
    n_samples: int  # of the grid, so gaps count
    value_range: tuple[float, float]
    fetch: Callable[[int, int], Samples] = field(repr=False)
    source_id: int = 0
    grid: tuple[int, int] | None = None
    is_clean: bool = False  # it has been through the cleaning stage
    hum_hz: tuple[float, ...] = ()  # the lines of mains hum, after aliasing, that the stage removed

    @classmethod
    def from_array(
        cls,
        values: ArrayLike,
        rate_hz: float,
        *,
        name: str = "signal",
        role: Role = Role.OTHER,
        unit: str = "",
        start_s: float = 0.0,
        source_id: int = 0,
        grid: tuple[int, int] | None = None,
    ) -> "Signal":
        samples = np.asarray(values, dtype=np.float32)
        known = samples[np.isfinite(samples)]
        return cls(
            name=name,
            role=role,
            unit=unit,
            rate_hz=rate_hz,
            start_s=start_s,
            n_samples=len(samples),
            value_range=(float(known.min()), float(known.max())) if known.size else (0.0, 0.0),
            fetch=lambda first, stop: samples[first:stop].copy(),
            source_id=source_id,
            grid=grid,
        )

    @property
    def end_s(self) -> float:
        return self.start_s + self.n_samples / self.rate_hz

    def index_at(self, time_s: float) -> int:
        """The first sample at or after a time; it may lie outside the recording."""
        return math.ceil((time_s - self.start_s) * self.rate_hz - 1e-6)

    def cropped(self, start_s: float, end_s: float) -> "Signal":
        low, high = (min(max(self.index_at(time_s), 0), self.n_samples) for time_s in (start_s, end_s))
        return replace(
            self,
            start_s=self.start_s + low / self.rate_hz,
            n_samples=high - low,
            fetch=lambda first, stop: self.fetch(low + first, low + stop),
        )

    def read(self, first: int, stop: int) -> Samples:
        """Samples [first, stop) in `unit`, as a new array: (n,), or (n, cells) for a pressure sheet.

        Gaps, missing readings and anything outside the recording are NaN.
        """
        low, high = max(first, 0), min(stop, self.n_samples)
        if (low, high) == (first, stop) and stop > first:
            return self.fetch(first, stop)
        cells = (self.grid[0] * self.grid[1],) if self.grid else ()
        values = np.full((max(stop - first, 0), *cells), np.nan, np.float32)
        if high > low:
            values[low - first : high - first] = self.fetch(low, high)
        return values


@dataclass(frozen=True, kw_only=True)
class Series:
    """A slow computed lane kept with the session, such as a detector's score. NaN is 'unknown'.

    Value i stands for the time from `start_s + i / rate_hz` to the next value.
    """

    name: str
    unit: str
    rate_hz: float
    start_s: float
    data: bytes = field(repr=False)  # little-endian float32; bytes keep it immutable and comparable
    source_id: int | None = None  # it moves with this source's clock

    @classmethod
    def of(
        cls,
        name: str,
        values: ArrayLike,
        rate_hz: float,
        *,
        start_s: float = 0.0,
        unit: str = "",
        source_id: int | None = None,
    ) -> "Series":
        data = np.asarray(values, dtype="<f4").tobytes()
        return cls(
            name=name,
            unit=unit,
            rate_hz=float(rate_hz),
            start_s=float(start_s),
            data=data,
            source_id=source_id,
        )

    @property
    def values(self) -> Samples:
        return np.frombuffer(self.data, dtype="<f4")
