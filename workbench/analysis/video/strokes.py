"""A video's movement as a waveform, to sync it by."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from workbench.algorithms.flow import Picture, flow_of
from workbench.algorithms.motion import RATE_HZ, MotionMeter
from workbench.algorithms.sync.waveform import principal_component, put_piece
from workbench.analysis.video.motion import MIN_SIDE, WHOLE_PICTURE, pieces_of
from workbench.io.store.session import Session
from workbench.io.video.linking import index_of, locate
from workbench.model.intervals import Spans, as_spans, total_s, union
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Samples
from workbench.model.source import Source

if TYPE_CHECKING:
    from workbench.io.video.decoding import FrameReader

_LEAST_PIXELS = 200_000  # a smaller frame costs about as much
_EXCERPT_S = 10.0
_MARGIN_S = 3.0
_STRETCH_EXCERPTS = 180  # about half an hour; each such stretch gives its share of excerpts


def video_strokes(
    session: Session,
    source: Source,
    meter: MotionMeter,
    *,
    max_pixels: float = np.inf,
    progress: Progress = SILENT,
) -> Samples:
    """At `RATE_HZ` on the video's own clock. With more than `max_pixels` to decode, only of excerpts."""
    from workbench.io.video.decoding import FrameReader

    index = index_of(session, source)
    strokes = np.full(round(index.duration_s * RATE_HZ), np.nan, np.float32)
    with FrameReader(locate(session.path, source), index) as reader:
        share = max_pixels / (index.n_frames * max(reader.n_pixels, _LEAST_PIXELS))
        spans = as_spans((0, index.duration_s))
        if share < 1:
            spans = _busiest(reader, share, progress.part(0, 0.3))
            progress = progress.part(0.3, 1)
        ends = np.r_[0, np.cumsum(np.diff(spans))] / total_s(spans)
        for row, (start_s, end_s) in enumerate(spans.tolist()):
            step = progress.part(ends[row], ends[row + 1])
            for piece in pieces_of(reader, meter, (start_s, end_s), WHOLE_PICTURE, step):
                put_piece(strokes, piece.first, principal_component(piece.displacements()), piece.core)
    return strokes


def _busiest(reader: "FrameReader", share: float, progress: Progress) -> Spans:
    """The time most worth decoding, from all over the video: between key frames that differ."""
    index = reader.index
    apart = max(round(_EXCERPT_S * index.rate_hz), 1)
    keys = index.entry_frames[np.unique(index.entry_frames // apart, return_index=True)[1]].clip(0)

    def pictures() -> Iterator[tuple[float, Picture]]:
        for row, number in enumerate(keys.tolist()):
            progress.update(row / len(keys))
            if (frame := reader.key_frame(number)) is not None:
                yield float(index.frame_times_s[number]), reader.painter.luma(frame, MIN_SIDE)

    batches = list(flow_of(pictures()))
    if not batches:
        return as_spans((0, index.duration_s))
    spans = np.concatenate([np.column_stack([times_s[:-1], times_s[1:]]) for times_s, _ in batches])
    sizes = np.concatenate([np.linalg.norm(shifts, axis=1) for _, shifts in batches])
    # A burnt-in clock differs every time, so each block is measured against its own median.
    changes = (sizes / (np.median(sizes, axis=0) + np.median(sizes) + 1)).max(axis=1)
    chosen = []
    for rows in np.array_split(np.arange(len(spans)), len(spans) // _STRETCH_EXCERPTS + 1):
        chosen += rows[np.argsort(-changes[rows])[: int(np.ceil(share * len(rows)))]].tolist()
    return union(spans[chosen] + np.array([-_MARGIN_S, _MARGIN_S])).clip(0, index.duration_s)
