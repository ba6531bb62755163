"""Exports a session's track or signals: which ones, on which clock, and with or without names and dates."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from workbench.analysis.importing.files import AUDIO_FORMATS, stem_of
from workbench.io.exports.edf import write_signals_edf
from workbench.io.exports.formats import SIGNAL_FORMATS, format_for
from workbench.io.exports.signal_table import write_signals_csv
from workbench.io.exports.tracks import write_track
from workbench.io.store.session import Session, is_session
from workbench.io.video.linking import locate, video_of
from workbench.model.channel import Channel
from workbench.model.document import Document, free_name
from workbench.model.errors import InputError
from workbench.model.intervals import total_s
from workbench.model.progress import SILENT, Progress
from workbench.model.segments import Segment, Segments
from workbench.model.source import Source
from workbench.model.track import Track
from workbench.model.viewing import coverage_of

_NO_DATE = "1970-01-01T00:00:00+00:00"


def export_track(
    session: Session,
    path: Path,
    track: str | None = None,
    *,
    format: str | None = None,
    video: str | None = None,
    anonymise: bool = False,
    progress: Progress = SILENT,
) -> Track:
    """Write a track, by default the only one. With `video`, times count from that video's first frame."""
    path, document = Path(path), session.document
    _check_target(session, path)
    chosen = _only_track(document) if track is None else document.track(track)
    if (coverage := coverage_of(document, chosen)) and total_s(coverage.unreached) >= 1:
        progress.warn(
            f"Track '{chosen.name}' was not scored throughout: {coverage.words()}. "
            "The file holds only its segments, so unreached time there looks free of scratching."
        )
    written, start_time, video_path = chosen, document.start_time, None
    if video is not None:
        source = _video_named(document, video)
        spans = source.clock.to_own(chosen.segments.spans)
        written = replace(
            chosen, segments=chosen.segments.with_columns(start_s=spans[:, 0], end_s=spans[:, 1])
        )
        start_time = start_time and start_time + timedelta(seconds=source.clock.offset_s)
        video_path = _video_path(session, source)
    if anonymise:
        segments = Segments.of(map(_without_free_text, written.segments))
        written = Track(name=chosen.topic, segments=segments, topic=chosen.topic, created=_NO_DATE)
        start_time = video_path = None
    write_track(written, path, format, start_time=start_time, video=video_path, progress=progress)
    return chosen


def export_signals(
    session: Session,
    path: Path,
    channels: Sequence[str] = (),
    *,
    format: str | None = None,
    anonymise: bool = False,
    fill_gaps: bool = False,
    progress: Progress = SILENT,
) -> list[Channel]:
    """Write channels, by default all, on the session clock. Returns the ones written."""
    path, document = Path(path), session.document
    _check_target(session, path)
    format = format_for(path, SIGNAL_FORMATS, format)
    chosen = [document.channel(name) for name in dict.fromkeys(channels or document.channels)]
    if not chosen:
        raise InputError("There are no signals to export. Name a signal file or a session that has some.")
    if format != "csv" and (sheets := [channel.name for channel in chosen if channel.grid]):
        problem = f"EDF cannot hold the pressure sheet {', '.join(sheets)}"
        if channels or len(sheets) == len(chosen):
            raise InputError(f"{problem}. Export it to a .csv file.")
        progress.warn(f"{problem}, so it was left out. Export it to a .csv file.")
        chosen = [channel for channel in chosen if not channel.grid]
    named: dict[str, Channel] = {}
    for channel in chosen:
        name = _without_file_name(channel, document.sources[channel.source_id]) if anonymise else channel.name
        named[free_name(name, named)] = channel
    start_time = None if anonymise else document.start_time
    if format == "csv":
        write_signals_csv(session, named, path, start_time, progress)
    else:
        sample_bytes = 2 if format == "edf" else 3
        write_signals_edf(session, named, path, start_time, sample_bytes, progress, fill_gaps=fill_gaps)
    return chosen


def _check_target(session: Session, path: Path) -> None:
    if not path.exists():
        return
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file in it.")
    if is_session(path):
        raise InputError(f"{path} is a session, which an export never replaces. Choose another name.")
    # An export of a session is the likeliest way to overwrite the recording that it was made from.
    for source in session.document.sources.values():
        if (
            source.name == path.name
            and source.kind != "events"
            and path.resolve().parent == session.path.parent
        ):
            raise InputError(f"{path} is a recording that this session was made from. Choose another name.")


def _only_track(document: Document) -> Track:
    if len(document.tracks) == 1:
        return next(iter(document.tracks.values()))
    if not document.tracks:
        raise InputError(
            "There is no track to export. Run detect first, or export the signals with --signals."
        )
    raise InputError(f"There are several tracks. Choose one with --track: {', '.join(document.tracks)}.")


def _video_named(document: Document, name: str) -> Source:
    for source in document.videos:
        if name in (source.name, stem_of(Path(source.name)), video_of(source).camera):
            return source
    names = ", ".join(source.name for source in document.videos) or "none"
    raise InputError(f"There is no video named '{name}'. The videos are: {names}.")


def _video_path(session: Session, source: Source) -> Path | None:
    try:
        return locate(session.path, source)
    except InputError:
        return None  # its clock is still known


def _without_free_text(segment: Segment) -> Segment:
    numbers = {key: value for key, value in segment.measurements.items() if not isinstance(value, str)}
    return replace(segment, note="", flag=segment.flag and "flagged", measurements=numbers)


def _without_file_name(channel: Channel, source: Source) -> str:
    """Files are often named after the patient, and some channels after their file."""
    stem = stem_of(Path(source.name))
    name = channel.name.removesuffix(f" ({stem})")
    ending = name.removeprefix(stem)
    named_after_it = source.format in AUDIO_FORMATS or not ending.strip("_0123456789 ")
    return channel.role.value + ending if ending != name and named_after_it else name
