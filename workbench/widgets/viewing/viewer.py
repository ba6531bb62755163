"""In blind mode, skips what the video alone shows to be still, and records what was watched."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QObject, Qt, QTimer, Signal

from workbench.algorithms.motion import Region
from workbench.analysis.video.motion import REGIONS, WHOLE_PICTURE, Scan, motion_region
from workbench.io.video.linking import part_at, parts_of
from workbench.model.document import Document
from workbench.model.errors import WorkbenchError
from workbench.model.intervals import as_spans, covered_s, intersect
from workbench.model.source import Source
from workbench.model.track import Track
from workbench.model.viewing import Coverage, Viewing, coverage_of, record_viewing, viewing_setting, widened
from workbench.widgets.review.scoring import Scoring
from workbench.widgets.shell.jobs import Job
from workbench.widgets.shell.workspace import Workspace
from workbench.widgets.video.feed import Feed

FASTEST_SPEED = 8.0  # any faster, and a bout of a second passes in a frame or two
_MARGIN_S = 1.5  # of stillness is played on each side of a movement, so that its edges can be marked
_SHORTEST_SKIP_S = 1.0  # a shorter one would only jolt the picture
_LONGEST_STEP_S = 0.5  # of wall time; a cursor that moves further has jumped, and showed nothing between
_RECORD_MS = 20_000
_SHORTEST_UNREACHED_S = 1.0

_Pending = defaultdict[int, list[list[float]]]  # by source id, on its own clock


class Viewer(QObject):
    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.skips = True
        self.scan: Scan | None = None
        self._workspace = workspace
        self._job: Job | None = None
        self._watched: _Pending = defaultdict(list)
        self._skipped: _Pending = defaultdict(list)
        self._name, self._cursor_s = "", workspace.timeline.cursor_s
        self._recording = QTimer(self, singleShot=True, interval=_RECORD_MS)
        self._recording.timeout.connect(self.record)
        workspace.timeline.cursor_moved.connect(self._follow_cursor)
        # Queued, so that playback takes a skip for a jump and goes on from there.
        workspace.timeline.cursor_moved.connect(self._skip, Qt.ConnectionType.QueuedConnection)
        workspace.playback.changed.connect(self._follow_playback)
        workspace.changed.connect(self._follow_document)
        workspace.settling.connect(self.record)
        workspace.closing.connect(self._close)
        workspace.service(Feed).camera_changed.connect(self._keep_scanning)
        self._follow_document(workspace.document)

    @property
    def track(self) -> Track | None:
        """The one that is being scored from the video."""
        workspace = self._workspace
        track = workspace.track if workspace.blind and workspace.document.videos else None
        return None if track is None or track.is_consensus or workspace.session.read_only else track

    @property
    def coverage(self) -> Coverage | None:
        track = self.track
        return coverage_of(self._workspace.document, track, self._viewing()) if track else None

    @property
    def n_overlooked(self) -> int:
        """Marked bouts that the scan took for stillness. Any means that the picture is too faint for it."""
        document, track = self._workspace.document, self.track
        if not (track and self.scan):
            return 0
        still = [document.clock(key).to_session(spans) for key, spans in self.scan.still.items()]
        bouts = track.scratch_spans
        return int(
            (covered_s(bouts, np.concatenate([as_spans([]), *still])) > np.diff(bouts)[:, 0] - 1e-3).sum()
        )

    @property
    def scanning(self) -> bool:
        return self._job in self._workspace.jobs.running

    def toggle_skipping(self) -> None:
        self.skips = not self.skips
        if self.skips and not self.scanning:  # it may have been cancelled
            self._stop_scan()
            self._keep_scanning()
        self.changed.emit()

    def go_to_unreached(self, *, from_start: bool = False) -> bool:
        """To the next stretch that nobody has seen, or round to the first."""
        timeline, coverage = self._workspace.timeline, self.coverage
        if coverage is None:
            return False
        unreached = intersect(coverage.unreached, self._filmed())
        starts_s = unreached[np.diff(unreached)[:, 0] >= _SHORTEST_UNREACHED_S, 0]
        later_s = starts_s if from_start else starts_s[starts_s > timeline.cursor_s + _LONGEST_STEP_S]
        if len(starts_s):
            timeline.go_to(float((later_s if len(later_s) else starts_s)[0]))
        return bool(len(starts_s))

    def record(self) -> None:
        self._recording.stop()
        viewing = self._viewing() if self._watched or self._skipped else None
        self._watched.clear()
        self._skipped.clear()
        if viewing:
            self._workspace.apply(record_viewing(self._name, viewing))

    def _viewing(self) -> Viewing | None:
        kept = viewing_setting(self._name).get(self._workspace.document)
        if kept is None:
            return None
        watched, skipped = (
            {key: as_spans(spans) for key, spans in each.items()} for each in (self._watched, self._skipped)
        )
        return Viewing(watched=widened(kept.watched, watched), skipped=widened(kept.skipped, skipped))

    def _filmed(self) -> list[tuple[float, float]]:
        parts = parts_of(self._workspace.document, self._camera)
        return [(part.clock.offset_s, part.clock.to_session(part.filmed_s)) for part in parts]

    @property
    def _camera(self) -> str:
        return self._workspace.service(Feed).camera

    def _shown(self) -> list[Source]:
        """The files whose picture is on a screen."""
        document, feeds = self._workspace.document, self._workspace.findChildren(Feed)
        parts = (part_at(document, feed.camera, self._cursor_s) for feed in feeds if feed.is_seen)
        return [part for part in parts if part]

    def _follow_cursor(self) -> None:
        playback, before_s = self._workspace.playback, self._cursor_s
        self._cursor_s = self._workspace.timeline.cursor_s
        if not self._name:
            return
        if self.scan:
            self.scan.focus_s = self._cursor_s
        speed = max(playback.speed, 1.0) if playback.playing else 1.0
        if speed <= FASTEST_SPEED and abs(self._cursor_s - before_s) <= _LONGEST_STEP_S * speed:
            for part in self._shown():
                self._add(self._watched, part, *sorted((before_s, self._cursor_s)))

    def _add(self, pending: _Pending, part: Source, start_s: float, end_s: float) -> None:
        spans, start_s, end_s = pending[part.id], max(part.clock.to_own(start_s), 0), part.clock.to_own(end_s)
        if spans and spans[-1][0] <= start_s <= spans[-1][1]:
            spans[-1][1] = max(spans[-1][1], end_s)
        elif end_s > start_s:
            spans.append([start_s, end_s])
        if not self._recording.isActive():
            self._recording.start()

    def _skip(self) -> None:
        workspace, playback = self._workspace, self._workspace.playback
        if not (self.scan and self.skips and playback.playing) or playback.replaying:
            return
        if workspace.service(Scoring).marked_s is not None:
            return
        cursor_s = workspace.timeline.cursor_s
        part = part_at(workspace.document, self.scan.camera, cursor_s)
        if part is None:
            if later_s := [start_s for start_s, _ in self._filmed() if start_s > cursor_s]:
                workspace.timeline.go_to(later_s[0])
            return
        still = part.clock.to_session(self.scan.still.get(part.id, as_spans([])))
        row = np.searchsorted(still[:, 0], cursor_s - _MARGIN_S) - 1
        if row >= 0 and (until_s := float(still[row, 1]) - _MARGIN_S) - cursor_s >= _SHORTEST_SKIP_S:
            self._add(self._skipped, part, cursor_s, until_s)
            self._cursor_s = until_s  # so that it does not count as watched
            workspace.timeline.go_to(until_s)

    def _follow_playback(self) -> None:
        if not self._workspace.playback.playing:
            self.record()
        self.changed.emit()

    def _follow_document(self, before: Document) -> None:
        name = self.track.name if self.track else ""
        if name != self._name:
            self.record()
            self._name = name
        if REGIONS.changed(before, self._workspace.document) and not self._is_own_region():
            self._stop_scan(keep=False)
        self._keep_scanning()
        self.changed.emit()

    def _is_own_region(self) -> bool:
        return bool(self.scan and self.scan.region == self._region(self.scan.camera))

    def _region(self, camera: str) -> Region:
        return motion_region(self._workspace.document, camera) or WHOLE_PICTURE

    def _keep_scanning(self) -> None:
        if self.scan and (not self._name or self.scan.camera != self._camera):
            self._stop_scan()
        if self.scan or not self._name:
            return
        workspace = self._workspace
        scan = self.scan = Scan(workspace.session, self._camera, self._region(self._camera), resume=True)
        scan.focus_s = workspace.timeline.cursor_s
        if scan.share_done < 1:
            self._job = workspace.jobs.run(
                "Finding stillness",
                scan.run,
                lambda _: self._store(scan),
                lambda error: workspace.said.emit(f"Stillness cannot be skipped. {error}"),
                expendable=True,
            )

    def _stop_scan(self, *, keep: bool = True) -> None:
        scan, job, self.scan, self._job = self.scan, self._job, None, None
        if job and scan:
            job.cancel()
            if keep:
                self._store(scan)

    def _store(self, scan: Scan) -> None:
        """So that the next sitting does not scan it again."""
        workspace, motion = self._workspace, scan.motion()
        if self.scan is scan:
            self._job = None
        if motion.lanes and scan.region == self._region(scan.camera):
            with suppress(WorkbenchError):  # it can be scanned again
                workspace.session.apply(replace(motion.edit(workspace.document), passive=True))
            workspace.refresh()

    def _close(self) -> None:
        self.record()
        self._name = ""
        self._stop_scan()
