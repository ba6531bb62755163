"""Scanning a session's videos for movement."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import astuple, dataclass
from typing import TYPE_CHECKING

import numpy as np

from workbench.algorithms.flow import Picture, flow_of
from workbench.algorithms.motion import (
    LANE_RATE_HZ,
    LANE_STEP,
    UNIT,
    MotionMeter,
    Piece,
    Region,
    moving_spans,
)
from workbench.io.store.session import Session
from workbench.io.video.linking import camera_named, index_of, locate, parts_of, video_of
from workbench.model.document import Document
from workbench.model.edit import Change, Edit, PutSeries
from workbench.model.errors import InputError
from workbench.model.intervals import Spans, as_spans, intersect, subtract, total_s, true_runs, union
from workbench.model.progress import SILENT, Progress
from workbench.model.records import Setting
from workbench.model.segments import Segment, Segments
from workbench.model.signal import Samples, Series
from workbench.model.source import Source
from workbench.model.track import Track

if TYPE_CHECKING:
    from workbench.io.video.decoding import FrameReader

REGIONS = Setting("motion_regions", dict[str, tuple[float, float, float, float]])  # by camera
WHOLE_PICTURE = Region()
MIN_SIDE = 128  # pixels: a block is then about a hand wide, and shrinking has averaged the grain away
_MAX_RATE_HZ = 20.5  # frames beyond this add time and nothing else: strokes stay below 7 Hz
_MIN_RATE_HZ = 4.0  # with fewer frames, strokes cannot be told from a clock's ticks
_MARGIN_S = 3.0  # decoded on each side of a stretch, for the filters
_LEAD_S = 120.0  # a viewer further ahead of the scan than this is not waited for


@dataclass(frozen=True, kw_only=True)
class Motion:
    camera: str
    region: Region
    lanes: tuple[Series, ...]  # one for each of the camera's parts; NaN where it was not scanned

    def edit(self, document: Document) -> Edit:
        regions = {**(REGIONS.get(document) or {}), self.camera: astuple(self.region)}
        # Measuring is slow, and a part may have been synced meanwhile.
        placed = [_placed(document, lane.source_id or 0, lane.values) for lane in self.lanes]
        changes: list[Change] = [PutSeries(lane.name, lane) for lane in placed]
        return Edit("Measure motion", (*changes, REGIONS.put(regions)))

    @property
    def track(self) -> Track:
        """The stretches of motion, for export."""
        segments = Segments.of(
            Segment(start_s, end_s, "motion") for start_s, end_s in motion_spans(self.lanes).tolist()
        )
        return Track(name="motion", segments=segments, origin="detector", topic="other")


class Scan:
    """One camera's scan. Another thread may read it, and steer it by `focus_s`, while it runs."""

    def __init__(self, session: Session, camera: str, region: Region, *, resume: bool = False) -> None:
        self.camera, self.region = camera, region
        self.focus_s = -math.inf  # the scan goes on from this session time, and then fills in before it
        self.still: dict[int, Spans] = {}  # by source id and on its own clock, as far as it is known
        self._session, self._parts = session, parts_of(session.document, camera)
        self._meter = MotionMeter()
        self._values: dict[int, Samples] = {}
        self._left = {part.id: as_spans((0, _n_values(part))) for part in self._parts}  # in lane samples
        for lane in motion_lanes(session.document, camera) if resume else ():
            key = lane.source_id or 0
            self._values[key] = lane.values.copy()
            self._left[key] = as_spans(true_runs(np.isnan(lane.values)))
            self.still[key] = _still_spans(lane.values)

    @property
    def share_done(self) -> float:
        n_left = sum(map(total_s, list(self._left.values())))
        return 1 - n_left / max(sum(map(_n_values, self._parts)), 1)

    def run(self, progress: Progress = SILENT) -> None:
        """A part that cannot be read gets a warning, unless none can."""
        failures = []
        while found := self._next():
            try:
                self._scan(*found, progress)
            except InputError as error:
                failures.append(error)
                self._left[found[0].id] = as_spans([])
        if failures and not self._values:
            raise failures[0]
        for failure in failures:
            progress.warn(str(failure))

    def motion(self) -> Motion:
        lanes = [_placed(self._session.document, *item) for item in list(self._values.items())]
        return Motion(camera=self.camera, region=self.region, lanes=tuple(lanes))

    def _next(self) -> tuple[Source, int, int] | None:
        """The first stretch that is left from the focus on, or else the first of all."""
        for from_s in (self.focus_s, -math.inf):
            for part in self._parts:
                if len(self._left[part.id]):
                    first = np.floor(part.clock.to_own(from_s) * LANE_RATE_HZ)
                    if len(left := intersect(self._left[part.id], (first, math.inf))):
                        return part, int(left[0, 0]), int(left[0, 1])
        return None

    def _scan(self, part: Source, first: int, stop: int, progress: Progress) -> None:
        """Up to `stop`, or until the focus calls the scan elsewhere."""
        from workbench.io.video.decoding import FrameReader

        index, done = index_of(self._session, part), self.share_done
        share = (stop - first) / sum(map(_n_values, self._parts))
        step = progress.part(done, done + share, f"Scanning {part.name}")
        if index.rate_hz < _MIN_RATE_HZ and index.n_frames > 1:
            progress.warn(
                f"{part.name} has only {index.rate_hz:.1f} frames a second, too few to be sure of strokes. "
                "Scratching may be taken for stillness."
            )
        with FrameReader(locate(self._session.path, part), index) as reader:
            values = self._values.setdefault(part.id, np.full(_n_values(part), np.nan, np.float32))
            span_s = (first / LANE_RATE_HZ - _MARGIN_S, stop / LANE_RATE_HZ + _MARGIN_S)
            for piece in pieces_of(reader, self._meter, span_s, self.region, step):
                origin = piece.first // LANE_STEP
                low = max(origin + piece.core.start // LANE_STEP, first)
                high = min(origin + piece.core.stop // LANE_STEP, stop)
                if high <= low:
                    continue
                values[low:high] = piece.lane[low - origin : high - origin]
                self._mark_done(part, first, high)
                wanted = self._next()
                if wanted and (wanted[0] is not part or not 0 <= wanted[1] - high < _LEAD_S * LANE_RATE_HZ):
                    return
        self._mark_done(part, first, stop)  # what cannot be decoded stays unknown

    def _mark_done(self, part: Source, first: int, stop: int) -> None:
        self._left[part.id] = subtract(self._left[part.id], (first, stop))
        self.still = {**self.still, part.id: _still_spans(self._values[part.id])}


def measure_motion(
    session: Session,
    *,
    camera: str | None = None,
    region: Region = WHOLE_PICTURE,
    progress: Progress = SILENT,
) -> Motion:
    scan = Scan(session, camera_named(session.document, camera), region)
    scan.run(progress)
    return scan.motion()


def motion_lanes(document: Document, camera: str) -> list[Series]:
    """Lanes in another unit are from an earlier method, which missed scratching."""
    lanes = {lane.source_id: lane for lane in document.series.values() if lane.unit == UNIT}
    return [lanes[part.id] for part in parts_of(document, camera) if part.id in lanes]


def motion_region(document: Document, camera: str) -> Region | None:
    corners = (REGIONS.get(document) or {}).get(camera)
    return Region(*corners) if corners else None


def motion_spans(lanes: Iterable[Series]) -> Spans:
    """On the session clock."""
    spans = (lane.start_s + moving_spans(lane.values) * LANE_RATE_HZ / lane.rate_hz for lane in lanes)
    return union(np.concatenate([as_spans([]), *spans]))


def pieces_of(
    reader: "FrameReader", meter: MotionMeter, span_s: tuple[float, float], region: Region, progress: Progress
) -> Iterator[Piece]:
    """The motion in a stretch of a video's own time."""
    index = reader.index
    first, stop = index.frame_at(span_s[0]), index.frame_at(span_s[1]) + 1
    min_side = MIN_SIDE / max(region.right - region.left, region.bottom - region.top)

    def pictures() -> Iterator[tuple[float, Picture]]:
        for number, frame in reader.frames(first, stop, step=math.ceil(index.rate_hz / _MAX_RATE_HZ)):
            progress.update((number - first) / (stop - first))
            yield float(index.frame_times_s[number]), region.crop(reader.painter.luma(frame, min_side))

    return meter.measure(flow_of(pictures()))


def _n_values(part: Source) -> int:
    return max(round(video_of(part).duration_s * LANE_RATE_HZ), 1)


def _still_spans(values: Samples) -> Spans:
    return subtract(true_runs(np.isfinite(values)) / LANE_RATE_HZ, moving_spans(values))


def _lane_name(document: Document, source: Source) -> str:
    namesakes = sum(other.name == source.name and other.id < source.id for other in document.videos)
    return f"motion in {source.name}" + (f" ({namesakes + 1})" if namesakes else "")


def _placed(document: Document, source_id: int, values: Samples) -> Series:
    source = document.sources[source_id]
    return Series.of(
        _lane_name(document, source),
        values,
        LANE_RATE_HZ / source.clock.stretch,
        start_s=source.clock.offset_s,
        unit=UNIT,
        source_id=source.id,
    )
