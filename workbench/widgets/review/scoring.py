"""Scoring as the window does it: edits on the selection, and stepping through the review queue."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QObject, Signal

from workbench.model import segment_edits
from workbench.model.blind import Blind
from workbench.model.document import Document, free_name
from workbench.model.edit import Edit
from workbench.model.errors import InputError
from workbench.model.records import Setting
from workbench.model.review import ReviewFilter
from workbench.model.segments import SCRATCH, Segment, Status
from workbench.model.timetext import length_text
from workbench.model.track import Track
from workbench.model.track_edits import add_track
from workbench.widgets.shell.workspace import Workspace

_FILTER = Setting("filter", ReviewFilter)

_REPLAY_MARGIN_S = 1.0
_EDGE_REACH_S = 3.0  # farther outside the selected segment, [ and ] mean another bout


class Leader(Protocol):
    """What asks about a stretch of time, as the guided review does, and so takes over Accept and Reject."""

    @property
    def span_s(self) -> tuple[float, float]: ...

    @property
    def words(self) -> str: ...

    def accept(self) -> None: ...

    def reject(self) -> None: ...

    def stop(self) -> None: ...


def segment_words(workspace: Workspace, segment: Segment) -> str:
    measured = segment.measurements
    parts = (
        segment.flag and f"Flag: {segment.flag}",
        f"{segment.label.replace('_', ' ')}, {segment.status}",
        workspace.time_text(segment.start_s)
        + f" for {length_text(segment.duration_s)}" * bool(segment.duration_s),
        segment.site,
        "strokes" in measured and f"{str(measured['strokes']).removesuffix('.0')} strokes",
        segment.confidence is not None and f"confidence {segment.confidence:.2f}",
        segment.note and f"Note: {segment.note}",
    )
    return "  ·  ".join(part for part in parts if part)


class Scoring(QObject):
    queue_changed = Signal()
    drafted = Signal(object)  # the span being marked, or None

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.loop = False
        self.leader: Leader | None = None
        self.just_added = False  # the selection is changing only because a segment was marked
        self.marked_s: float | None = None  # the start of a segment whose end is still to come
        self._marked_track = ""  # a click or a finished detection may make another one active meanwhile
        self._workspace = workspace
        self._filter = workspace.memory.get(_FILTER) or ReviewFilter()
        self._queue: tuple[tuple[Any, ...], NDArray[np.intp], NDArray[np.bool_]] | None = None
        workspace.timeline.cursor_moved.connect(self._show_mark)
        workspace.changed.connect(self._follow_blind)
        workspace.changed.connect(self._show_mark)  # a drag has drawn over the outline
        for changed in (workspace.changed, workspace.selection_changed, workspace.mode_changed):
            changed.connect(self.queue_changed)

    # The queue

    @property
    def filter(self) -> ReviewFilter:
        if self._workspace.clinician:
            return ReviewFilter(flagged=True)
        return ReviewFilter() if self._workspace.blind else self._filter

    def set_filter(self, chosen: ReviewFilter) -> None:
        self._filter = chosen
        self._workspace.memory.put(_FILTER, chosen)
        self.queue_changed.emit()

    @property
    def rows(self) -> NDArray[np.intp]:
        """The active track's rows that pass the filter, in the order of review."""
        order, passes = self._order_and_passes()
        return order[passes]

    def choose(self, segment: Segment) -> None:
        """Frame a segment of the active track, cue the video, and loop it if that is switched on."""
        workspace = self._workspace
        if workspace.track:
            workspace.playback.pause()
            workspace.select(workspace.track.name, segment.id, frame=True)
            if self.loop:
                self.replay()
            if following := self._neighbour(1, undecided=segment.status == Status.PROPOSED):
                workspace.upcoming.emit(following.start_s)

    def begin(self, track: str) -> None:
        """Select what is to be decided first, from the view on, so that A and R work at once."""
        workspace = self._workspace
        workspace.select(track)
        assert workspace.track
        segments, rows = workspace.track.segments, self.rows
        rows = rows[segments.undecided[rows]]
        in_view = rows[np.isin(rows, segments.touching(workspace.timeline.start_s, workspace.timeline.end_s))]
        if len(in_view):
            workspace.select(track, segments[in_view[0]].id)
        elif len(rows):
            self.choose(segments[rows[0]])

    def lead(self, leader: Leader | None) -> None:
        self.leader = leader
        self.drafted.emit(self._outlined_s())
        if leader is None:
            self.queue_changed.emit()

    def step(self, direction: int) -> None:
        if segment := self._neighbour(direction):
            self.choose(segment)
        else:
            self._workspace.said.emit(
                f"There is no {'later' if direction > 0 else 'earlier'} segment in the list."
            )

    def replay(self) -> None:
        segment = self._workspace.segment
        if asked_s := self.leader.span_s if self.leader else segment and (segment.start_s, segment.end_s):
            span_s = (asked_s[0] - _REPLAY_MARGIN_S, asked_s[1] + _REPLAY_MARGIN_S)
            self._workspace.playback.play(span_s, loop=self.loop)

    def toggle_loop(self) -> None:
        self.loop = not self.loop
        if self.loop:
            self.replay()
        else:
            self._workspace.playback.pause()

    # Edits

    def accept(self) -> None:
        if self.leader:
            self.leader.accept()
        else:
            self.decide(segment_edits.accept)

    def reject(self) -> None:
        if self.leader:
            self.leader.reject()
        else:
            self.decide(segment_edits.reject)

    def decide(self, edit: Callable[[Document, str, Segment], Edit]) -> None:
        """Edit the selected segment, then go on: past what is decided, unless this one was decided too."""
        workspace, track, segment = self._workspace, self._workspace.track, self._workspace.segment
        if track and segment is None and not self.leader:
            self.begin(track.name)
            found = "This is the first undecided segment. Press the key again."
            workspace.said.emit(found if workspace.segment else "Nothing in the list is undecided.")
            return
        # Found first, since the edit may take this one out of the queue.
        following = self._neighbour(1, undecided=bool(segment and segment.status == Status.PROPOSED))
        if not self.edit_in_view(edit) or self.leader:
            return
        if following:
            self.choose(following)
            return
        workspace.playback.pause()
        assert workspace.track
        left = int(workspace.track.segments.undecided[self.rows].sum())
        workspace.select(workspace.track.name)  # or one more key would overwrite this decision
        ending = f"{left} in it are still undecided." if left else "Everything in it is decided."
        workspace.said.emit(f"That was the last segment in the list. {ending}")

    def edit_in_view(self, edit: Callable[[Document, str, Segment], Edit]) -> bool:
        segment = self._workspace.segment
        return (
            segment is not None and self.ready_to_decide((segment.start_s, segment.end_s)) and self.edit(edit)
        )

    def ready_to_decide(self, span_s: tuple[float, float]) -> bool:
        """After scrolling away, a key is probably meant for what is in view. So it only leads back."""
        workspace = self._workspace
        if self.marked_s is not None and self.leader:
            workspace.said.emit("A start is marked. Press ] where it ends, or Esc to drop it.")
            return False
        if self._in_view(span_s):
            return True
        workspace.playback.pause()
        workspace.timeline.frame(*span_s)
        if not self._in_view(span_s):  # it lies outside the recording, and can never be shown
            return True
        workspace.said.emit("Nothing was changed: this is what the key decides. Press it again.")
        return False

    def edit(self, edit: Callable[..., Edit], *arguments: Any, **fields: Any) -> bool:
        """Apply one of `segment_edits` to the selected segment."""
        track, segment = self._workspace.track, self._workspace.segment
        if track is None or segment is None:
            return False
        return self._workspace.apply(
            lambda document: edit(document, track.name, segment, *arguments, **fields)
        )

    def flag(self) -> None:
        reason = f"flagged by {self._workspace.session.author}"
        self.decide(lambda document, track, segment: segment_edits.flag(document, track, segment, reason))

    def resize(self, start_s: float, end_s: float) -> None:
        self.edit(segment_edits.resize, start_s, end_s)

    def split(self) -> None:
        workspace, cursor_s = self._workspace, self._workspace.timeline.cursor_s
        track, segment = workspace.track, workspace.segment
        if track and not (segment and segment.start_s < cursor_s < segment.end_s):
            rows = track.segments.touching(cursor_s, cursor_s)
            if not len(rows):
                workspace.said.emit("To split a segment, put the cursor inside it.")
                return
            workspace.select(track.name, track.segments[rows[0]].id)
        self.edit(segment_edits.split, cursor_s)

    def add(self, start_s: float, end_s: float, into: str = "") -> None:
        """Add to the named track, else the active one; with none, to a new one named after the scorer."""
        workspace, tracks = self._workspace, self._workspace.document.tracks
        author = workspace.session.author
        track = tracks.get(into) or workspace.track or Track(name=free_name(author, tracks), author=author)
        segment = Segment(start_s, end_s, _label_for_new(track, start_s))
        if (
            track.topic != "scratch"
            and len(track.segments)
            and not np.ptp(track.segments.spans, axis=1).any()
        ):
            segment = Segment(start_s, start_s, segment.label)  # a track of beats gets another beat

        def edit(document: Document) -> Edit:
            if end_s - start_s < segment_edits.SHORTEST_S:
                raise InputError("A segment must end after it starts. Play or move the cursor in between.")
            if track.name in document.tracks:
                return segment_edits.add(document, track.name, segment)
            making = add_track(document, track)
            adding = segment_edits.add(making.apply(document)[0], track.name, segment)
            return Edit(adding.action, making.changes + adding.changes)

        if workspace.apply(edit):
            self.just_added = True
            workspace.select(track.name, segment.id)
            self.just_added = False

    def set_start(self) -> None:
        """Move the selected segment's start to the cursor; away from it, begin a new segment."""
        segment, cursor_s = self._selected_at_cursor(), self._workspace.timeline.cursor_s
        if segment and cursor_s < segment.end_s and self.marked_s is None:
            self.resize(cursor_s, segment.end_s)
        else:
            self.begin_mark()
            self._workspace.said.emit("Start marked. Press ] where it ends, or Esc to drop it.")

    def set_end(self) -> None:
        segment, cursor_s = self._selected_at_cursor(), self._workspace.timeline.cursor_s
        if self.marked_s is not None:
            self._workspace.said.emit("")
            self.end_mark(cursor_s)
        elif segment:
            self.resize(segment.start_s, cursor_s)
        else:
            self._workspace.said.emit("Mark a start with [ first, or put the cursor by the selected segment.")

    def begin_mark(self) -> None:
        track = self._workspace.track
        self.marked_s, self._marked_track = self._workspace.timeline.cursor_s, track.name if track else ""
        self._show_mark()

    def end_mark(self, at_s: float) -> None:
        if (marked_s := self.marked_s) is not None:
            self.take_mark()
            self.add(min(marked_s, at_s), max(marked_s, at_s), into=self._marked_track)

    def take_mark(self) -> tuple[float, float] | None:
        """End the marking, and give the span from the mark to the cursor."""
        span_s = self._mark_span_s()
        self.marked_s = None
        self.drafted.emit(self._outlined_s())
        return span_s

    def let_go(self) -> None:
        if self.take_mark() is not None:
            return
        if self.leader:
            self.leader.stop()
        elif self._workspace.track:
            self._workspace.select(self._workspace.track.name)

    def _follow_blind(self, before: Document) -> None:
        if self.marked_s is not None and Blind.of(before) != self._workspace.blind:
            self.take_mark()  # half of it would have been scored with sight

    def _mark_span_s(self) -> tuple[float, float] | None:
        cursor_s = self._workspace.timeline.cursor_s
        return None if self.marked_s is None else (min(self.marked_s, cursor_s), max(self.marked_s, cursor_s))

    def _show_mark(self) -> None:
        if span_s := self._outlined_s():
            self.drafted.emit(span_s)

    def _outlined_s(self) -> tuple[float, float] | None:
        return self._mark_span_s() or (self.leader.span_s if self.leader else None)

    def _in_view(self, span_s: tuple[float, float]) -> bool:
        timeline = self._workspace.timeline
        return span_s[1] >= timeline.start_s and span_s[0] <= timeline.end_s

    def _selected_at_cursor(self) -> Segment | None:
        segment, cursor_s = self._workspace.segment, self._workspace.timeline.cursor_s
        near = segment and segment.start_s - _EDGE_REACH_S <= cursor_s <= segment.end_s + _EDGE_REACH_S
        return segment if near else None

    def _order_and_passes(self) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
        document, track, chosen = self._workspace.document, self._workspace.track, self.filter
        inputs = (self._workspace.session.revision, track and track.name, chosen)
        if self._queue is None or self._queue[0] != inputs:
            track = track or Track(name="")
            order = chosen.order(track)
            self._queue = (inputs, order, chosen.passes(document, track)[order])
        return self._queue[1:]

    def _neighbour(self, direction: int, *, undecided: bool = False) -> Segment | None:
        """The queue's next segment from the selected one, else from the cursor."""
        track, segment = self._workspace.track, self._workspace.segment
        if track is None:
            return None
        order, passes = self._order_and_passes()
        places = np.arange(len(order))
        if segment:
            ahead = (places - np.flatnonzero(order == track.segments.row_of(segment.id))[0]) * direction > 0
        elif self.filter.least_sure_first:
            ahead = np.ones(len(order), bool)
        else:
            ahead = (track.segments.spans[:, 0] >= self._workspace.timeline.cursor_s) == (direction > 0)
        if undecided:
            ahead &= track.segments.undecided[order]
        candidates = order[passes & ahead][::direction]
        return track.segments[candidates[0]] if len(candidates) else None


def _label_for_new(track: Track, start_s: float) -> str:
    if track.topic == "scratch" or not len(track.segments):
        return SCRATCH
    return track.segments.columns["label"][np.abs(track.segments.spans[:, 0] - start_s).argmin()]
