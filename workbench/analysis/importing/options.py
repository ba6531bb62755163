"""What a user can say about files before they are read."""

import re
import zoneinfo
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta, timezone, tzinfo
from pathlib import Path
from typing import TYPE_CHECKING

from workbench.analysis.importing.roles import matches
from workbench.io.readers.contract import Contents, ReadOptions
from workbench.model.channel import Role
from workbench.model.errors import InputError
from workbench.model.progress import Progress

if TYPE_CHECKING:
    from workbench.io.video.indexing import Scan

_FRAME_RATES_HZ = (0.01, 1000.0)


def _read_file(path: Path, options: ReadOptions, progress: Progress) -> Contents:
    from workbench.io.readers.registry import read_file

    return read_file(path, options, progress)


def _scan_video(path: Path, progress: Progress) -> "Scan":
    from workbench.io.video.indexing import scan_video  # it loads the video libraries

    return scan_video(path, progress)


@dataclass(frozen=True, kw_only=True)
class ChannelChoice:
    """A correction to one channel. None keeps what was understood."""

    name: str | None = None
    unit: str | None = None
    role: Role | None = None
    skip: bool = False


@dataclass(frozen=True, kw_only=True)
class FileChoices:
    """Corrections to one file. They take precedence over the options for all files."""

    read: ReadOptions | None = None
    channels: Mapping[int, ChannelChoice] = field(default_factory=dict)  # by position in the file
    start_time: datetime | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    scored_on: str | None = None  # a video's name; empty for the session's own clock
    frame_rate_hz: float | None = None
    close_jumps: bool = False
    camera: str = ""  # clips with the same name here are one camera
    camera_start: datetime | None = None  # of its camera's first clip; the others keep their distance


@dataclass(frozen=True, kw_only=True)
class ImportOptions:
    read: ReadOptions = field(default_factory=ReadOptions)
    roles: Sequence[tuple[str, Role]] = ()  # --role: names with wildcards; the last match wins
    labels: Mapping[str, str] = field(default_factory=dict)  # --label: a file's word, and ours
    scored_on: Mapping[str, str] = field(default_factory=dict)  # --scored-on: a track's name, and a video's
    join: bool | None = None  # --join, --no-join; None joins what is plainly one recording
    starts: Mapping[str, datetime] = field(
        default_factory=dict
    )  # --start-time: a file or camera, and its start
    # --frame-rate: by file name, with wildcards; the empty name stands for videos without timestamps
    frame_rates_hz: Mapping[str, float] = field(default_factory=dict)
    close_jumps: bool = False  # --close-jumps: a video whose clock jumps forward was filmed without a pause
    zone: tzinfo | None = None  # --time-zone: of the start times that state none
    simulated: bool = False  # --simulated: no person was recorded, which every result then says
    files: Mapping[Path, FileChoices] = field(default_factory=dict)
    # A `Planner` replaces these two with what it remembers.
    read_file: Callable[[Path, ReadOptions, Progress], Contents] = field(default=_read_file, compare=False)
    scan_video: Callable[[Path, Progress], "Scan"] = field(default=_scan_video, compare=False)

    def __post_init__(self) -> None:
        for rate_hz in self.frame_rates_hz.values():
            parse_frame_rate_hz(str(rate_hz))

    def choices(self, path: Path) -> FileChoices:
        return self.files.get(path) or FileChoices()

    def start_time(self, path: Path) -> datetime | None:
        return self.choices(path).start_time or self.starts.get(path.name)

    def frame_rate_hz(self, path: Path, *, stated: bool) -> float | None:
        """`stated`: the video has timestamps, which only a rate given for it by name overrules."""
        named = (
            rate for name, rate in reversed(list(self.frame_rates_hz.items())) if matches(name, path.name)
        )
        unstated_hz = None if stated else self.frame_rates_hz.get("")
        return self.choices(path).frame_rate_hz or next(named, unstated_hz)

    def read_options(self, path: Path) -> ReadOptions:
        return self.choices(path).read or self.read


DEFAULTS = ImportOptions()


def parse_frame_rate_hz(text: str) -> float:
    """'30', '29.97 fps' or '30000/1001'."""
    frames, _, seconds = text.lower().removesuffix("fps").replace(",", ".").partition("/")
    try:
        rate_hz = float(frames) / float(seconds or 1)
    except (ValueError, ZeroDivisionError):
        rate_hz = 0.0
    if not _FRAME_RATES_HZ[0] <= rate_hz <= _FRAME_RATES_HZ[1]:
        raise InputError(f"'{text}' is no frame rate. Give the frames per second, such as 30 or 29.97.")
    return rate_hz


def parse_start(text: str) -> datetime | None:
    try:
        return datetime.fromisoformat(text.strip()) if text.strip() else None
    except ValueError:
        raise InputError(
            f"'{text}' is no start. Type a date and time, such as 2024-03-01 22:30:00."
        ) from None


def parse_zone(text: str) -> tzinfo:
    if found := re.fullmatch(r"(?:UTC|GMT)?(?:([+-])(\d|0\d|1[0-4])(?::?([0-5]\d))?)?", text, re.IGNORECASE):
        offset = timedelta(hours=int(found[2] or 0), minutes=int(found[3] or 0))
        return timezone(-offset if found[1] == "-" else offset)
    try:
        return zoneinfo.ZoneInfo(text)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"'{text}' is no known zone. Give one like +09:00 or Asia/Tokyo.") from None
