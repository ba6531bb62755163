"""The three steps of Shino, Kurihara, Nukaya, Watanabe and Tanaka, as published, weaknesses included.

1. A piezo channel is smoothed by a centred moving average.
2. A window whose largest DFT bin is the lowest one is body movement.
3. Any other window is scratching if its amplitude exceeds the mean of past windows, else rest.
"""

import math
from collections import deque
from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from workbench.model.channel import BED_ROLES
from workbench.model.errors import InputError
from workbench.model.intervals import Spans, true_runs, union
from workbench.model.parameters import Parameter, check_parameters, parameter
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Samples, Signal

Baseline = Literal["rest", "movement"]
Amplitude = Literal["peak", "rms", "range"]
Detrend = Literal["mean", "linear"]
Start = Literal["first", "quiet"]
Labels = Literal["centre", "first", "last", "whole"]
_BLOCK_SAMPLES = 1 << 20
_QUIET_PERCENTILE = 20


@dataclass(frozen=True, kw_only=True)
class ShinoParams:
    """The paper's q, T and L, and the readings that its text leaves open."""

    q_s: float = parameter(
        0.25,
        "Average, q",
        "Step 1, piezos only: its reach each way. Paper: 0.25 s.",
        limits=(0, 10),
        step=0.01,
    )
    window_s: float = parameter(
        1.0, "Window, T", "Step 2: the length of each DFT. Paper: 1 s.", limits=(0.1, 60), step=0.25
    )
    step_s: float = parameter(
        0.5, "Step, L", "Step 2: from one window to the next. Paper: 0.5 s.", limits=(0.01, 60), step=0.05
    )
    baseline: Baseline = parameter(
        "rest",
        help="Step 3: the past windows whose mean amplitude must be exceeded.",
        choices={"rest": "Rest windows", "movement": "Body-movement windows"},
    )
    factor: float = parameter(
        1.5, "Margin", "Step 3: times that mean. The paper states none.", limits=(0.001, 1000)
    )
    memory_s: float = parameter(
        0.0, help="Step 3: how far back the mean reaches; 0 is all.", limits=(0, 1e6), step=10
    )
    amplitude: Amplitude = parameter(
        "peak",
        help="How a window's amplitude is measured.",
        choices={"peak": "Largest DFT bin", "rms": "RMS", "range": "Peak to peak"},
    )
    detrend: Detrend = parameter(
        "mean", "Remove", "How DC is removed from a window.", choices={"mean": "The mean", "linear": "A line"}
    )
    start: Start = parameter(
        "quiet",
        "Starts from",
        "Step 3: the mean before there are past windows.",
        choices={"quiet": "The quiet level", "first": "The first window"},
        flag="--baseline-start",
    )
    labels: Labels = parameter(
        "centre",
        help="The part of a window that takes its verdict.",
        choices={
            "centre": "Its middle L",
            "first": "Its first L",
            "last": "Its last L",
            "whole": "All of it",
        },
        flag="--window-labels",
    )

    def __post_init__(self) -> None:
        check_parameters(self)
        Parameter(name="step_s", limits=(max(0.01, self.window_s / 100), self.window_s)).check(self.step_s)


class Verdict(IntEnum):
    UNKNOWN = -1
    REST = 0
    MOVEMENT = 1
    SCRATCH = 2


@dataclass(frozen=True, kw_only=True, eq=False)
class Windows:
    """Steps 1 and 2. Window i starts at `start_s + i × step_s`; its values are NaN if it touches a gap."""

    start_s: float
    peak_hz: Samples
    amplitude: Samples
    movement: NDArray[np.bool_]


@dataclass(frozen=True, kw_only=True, eq=False)
class Verdicts:
    """Step 3, window by window."""

    verdict: NDArray[np.int8]
    threshold: Samples
    spans: Spans


def smoothed(signal: Signal, params: ShinoParams, first: int, stop: int) -> NDArray[np.float64]:
    """Step 1 for samples [first, stop). Beside a gap or an end it averages the readings that there are."""
    q = round(params.q_s * signal.rate_hz) if signal.role in BED_ROLES else 0
    values = signal.read(first - q, stop + q).astype(np.float64)
    known = np.isfinite(values)
    if not q:
        return values
    if known.all():
        return _sums(values, 2 * q + 1) / (2 * q + 1)
    mean = _sums(np.where(known, values, 0), 2 * q + 1) / np.maximum(_sums(known, 2 * q + 1), 1)
    return np.where(known[q:-q], mean, np.nan)


def shino_windows(signal: Signal, params: ShinoParams, progress: Progress = SILENT) -> Windows:
    """The slow stage. It depends on q_s, window_s, step_s, amplitude and detrend only."""
    width, hop = round(params.window_s * signal.rate_hz), params.step_s * signal.rate_hz
    if width < 4:
        raise InputError(
            f"A window of {params.window_s:g} s holds under 4 samples of '{signal.name}' "
            f"({signal.rate_hz:g} Hz). Choose a longer window or a faster channel."
        )
    count = max(math.floor((signal.n_samples - width) / hop + 1e-9) + 1, 0)
    peak_bin, amplitude = np.empty(count, np.float32), np.empty(count, np.float32)
    size = max(_BLOCK_SAMPLES // width, 1)
    for low in range(0, count, size):
        progress.update(low / count)
        firsts = np.rint(np.arange(low, min(low + size, count)) * hop).astype(np.int64)
        values = smoothed(signal, params, int(firsts[0]), int(firsts[-1]) + width)
        windows = sliding_window_view(values, width)[firsts - firsts[0]]
        peak_bin[low : low + size], amplitude[low : low + size] = _spectral_peak(windows, params)
    peak_hz = peak_bin * np.float32(signal.rate_hz / width)
    return Windows(start_s=signal.start_s, peak_hz=peak_hz, amplitude=amplitude, movement=peak_bin == 1)


def shino_verdicts(windows: Windows, params: ShinoParams) -> Verdicts:
    """The cheap stage: step 3, and the spans of the windows that it calls scratching."""
    verdict = np.full(len(windows.amplitude), Verdict.UNKNOWN, np.int8)
    threshold = np.full(len(verdict), np.nan, np.float32)
    known = np.flatnonzero(np.isfinite(windows.amplitude))
    averaged = Verdict.REST if params.baseline == "rest" else Verdict.MOVEMENT
    forget = params.memory_s / params.step_s or math.inf
    past: deque[tuple[int, float]] = deque()
    # A still, coarsely quantised sensor is exactly flat; a baseline of zero could never rise again.
    stirring = windows.amplitude[windows.amplitude > 0]
    if params.start == "quiet" and len(stirring):
        past.append((0, float(np.percentile(stirring, _QUIET_PERCENTILE))))
    total, count = sum(value for _, value in past), len(past)
    for index in known.tolist():
        value = float(windows.amplitude[index])
        while len(past) > 1 and index - past[0][0] > forget:
            total, count = total - past.popleft()[1], count - 1
        threshold[index] = limit = params.factor * total / count if count else math.inf
        kind = Verdict.SCRATCH if value > limit else Verdict.REST
        verdict[index] = kind = Verdict.MOVEMENT if windows.movement[index] else kind
        if kind is averaged and value > 0:
            total, count = total + value, count + 1
            if params.memory_s:
                past.append((index, value))
    threshold[np.isinf(threshold)] = np.nan
    lead_s = labelled_from_s(params)
    extra_s = params.window_s - params.step_s if params.labels == "whole" else 0.0
    runs_s = true_runs(verdict == Verdict.SCRATCH) * params.step_s
    spans = union(windows.start_s + runs_s + np.array([lead_s, lead_s + extra_s]))
    return Verdicts(verdict=verdict, threshold=threshold, spans=spans)


def labelled_from_s(params: ShinoParams) -> float:
    """How long after a window's start the time that it labels begins."""
    return {"centre": 0.5, "last": 1.0}.get(params.labels, 0.0) * (params.window_s - params.step_s)


def _sums(values: NDArray, width: int) -> NDArray[np.float64]:
    running = np.cumsum(np.r_[0.0, values])
    return running[width:] - running[:-width]


def _spectral_peak(windows: NDArray[np.float64], params: ShinoParams) -> tuple[NDArray, NDArray]:
    width = windows.shape[1]
    level = windows.mean(axis=1, keepdims=True)
    windows -= level
    if params.detrend == "linear":
        ramp = np.arange(width) - (width - 1) / 2
        windows -= np.outer(windows @ ramp / (ramp @ ramp), ramp)
    spectrum = np.abs(np.fft.rfft(windows.astype(np.float32))[:, 1:]) * (2 / width)
    if params.amplitude == "peak":
        amplitude = spectrum.max(axis=1)
    else:
        amplitude = windows.std(axis=1) if params.amplitude == "rms" else np.ptp(windows, axis=1)
    # What is left of a constant after subtracting its mean is rounding, not signal.
    amplitude[amplitude < 1e-9 * np.abs(level[:, 0])] = 0
    peak_bin = np.where(amplitude > 0, spectrum.argmax(axis=1) + 1.0, 0.0)
    return np.where(np.isnan(amplitude), np.nan, peak_bin), amplitude
