"""Adds files to the draft of a session: signals first, then videos, then events."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path

from workbench.analysis.importing.anchors import SessionClock, zone_changes
from workbench.analysis.importing.continuing import Continuation, continuation
from workbench.analysis.importing.files import OpenFile, is_clip, natural_order
from workbench.analysis.importing.joining import (
    Joint,
    Part,
    families,
    follows_on,
    is_numbered_part,
    next_part,
    skips_a_number,
)
from workbench.analysis.importing.options import ImportOptions
from workbench.analysis.importing.placing import placed
from workbench.analysis.importing.recording import Recording
from workbench.analysis.importing.roles import matches, role_edit
from workbench.analysis.importing.tracks import add_event_file, add_track, track_of
from workbench.analysis.importing.videos import add_videos
from workbench.io.readers.wfdb_record import header_of
from workbench.io.store.writer import SessionWriter
from workbench.io.video.linking import cameras_of
from workbench.model.advice import Advice
from workbench.model.document import SIMULATED, Document
from workbench.model.edit import Edit, PutSource
from workbench.model.errors import InputError
from workbench.model.progress import Progress
from workbench.model.source import Source

_VIDEO_BYTE_COST = 0.05  # indexing a byte of video, against reading a byte of signals
_READING_SHARE = 0.85  # the rest builds the pyramids


class _Bar:
    """Hands each step its stretch of one progress bar, by the size of its file."""

    def __init__(self, progress: Progress, total: float) -> None:
        self._progress, self._total, self._done = progress, max(total, 1.0), 0.0

    def step(self, cost: float, text: str) -> Progress:
        start, self._done = self._done, self._done + cost
        return self._progress.part(start / self._total, min(self._done / self._total, 1.0), text)


def add_files(
    writer: SessionWriter, paths: Sequence[Path], options: ImportOptions, progress: Progress
) -> None:
    """Warnings wait for the end, so that a refusal is the only message."""
    warnings: list[str] = []
    _add_files(writer, paths, options, replace(progress, on_warning=warnings.append))
    for message in dict.fromkeys(warnings):
        progress.warn(message)


def corrections(document: Document, options: ImportOptions, progress: Progress) -> Edit:
    """What the options say about the whole session, its earlier files included."""
    edit = role_edit(document, options.roles, progress)
    if options.simulated and not document.simulated:
        return Edit("Mark as simulated", (*edit.changes, SIMULATED.put(True)))
    return edit


def _add_files(
    writer: SessionWriter, paths: Sequence[Path], options: ImportOptions, progress: Progress
) -> None:
    # Every header is read first, so that a wrong file is refused before the long work starts.
    videos, files = [], []
    known = {source.name for source in writer.document.sources.values()}
    for path in _once_each(paths, progress):
        progress.update(0, f"Opening {path.name}")
        if is_clip(path):
            videos.append(path)
            continue
        if path.name in known:
            progress.warn(f"The session already has a file named {path.name}. This one was added beside it.")
        files.append(OpenFile.of(path, options, progress))
    for file in files:
        if not file.contents.channels and file.contents.events is None:
            raise InputError(f"{file.path} holds neither signals nor events. Choose another file.")
    recorded = [file for file in files if file.channels]
    scored = [file for file in files if not file.contents.channels]
    if not (recorded or videos or scored):
        raise InputError("Every channel was left out, so there is nothing to import. Keep at least one.")
    video_costs = {path: _size(path) * _VIDEO_BYTE_COST for path in sorted(videos, key=natural_order)}
    bar = _Bar(progress, sum(_size(file.path) for file in recorded) + sum(video_costs.values()))
    n_earlier = len(writer.document.sources)
    for family in families(recorded, options.join):
        _add_family(writer, family, options, n_earlier, bar, progress)
    if videos:
        steps = {path: partial(bar.step, cost, f"Indexing {path.name}") for path, cost in video_costs.items()}
        add_videos(writer, steps, options, progress)
    for file in scored:
        add_event_file(writer, file, progress)
    for name in options.scored_on.keys() - {each for file in scored for each in (file.stem, file.path.name)}:
        progress.warn(f"--scored-on {name} matches no event file.")
    for name in options.starts.keys() - {path.name for path in paths} - {*cameras_of(writer.document)}:
        progress.warn(f"--start-time {name} matches no file's or camera's name.")
    for name in filter(None, options.frame_rates_hz):
        if not any(matches(name, path.name) for path in videos):
            progress.warn(f"--frame-rate {name} matches no video's name.")
    if (edit := corrections(writer.document, options, progress)).changes:
        writer.apply(edit)
    progress.update(1)


def _add_family(
    writer: SessionWriter,
    waiting: list[Part],
    options: ImportOptions,
    n_earlier: int,
    bar: _Bar,
    progress: Progress,
) -> None:
    """The session held `n_earlier` sources before this import."""
    heads: list[OpenFile] = []
    while waiting:
        head, before = waiting[0], writer.document
        recording = Recording(writer, head.file, progress)
        joints: list[Joint] = []
        joint: Joint | None = Joint(head, 0.0)
        while joint:
            path = joint.part.file.path
            waiting = [part for part in waiting if part is not joint.part]
            joints.append(joint)
            recording.add(joint, bar.step(_size(path) * _READING_SHARE, f"Reading {path.name}"))
            joint = next_part(
                head, joint, recording.reached_s, waiting, options.join, recording.clock_changes
            )
        cost = sum(_size(each.part.file.path) for each in joints) * (1 - _READING_SHARE)
        own_s = recording.finish(bar.step(cost, f"Preparing {head.file.path.name} for drawing"))
        names = tuple(each.part.file.path.name for each in joints)
        found = (
            continuation(head.file, recording.source, writer.document) if options.join is not False else None
        )
        if found and found.earlier.id < n_earlier:
            _continue(writer, found, head.file, recording, names, progress)
            _tell_of_joining(joints, progress)
            continue
        source = placed(recording.source, own_s, SessionClock(before, options.zone), progress)
        start = source.start_time
        changes = tuple(recording.clock_changes) or (
            zone_changes(start, options.zone, own_s) if start else ()
        )
        source = replace(source, clock_changes=changes, parts=names if len(names) > 1 else ())
        if source != writer.document.sources[source.id]:
            writer.apply(Edit("Place by start time", (PutSource(source),)))
        if recording.events:
            add_track(writer, track_of(head.file, recording.events, progress), source)
        _tell_of_joining(joints, progress)
        if options.join is not False and not heads:
            _tell_if_left_apart(head.file, source, writer.document, progress)
        heads.append(head.file)
    in_doubt = (
        not all(file.contents.start_time for file in heads) or len({file.series for file in heads}) == 1
    )
    if len(heads) > 1 and options.join is None and in_doubt:
        progress.warn(
            Advice(
                f"{_listed([file.path for file in heads])} have the same channels and were placed "
                "side by side.",
                elsewhere="If they are parts of one recording, give --join.",
            )
        )


def _continue(
    writer: SessionWriter,
    found: Continuation,
    file: OpenFile,
    recording: Recording,
    names: tuple[str, ...],
    progress: Progress,
) -> None:
    earlier, shift_s = found.earlier, found.shift_s
    writer.join(found.names, shift_s, replace(progress, on_update=lambda *_: None))
    changes = tuple((at_s + shift_s, jump_s) for at_s, jump_s in recording.clock_changes)
    parts = (*(earlier.parts or (earlier.name,)), *names)
    source = replace(earlier, parts=parts, clock_changes=earlier.clock_changes or changes)
    writer.apply(Edit(f"Join {file.path.name}", (PutSource(source),)))
    events = [
        replace(each, start_s=each.start_s + shift_s, end_s=each.end_s + shift_s) for each in recording.events
    ]
    if events:
        add_track(writer, track_of(file, events, progress), source)
    if found.by_name:
        progress.warn(
            Advice(
                f"{file.path.name} is numbered like a later part of {earlier.name}, and now follows it.",
                elsewhere="If they ran side by side, give --no-join.",
            )
        )
    if any(track.origin == "detector" for track in writer.document.tracks.values()):
        progress.warn(
            Advice(
                f"{file.path.name} was joined to {earlier.name}. What was found before does not cover it.",
                "detection.run",
                elsewhere="Run the analyses again.",
            )
        )


def _tell_of_joining(joints: list[Joint], progress: Progress) -> None:
    if any(joint.by_name for joint in joints):
        progress.warn(
            Advice(
                f"{_listed([joint.part.file.path for joint in joints])} are numbered like parts of one "
                "recording and were joined end to end.",
                elsewhere="If they ran side by side, give --no-join.",
            )
        )

    for earlier, later in pairwise(joints):
        if later.shift_s is None and not later.part.file.contents.start_time:
            one, other = earlier.part.file, later.part.file
            if one.series == other.series and skips_a_number(one, other):
                progress.warn(
                    f"A part seems to be missing between {one.path.name} and {other.path.name}. "
                    "Without it, everything after that point is placed too early."
                )


def _tell_if_left_apart(file: OpenFile, source: Source, document: Document, progress: Progress) -> None:
    """The detectors read one set of channels, so the rest of a night must not slip in as another."""
    namesakes = (document.channels.get(header.name) for header in file.channels.values())
    earlier = next((each for each in namesakes if each and each.source_id != source.id), None)
    if earlier and (follows_on(document, earlier.source_id, source.id) or is_numbered_part(file)):
        name = document.sources[earlier.source_id].name
        progress.warn(
            f"{file.path.name} looks like another part of {name}, but became channels of its own. Parts join "
            "only if they have the same channels, units and rates, and do not overlap."
        )


def _once_each(paths: Sequence[Path], progress: Progress) -> list[Path]:
    unique: dict[Path, Path] = {}
    for path in paths:
        if path.resolve() in unique:
            progress.warn(f"{path.name} was named twice and is read once.")
        unique.setdefault(path.resolve(), path)
    # A WFDB record's samples are read through its header.
    return [path for resolved, path in unique.items() if header_of(resolved) not in unique]


def _listed(paths: list[Path]) -> str:
    names = [path.name for path in paths]
    return (
        f"{names[0]} and {names[1]}" if len(names) == 2 else f"{names[0]} to {names[-1]} ({len(names)} files)"
    )


def _size(path: Path) -> int:
    return path.stat().st_size
