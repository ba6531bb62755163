"""Writes one channel's samples as they stream in, then its pyramid."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import h5py
import numpy as np
from numpy.typing import ArrayLike, NDArray

from workbench.io.store import pyramid
from workbench.model import intervals
from workbench.model.channel import Channel
from workbench.model.errors import InputError
from workbench.model.progress import SILENT, Progress
from workbench.model.timebase import Timebase

_CHUNK_VALUES = 16_384
_BUFFER_BYTES = 256 << 10  # small, since a file may have hundreds of channels
_PASS_VALUES = 1 << 21
_MAX_DECIMALS = 12
_SHORTEST_BLANK_S = 1.0  # missing readings for this long are not recorded time


@dataclass(frozen=True)
class _Coding:
    """How values are stored. With `decimals`, as the integer value × 10^decimals."""

    dtype: np.dtype[Any]
    decimals: int | None = None

    def encode(self, values: NDArray[Any]) -> NDArray[Any] | None:
        """None where this coding would lose something."""
        if self.decimals is None:
            return values.astype(self.dtype, copy=False) if np.can_cast(values.dtype, self.dtype) else None
        factor, limits = 10.0**self.decimals, np.iinfo(self.dtype)
        with np.errstate(over="ignore"):
            scaled = np.rint(values.astype(np.float64, copy=False) * factor)
        inexact = scaled / factor != values
        if inexact.any() and not np.isnan(values[inexact]).all():
            return None
        if np.fmax.reduce(scaled, None) > limits.max or np.fmin.reduce(scaled, None) <= limits.min:
            return None
        scaled[inexact] = limits.min
        return scaled.astype(self.dtype)

    def decode(self, stored: NDArray[Any]) -> NDArray[Any]:
        if self.decimals is None:
            return stored
        return np.where(stored == np.iinfo(self.dtype).min, np.nan, stored / 10.0**self.decimals)


class ChannelSink:
    def __init__(
        self,
        group: h5py.Group,
        channel: Channel,
        *,
        scale: float,
        offset: float,
        missing: int | None,
        on_finish: Callable[[Channel], None],
    ) -> None:
        self._group, self._channel, self._on_finish = group, channel, on_finish
        self._scale, self._offset, self._missing = scale, offset, missing
        self._cells = (channel.grid[0] * channel.grid[1],) if channel.grid else ()
        self._pass_rows = max(_PASS_VALUES // int(np.prod(self._cells)) // 64, 1) * 64
        self._coding: _Coding | None = None
        self._dataset: h5py.Dataset | None = None
        self._waiting: list[NDArray[Any]] = []
        self._waiting_bytes = 0
        self._largest = 0.0
        self.n_samples = 0

    def append(self, values: ArrayLike) -> None:
        block = np.asarray(values).reshape(-1, *self._cells)
        block = block.astype(np.uint8 if block.dtype == bool else block.dtype.newbyteorder("="), copy=False)
        if block.dtype.kind == "f" and np.isinf(block).any():
            block = np.where(np.isinf(block), np.nan, block)
        self.n_samples += len(block)
        self._waiting_bytes += block.nbytes
        if self._waiting_bytes >= _BUFFER_BYTES:
            self._waiting.append(block)
            self._flush(last=False)
        elif len(block):
            self._waiting.append(block.copy())

    def finish(
        self, rate_hz: float, timebase: Timebase | None = None, progress: Progress = SILENT
    ) -> Channel:
        if not self.n_samples:
            raise InputError(f"Channel '{self._channel.name}' holds no samples.")
        self._flush(last=True)
        assert self._coding and self._dataset
        timebase = timebase or Timebase.even(rate_hz, self.n_samples)
        assert timebase.n_samples == self.n_samples
        self._group["runs"] = np.column_stack([timebase.first, timebase.start_s, timebase.step_s])
        attributes = self._group.attrs
        if self._coding.decimals is not None:
            attributes["decimals"] = self._coding.decimals
            self._scale, self._missing = 10.0**-self._coding.decimals, int(np.iinfo(self._coding.dtype).min)
        elif self._coding.dtype.kind == "f":
            self._missing = None
        extremes, blanks = self._build_pyramid(self._dataset, timebase, progress)
        if self._missing is not None and blanks is not None:
            attributes["missing"] = self._missing
        for name, text in (("name", self._channel.name), ("unit", self._channel.unit)):
            attributes[name] = text.replace("\0", "").encode(errors="replace").decode()
        attributes.update(rate_hz=float(rate_hz), scale=float(self._scale), offset=float(self._offset))
        low, high = sorted(extremes * self._scale + self._offset)
        recorded_s = intervals.subtract(timebase.stretches, [] if blanks is None else blanks)
        channel = replace(
            self._channel,
            rate_hz=float(rate_hz),
            n_samples=self.n_samples,
            recorded_s=tuple(map(tuple, recorded_s.tolist())),
            value_range=(float(low), float(high)),
        )
        self._on_finish(channel)
        return channel

    def _flush(self, *, last: bool) -> None:
        if not self._waiting:
            return
        values = self._waiting[0] if len(self._waiting) == 1 else np.concatenate(self._waiting)
        self._waiting, self._waiting_bytes = [], 0
        stored = self._coding.encode(values) if self._coding else None
        if stored is None:
            coding, stored = self._wider_coding(values)
            self._recode(coding)
        if self._coding and self._coding.decimals is not None:
            self._largest = max(self._largest, np.fmax.reduce(np.abs(values), None, initial=0))
        if self._dataset is None and last:
            self._dataset = self._group.create_dataset("samples", data=stored)
            return
        if self._dataset is None:
            self._dataset = self._growing("samples", stored.dtype)
        _extend(self._dataset, stored)

    def _wider_coding(self, values: NDArray[Any]) -> tuple[_Coding, NDArray[Any]]:
        """The narrowest coding that holds `values` and all that came before."""
        old = self._coding
        packed = old.decimals is not None if old else values.dtype == np.float64
        if packed and (self._scale, self._offset) == (1, 0):
            for decimals in range(old.decimals or 0 if old else 0, _MAX_DECIMALS + 1):
                for dtype in (np.int16, np.int32):
                    coding = _Coding(np.dtype(dtype), decimals)
                    fits = self._largest * 10**decimals < np.iinfo(dtype).max
                    if fits and coding.encode(values[:256]) is not None:  # a cheap first try
                        stored = coding.encode(values)
                        if stored is not None:
                            return coding, stored
        before = np.float64 if packed else old.dtype if old else values.dtype
        coding = _Coding(np.result_type(before, values.dtype))
        return coding, values.astype(coding.dtype, copy=False)

    def _recode(self, coding: _Coding) -> None:
        if self._dataset is not None and self._coding:
            wider = self._growing("wider", coding.dtype)
            for first in range(0, len(self._dataset), self._pass_rows):
                stored = coding.encode(self._coding.decode(self._dataset[first : first + self._pass_rows]))
                assert stored is not None
                _extend(wider, stored)
            del self._group["samples"]
            self._group.move("wider", "samples")
            self._dataset = wider
        self._coding = coding

    def _growing(self, name: str, dtype: np.dtype[Any]) -> h5py.Dataset:
        chunk = (max(_CHUNK_VALUES // int(np.prod(self._cells)), 1), *self._cells)
        shape, maxshape = (0, *self._cells), (None, *self._cells)
        return self._group.create_dataset(name, shape, dtype, maxshape=maxshape, chunks=chunk)

    def _build_pyramid(
        self, samples: h5py.Dataset, timebase: Timebase, progress: Progress
    ) -> tuple[NDArray[np.float64], intervals.Spans | None]:
        """Returns the lowest and highest stored value, and the long blanks (None: nothing is missing)."""
        sizes = pyramid.bin_sizes(self.n_samples)
        dtype = np.float32 if self._cells else samples.dtype
        levels = [
            self._group.create_dataset(f"pyramid/{size}", (-(-self.n_samples // size), 2), dtype)
            for size in sizes
        ]
        extremes, blanks = np.array([np.inf, -np.inf]), None
        for first in range(0, self.n_samples, self._pass_rows):
            progress.update(first / self.n_samples)
            block = samples[first : first + self._pass_rows]
            bins = pyramid.coarsen(*pyramid.bounds(block, self._missing), sizes[0])
            levels[0][first // sizes[0] : first // sizes[0] + len(bins)] = bins
            absent = pyramid.absent(block, self._missing)
            if absent.any():
                runs = intervals.true_runs(np.asarray(absent.reshape(len(block), -1).all(axis=1))) + first
                blanks = _long_blanks(blanks, runs, timebase, open_end=first + len(block))
                block = block[~absent]
            if block.size:
                extremes = np.array([min(extremes[0], block.min()), max(extremes[1], block.max())], float)
        for finer, coarser in pairwise(levels):
            for first in range(0, len(finer), _PASS_VALUES):
                low, high = finer[first : first + _PASS_VALUES].T
                bins = pyramid.coarsen(low, high, pyramid.STEP)
                coarser[first // pyramid.STEP : first // pyramid.STEP + len(bins)] = bins
        if blanks is not None:
            blanks = blanks[np.diff(blanks)[:, 0] >= _SHORTEST_BLANK_S]
        return np.where(np.isfinite(extremes), extremes, 0.0), blanks


def _long_blanks(
    earlier: intervals.Spans | None, runs: NDArray[np.intp], timebase: Timebase, open_end: int
) -> intervals.Spans:
    """Add runs of missing samples. A short one is kept only while the next block may still lengthen it."""
    last_run = np.searchsorted(timebase.first, runs[:, 1] - 1, side="right") - 1
    ends_s = timebase.times_s(runs[:, 1] - 1) + timebase.step_s[last_run]
    spans = np.column_stack([timebase.times_s(runs[:, 0]), ends_s])
    spans = intervals.union(spans if earlier is None else np.concatenate([earlier, spans]), bridge_s=1e-7)
    return spans[(np.diff(spans)[:, 0] >= _SHORTEST_BLANK_S) | (spans[:, 1] > timebase.times_s(open_end - 1))]


def _extend(dataset: h5py.Dataset, rows: NDArray[Any]) -> None:
    size = len(dataset)
    dataset.resize(size + len(rows), axis=0)
    dataset[size:] = rows
