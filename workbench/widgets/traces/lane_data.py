"""The kinds of lane, each giving what to draw for a span: at most a few points a pixel."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.display_filter import DisplayFilter
from workbench.io.store import pyramid
from workbench.io.store.samples import Envelope
from workbench.model.errors import WorkbenchError
from workbench.model.signal import Series
from workbench.model.timetext import length_text
from workbench.widgets.shell.jobs import Latest
from workbench.widgets.shell.lanes import ComputedLane, Curves, DeclaredLane, Picture
from workbench.widgets.shell.steps import STEPS
from workbench.widgets.shell.workspace import Workspace

Drawing = list[Envelope] | Picture
_MOST_FILTERED_SAMPLES = 600_000
_SURVEY_BINS = 1000


class Lane:
    name: str
    unit: str
    remark = ""  # such as why nothing is drawn
    declared = DeclaredLane(name="", steps=STEPS)  # for a series that no feature speaks of
    value_range: tuple[float, float] | None = None  # None fits what is in view

    def drawing(self, start_s: float, end_s: float, pixels: int) -> Drawing:
        return []

    def value_at(self, time_s: float) -> float:
        return math.nan


class _Thinner:
    """Envelopes of evenly spaced values in memory."""

    def __init__(self, values: NDArray[Any], start_s: float, rate_hz: float) -> None:
        self._values, self._start_s, self._rate_hz = np.asarray(values, np.float32), start_s, rate_hz

    @cached_property
    def _coarse(self) -> NDArray[Any]:
        return pyramid.coarsen(self._values, self._values, pyramid.FINEST_BIN)

    def envelope(self, start_s: float, end_s: float, pixels: int) -> Envelope:
        size = pyramid.bin_for((end_s - start_s) * self._rate_hz / pixels)
        first, last = (
            math.floor((time_s - self._start_s) * self._rate_hz / size) for time_s in (start_s, end_s)
        )
        first, stop = max(first - 1, 0) * size, max(last + 2, 0) * size
        level = pyramid.FINEST_BIN if size >= pyramid.FINEST_BIN else 1
        low, high = (
            self._coarse[first // level : stop // level].T if level > 1 else (self._values[first:stop],) * 2
        )
        low, high = pyramid.coarsen(low, high, size // level).astype(float).T
        times_s = self._start_s + (first + np.arange(len(low)) * size + (size - 1) / 2) / self._rate_hz
        return Envelope(times_s, low, high, size)

    def value_at(self, time_s: float) -> float:
        index = round((time_s - self._start_s) * self._rate_hz)
        return float(self._values[index]) if 0 <= index < len(self._values) else math.nan


class SeriesLane(Lane):
    def __init__(self, series: Series) -> None:
        self.series, self.name, self.unit = series, series.name, series.unit
        self._thinner = _Thinner(series.values, series.start_s + 0.5 / series.rate_hz, series.rate_hz)

    def drawing(self, start_s: float, end_s: float, pixels: int) -> Drawing:
        if self.value_range is None and np.isfinite(self.series.values).any():
            self.value_range = float(np.nanmin(self.series.values)), float(np.nanmax(self.series.values))
        return [self._thinner.envelope(start_s, end_s, pixels)]

    def value_at(self, time_s: float) -> float:
        return self._thinner.value_at(time_s)


class BackgroundLane(Lane):
    """Computes a little more than the view on a worker, and draws what it has meanwhile."""

    def __init__(self, spec: ComputedLane, worker: Latest, on_ready: Callable[[], None]) -> None:
        self.name, self.unit, self.value_range = spec.name, spec.unit, spec.value_range
        self._spec, self._worker, self._on_ready = spec, worker, on_ready
        self.declared = spec
        self._asked = (0.0, 0.0)
        self._result: list[_Thinner] | Picture = []
        self._problem = ""

    def inherit(self, old: "BackgroundLane") -> None:
        """Keep drawing the old result until the new one is ready."""
        self._result = old._result

    def reaches(self, span_s: float) -> bool:
        return span_s <= self._spec.longest_span_s * 1.001

    def drawing(self, start_s: float, end_s: float, pixels: int) -> Drawing:
        span_s = end_s - start_s
        if not self.reaches(span_s):
            self.remark = f"Zoom in to {length_text(self._spec.longest_span_s)} or less to see this lane"
            return []
        first_s, last_s = self._asked
        if start_s < first_s or end_s > last_s or last_s - first_s > 3 * span_s:
            asked = self._asked = (start_s - span_s / 4, end_s + span_s / 4)
            self._worker.run(lambda _: self._spec.compute(*asked), self._take, self._fail)
        self.remark = self._problem
        if isinstance(self._result, Picture):
            return self._result
        return [thinner.envelope(start_s, end_s, pixels) for thinner in self._result]

    def value_at(self, time_s: float) -> float:
        return (
            self._result[0].value_at(time_s) if self._result and isinstance(self._result, list) else math.nan
        )

    def _take(self, result: Curves | Picture) -> None:
        self._problem = ""
        if isinstance(result, Curves):
            self._result = [_Thinner(values, result.start_s, result.rate_hz) for values in result.values]
        else:
            self._result = result
        self._on_ready()

    def _fail(self, error: Exception) -> None:
        self._result, self._problem = [], str(error)
        self._on_ready()
        if not isinstance(error, WorkbenchError):
            self._worker.failed.emit(error)


class ChannelLane(Lane):
    def __init__(self, workspace: Workspace, name: str) -> None:
        self.channel = workspace.document.channels[name]
        self.name, self.unit = name, self.channel.unit
        self.filter = DisplayFilter()
        self._workspace = workspace
        self._filtered: BackgroundLane | None = None

    def set_filter(self, chosen: DisplayFilter, worker: Latest, on_ready: Callable[[], None]) -> None:
        if chosen == self.filter or self.channel.grid:
            return
        signal = self._workspace.session.signal(self.name)

        def compute(start_s: float, end_s: float) -> Curves:
            first, stop = signal.index_at(start_s) - 1, signal.index_at(end_s) + 1
            values = (chosen.apply(signal, first, stop),)
            return Curves(
                start_s=signal.start_s + first / signal.rate_hz, rate_hz=signal.rate_hz, values=values
            )

        spec = ComputedLane(
            name=self.name, compute=compute, longest_span_s=_MOST_FILTERED_SAMPLES / signal.rate_hz
        )
        self.filter, self._filtered = chosen, BackgroundLane(spec, worker, on_ready) if chosen.words else None

    def drawing(self, start_s: float, end_s: float, pixels: int) -> Drawing:
        if self._filtered and self._filtered.reaches(end_s - start_s):
            self.remark = ""
            return self._filtered.drawing(start_s, end_s, pixels)
        self.remark = "Unfiltered at this zoom" if self._filtered else ""
        return [self._workspace.session.envelope(self.name, start_s, end_s, pixels)]

    def value_at(self, time_s: float) -> float:
        if self._filtered and not self.remark:
            return self._filtered.value_at(time_s)
        own_s = self._workspace.document.clock(self.channel.source_id).to_own(time_s)
        return self._workspace.session.stored(self.name).value_at(own_s)

    @cached_property
    def survey(self) -> tuple[float, float]:
        """The night's usual level, and a half-range that shows scratching without shrinking to fit a turn."""
        stored = self._workspace.session.stored(self.name)
        whole = stored.envelope(stored.timebase.start_s[0], stored.timebase.end_s[-1], _SURVEY_BINS)
        known = np.isfinite(whole.low)
        if not known.any():
            return 0.0, 1.0
        low, high = whole.low[known], whole.high[known]
        level = float(np.median((low + high) / 2))
        reach = np.maximum(high - level, level - low)
        calm, busy = np.percentile(reach, [15, 85])
        # In a quiet night even the busy bins hold only heartbeat, and scratching is several times that.
        return level, float(min(max(busy, 6 * calm) or np.inf, reach.max()))
