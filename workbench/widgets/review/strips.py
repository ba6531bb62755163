"""The two strips under the traces: playing and deciding, and the live figures."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtWidgets import QFrame

from workbench.analysis.comparison.tracks import Comparison, compare_spans
from workbench.analysis.review.state import estimate_of
from workbench.analysis.review.wording import assumptions_text, range_text
from workbench.model.intervals import Spans, as_spans
from workbench.model.period import measured_spans
from workbench.model.plural import count_text
from workbench.model.terms import TST_MEANING, tst_error_text
from workbench.model.timetext import length_text
from workbench.model.viewing import scored_within
from workbench.widgets.review.debounce import Debounce
from workbench.widgets.review.scoring import Scoring, segment_words
from workbench.widgets.shell import kit, theme
from workbench.widgets.shell.timeline import SPEEDS

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow


def figure(value: float | None, form: str) -> str:
    return "undefined" if value is None else form.format(value).replace("-", "−")


class ScoringStrip(QFrame):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__()
        self.setObjectName("strip")
        self._workspace = workspace = window.workspace
        button = window.commands.button
        self._icons = {False: theme.icon("play"), True: theme.icon("pause")}
        self._play = kit.icon_button(
            "play", "Play or pause", workspace.playback.toggle, "Play or pause (Space)"
        )
        self._speed = kit.combo(
            "Speed", [(f"{speed:g}×", speed) for speed in SPEEDS], "Speed (Shift+Up, Shift+Down)"
        )
        self._speed.setMinimumContentsLength(3)
        self._speed.activated.connect(self._choose_speed)
        self._time = kit.Line()
        self._time.setAccessibleName("Time at the cursor")
        self.words = kit.Line()
        self.words.setAccessibleName("Selected segment")
        self._scoring = workspace.service(Scoring)
        accept, reject, self._flag = (button(f"score.{name}") for name in ("accept", "reject", "flag"))
        workspace.service(Debounce).guard(accept, reject, self._flag)
        controls = kit.row(
            self._play,
            self._speed,
            button("go.replay", text=False),
            button("go.loop", text=False),
            self._time,
            button("go.previous", text=False),
            button("go.next", text=False),
            accept,
            reject,
            self._flag,
        )
        page = kit.column(controls, self.words)
        page.setContentsMargins(8, 3, 8, 4)
        page.setSpacing(2)
        self.setLayout(page)
        workspace.playback.changed.connect(self._show_playback)
        workspace.timeline.cursor_moved.connect(self._show_time)
        self._scoring.queue_changed.connect(self._show_segment)
        self._show_playback()
        self._show_segment()

    def _choose_speed(self) -> None:
        self._workspace.playback.set_speed(self._speed.currentData())

    def _show_playback(self) -> None:
        playback = self._workspace.playback
        self._play.setIcon(self._icons[playback.playing])
        self._speed.setCurrentIndex(self._speed.findData(playback.speed))
        self._show_time()

    def _show_time(self) -> None:
        workspace = self._workspace
        self._time.say(
            workspace.time_text(workspace.timeline.cursor_s, 1 if workspace.playback.playing else 3)
        )

    def _show_segment(self) -> None:
        workspace, segment = self._workspace, self._workspace.segment
        if self._scoring.leader:
            self.words.say(self._scoring.leader.words)
        elif segment:
            self.words.say(segment_words(workspace, segment))
        elif workspace.track and len(workspace.track.segments):
            self.words.say("No segment is selected. Click one, or press N for the next.")
        else:
            self.words.say(
                "To mark scratching, hold H while it plays, or press [ at its start and ] at its end."
            )
        if workspace.clinician != self._flag.isHidden():
            self._flag.setHidden(workspace.clinician)
        self._show_time()


class FiguresStrip(QFrame):
    """The result track's TST% and its agreement with the reference, after every edit."""

    def __init__(self, window: "MainWindow") -> None:
        super().__init__()
        self.setObjectName("strip")
        self._workspace = workspace = window.workspace
        self._last: tuple[tuple[Spans, ...], Comparison, Comparison] | None = None
        self.own, self.agreement = kit.Line("heading"), kit.Line()
        self.own.setAccessibleName("Scratching time")
        self.agreement.setAccessibleName("Agreement with the reference")
        self.estimate = kit.Line()
        self.estimate.setAccessibleName("Estimate from the guided review")
        page = kit.column(self.own, self.estimate, self.agreement)
        page.setContentsMargins(8, 4, 8, 4)
        page.setSpacing(1)
        self.setLayout(page)
        workspace.changed.connect(self._update)
        workspace.mode_changed.connect(self._update)
        self._update()

    def _update(self) -> None:
        workspace, document = self._workspace, self._workspace.document
        reference = None if workspace.blind else document.reference
        track = workspace.track if workspace.blind else document.result or reference
        simulated = "Simulated data  ·  " * document.simulated
        first_step = "Press Detect" if document.channels else "Choose Tracks › New track"
        estimate = None if workspace.blind else estimate_of(document, track)
        if estimate:
            self.estimate.setText(f"Guided review: estimated TST% {range_text(estimate)}")
            self.estimate.setToolTip(kit.plain_tip(assumptions_text(document)))
        self.estimate.setVisible(estimate is not None)
        if track is None:
            self.own.say(f"{simulated}No scratching is scored yet.")
            self.agreement.say(f"{first_step}, or import a table of events.")
            return
        rival = reference.scratch_spans if reference and reference is not track else as_spans([])
        measured = measured_spans(document, track)
        spans = (track.scratch_spans, rival, measured, scored_within(document, measured, reference))
        # Accepting, flagging and notes change no figure.
        if self._last is None or not all(map(np.array_equal, spans, self._last[0])):
            whole = compare_spans(*spans[:3])
            shared = whole if spans[3] is measured else compare_spans(*spans[:2], spans[3])
            self._last = (spans, whole, shared)
        _, found, shared = self._last
        bouts = found.matched + found.extra
        self.own.setText(
            f"{simulated}{track.name}: TST% {figure(found.tst_percent, '{:.2f}')}  ·  "
            f"total scratching time {length_text(found.tst_s)} of {length_text(found.tm_s)} measured  ·  "
            f"{count_text(bouts, 'bout')}"
        )
        self.own.setToolTip(kit.plain_tip(f"{self.own.text()}\n{TST_MEANING}"))
        if workspace.blind:
            self.agreement.say("Agreement is hidden while you score blind.")
        elif reference is None:
            self.agreement.say("No reference to compare with. Import or score one; see the Tracks menu.")
        elif reference is track:
            self.agreement.say(f"This is the reference. {first_step} for a track to compare with it.")
        else:
            error = shared.tst_error_points
            over = f", over the {length_text(shared.tm_s)} scored" * (shared.tm_s < found.tm_s)
            self.agreement.say(
                f"Against {reference.name}{over} "
                f"(TST% {figure(shared.reference_tst_percent, '{:.2f}')}):  "
                f"RMSE {figure(shared.rmse_s, '{:.2f} s')}  ·  "
                f"{'undefined' if error is None else tst_error_text(error)}  ·  "
                f"F1 {figure(shared.f1, '{:.3f}')}  ·  "
                f"{shared.matched} matched, {shared.missed} missed, {shared.extra} extra"
            )
