"""Turns a file's events into a track, on the clock that they were scored on."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from workbench.analysis.importing.anchors import SessionClock, seconds_between
from workbench.analysis.importing.files import OpenFile
from workbench.analysis.importing.labels import in_our_words, may_mean_scratching, topic_of
from workbench.analysis.importing.options import DEFAULTS, ImportOptions
from workbench.analysis.importing.placing import across_clock_changes, placed
from workbench.analysis.importing.playlists import on_first_clip
from workbench.io.store.writer import SessionWriter
from workbench.io.text.stamps import NO_DATE
from workbench.io.video.linking import cameras_of, parts_of
from workbench.model.document import Document, free_name
from workbench.model.edit import Edit, PutTrack
from workbench.model.errors import InputError
from workbench.model.names import some_names
from workbench.model.progress import SILENT, Progress
from workbench.model.segments import Segment, Segments
from workbench.model.source import Clock, Source
from workbench.model.track import Track

SESSION_CLOCK = "none"  # as the video in --scored-on


def read_tracks(
    paths: Sequence[Path], options: ImportOptions = DEFAULTS, progress: Progress = SILENT
) -> list[Track]:
    """The events of each file, without making a session. Clock times count from the earliest of them."""
    files = [OpenFile.of(Path(path), options, progress) for path in paths]
    for file in files:
        if file.contents.events is not None:
            for _ in file.contents.blocks:  # a recording's annotations lie among its samples
                pass
        if file.contents.events is None or (file.contents.channels and not file.contents.events):
            raise InputError(
                f"{file.path} holds signals, not events. Name a file with start_s,end_s,label columns."
            )
    starts = [file.contents.start_time for file in files]
    offsets_s = [0.0] * len(files)
    if first := all(starts) and starts[0]:
        offsets_s = [seconds_between(first, start or first, options.zone) for start in starts]
    tracks = [track_of(file, file.contents.events or [], progress) for file in files]
    for file, track in zip(files, tracks, strict=True):
        if not first and file.contents.start_time and track.segments.spans[:1, 0].tolist() == [0]:
            progress.warn(
                f"{file.path.name} gives clock times, but the other file does not, so its first event was "
                "put at time 0. Say when the other's time 0 was with --start-time."
            )
    return [
        _moved(track, Clock(offset_s - min(offsets_s)))
        for track, offset_s in zip(tracks, offsets_s, strict=True)
    ]


def _moved(track: Track, clock: Clock) -> Track:
    spans = clock.to_session(track.segments.spans)
    return replace(track, segments=track.segments.with_columns(start_s=spans[:, 0], end_s=spans[:, 1]))


def track_of(file: OpenFile, events: list[Segment], progress: Progress) -> Track:
    segments = in_our_words(events, {**file.options.labels, **file.options.choices(file.path).labels})
    topic = topic_of(file.stem, segments, beside_signals=bool(file.contents.channels))
    track = Track(name=file.stem, segments=Segments.of(segments), origin="imported", topic=topic)
    labels = [label for label, _ in Counter(each.label for each in segments).most_common()]
    doubtful = list(filter(may_mean_scratching, labels)) if topic == "scratch" else []
    unmarked = topic == "scratch" and not any("scratch" in label.split("_") for label in labels)
    if listed := doubtful or (labels if unmarked else []):
        problem = (
            ": not counted as scratching are the labels"
            if doubtful
            else " has no scratching label, so nothing in it counts as scratching. Its labels include"
        )
        progress.warn(
            f"{file.path.name}{problem} {', '.join(map(repr, listed[:6]))}; "
            f'map one with --label "{"*".join(listed[0].splitlines())}=scratch".'
        )
    counted = track.segments.spans[track.segments.counted]
    if len(counted) and (counted[:, 0] == counted[:, 1]).all():
        progress.warn(
            f"{file.path.name}: its scratching has no length, so it adds up to 0 s. "
            "Give each bout an end or a duration."
        )
    return track


def add_track(writer: SessionWriter, track: Track, source: Source) -> None:
    """Add a track whose times are on the own clock of `source`, which it then follows."""
    name = free_name(track.name, writer.document.tracks)
    track = replace(_moved(track, source.clock), name=name, source_id=source.id)
    writer.apply(Edit("Import track", (PutTrack(track.name, track),)))


def add_event_file(writer: SessionWriter, file: OpenFile, progress: Progress) -> None:
    before, contents = writer.document, file.contents
    session, events = SessionClock(before, file.options.zone), contents.events or []
    spans = np.array([(event.start_s, event.end_s) for event in events]).reshape(-1, 2)
    on_wall_clock = contents.events_on_wall_clock and not file.options.start_time(file.path)
    if contents.may_be_clock and contents.start_time is None:
        contents.start_time = _midnight_if_clock_times(file, spans[:, 0], before, progress)
        on_wall_clock = contents.start_time is not None
    if video := _video_scored_on(before, file, progress):
        source, spans = on_first_clip(file, spans, video, before, progress)
    else:
        source = Source(id=-1, name=file.path.name, kind="events", start_time=contents.start_time)
        if on_wall_clock:
            spans = across_clock_changes(source, spans, session, progress)
        own_s = (float(spans.min()), float(spans.max())) if len(spans) else (0.0, 0.0)
        source = writer.add_source(
            name=source.name,
            kind="events",
            format=contents.format,
            start_time=source.start_time,
            clock=placed(source, own_s, session, progress).clock,
        )
    timed = zip(events, spans.tolist(), strict=True)
    track = track_of(file, [replace(event, start_s=a, end_s=b) for event, (a, b) in timed], progress)
    add_track(writer, track, source)
    start_s, end_s = before.extent_s
    placed_s = source.clock.to_session(track.segments.spans)
    n_outside = int(((placed_s[:, 0] > end_s) | (placed_s[:, 1] < start_s)).sum())
    if before.channels and n_outside > len(placed_s) / 2:
        progress.warn(
            f"{file.path.name}: {n_outside} of its {len(placed_s)} events lie outside the recording "
            f"({start_s:,.6g} to {end_s:,.6g} s). Check its time unit and its sync."
        )


def _midnight_if_clock_times(
    file: OpenFile, starts_s: NDArray[np.float64], document: Document, progress: Progress
) -> datetime | None:
    """'01:10:05' is elapsed time, unless only the time of night puts it inside the recording."""
    if document.start_time is None or not len(starts_s):
        return None
    start_s, end_s = document.extent_s
    midnight_s = seconds_between(document.start_time, NO_DATE, file.options.zone)

    def n_inside(offset_s: float) -> int:
        return int(((starts_s + offset_s >= start_s) & (starts_s + offset_s <= end_s)).sum())

    if n_inside(midnight_s) > n_inside(0.0):
        progress.warn(f"{file.path.name}: its times fit the recording as clock times, and were read so.")
        return NO_DATE
    if midnight_s and n_inside(midnight_s) == len(starts_s):
        midnight = document.start_time + timedelta(seconds=midnight_s)
        progress.warn(
            f"{file.path.name}: its times were read as time since the start. If they are clock times, give "
            f"--start-time {file.path.name}={midnight:%Y-%m-%dT00:00}."
        )
    return None


def plainly_scored_on(file: OpenFile, videos: dict[str, str]) -> str | None:
    """The video that a file of events clearly belongs to. `videos` gives each file name's camera."""
    if file.contents.start_time:
        return None
    alike = (name for name in videos if Path(name).stem.casefold() == file.stem.casefold())
    if name := next((name for name in file.contents.media if name in videos), None) or next(alike, None):
        return name
    only_camera = file.stem.casefold() == "camera" and len(set(videos.values())) == 1
    return next(iter(videos)) if only_camera else None


def _video_scored_on(document: Document, file: OpenFile, progress: Progress) -> Source | None:
    videos: dict[str, Source] = {}
    for camera in cameras_of(document):
        for source in parts_of(document, camera):
            videos.setdefault(source.name, source)  # clips in hour folders repeat their names
    cameras = {name: source.video.camera for name, source in videos.items() if source.video}
    given = file.options.choices(file.path).scored_on
    if given is None:
        given = file.options.scored_on.get(file.stem, file.options.scored_on.get(file.path.name))
    if given in ("", SESSION_CLOCK):
        return None
    if given is not None:
        for name, camera in cameras.items():
            if given in (name, Path(name).stem, camera):
                return videos[name]
        raise InputError(
            f"{file.path.name} cannot be scored on '{given}': no video has that name. "
            f"The videos are: {some_names(list(videos)) or 'none'}."
        )
    if (video := plainly_scored_on(file, cameras)) is not None:
        progress.warn(
            f"{file.path.name} was taken to be scored on {video}, and moves with it when that is synced. "
            f"If its times are the sensors', give --scored-on {file.stem}={SESSION_CLOCK}."
        )
        return videos[video]
    if videos and file.stem.casefold() == "camera" and not file.contents.start_time:
        progress.warn(
            f"{file.path.name} was put on the session clock. To tie it to one of the cameras, "
            f"give --scored-on {file.stem}={next(iter(videos))}."
        )
    return None
