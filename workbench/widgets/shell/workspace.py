"""One open session as the panels see it: its document, the time, the selection and the mode."""

from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Signal

from workbench.io.store.session import Session
from workbench.model.blind import Blind
from workbench.model.document import Document
from workbench.model.edit import Edit, PutSegments
from workbench.model.errors import InputError, WorkbenchError
from workbench.model.progress import Progress
from workbench.model.segments import Segment, Segments
from workbench.model.timetext import clock_text, elapsed_text, parse_time
from workbench.model.track import Track
from workbench.widgets.shell.jobs import Jobs, Latest
from workbench.widgets.shell.memory import Memory
from workbench.widgets.shell.steps import Step
from workbench.widgets.shell.timeline import Playback, Timeline

_Service = TypeVar("_Service")
_Result = TypeVar("_Result")


class Workspace(QObject):
    """Panels and services die with their workspace, after `closing`."""

    changed = Signal(
        object
    )  # after any edit, with the document before it; untouched parts are the same objects
    selection_changed = Signal()  # the track being worked on, or the segment in it
    mode_changed = Signal()  # the step, blind, clinician or clock time
    front_changed = Signal()  # which of the step's panels is in front
    preview_changed = Signal()
    upcoming = Signal(float)  # where the cursor will probably jump next, for fetching ahead
    lanes_outdated = Signal()  # emit it to have the computed lanes asked for and computed again
    lanes_wanted = Signal(list, bool)  # emit names and True or False to show or hide lanes
    said = Signal(str)  # emit it for a passing remark in the status bar
    failed = Signal(object)
    settling = Signal()  # apply what is typed but not yet entered, for a save or a sign-off follows
    closing = Signal()  # stop threads and close files now

    def __init__(self, parent: QObject, session: Session, jobs: Jobs) -> None:
        super().__init__(parent)
        self.session, self.jobs = session, jobs
        self.document = session.document
        self.timeline = Timeline(self, self.document.limits_s)
        self.playback = Playback(self, self.timeline)
        self.blind = Blind.of(self.document)
        self.clinician = False
        self.step: Step = "review"
        self.front_panel = ""
        self.clock_time = False
        self.preview: Segments | None = None
        self.busy_checks: list[Callable[[], bool]] = []  # a screenshot waits until all say False
        self.memory = Memory(session.id)
        self._resyncs = 0
        self._track_name = ""
        self._segment_id: int | None = None
        self._found: tuple[Track, Segment | None] | None = None
        self._services: dict[Any, Any] = {}

    def service(self, kind: Callable[["Workspace"], _Service]) -> _Service:
        """This session's one `kind(workspace)`, for state that a feature's actions and panels share."""
        if kind not in self._services:
            self._services[kind] = kind(self)
        return self._services[kind]

    def worker(self) -> Latest:
        """A background worker for a view, which screenshots wait for and closing stops."""
        worker = Latest(self)
        worker.failed.connect(self.failed)
        self.closing.connect(worker.close)
        self.busy_checks.append(lambda: worker.busy)
        return worker

    def analyse(
        self, title: str, work: Callable[[Progress], _Result], done: Callable[[_Result], object]
    ) -> None:
        """Run a job whose result holds times, which a change of sync meanwhile would make wrong."""
        if any(job.title == title and not job.cancelled for job in self.jobs.running):
            self.said.emit(f"{title} is under way already.")
            return
        resyncs = self._resyncs

        def land(result: _Result) -> None:
            if resyncs != self._resyncs:
                raise InputError(
                    f"The sync changed while {title.lower()}, so nothing was kept. Run it again."
                )
            done(result)

        self.jobs.run(title, work, land)

    # Editing

    def apply(self, edit: Edit | Callable[[Document], Edit]) -> bool:
        """Journal an edit, then tell the views. A refusal is shown to the user, and gives False."""
        return self._attempt(
            lambda: self.session.apply(edit if isinstance(edit, Edit) else edit(self.document))
        )

    def undo(self) -> None:
        self._step(self.session.next_undo, self.session.undo, "Undid")

    def redo(self) -> None:
        self._step(self.session.next_redo, self.session.redo, "Redid")

    def refresh(self) -> None:
        """Catch up with the session, as after `Session.extend`."""
        before, self.document = self.document, self.session.document
        if before is self.document:
            return
        if before.sources is not self.document.sources or not self.document.sources:
            self.timeline.set_limits(self.document.limits_s)
            self._resyncs += any(self.document.clock(key) != old.clock for key, old in before.sources.items())
        if self.blind != Blind.of(self.document):
            self.blind, self.clinician = Blind.of(self.document), False
            self.step = "review"
            self.mode_changed.emit()
        self.changed.emit(before)

    def _attempt(self, change: Callable[[], None]) -> bool:
        try:
            change()
        except WorkbenchError as error:
            self.failed.emit(error)
            return False
        self.refresh()
        return True

    def _step(self, edit: Edit | None, step: Callable[[], None], verb: str) -> None:
        if edit is None or not self._attempt(step):
            return
        self.said.emit(f"{verb}: {edit.action}")
        for change in edit.changes:  # show what came back
            if isinstance(change, PutSegments) and 0 < len(change.put) <= 2:
                segment = change.put[0]
                hidden = segment.end_s < self.timeline.start_s or segment.start_s > self.timeline.end_s
                self.select(change.track, segment.id, frame=hidden)

    # Selection

    @property
    def visible_tracks(self) -> list[Track]:
        tracks = self.document.tracks.values()
        return [track for track in tracks if not self.blind or track.name == self.blind.track]

    @property
    def track(self) -> Track | None:
        """The track that the scorer is working on. A clinician's is the result, which is what gets signed."""
        name = self.blind.track if self.blind else "" if self.clinician else self._track_name
        document = self.document
        return (
            document.tracks.get(name)
            or document.result
            or document.reference
            or next(iter(document.tracks.values()), None)
        )

    @property
    def segment(self) -> Segment | None:
        track = self.track
        if track is None or self._segment_id is None:
            return None
        if self._found is None or self._found[0] is not track:
            self._found = (track, track.segments.get(self._segment_id))
        return self._found[1]

    def select(self, track: str, segment_id: int | None = None, *, frame: bool = False) -> None:
        """With `frame`, also bring the segment into view and cue the cursor to it."""
        self._track_name, self._segment_id, self._found = track, segment_id, None
        if frame and (segment := self.segment):
            self.timeline.frame(segment.start_s, segment.end_s)
        self.selection_changed.emit()

    def set_preview(self, segments: Segments | None) -> None:
        """Show segments that are not stored, in a lane of their own."""
        self.preview = segments
        self.preview_changed.emit()

    def set_clinician(self, on: bool) -> None:
        self.clinician, self.step = on, "review"
        self.mode_changed.emit()

    def set_step(self, step: Step) -> None:
        """Leaves the clinician's view. Blind scoring stays in the review step."""
        if not self.blind and (step, False) != (self.step, self.clinician):
            self.step, self.clinician = step, False
            self.mode_changed.emit()

    def set_front_panel(self, panel_id: str) -> None:
        if panel_id != self.front_panel:
            self.front_panel = panel_id
            self.front_changed.emit()

    def set_clock_time(self, on: bool) -> None:
        self.clock_time = on
        self.mode_changed.emit()

    # Time in words, elapsed or by the clock as the user chose

    def time_text(self, time_s: float, decimals: int = 1) -> str:
        start_time = self.document.start_time if self.clock_time else None
        return (
            clock_text(start_time, time_s, decimals, self.document.clock_changes)
            if start_time
            else elapsed_text(time_s, decimals)
        )

    def parse_time(self, text: str) -> float:
        return parse_time(
            text, self.document.start_time if self.clock_time else None, self.document.clock_changes
        )
