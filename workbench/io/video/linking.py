"""Tying a video file to a session, and finding it again."""

import os
import posixpath
from dataclasses import replace
from datetime import datetime
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

import numpy as np

from workbench.io import shares
from workbench.io.files import link_to
from workbench.io.video.index import SLACK_S, FrameIndex
from workbench.model.document import Document
from workbench.model.edit import Edit, PutSource
from workbench.model.errors import InputError
from workbench.model.progress import SILENT, Progress
from workbench.model.source import Clock, Source, Video

if TYPE_CHECKING:
    from workbench.io.store.session import Session
    from workbench.io.store.writer import SessionWriter
    from workbench.io.video.indexing import Scan

VIDEO_SUFFIXES = (
    *(".mp4", ".m4v", ".mov", ".mkv", ".webm", ".avi", ".ts", ".mts", ".m2ts", ".mpg", ".mpeg"),
    *(".wmv", ".asf", ".flv", ".3gp", ".ogv", ".mxf", ".dav", ".h264", ".264", ".h265", ".265", ".hevc"),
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
    """Index a lone video and link it, as a camera of its own that starts with the session."""
    from workbench.io.video.indexing import scan_video

    return link_video(writer, path, scan_video(path, progress), camera=path.stem)


def link_video(
    writer: "SessionWriter",
    path: Path,
    scan: "Scan",
    *,
    camera: str,
    start_time: datetime | None = None,
    clock: Clock | None = None,
    placed_by: str = "",
) -> Source:
    video = Video(
        path=_chosen_link(path, writer.path),
        camera=camera,
        n_frames=scan.index.n_frames,
        duration_s=scan.index.duration_s,
        has_sound=scan.has_sound,
    )
    source = writer.add_source(
        name=path.name,
        kind="video",
        format=scan.format,
        start_time=start_time,
        clock=clock,
        video=video,
        placed_by=placed_by,
    )
    for name, values in scan.index.arrays().items():
        writer.add_array(source.id, name, values)
    return source


def _chosen_link(path: Path, session_path: Path) -> str:
    link = link_to(path, session_path)
    shares.remember(link)
    return link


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
    share = shares.share_of(stored)
    is_remote = share is not None and not shares.is_chosen(share, folder)
    for candidate in candidates if is_remote else [folder / stored, *candidates]:
        if os.path.isfile(candidate):  # noqa: PTH113 (Path.is_file raises on a vanished drive)
            return candidate
    if is_remote:
        raise InputError(
            f"{source.name} is linked by the network path {stored}, on a share that you have not used here. "
            "If you trust it, relink the video to that path once, or give the share a drive letter."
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
    """Point a video at its new place. Other missing videos that have moved with it follow."""
    changes = [_relinked(session, source, path, progress)]
    for other in session.document.videos:
        # A camera's other hours and days lie where they lay, as seen from this clip.
        way = posixpath.relpath(f"/{video_of(other).path}", f"/{posixpath.dirname(video_of(source).path)}")
        beside = next(filter(Path.is_file, [path.parent / way]), path.with_name(PurePosixPath(way).name))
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
    # By where the packets lie, since the stored times may follow a frame rate that the user gave.
    if not (
        np.array_equal(found.entries, stored.entries)
        and np.array_equal(found.packet_frames, stored.packet_frames)
    ):
        raise InputError(
            f"{path.name} ({found.n_frames} frames, {found.duration_s:.1f} s) is not the same file as "
            f"{source.name} ({stored.n_frames} frames, {stored.duration_s:.1f} s). Choose the original, "
            "or add this one to the session as a new video."
        )
    return PutSource(replace(source, video=replace(video_of(source), path=_chosen_link(path, session.path))))
