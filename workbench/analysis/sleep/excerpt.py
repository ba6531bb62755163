"""Copying a stretch of a session into a session of its own, whose clock starts with the stretch."""

from dataclasses import replace

import numpy as np

from workbench.analysis.calibration.stored import CALIBRATION
from workbench.io.files import link_to
from workbench.io.store.session import Session
from workbench.io.store.writer import SessionWriter
from workbench.io.video.linking import index_of
from workbench.model.channel import Channel
from workbench.model.document import REFERENCE, RESULT, SIMULATED, WORKED_ON, Document
from workbench.model.edit import Change, Edit, PutSeries, PutSource, PutTrack
from workbench.model.intervals import intersect
from workbench.model.period import PERIOD, Period
from workbench.model.progress import Progress
from workbench.model.signal import Series
from workbench.model.source import Source
from workbench.model.timebase import Timebase
from workbench.model.track import Run, Track

Span = tuple[float, float]
_COPIED_VALUES = 1 << 20


def write_excerpt(session: Session, writer: SessionWriter, span_s: Span, progress: Progress) -> None:
    """Samples keep their stored values, and videos stay linked. Scratching and people's work come along;
    what other analyses found does not, since it is soon found again."""
    document = session.document
    for source in document.sources.values():
        _copy_source(session, writer, source, span_s)
    for done, channel in enumerate(document.channels.values()):
        if len(intersect(document.recorded([channel]), span_s)):
            part = progress.part(done / len(document.channels), (done + 1) / len(document.channels))
            _copy_channel(session, writer, channel, span_s, part)
    tracks = {
        each.name: cut for each in document.tracks.values() if (cut := _cut_track(document, each, span_s))
    }
    changes: list[Change] = [PutTrack(name, track) for name, track in tracks.items()]
    for track in tracks.values():
        if score := document.series.get(Run.of(track).score):
            changes.append(PutSeries(score.name, _cut_series(score, span_s)))
    changes += [
        each.put(name) for each in (RESULT, REFERENCE) if (name := each.get(document)) in (*tracks, "")
    ]
    changes += [
        WORKED_ON.put(tuple(name for name in document.worked_on if name in tracks)),
        SIMULATED.put(SIMULATED.get(document)),
        CALIBRATION.put(CALIBRATION.get(document)),
        PERIOD.put(_cut_period(Period.of(document), span_s)),
    ]
    writer.apply(Edit(f"Cut from {session.path.name}", tuple(changes)))


def _copy_source(session: Session, writer: SessionWriter, source: Source, span_s: Span) -> None:
    """Every source is listed, so that all keep their ids; a video of another night loses its link."""
    source = replace(source, clock=replace(source.clock, offset_s=source.clock.offset_s - span_s[0]))
    if video := source.video:
        if source.clock.to_session(video.duration_s) > 0 and source.clock.offset_s < span_s[1] - span_s[0]:
            path = link_to(session.path.parent / video.path, writer.path)
            source = replace(source, video=replace(video, path=path))
            for name, values in index_of(session, source).arrays().items():
                writer.add_array(source.id, name, values)
        else:
            source = replace(source, kind="events", video=None)
    writer.add_source(name=source.name, kind=source.kind)
    writer.document = PutSource(source).apply(writer.document)


def _copy_channel(
    session: Session, writer: SessionWriter, channel: Channel, span_s: Span, progress: Progress
) -> None:
    stored, clock = session.stored(channel.name), session.document.clock(channel.source_id)
    base, own_s = stored.timebase, clock.to_own(np.array(span_s))
    nearest = base.nearest(own_s)
    first, stop = (nearest + (base.times_s(nearest) < own_s - 1e-6)).tolist()
    if stop <= first:
        return
    # Text's decimals are found again from the values; any other coding is copied as it is.
    is_text = stored.decimals is not None
    sink = writer.add_channel(
        channel.source_id,
        name=channel.name,
        role=channel.role,
        unit=channel.unit,
        scale=1.0 if is_text else stored.scale,
        offset=stored.offset,
        missing=None if is_text else stored.missing,
        grid=channel.grid,
    )
    size = max(_COPIED_VALUES // (channel.grid[0] * channel.grid[1] if channel.grid else 1), 1)
    for low in range(first, stop, size):
        progress.update((low - first) / (stop - first))
        sink.append((stored.values if is_text else stored.raw)(low, min(low + size, stop)))
    runs = (base.first < stop) & (base.first + base.counts > first)
    firsts = np.maximum(base.first[runs], first)
    sink.finish(
        channel.rate_hz, Timebase(firsts - first, base.times_s(firsts), base.step_s[runs], stop - first)
    )


def _cut_track(document: Document, track: Track, span_s: Span) -> Track | None:
    is_run = track.origin == "detector"
    if is_run and track.topic != "scratch" and track.name not in document.worked_on:
        return None
    segments = track.segments.where(track.segments.touching(*span_s))
    if not len(segments) and not (is_run and track.topic == "scratch"):
        return None  # a person or a file that marks nothing here may never have looked at this night
    spans = segments.spans.clip(*span_s) - span_s[0]
    return replace(track, segments=segments.with_columns(start_s=spans[:, 0], end_s=spans[:, 1]))


def _cut_series(series: Series, span_s: Span) -> Series:
    first, stop = (max(round((edge_s - series.start_s) * series.rate_hz), 0) for edge_s in span_s)
    start_s = series.start_s + first / series.rate_hz - span_s[0]
    return replace(series, start_s=start_s, data=series.values[first:stop].tobytes())


def _cut_period(period: Period, span_s: Span) -> Period:
    def moved(time_s: float | None) -> float | None:
        return time_s - span_s[0] if time_s is not None and span_s[0] <= time_s <= span_s[1] else None

    excluded_s = (intersect(period.excluded_s, span_s) - span_s[0]).tolist()
    return replace(
        period,
        lights_off_s=moved(period.lights_off_s),
        lights_on_s=moved(period.lights_on_s),
        excluded_s=tuple((start_s, end_s) for start_s, end_s in excluded_s),
    )
