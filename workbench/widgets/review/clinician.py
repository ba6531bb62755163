"""The clinician's panel: the night in a few lines, the flagged segments, and the sign-off."""

from PySide6.QtWidgets import QWidget

from workbench.analysis.review.state import estimate_of
from workbench.analysis.review.wording import range_text
from workbench.analysis.summary.scratching import UNKNOWN_SITE, summarise
from workbench.model.plural import count_text
from workbench.model.timetext import length_text
from workbench.widgets.review.details import SegmentField
from workbench.widgets.review.listing import SegmentList
from workbench.widgets.review.scoring import Scoring
from workbench.widgets.review.strips import figure
from workbench.widgets.shell import kit, place
from workbench.widgets.shell.window import MainWindow


def toggle(window: MainWindow) -> None:
    workspace = window.workspace
    workspace.set_clinician(not workspace.clinician)
    if workspace.clinician:
        workspace.playback.pause()
        place.go_to_first_undecided(workspace)


class ClinicianPanel(QWidget):
    def __init__(self, window: MainWindow) -> None:
        super().__init__()
        self._workspace = workspace = window.workspace
        self._scoring, self._commands = workspace.service(Scoring), window.commands
        self.headline, self.facts, self.state = kit.Line("heading"), kit.Line(), kit.Line("muted")
        self.estimate = kit.Line()
        self.list = SegmentList(workspace)
        self.list.hideColumn(3)
        self.empty = kit.hint("")
        self.note = SegmentField.of_text(window, "note")
        self.note.setPlaceholderText("Note on the selected segment")
        actions = self._commands.actions
        self.sign = kit.button(
            "Sign off…", actions["tracks.sign"].trigger, "Lock this track", icon="draw-pen", primary=True
        )
        self.reopen = kit.button(
            "Reopen…",
            actions["tracks.reopen"].trigger,
            "Unlock it; that is recorded",
            icon="lock-open-outline",
        )
        reports = [action for action in self._commands.declared if action.id == "results.report"]
        ending = kit.row(
            *(self._commands.button(action.id) for action in reports), None, self.sign, self.reopen
        )
        page = kit.column(
            self.headline,
            self.estimate,
            self.facts,
            self.state,
            self.list,
            self.empty,
            self.note,
            ending,
            margin=6,
        )
        page.setSpacing(4)
        page.setStretch(4, 1)
        page.setStretch(5, 1)
        for line in range(4):
            page.setStretch(line, 0)
        self.setLayout(page)
        self._scoring.queue_changed.connect(self._update)
        self._update()

    def _update(self) -> None:
        track, rows = self._workspace.track, self._scoring.rows
        self.list.setVisible(bool(len(rows)))
        self.empty.setVisible(not len(rows))
        self.note.setVisible(self._workspace.segment is not None)
        document = self._workspace.document
        # Ground truth stands in where there is no result, but may cover only minutes of the night.
        self.sign.setVisible(bool(track and track is document.result and not track.signed_by))
        estimate = estimate_of(document, track)
        self.estimate.setVisible(estimate is not None)
        self.estimate.say(f"Estimated from a sample: {range_text(estimate, ' %')}" if estimate else "")
        self.reopen.setVisible(bool(track and track.signed_by))
        if track is None or track.topic != "scratch":
            self.empty.setText("This night has not been scored. Press Detect first.")
            for line in (self.headline, self.facts, self.state):
                line.say("")
            return
        night = summarise(self._workspace.document, track)
        sites = ", ".join(
            f"{site} {length_text(time_s)}"
            for site, time_s in night.tst_by_site_s.items()
            if site != UNKNOWN_SITE
        )
        self.headline.say(
            f"Scratching: {figure(night.tst_percent, '{:.1f} %')} of {length_text(night.tm_s)} measured"
        )
        self.facts.say(
            f"{length_text(night.tst_s or 0)} in {count_text(night.bouts or 0, 'bout')}"
            + f" ({sites})" * bool(sites)
        )
        waiting = int(track.segments.undecided[rows].sum())
        if track.signed_by:
            self.state.say(f"Signed off by {track.signed_by}, {track.signed_at[:16].replace('T', ' ')}")
        else:
            self.state.say(f"{waiting} of {len(rows)} flagged segments to decide" if len(rows) else "")
        if track is document.result:
            self.empty.setText("Nothing is flagged." + " You can sign off." * (not track.signed_by))
        else:
            self.empty.setText(f"'{track.name}' is the reference. This night has no result to sign yet.")
