"""Reads one stored channel: exactly, as an even grid, or as an envelope for drawing."""

import math
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from workbench.io.store import pyramid
from workbench.model.channel import Channel
from workbench.model.intervals import union, within
from workbench.model.signal import Samples, Signal
from workbench.model.source import Clock
from workbench.model.timebase import Timebase

_BREAK = np.full((1, 2), np.nan)
_DIRECT_SAMPLES = 8192  # below this, splitting a request costs more than it saves


class _Readable(Protocol):
    def read(self, name: str, rows: slice = ...) -> NDArray[Any]: ...

    def attributes(self, name: str, *wanted: str) -> dict[str, Any]: ...


class Envelope(NamedTuple):
    """The lowest and highest value around each time. A NaN row breaks the line."""

    times_s: NDArray[np.float64]
    low: NDArray[np.float64]
    high: NDArray[np.float64]
    bin_samples: int  # 1: these are the samples themselves


class StoredChannel:
    """A channel's samples, by their stored position and on their source's own clock."""

    def __init__(self, handle: _Readable, group: str, channel: Channel) -> None:
        self._handle, self._group, self._rate_hz = handle, group, channel.rate_hz
        attributes = handle.attributes(group, "scale", "offset", "missing", "decimals")
        self.scale, self.offset = float(attributes["scale"]), float(attributes["offset"])
        self.missing = int(attributes["missing"]) if "missing" in attributes else None
        self.decimals = int(attributes["decimals"]) if "decimals" in attributes else None
        first, start_s, step_s = handle.read(f"{group}/runs").T.copy()
        self.timebase = Timebase(first.astype(np.int64), start_s, step_s, channel.n_samples)
        self._levels = pyramid.bin_sizes(channel.n_samples)
        # The bins cut short by a gap are the same from one frame to the next.
        self._part_bin = lru_cache(maxsize=4096)(self._part_bin_uncached)

    def raw(self, first: int, stop: int) -> NDArray[Any]:
        return self._handle.read(f"{self._group}/samples", slice(first, stop))

    def values(self, first: int, stop: int) -> NDArray[np.float64]:
        """In the channel's unit, exactly as imported; NaN where a reading is missing."""
        raw = self.raw(first, stop)
        values = self._in_unit(raw)
        values[pyramid.absent(raw, self.missing)] = np.nan
        return values

    def value_at(self, own_s: float) -> float:
        """The nearest sample (of a pressure sheet, its mean); NaN in a gap."""
        if not within(own_s, self.timebase.stretches):
            return math.nan
        index = int(self.timebase.nearest(own_s))
        return float(self.values(index, index + 1).mean())

    def signal(self, channel: Channel, clock: Clock) -> Signal:
        base = self.timebase
        even = len(base.first) == 1
        rate_hz = self._rate_hz
        if even and not math.isclose(rate_hz * base.step_s[0], 1, rel_tol=1e-14):
            rate_hz = float(1 / base.step_s[0])
        return Signal(
            name=channel.name,
            role=channel.role,
            unit=channel.unit,
            rate_hz=rate_hz / clock.stretch,
            start_s=clock.to_session(float(base.start_s[0])),
            n_samples=base.n_samples if even else round(float(base.end_s[-1] - base.start_s[0]) * rate_hz),
            value_range=channel.value_range,
            fetch=self._samples if even else self._on_grid,
            source_id=channel.source_id,
            grid=channel.grid,
        )

    def envelope(self, start_s: float, end_s: float, pixels: int) -> Envelope:
        """At most two bins a pixel, on multiples of the bin size so that they stay put while scrolling."""
        base = self.timebase
        pixel_s = (end_s - start_s) / max(pixels, 1)
        size = pyramid.bin_for(pixel_s * self._rate_hz)
        view_first, view_last = base.nearest([start_s, end_s]).tolist()
        view_first, view_stop = (view_first // size - 1) * size, (view_last // size + 2) * size
        times_s, bins = [np.empty(0)], [np.empty((0, 2))]
        for first, stop in self._unbroken(start_s, end_s, pixel_s):
            first, stop = max(first, view_first), min(stop, view_stop)
            if stop > first:
                middles = np.arange(first // size * size, stop + size, size) + (size - 1) // 2
                # The outer bins may be cut short; the last time belongs to the break that follows.
                middles[0] = (first + min(first // size * size + size, stop) - 1) // 2
                middles[-2:] = (max((stop - 1) // size * size, first) + stop - 1) // 2
                times_s.append(base.times_s(middles))
                bins += [self._bins(first, stop, size), _BREAK]
        rows = np.concatenate(bins)[:-1]
        if self.missing is not None:
            rows[rows[:, 0] > rows[:, 1]] = np.nan
        low, high = self._in_unit(rows).T[:: -1 if self.scale < 0 else 1]
        return Envelope(np.concatenate(times_s)[:-1], low, high, size)

    def _unbroken(self, start_s: float, end_s: float, pixel_s: float) -> list[list[int]]:
        """The [first, stop) of the stretches in view; a gap narrower than a pixel breaks none."""
        base, stretches = self.timebase, self.timebase.stretches
        if len(stretches) == 1:
            return [[0, base.n_samples]] if stretches[0, 0] <= end_s and stretches[0, 1] >= start_s else []
        seen = union(stretches[(stretches[:, 0] <= end_s) & (stretches[:, 1] >= start_s)], bridge_s=pixel_s)
        return (base.nearest(seen) + np.array([0, 1])).tolist()

    def _in_unit(self, raw: NDArray[Any]) -> NDArray[np.float64]:
        if self.decimals is not None:
            return raw / 10.0**self.decimals
        return raw.astype(np.float64) * self.scale + self.offset

    def _samples(self, first: int, stop: int) -> Samples:
        raw = self.raw(first, stop)
        if raw.dtype.itemsize > 2 and self.offset:  # float32 would round before the offset cancels
            values = self._in_unit(raw).astype(np.float32)
        else:
            values = np.multiply(raw, self.scale, dtype=np.float32, casting="unsafe")
            if self.offset:
                values += np.float32(self.offset)
        if self.missing is not None:
            values[raw == self.missing] = np.nan
        return values

    def _on_grid(self, first: int, stop: int) -> Samples:
        """The stored sample nearest to each grid point, or NaN in a gap."""
        base = self.timebase
        long = stop - first > _DIRECT_SAMPLES
        times_s = (
            base.start_s[0]
            + (np.array([first, stop - 1]) if long else np.arange(first, stop)) / self._rate_hz
        )
        nearest = base.nearest(times_s)
        recorded = within(times_s + 0.5 / self._rate_hz, base.stretches)
        if not long:
            low = int(nearest.min())
            values = self._samples(low, int(nearest.max()) + 1)[nearest - low]
            values[~recorded] = np.nan
            return values
        runs = np.searchsorted(base.first, nearest, side="right")
        inside = np.abs(base.times_s(nearest) - times_s).max() <= 0.5 / self._rate_hz
        if inside and recorded.all() and runs[0] == runs[1] and nearest[1] - nearest[0] == stop - 1 - first:
            return self._samples(int(nearest[0]), int(nearest[1]) + 1)
        middle = (first + stop) // 2
        return np.concatenate([self._on_grid(first, middle), self._on_grid(middle, stop)])

    def _bins(self, first: int, stop: int, size: int) -> NDArray[Any]:
        """The bins of `size` that hold [first, stop), the outer ones cut to that range."""
        whole_first = min(-(-first // size) * size, stop)
        whole_stop = stop if stop == self.timebase.n_samples else max(stop // size * size, whole_first)
        parts = [self._part_bin(first, whole_first)] if first < whole_first else []
        if whole_first < whole_stop:
            level = max((level for level in self._levels if level <= size), default=1)
            if level == 1:
                low, high = pyramid.bounds(self.raw(whole_first, whole_stop), self.missing)
            else:
                rows = slice(whole_first // level, -(-whole_stop // level))
                low, high = self._handle.read(f"{self._group}/pyramid/{level}", rows).T
            parts.append(pyramid.coarsen(low, high, size // level))
        if whole_stop < stop:
            parts.append(self._part_bin(whole_stop, stop))
        return np.concatenate(parts)

    def _part_bin_uncached(self, first: int, stop: int) -> NDArray[Any]:
        size = 1 if stop - first <= _DIRECT_SAMPLES else 1 << (stop - first).bit_length() - 7
        low, high = self._bins(first, stop, size).T
        return pyramid.coarsen(low, high, len(low))
