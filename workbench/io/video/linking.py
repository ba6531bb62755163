"""Tying a video file to a session, and finding it again."""

import os
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

import numpy as np

from workbench.io.files import link_to
from workbench.io.video.index import SLACK_S, FrameIndex
from workbench.io.video.names import camera_of, start_of
from workbench.model.document import Document
from workbench.model.edit import Edit, PutSource
from workbench.model.errors import InputError
from workbench.model.progress import SILENT, Progress
from workbench.model.source import Clock, Source, Video

if TYPE_CHECKING:
    from workbench.io.store.session import Session
    from workbench.io.store.writer import SessionWriter

VIDEO_SUFFIXES = (
    *(".mp4", ".m4v", ".mov", ".mkv", ".webm", ".avi", ".ts", ".mts", ".m2ts", ".mpg", ".mpeg"),
    *(".wmv", ".asf", ".flv", ".3gp", ".ogv", ".mxf", ".dav", ".h264", ".264", ".h265", ".hevc"),
)
_SIGNATURES = (
    b"\x1a\x45\xdf\xa3",  # Matroska, WebM
    b"\x00\x00\x01\xba",  # MPEG program stream
    b"\x30\x26\xb2\x75\x8e\x66\xcf\x11",  # ASF, WMV
    b"\x06\x0e\x2b\x34\x02\x05\x01\x01",  # MXF
    b"FLV\x01",
    b"DHAV",
)
_NOT_MOVIES = (b"M4A ", b"M4B ", b"heic", b"mif1", b"avif")


def is_video(path: Path, head: bytes) -> bool:
    """Whether a file that starts with `head` is meant to be a video. It may still be broken."""
    if head[4:8] == b"ftyp":
        return head[8:12] not in _NOT_MOVIES
    if head.startswith(_SIGNATURES) or (head[:4] == b"RIFF" and head[8:12] == b"AVI "):
        return True
    is_binary = b"\x00" in head
    if is_binary and any(head[first::step][:8] == b"G" * 8 for first, step in ((0, 188), (4, 192))):
        return True  # the sync bytes of a transport stream
    return is_binary and path.suffix.lower() in VIDEO_SUFFIXES and not head.startswith((b"RIFF", b"fLaC"))


def add_video(writer: "SessionWriter", path: Path, progress: Progress = SILENT) -> Source:
    """Index a video and link it. A further part that states no start follows its camera's last part."""
    from workbench.io.video.indexing import scan_video

    scan = scan_video(path, progress)
    camera = _camera_for(writer.document, writer.path, path)
    start_time = start_of(path.stem) or scan.created
    earlier = parts_of(writer.document, camera)
    clock = Clock()
    if earlier and start_time is None:
        last = earlier[-1]
        clock = replace(last.clock, offset_s=last.clock.to_session(video_of(last).duration_s))
        progress.warn(
            f"{path.name} states no start time, so it was placed straight after {last.name}. "
            "Sync it if the camera paused between them, or if it is another camera."
        )
    video = Video(
        path=link_to(path, writer.path),
        camera=camera,
        n_frames=scan.index.n_frames,
        duration_s=scan.index.duration_s,
        has_sound=scan.has_sound,
    )
    source = writer.add_source(
        name=path.name, kind="video", format=scan.format, start_time=start_time, clock=clock, video=video
    )
    for name, values in scan.index.arrays().items():
        writer.add_array(source.id, name, values)
    return source


def _camera_for(document: Document, session_path: Path, path: Path) -> str:
    camera = camera_of(path.stem)
    folder = PurePosixPath(link_to(path, session_path)).parent
    parts = parts_of(document, camera)
    # Two cameras of one make give their files the same names, each in its own folder.
    if parts and all(PurePosixPath(video_of(part).path).parent != folder for part in parts):
        return f"{camera} ({path.absolute().parent.name})"
    return camera


def video_of(source: Source) -> Video:
    if source.video is None:
        raise InputError(f"{source.name} is not a video.")
    return source.video


def cameras_of(document: Document) -> list[str]:
    return list(dict.fromkeys(video_of(source).camera for source in document.videos))


def camera_named(document: Document, name: str | None) -> str:
    """The camera of that name, or the first where none is named."""
    cameras = cameras_of(document)
    if not cameras:
        raise InputError("There is no video here. Import one with the recordings.")
    if name is not None and name not in cameras:
        raise InputError(f"There is no camera named '{name}'. The cameras are: {', '.join(cameras)}.")
    return cameras[0] if name is None else name


def part_at(document: Document, camera: str, time_s: float) -> Source | None:
    """The file of a camera that covers a session time; where parts overlap, the later one."""
    for part in reversed(parts_of(document, camera)):
        if 0 <= part.clock.to_own(time_s) + SLACK_S < video_of(part).duration_s:
            return part
    return None


def parts_of(document: Document, camera: str) -> list[Source]:
    """One camera's files, in time order."""
    parts = [source for source in document.videos if video_of(source).camera == camera]
    return sorted(parts, key=lambda source: source.clock.offset_s)


def index_of(session: "Session", source: Source) -> FrameIndex:
    return FrameIndex.load(lambda name: session.array(source.id, name))


def locate(session_path: Path, source: Source) -> Path:
    """Where a linked video is now: where it was, or else under its own name beside the session."""
    stored = video_of(source).path.replace("\\", "/")
    folder = session_path.resolve().parent
    tails = PurePosixPath(stored).parts
    candidates = [folder.joinpath(*tails[-n:]) for n in (2, 1) if len(tails) > n]
    # Merely looking at a network path makes Windows call that host, so a session may not name one.
    is_remote = stored.startswith(("//", "/??/"))
    for candidate in candidates if is_remote else [folder / stored, *candidates]:
        if os.path.isfile(candidate):  # noqa: PTH113 (Path.is_file raises on a vanished drive)
            return candidate
    if is_remote:
        raise InputError(
            f"{source.name} is linked by the network path {stored}, which is never opened unasked. "
            "Give that share a drive letter, then relink the video."
        )
    raise InputError(f"The video {stored} is not there. Put it back, or relink it in the video panel.")


def rename_camera(source: Source, camera: str) -> Edit:
    """Make a video part of another camera, or of a new one."""
    if not camera.strip():
        raise InputError("A camera needs a name.")
    return Edit(
        "Change camera", (PutSource(replace(source, video=replace(video_of(source), camera=camera.strip()))),)
    )


def relink(session: "Session", source: Source, path: Path, progress: Progress = SILENT) -> Edit:
    """Point a video at its new place. Other missing videos that lie in the same folder follow."""
    changes = [_relinked(session, source, path, progress)]
    for other in session.document.videos:
        beside = path.with_name(PurePosixPath(video_of(other).path).name)
        if other.id != source.id and beside != path and beside.is_file() and not _is_there(session, other):
            try:
                changes.append(_relinked(session, other, beside, progress))
            except InputError as error:
                progress.warn(str(error))
    return Edit("Relink video", tuple(changes))


def _is_there(session: "Session", source: Source) -> bool:
    try:
        locate(session.path, source)
    except InputError:
        return False
    return True


def _relinked(session: "Session", source: Source, path: Path, progress: Progress) -> PutSource:
    from workbench.io.video.indexing import scan_video

    found, stored = scan_video(path, progress).index, index_of(session, source)
    if not all(map(np.array_equal, found.arrays().values(), stored.arrays().values())):
        raise InputError(
            f"{path.name} ({found.n_frames} frames, {found.duration_s:.1f} s) is not the same file as "
            f"{source.name} ({stored.n_frames} frames, {stored.duration_s:.1f} s). Choose the original, "
            "or add this one to the session as a new video."
        )
    return PutSource(replace(source, video=replace(video_of(source), path=link_to(path, session.path))))
