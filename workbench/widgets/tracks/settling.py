"""Settling a consensus blind: one disagreement after another, with a key for each scorer's version."""

import numpy as np
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QWidget

from workbench.model import disputes
from workbench.model.intervals import Spans, as_spans, total_s
from workbench.model.plural import count_text
from workbench.widgets.review.debounce import Debounce
from workbench.widgets.review.scoring import Scoring
from workbench.widgets.review.span_bars import SpanBars
from workbench.widgets.shell import kit
from workbench.widgets.shell.window import MainWindow
from workbench.widgets.shell.workspace import Workspace

KEYS = ("Q", "W")
_CONTEXT_S = 1.0


def is_settling(workspace: Workspace) -> bool:
    track = workspace.track
    return bool(workspace.blind and track and disputes.can_be_settled(workspace.document, track))


def start(window: MainWindow) -> None:
    workspace, track = window.workspace, window.workspace.track
    assert track
    if workspace.apply(lambda document: disputes.start_settling(document, track.name)):
        workspace.service(Settling).go_on(-np.inf)


class Settling(QObject):
    """The disagreement at hand is the one that holds the selected segment, so N, P and undo move it too."""

    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._scoring = workspace, workspace.service(Scoring)
        self.dispute: disputes.Dispute | None = None
        self.left: Spans = as_spans([])
        self._scoring.queue_changed.connect(self._follow)
        self._follow()

    def take(self, version: int) -> None:
        workspace, dispute, track = self._workspace, self.dispute, self._workspace.track
        if not (dispute and track and self._scoring.ready_to_decide((dispute.start_s, dispute.end_s))):
            return
        if workspace.apply(lambda document: disputes.settle(document, track.name, dispute, version)):
            self.go_on(dispute.end_s)

    def go_on(self, from_s: float) -> None:
        workspace, track = self._workspace, self._workspace.track
        assert track
        if not len(self.left):
            workspace.playback.pause()
            workspace.said.emit("Every disagreement is settled. Press Finish.")
            return
        start_s, end_s = self.left[np.searchsorted(self.left[:, 0], from_s) % len(self.left)].tolist()
        rows = track.segments.touching(start_s, end_s)
        workspace.select(track.name, track.segments[rows[track.segments.undecided[rows]][0]].id)
        workspace.timeline.frame(start_s, end_s)
        if workspace.document.videos:
            workspace.playback.play((start_s - _CONTEXT_S, end_s + _CONTEXT_S), loop=self._scoring.loop)

    def _follow(self) -> None:
        workspace, track, segment = self._workspace, self._workspace.track, self._workspace.segment
        if not (track and is_settling(workspace)):
            self.dispute = None
            return
        self.left = left = disputes.open_disputes(workspace.document, track)
        here = left[(left[:, 0] < segment.end_s) & (left[:, 1] > segment.start_s)] if segment else left[:0]
        self.dispute = disputes.dispute_at(workspace.document, track, here[0].tolist()) if len(here) else None
        self.changed.emit()


class SettlingPanel(QWidget):
    def __init__(self, window: MainWindow) -> None:
        super().__init__()
        workspace, actions = window.workspace, window.commands.actions
        self._settling = workspace.service(Settling)
        self.heading = kit.Line("heading")
        self.bars = SpanBars(workspace.timeline, "The two versions", len(KEYS))
        self.versions = [
            kit.button(f"Version {key}", actions[f"tracks.take_{key.lower()}"].trigger) for key in KEYS
        ]
        self.next = kit.button("Go to the next", lambda: self._settling.go_on(workspace.timeline.cursor_s))
        for button in (*self.versions, self.next):
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        workspace.service(Debounce).guard(*self.versions)
        about = "Which version is whose changes each time. If neither is right, correct the pieces yourself."
        buttons = kit.row(*self.versions, self.next)
        self.setLayout(
            kit.column(self.heading, self.bars, buttons, kit.label(about, "muted", wrap=True), None, margin=6)
        )
        self._settling.changed.connect(self._update)
        self._update()

    def _update(self) -> None:
        dispute, left = self._settling.dispute, len(self._settling.left)
        self.heading.say(f"{count_text(left, 'disagreement')} to settle" if left else "All settled")
        self.next.setVisible(bool(left) and not dispute)
        for widget in (self.bars, *self.versions):
            widget.setVisible(dispute is not None)
        if dispute:
            rows = list(zip(KEYS, dispute.versions, strict=True))
            self.bars.show_spans((dispute.start_s - _CONTEXT_S, dispute.end_s + _CONTEXT_S), rows)
            for button, (key, spans) in zip(self.versions, rows, strict=True):
                said = f"{count_text(len(spans), 'bout')}, {total_s(spans):.1f} s" if len(spans) else "None"
                button.setText(f"{key}  {said}")
