"""Adds video clips to the draft of a session, sorted into cameras and placed on its clock."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from workbench.analysis.importing.anchors import SessionClock
from workbench.analysis.importing.cameras.arranging import arrange
from workbench.analysis.importing.cameras.grouping import (
    Group,
    Weigh,
    folder_name_of,
    group_clips,
    identity_of,
)
from workbench.analysis.importing.cameras.readings import Clip
from workbench.analysis.importing.cameras.weighing import weigh
from workbench.analysis.importing.options import ImportOptions
from workbench.io.files import link_to
from workbench.io.store.writer import SessionWriter
from workbench.io.video.linking import cameras_of, link_video, parts_of, video_of
from workbench.model.document import free_name
from workbench.model.errors import InputError
from workbench.model.names import some_names
from workbench.model.plural import count_text
from workbench.model.progress import Progress
from workbench.model.source import Clock

if TYPE_CHECKING:
    from workbench.io.video.indexing import Scan

_MOST_CLIP_WARNINGS = 5  # a camera's five hundred clips tend to share their faults


def add_videos(
    writer: SessionWriter,
    steps: Mapping[Path, Callable[[], Progress]],
    options: ImportOptions,
    progress: Progress,
) -> None:
    """`steps` gives each clip its stretch of the progress bar. A broken clip is left out, unless all are."""
    linked = {video_of(source).path for source in writer.document.videos}
    if again := [path for path in steps if linked and link_to(path, writer.path) in linked]:
        progress.warn(f"Already in the session, and not added again: {some_names([p.name for p in again])}.")
    scans = _scanned({path: step for path, step in steps.items() if path not in again}, options, progress)
    clips = [_clip(path, scan, options) for path, scan in scans.items()]
    orders = (options.read_options(path).date_order for path in scans)
    weighed = partial(weigh, date_order=next(filter(None, orders), None))
    first_session = SessionClock(writer.document, options.zone)
    for group in _cameras(clips, options, partial(weighed, session=first_session)):
        group = replace(group, name=_name_in(writer, group, options))
        earlier = parts_of(writer.document, group.name)
        session = SessionClock(writer.document, options.zone, camera=group.name)
        if earlier or not first_session.starts:
            group = replace(group, layouts=weighed(group.clips, session))
        last = earlier[-1] if earlier else None
        arranged = arrange(
            group,
            session,
            after_s=last.clock.to_session(video_of(last).duration_s) if last else None,
            start=_camera_start(group, options),
        )
        for place in arranged.places:
            link_video(
                writer,
                place.clip.path,
                scans.pop(place.clip.path),
                camera=group.name,
                start_time=place.start_time,
                clock=Clock(round(place.start_s, 6), last.clock.drift_ppm if last else 0.0),
                placed_by=place.placed_by,
            )
        for doubt in arranged.doubts:
            progress.warn(doubt)


def _scanned(
    steps: Mapping[Path, Callable[[], Progress]],
    options: ImportOptions,
    progress: Progress,
) -> dict[Path, "Scan"]:
    scans, broken, warnings = {}, {}, list[str]()
    for path, step in steps.items():
        own = replace(step(), on_warning=warnings.append)
        own.update(0)
        try:
            scan = options.scan_video(path, own)
        except InputError as error:
            broken[path] = error
            continue
        rate_hz = options.frame_rate_hz(path, stated=scan.has_timestamps)
        closes = options.close_jumps or options.choices(path).close_jumps
        scans[path] = scan.retimed(path.name, rate_hz, closes, own)
    if broken and not scans:
        raise next(iter(broken.values()))
    if len(broken) == 1:
        progress.warn(f"A clip was left out. {next(iter(broken.values()))}")
    elif broken:
        names = some_names([f"{path.parent.name}/{path.name}" for path in broken])
        progress.warn(f"{len(broken)} clips cannot be read as videos and were left out: {names}.")
    if "" in options.frame_rates_hz and all(scan.has_timestamps for scan in scans.values()):
        progress.warn("Every video states its frames' times. To overrule one, give --frame-rate FILE=FPS.")
    for message in warnings[:_MOST_CLIP_WARNINGS]:
        progress.warn(message)
    if more := warnings[_MOST_CLIP_WARNINGS:]:
        progress.warn(
            f"The other clips have {count_text(len(more), 'more warning')}. The last is: {more[-1]}"
        )
    return scans


def _clip(path: Path, scan: "Scan", options: ImportOptions) -> Clip:
    try:
        modified = datetime.fromtimestamp(path.stat().st_mtime, UTC)
    except (OSError, OverflowError, ValueError):
        modified = None
    return Clip(
        path=path,
        duration_s=scan.index.duration_s,
        creation=scan.creation,
        modified=modified,
        given_start=options.start_time(path),
    )


def _cameras(clips: Sequence[Clip], options: ImportOptions, weighed: Weigh) -> Iterator[Group]:
    """The cameras that the user named, then those that the other clips form."""
    named = {clip: options.choices(clip.path).camera for clip in clips}
    for name in dict.fromkeys(filter(None, named.values())):
        yield Group.of(name, [clip for clip in clips if named[clip] == name], weighed)
    yield from group_clips([clip for clip in clips if not named[clip]], weighed)


def _camera_start(group: Group, options: ImportOptions) -> datetime | None:
    chosen = (options.choices(clip.path).camera_start for clip in group.clips)
    return next(filter(None, chosen), None) or options.starts.get(group.name)


def _name_in(writer: SessionWriter, group: Group, options: ImportOptions) -> str:
    """The camera that these clips continue, else a name that no camera has."""
    path, document = group.clips[0].path, writer.document
    if options.choices(path).camera:
        return group.name
    for name in group.name, f"{group.name} ({folder_name_of(path)})":
        parts = parts_of(document, name)
        if not parts or identity_of(writer.path.parent / video_of(parts[0]).path) == identity_of(path):
            return name
    return free_name(name, cameras_of(document))
