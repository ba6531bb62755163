"""What a user can say about files before they are read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from pathlib import Path

from workbench.io.readers.contract import ReadOptions
from workbench.model.channel import Role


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


@dataclass(frozen=True, kw_only=True)
class ImportOptions:
    read: ReadOptions = field(default_factory=ReadOptions)
    roles: Sequence[tuple[str, Role]] = ()  # --role: names with wildcards; the last match wins
    labels: Mapping[str, str] = field(default_factory=dict)  # --label: a file's word, and ours
    scored_on: Mapping[str, str] = field(default_factory=dict)  # --scored-on: a track's name, and a video's
    join: bool | None = None  # --join, --no-join; None joins what is plainly one recording
    starts: Mapping[str, datetime] = field(default_factory=dict)  # --start-time: a file's name, and its start
    zone: tzinfo | None = None  # --time-zone: of the start times that state none
    simulated: bool = False  # --simulated: no person was recorded, which every result then says
    files: Mapping[Path, FileChoices] = field(default_factory=dict)

    def choices(self, path: Path) -> FileChoices:
        return self.files.get(path) or FileChoices()

    def start_time(self, path: Path) -> datetime | None:
        return self.choices(path).start_time or self.starts.get(path.name)

    def read_options(self, path: Path) -> ReadOptions:
        return self.choices(path).read or self.read


DEFAULTS = ImportOptions()
