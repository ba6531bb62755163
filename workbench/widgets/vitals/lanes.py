"""Heart and breathing rates as lanes, which follow every edit of the beats and breaths."""

from collections.abc import Iterator
from functools import cache

import numpy as np
from PySide6.QtCore import QObject

from workbench.algorithms.vitals.rates import EPOCH_S, Floats, epochs_of
from workbench.analysis.vitals.stored import Kind, VitalsRun, track_rates, vitals_changed, vitals_tracks
from workbench.model.document import Document
from workbench.model.track import Track
from workbench.widgets.shell.lanes import ComputedLane, Curves
from workbench.widgets.shell.workspace import Workspace

LANES: dict[Kind, tuple[str, str]] = {"beats": ("heart rate", "bpm"), "breaths": ("breathing rate", "/min")}
_POINTS = 1500  # across the view, so that an epoch is drawn as a level step


class _Watcher(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        workspace.changed.connect(self._follow)

    def _follow(self, before: Document) -> None:
        if vitals_changed(before, self._workspace.document):
            self._workspace.lanes_outdated.emit()


def rate_lanes(workspace: Workspace) -> Iterator[ComputedLane]:
    workspace.service(_Watcher)
    for kind, (name, unit) in LANES.items():
        if tracks := vitals_tracks(workspace.document, kind):
            yield _lane(workspace.document, tracks, name, unit)


def _lane(document: Document, tracks: list[Track], name: str, unit: str) -> ComputedLane:
    """The main sensor's rate, with each reference sensor's laid over it."""

    @cache
    def rates() -> list[Floats]:
        return [track_rates(document, track).round(1) for track in tracks]

    def compute(start_s: float, end_s: float) -> Curves:
        epochs = epochs_of(*document.extent_s)
        step_s = min((end_s - start_s) / _POINTS, EPOCH_S / 2)
        rows = ((np.arange(start_s, end_s + step_s, step_s) - epochs[0, 0]) // EPOCH_S).astype(np.intp)
        inside = (rows >= 0) & (rows < len(epochs))
        values = tuple(np.where(inside, each.take(rows, mode="clip"), np.nan) for each in rates())
        return Curves(start_s=start_s, rate_hz=1 / step_s, values=values)

    # A fixed scale, or one epoch in view would fill the lane with its second decimal.
    value_range = (30.0, 145.0) if VitalsRun.of(tracks[0]).kind == "beats" else (0.0, 38.0)
    return ComputedLane(name=name, compute=compute, unit=unit, longest_span_s=np.inf, value_range=value_range)
