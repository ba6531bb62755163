"""Measuring movement in a session's videos."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import astuple, dataclass
from typing import TYPE_CHECKING

import numpy as np

from workbench.algorithms.motion import (
    REGION_PIXELS,
    Frame,
    Region,
    Steps,
    change_between,
    motion_of,
    moving_spans,
    put_steps,
)
from workbench.io.store.session import Session
from workbench.io.video.linking import camera_named, index_of, locate, parts_of
from workbench.model.document import Document
from workbench.model.edit import Change, Edit, PutSeries
from workbench.model.errors import InputError
from workbench.model.intervals import Spans, as_spans, union
from workbench.model.progress import SILENT, Progress
from workbench.model.records import Setting
from workbench.model.segments import Segment, Segments
from workbench.model.signal import Samples, Series
from workbench.model.source import Source
from workbench.model.track import Track

if TYPE_CHECKING:
    from workbench.io.video.decoding import FrameReader

REGIONS = Setting("motion_regions", dict[str, tuple[float, float, float, float]])  # by camera
UNIT = "%/s"
LANE_RATE_HZ = 10.0
WHOLE_PICTURE = Region()
_RUN_FRAMES = 20_000
_LEAST_PIXELS = 200_000  # a smaller frame costs about as much
_MARGIN_S = 3.0
_STRETCH_INTERVALS = 180  # about half an hour; each such stretch gives its share of excerpts


@dataclass(frozen=True, kw_only=True)
class Motion:
    camera: str
    region: Region
    lanes: tuple[Series, ...]  # one for each of the camera's parts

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


def measure_motion(
    session: Session,
    *,
    camera: str | None = None,
    region: Region = WHOLE_PICTURE,
    progress: Progress = SILENT,
) -> Motion:
    camera = camera_named(session.document, camera)
    parts = parts_of(session.document, camera)
    lanes, failures = [], []
    for number, part in enumerate(parts):
        step = progress.part(number / len(parts), (number + 1) / len(parts), f"Watching {part.name}")
        try:
            values = video_motion(session, part, LANE_RATE_HZ, region, progress=step)
            lanes.append(_placed(session.document, part.id, values))
        except InputError as error:
            failures.append(error)
    if not lanes:
        raise failures[0]
    for failure in failures:
        progress.warn(str(failure))
    return Motion(camera=camera, region=region, lanes=tuple(lanes))


def motion_lanes(document: Document, camera: str) -> list[Series]:
    names = (_lane_name(document, part) for part in parts_of(document, camera))
    return [document.series[name] for name in names if name in document.series]


def motion_region(document: Document, camera: str) -> Region | None:
    corners = (REGIONS.get(document) or {}).get(camera)
    return Region(*corners) if corners else None


def motion_spans(lanes: Iterable[Series]) -> Spans:
    return union(np.concatenate([as_spans([]), *map(moving_spans, lanes)]))


def video_motion(
    session: Session,
    source: Source,
    rate_hz: float,
    region: Region = WHOLE_PICTURE,
    *,
    measure: Callable[[Iterable[Frame]], Steps] = motion_of,
    max_pixels: float = np.inf,
    progress: Progress = SILENT,
) -> Samples:
    """Motion on the video's own clock. With more than `max_pixels` to decode, only excerpts are measured."""
    from workbench.io.video.decoding import FrameReader

    index = index_of(session, source)
    values = np.full(round(index.duration_s * rate_hz), np.nan, np.float32)
    with FrameReader(locate(session.path, source), index) as reader:
        share = max_pixels / (index.n_frames * max(reader.n_pixels, _LEAST_PIXELS))
        runs = [(0, index.n_frames)]
        if share < 1:
            runs = _busy_runs(reader, share, progress.part(0, 0.3))
            progress = progress.part(0.3, 1)
        n_frames, done = sum(stop - first for first, stop in runs), 0
        for first, stop in runs:
            for low in range(first, stop, _RUN_FRAMES):
                high = min(low + _RUN_FRAMES, stop)
                step = progress.part(done / n_frames, (done + high - low) / n_frames)
                put_steps(values, rate_hz, measure(_pictures(reader, low, min(high + 2, stop), region, step)))
                done += high - low
    return values


def _pictures(
    reader: "FrameReader", first: int, stop: int, region: Region, progress: Progress
) -> Iterator[Frame]:
    width = round(REGION_PIXELS / (region.right - region.left))
    for number, frame in reader.frames(first, stop):
        if number % 16 == 0:
            progress.update((number - first) / (stop - first))
        picture = region.crop(reader.painter.picture(frame, "gray", width=width))
        yield float(reader.index.frame_times_s[number]), picture, bool(frame.key_frame)


def _busy_runs(reader: "FrameReader", share: float, progress: Progress) -> list[tuple[int, int]]:
    """The frames most worth decoding, from all over the video: between key frames that differ."""
    index = reader.index
    apart = max(round(10 * index.rate_hz), 1)
    firsts = index.entry_frames[np.unique(index.entry_frames // apart, return_index=True)[1]].clip(0)
    changes, before = np.zeros(len(firsts)), None
    for row, number in enumerate(firsts.tolist()):
        progress.update(row / len(firsts))
        if (frame := reader.key_frame(number)) is not None:
            picture = reader.painter.picture(frame, "gray", width=REGION_PIXELS)
            if before is not None and before.shape == picture.shape:
                changes[row - 1] = change_between(before, picture)
            before = picture
    spans = np.column_stack([firsts, np.r_[firsts[1:], index.n_frames]])
    chosen = []
    for rows in np.array_split(np.arange(len(spans)), len(spans) // _STRETCH_INTERVALS + 1):
        chosen += rows[np.argsort(-changes[rows])[: int(np.ceil(share * len(rows)))]].tolist()
    margin = _MARGIN_S * index.rate_hz
    runs = union(spans[chosen] + np.array([-margin, margin])).clip(0, index.n_frames)
    return [(int(first), int(stop)) for first, stop in runs]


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
