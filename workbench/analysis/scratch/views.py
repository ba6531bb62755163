"""Looking into the detectors: previews, Shino's intermediate signals and spectrograms, for a span."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.algorithms.blocks import resampled
from workbench.algorithms.scratch.bouts import AutoParams, find_bouts
from workbench.algorithms.scratch.evidence import Evidence
from workbench.algorithms.scratch.shino import ShinoParams, Verdicts, Windows, shino_verdicts, shino_windows
from workbench.analysis.calibration.stored import CALIBRATION
from workbench.analysis.scratch.detection import Params, gather_evidence, shino_signal
from workbench.model.channel import Role
from workbench.model.progress import SILENT, Progress
from workbench.model.segments import Segment, Segments
from workbench.model.signal import Samples, Signal

if TYPE_CHECKING:
    from workbench.io.store.session import Session

_Value = TypeVar("_Value")
_SPECTROGRAM_ROWS = 128
_SPECTROGRAM_COLUMNS = 1200
_SPECTROGRAM_DB = 60.0


class Inspector:
    """Keeps each detector's slow stage until its inputs change. Safe to use from several threads."""

    def __init__(self, session: "Session") -> None:
        self._session = session
        self._kept: dict[str, tuple[object, Any]] = {}
        self._locks = {kind: threading.Lock() for kind in ("evidence", "windows", "verdicts")}

    def evidence(self, channels: Sequence[str], progress: Progress = SILENT) -> Evidence:
        def gather() -> tuple[Evidence, list[str]]:
            warnings: list[str] = []
            listening = replace(progress, on_warning=warnings.append)
            return gather_evidence(self._session, channels, listening), warnings

        evidence, warnings = self._once("evidence", tuple(channels), gather)
        for warning in warnings:
            progress.warn(warning)
        return evidence

    def shino(
        self, channels: Sequence[str], params: ShinoParams, progress: Progress = SILENT
    ) -> tuple[Windows, Verdicts]:
        """Step 3 depends on every earlier window, so even a short span needs the whole recording."""
        signal = shino_signal(self._session, channels)
        slow = (signal.name, params.q_s, params.window_s, params.step_s, params.amplitude, params.detrend)
        windows = self._once("windows", slow, lambda: shino_windows(signal, params, progress))
        return windows, self._once("verdicts", (signal.name, params), lambda: shino_verdicts(windows, params))

    def preview(
        self,
        channels: Sequence[str],
        params: Params,
        span_s: tuple[float, float],
        progress: Progress = SILENT,
    ) -> Segments:
        """The segments that a run would put in a span, without their measures."""
        if isinstance(params, AutoParams):
            return Segments.of(find_bouts(self.evidence(channels, progress).unmeasured(), params, span_s))
        spans = self.shino(channels, params, progress)[1].spans
        spans = spans[(spans[:, 1] > span_s[0]) & (spans[:, 0] < span_s[1])]
        return Segments.of(Segment(*span) for span in spans.tolist())

    def _once(self, kind: str, key: object, compute: Callable[[], _Value]) -> _Value:
        document = self._session.document
        key = (key, document.sources, document.channels, CALIBRATION.get(document))
        with self._locks[kind]:
            if kind not in self._kept or self._kept[kind][0] != key:
                self._kept[kind] = key, compute()
            return self._kept[kind][1]


def spectrogram(signal: Signal, start_s: float, end_s: float) -> tuple[Samples, float]:
    """Levels from 0 to 1 as (frequencies, times), spanning 60 dB, and the top frequency in Hz."""
    top_hz = min(signal.rate_hz / 2, 500.0 if signal.role in (Role.MIC, Role.EMG) else 20.0)
    rate_hz = min(signal.rate_hz, 2.5 * top_hz)
    view = resampled(signal, rate_hz)
    width = 64 if top_hz <= 20 else 128
    first, stop = view.index_at(start_s), view.index_at(end_s)
    values = view.read(first - width // 2, stop + width // 2)
    columns = np.linspace(0, stop - first, min(stop - first + 1, _SPECTROGRAM_COLUMNS)).round().astype(int)
    windows = sliding_window_view(values, width)[columns]
    windows = (windows - windows.mean(axis=1, keepdims=True)) * np.hanning(width)
    hz = (np.arange(_SPECTROGRAM_ROWS) + 0.5) * top_hz / _SPECTROGRAM_ROWS
    sizes = np.abs(windows @ np.exp(-2j * np.pi * np.outer(np.arange(width), hz / rate_hz))) / (width / 4)
    # The scale hangs from the channel's own range, so that colours hold still while the view moves.
    loudest = max(np.ptp(signal.value_range) / 8, 1e-30)
    levels = 1 + 20 * np.log10(np.nan_to_num(sizes) / loudest + 1e-12) / _SPECTROGRAM_DB
    return levels.clip(0, 1).T.astype(np.float32), top_hz
