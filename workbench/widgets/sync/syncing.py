"""What is being synced to what, with the marks and the automatic fit so far."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, Signal

from workbench.algorithms.sync.activity import RATE_HZ
from workbench.algorithms.sync.fitting import Fit
from workbench.algorithms.sync.marks import clock_through
from workbench.analysis.sync import Sync, estimate_sync, move_source, recordings_of, stored_fit
from workbench.model.errors import InputError
from workbench.model.source import Clock, Source
from workbench.widgets.shell.lanes import ComputedLane, Curves
from workbench.widgets.shell.workspace import Workspace

SOURCE, REFERENCE = 0, 1  # the two sides of a marked moment
LANE = "shared movement"
_MAX_LANE_POINTS = 100_000


class Syncing(QObject):
    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.whole_camera = True
        self.found: Sync | None = None
        self.marks: dict[tuple[int, int], float] = {}  # by (moment, side), in that side's own time
        self._workspace = workspace
        self._source_id: int | None = None
        self._reference_id: int | None = None

    @property
    def reference(self) -> Source | None:
        recordings = recordings_of(self._workspace.document)
        return next(
            (each for each in recordings if each.id == self._reference_id), next(iter(recordings), None)
        )

    @property
    def movable(self) -> list[Source]:
        """Videos first: they are what is synced most."""
        others = [each for each in self._workspace.document.sources.values() if each != self.reference]
        return sorted(others, key=lambda each: ("video", "signals", "events").index(each.kind))

    @property
    def source(self) -> Source | None:
        movable = self.movable
        return next((each for each in movable if each.id == self._source_id), next(iter(movable), None))

    @property
    def fit(self) -> Fit | None:
        if self.source is None:
            return None
        if self.found:
            return self.found.fits.get(self.source.id)
        return stored_fit(self._workspace.document, self.source.id)

    @property
    def unapplied(self) -> list[Source]:
        """The sources for which a good clock was found that they do not have."""
        sources, clocks = self._workspace.document.sources, self.found.clocks if self.found else {}
        return [sources[key] for key, clock in clocks.items() if sources[key].clock != clock]

    def choose(self, source_id: int | None, reference_id: int | None) -> None:
        self._source_id, self._reference_id = source_id, reference_id
        if self.found and self.found.reference != self.reference:
            self.found = None
        self.marks.clear()
        self._workspace.lanes_outdated.emit()
        self.changed.emit()

    def set_clock(self, clock: Clock) -> bool:
        source = self.source
        if source is None or clock == source.clock:
            return source is not None
        return self._workspace.apply(
            partial(move_source, source=source, clock=clock, whole_camera=self.whole_camera)
        )

    def nudge(self, by_s: float) -> None:
        source = self.source
        if source and self.set_clock(
            clock := Clock(round(source.clock.offset_s + by_s, 6), source.clock.drift_ppm)
        ):
            self._workspace.said.emit(f"{source.name}: offset {clock.offset_s:.3f} s")

    def mark(self, moment: int, side: int) -> None:
        """Mark the cursor's time. Once a moment is marked on both sides, the source moves to fit."""
        source, reference, timeline = self.source, self.reference, self._workspace.timeline
        if source is None or reference is None:
            return
        marks = {**self.marks, (moment, side): (source, reference)[side].clock.to_own(timeline.cursor_s)}
        pairs = {
            each: (marks[each, SOURCE], reference.clock.to_session(marks[each, REFERENCE]))
            for each in (0, 1)
            if (each, SOURCE) in marks and (each, REFERENCE) in marks
        }
        if moment in pairs:
            if not self.set_clock(clock_through(list(pairs.values()), source.clock)):
                return
            timeline.go_to(pairs[moment][1])
        self.marks = marks
        self.changed.emit()

    def clear_marks(self) -> None:
        self.marks.clear()
        self.changed.emit()

    def estimate(self) -> None:
        workspace, reference = self._workspace, self.reference
        if reference is None or len(recordings_of(workspace.document)) < 2:
            raise InputError("Automatic sync needs two recordings. Add a video or another signal file.")

        def show(found: Sync) -> None:
            self.found = found
            workspace.lanes_outdated.emit()
            workspace.lanes_wanted.emit([LANE], True)
            self.changed.emit()

        workspace.jobs.run(
            "Comparing movements",
            lambda progress: estimate_sync(workspace.session, reference=reference.id, progress=progress),
            show,
        )

    def apply_found(self) -> None:
        if self.found and self.found.reference != self.reference:
            raise InputError(f"{self.found.reference.name} has been moved since. Find the sync again.")
        if self.found:
            self._workspace.apply(self.found.edit)

    def lanes(self) -> Iterator[ComputedLane]:
        """The source's movement over the reference's, as they are placed now."""
        found, pair = self.found, [each for each in (self.reference, self.source) if each]
        if found is None or any(each.id not in found.activity for each in pair):
            return

        def compute(start_s: float, end_s: float) -> Curves:
            times_s = np.arange(start_s, end_s + 1 / RATE_HZ, 1 / RATE_HZ)
            curves = []
            for source in pair:
                activity = found.activity[source.id]
                places = (source.clock.to_own(times_s) - activity.start_s) * RATE_HZ
                rows = np.arange(int(places[0]) - 1, int(places[-1]) + 2)
                curves.append(np.interp(places, rows, activity.read(int(rows[0]), int(rows[-1]) + 1)))
            return Curves(start_s=start_s, rate_hz=RATE_HZ, values=tuple(curves))

        yield ComputedLane(
            name=LANE,
            steps=("sync",),
            compute=compute,
            longest_span_s=_MAX_LANE_POINTS / RATE_HZ,
            value_range=(0, 1.5),
        )
