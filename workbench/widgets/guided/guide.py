"""Leads a person through the guided review, one item after another."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from workbench.analysis.review.state import Item, ReviewState, review_of
from workbench.analysis.review.wording import precision_text
from workbench.model.document import Document
from workbench.model.edit import Edit
from workbench.model.errors import InputError
from workbench.model.guided import answers_setting, plan_setting
from workbench.model.intervals import as_spans, covered_s
from workbench.model.period import PERIOD
from workbench.model.track import Track
from workbench.model.track_edits import unlocked
from workbench.widgets.review.scoring import Scoring
from workbench.widgets.shell.workspace import Workspace

if TYPE_CHECKING:
    from workbench.analysis.review.planning import Planned

_LEAD_IN_S = 0.5  # played before an item, so that its first moment is not missed
_LOOK_AHEAD_MS = 120  # after an item is drawn, so that this takes nothing from the decision's time


class Guide(QObject):
    """While it has an item, Accept and Reject answer that item instead of deciding the selection."""

    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.item: Item | None = None
        self._workspace, self._scoring = workspace, workspace.service(Scoring)
        self._track = ""
        self._look_ahead = QTimer(self, singleShot=True, interval=_LOOK_AHEAD_MS)
        self._look_ahead.timeout.connect(self._fetch_ahead)
        workspace.changed.connect(self._follow_edit)
        workspace.selection_changed.connect(self._follow_selection)
        workspace.mode_changed.connect(self._follow_mode)

    @property
    def track(self) -> Track | None:
        """The one under review; else the one being worked on, if it can be; else the result."""
        document, active = self._workspace.document, self._workspace.track
        if self.item:
            return document.tracks.get(self._track)
        fits = active and active.topic == "scratch" and active is not document.reference
        return active if fits else document.result

    @property
    def state(self) -> ReviewState | None:
        track = self.track
        return review_of(self._workspace.document, track) if track else None

    def start(self, *, anew: bool = False) -> None:
        from workbench.analysis.review.planning import plan_review

        workspace, track, state = self._workspace, self.track, self.state
        if track is None:
            raise InputError("There is nothing to review yet. Detect scratching first.")
        unlocked(workspace.document, track.name)
        if state and not anew:
            self._resume(track.name)
            return
        seed = state.plan.seed + 1 if state else 0
        workspace.analyse(
            "Planning the review",
            lambda progress: plan_review(workspace.session, track, seed, progress),
            self._begin,
        )

    def stop(self) -> None:
        if self.item:
            self.item = None
            self._workspace.playback.pause()
            self._scoring.lead(None)
            self.changed.emit()

    # What `Scoring` asks of whatever leads it

    @property
    def span_s(self) -> tuple[float, float]:
        assert self.item
        return self.item.start_s, self.item.end_s

    @property
    def words(self) -> str:
        assert self.item
        return f"Guided review: {self.item.reason}. A if it is scratching, R if not, U if you cannot tell."

    def accept(self) -> None:
        self._answer(lambda state, item: state.answer(item, state.suggested(item)))

    def reject(self) -> None:
        self._answer(lambda state, item: state.answer(item, []))

    # The other answers

    def reject_whole(self) -> None:
        self._answer(ReviewState.reject_whole)

    def cannot_tell(self) -> None:
        self._answer(ReviewState.cannot_tell)

    def aim_for(self, precision_percent: float) -> None:
        if state := self.state:
            self._workspace.apply(lambda _: state.aim_for(precision_percent))

    def _answer(self, edit: Callable[[ReviewState, Item], Edit]) -> None:
        state, item = self.state, self.item
        if not (state and item and self._scoring.ready_to_decide(self.span_s)):
            return
        was_precise = state.estimate and state.estimate.precise
        if self._workspace.apply(lambda _: edit(state, item)):
            estimate = (now := self.state) and now.estimate
            if estimate and estimate.precise and not was_precise:
                self._workspace.said.emit(f"{precision_text(estimate)} You can stop here, with Esc.")

    def _begin(self, planned: "Planned") -> None:
        workspace = self._workspace
        # The person may have gone on to something else while the signals were read.
        if workspace.apply(planned.edit) and not workspace.blind and workspace.step == "review":
            self._resume(planned.track)

    def _resume(self, track: str) -> None:
        self.stop()
        self._track = track
        self._show_next()

    def _show_next(self) -> None:
        workspace = self._workspace
        track = workspace.document.tracks[self._track]
        state = review_of(workspace.document, track)
        if (item := state.next if state else None) is None:
            self.stop()
            workspace.said.emit("Nothing is left to review." * bool(state))
            return
        self.item, segments = item, track.segments
        rows = segments.touching(item.start_s + 1e-3, item.end_s - 1e-3)
        rows = rows[segments.counted[rows]]
        self._scoring.lead(self)
        workspace.timeline.frame(*self.span_s)
        workspace.select(track.name, int(segments.columns["id"][rows[0]]) if len(rows) else None)
        if workspace.document.videos:
            workspace.playback.play((item.start_s - _LEAD_IN_S, item.end_s), loop=self._scoring.loop)
            self._look_ahead.start()
        else:
            workspace.playback.pause()
        self.changed.emit()

    def _fetch_ahead(self) -> None:
        """The next item depends on the answer, but most answers agree with the track."""
        if (state := self.state) and (item := self.item) and not state.track.signed_by:
            document = state.answer(item, state.marked(item)).apply(state.document)[0]
            after = review_of(document, document.track(self._track))
            if after and after.next:
                self._workspace.upcoming.emit(after.next.start_s - _LEAD_IN_S)

    def _follow_edit(self, before: Document) -> None:
        document, track = self._workspace.document, self.track
        if self.item and (track is None or track.signed_by):
            self.stop()
        elif self.item and (
            before.sources is not document.sources
            or (track and track.created) != before.tracks[self._track].created
            or any(
                setting.changed(before, document)
                for setting in (answers_setting(self._track), plan_setting(self._track), PERIOD)
            )
        ):
            self._show_next()
        else:  # the item stays while its edges are corrected, whatever that does to the estimate
            self.changed.emit()

    def _follow_selection(self) -> None:
        """Going to another track or proposal leaves the review, so that A and R mean what is selected."""
        track, segment = self._workspace.track, self._workspace.segment
        if self.item is None:
            self.changed.emit()
            return
        apart = segment and not covered_s(as_spans(self.span_s), (segment.start_s, segment.end_s))[0]
        if track is None or track.name != self._track or (apart and not self._scoring.just_added):
            self.stop()
            self._workspace.said.emit("The guided review is paused. G goes on with it.")

    def _follow_mode(self) -> None:
        workspace = self._workspace
        if workspace.blind or workspace.clinician or workspace.step != "review":
            self.stop()
        self.changed.emit()
