"""Spectrograms, Shino's intermediate signals and the faults that detection met, as lanes."""

from collections.abc import Callable, Iterator

import numpy as np

from workbench.algorithms.scratch.shino import Verdicts, Windows, labelled_from_s, smoothed
from workbench.analysis.scratch.detection import stored_faults
from workbench.analysis.scratch.record import ScratchRun
from workbench.analysis.scratch.shino import SHINO, shino_steps
from workbench.analysis.scratch.views import spectrogram
from workbench.model.document import Document
from workbench.model.intervals import as_spans, covered_s
from workbench.model.track import Run, Track
from workbench.widgets.detection.detector import FAULTS_LANE, Detector
from workbench.widgets.shell.lanes import ComputedLane, Curves, Picture
from workbench.widgets.shell.workspace import Workspace

SHINO_LANES = ("step 1: smoothed", "step 2: peak", "step 3: amplitude", "shino verdict")
STEP_LANES = {SHINO.name: SHINO_LANES}  # by method
_POINTS = 2000  # across the view, so that a window's value is drawn as a level step


def spectrogram_name(channel: str) -> str:
    return f"{channel} spectrogram"


def latest_run(document: Document) -> Track | None:
    """The newest track made by `auto`."""
    return next((track for track in reversed(document.scratch_tracks) if Run.of(track).score), None)


def detection_lanes(workspace: Workspace) -> Iterator[ComputedLane]:
    detector = workspace.service(Detector)
    track = latest_run(workspace.document)
    if track and ScratchRun.of(track).faults:
        yield _faults_lane(workspace.document, track)
    if detector.readable(SHINO.name):
        yield from _shino_lanes(workspace, detector)
    for name in detector.readable("auto"):
        yield _spectrogram_lane(workspace, name)


def _spectrogram_lane(workspace: Workspace, name: str) -> ComputedLane:
    def compute(start_s: float, end_s: float) -> Picture:
        levels, top_hz = spectrogram(workspace.session.signal(name), start_s, end_s)
        return Picture(start_s=start_s, end_s=end_s, levels=levels, scale=f"0 to {top_hz:.0f} Hz")

    return ComputedLane(name=spectrogram_name(name), compute=compute, longest_span_s=900.0)


def _faults_lane(document: Document, track: Track) -> ComputedLane:
    def compute(start_s: float, end_s: float) -> Curves:
        edges_s = np.linspace(start_s, end_s, _POINTS + 1)
        bins, faults = np.column_stack([edges_s[:-1], edges_s[1:]]), stored_faults(document, track)
        count = np.zeros(_POINTS)
        for name in {fault.channel for fault in faults}:
            count += (
                covered_s(bins, as_spans([(f.start_s, f.end_s) for f in faults if f.channel == name])) > 0
            )
        return Curves(start_s=start_s, rate_hz=_POINTS / (end_s - start_s), values=(count,))

    top = len(Run.of(track).channels)
    return ComputedLane(name=FAULTS_LANE, compute=compute, longest_span_s=np.inf, value_range=(0, top))


def _shino_lanes(workspace: Workspace, detector: Detector) -> Iterator[ComputedLane]:
    params, recording = detector.params(SHINO.name), detector.recording(SHINO.name)
    channel = workspace.document.channel(recording.channels[0])

    def step_1(start_s: float, end_s: float) -> Curves:
        signal = workspace.session.signal(channel.name)
        first = signal.index_at(start_s) - 1
        values = smoothed(signal, params, first, signal.index_at(end_s) + 1)
        return Curves(
            start_s=signal.start_s + first / signal.rate_hz, rate_hz=signal.rate_hz, values=(values,)
        )

    def by_window(
        pick: Callable[[Windows, Verdicts], tuple[np.ndarray, ...]],
    ) -> Callable[[float, float], Curves]:
        def compute(start_s: float, end_s: float) -> Curves:
            windows, verdicts = shino_steps(recording, params)
            step_s = min((end_s - start_s) / _POINTS, params.step_s)
            after_s = np.arange(start_s, end_s + step_s, step_s) - windows.start_s - labelled_from_s(params)
            rows = np.floor(after_s / params.step_s).astype(np.intp) + 1
            padded = (np.r_[np.nan, each, np.nan] for each in pick(windows, verdicts))
            values = tuple(each.take(rows, mode="clip") for each in padded)
            return Curves(start_s=start_s, rate_hz=1 / step_s, values=values)

        return compute

    yield ComputedLane(name=SHINO_LANES[0], compute=step_1, unit=channel.unit)
    for name, unit, value_range, pick in (
        (SHINO_LANES[1], "Hz", (0.0, 12.0), lambda windows, verdicts: (windows.peak_hz,)),
        (
            SHINO_LANES[2],
            channel.unit,
            None,
            lambda windows, verdicts: (windows.amplitude, verdicts.threshold),
        ),
        (
            SHINO_LANES[3],
            "",
            (0.0, 2.0),
            lambda _, found: (np.where(found.verdict < 0, np.nan, found.verdict),),
        ),
    ):
        yield ComputedLane(
            name=name, compute=by_window(pick), unit=unit, longest_span_s=np.inf, value_range=value_range
        )
